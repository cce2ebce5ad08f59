package applesauce

import (
	"bytes"
	"fmt"
	"hash/crc32"

	"halftrack/formats/disk"
)

const (
	// MapSize is the number of positions in a track map, and of tracks in a file.
	MapSize = 160
	// InfoSize is the length of a WOZ or MOOF file's INFO chunk.
	InfoSize = 60
	// NoTrack is the map's entry for an empty position.
	NoTrack = 0xFF

	blockSize  = 512
	firstBlock = 3
	// maxCount is about five high-density revolutions, in cells or timing bytes.
	maxCount = 1 << 20
)

// A Track is an entry of the TRKS chunk. It has Bits or Flux.
type Track struct {
	Bits *disk.Bits
	Flux *disk.Flux
}

// A Map gives the track at each position, or nil. Positions may share a track.
type Map [MapSize]*Track

// ReadMap reads the tracks of a WOZ2 or MOOF file. Flux goes before bits at
// a position that has both.
func ReadMap(im *disk.Image, file []byte, chunks Chunks, cellNS float64) *Map {
	r := trackReader{file: file, entries: chunks.Get("TRKS"), cellNS: cellNS, budget: 2 * len(file)}
	var m Map
	for _, id := range []string{"TMAP", "FLUX"} {
		loaded := map[byte]*Track{NoTrack: nil}
		table := chunks.Get(id)
		for at, entry := range table[:min(len(table), MapSize)] {
			if _, ok := loaded[entry]; !ok {
				loaded[entry] = r.read(int(entry), id == "FLUX")
			}
			if loaded[entry] != nil {
				m[at] = loaded[entry]
			}
		}
	}
	WarnLost(im, r.lost)
	return &m
}

// WarnLost warns of tracks that the map names and the file does not hold whole.
func WarnLost(im *disk.Image, lost int) {
	if lost > 0 {
		im.Warn(fmt.Sprintf("The file is truncated or its track table is wrong: %d of its tracks are cut short or absent.", lost))
		im.CutShort = true
	}
}

type trackReader struct {
	file, entries []byte
	cellNS        float64
	// budget stops a small file from naming the same bytes over and over.
	budget, lost int
}

func (r *trackReader) read(entry int, isFlux bool) *Track {
	if entry >= MapSize || 8*entry+8 > len(r.entries) {
		r.lost++
		return nil
	}
	start, count := blockSize*int(le.Uint16(r.entries[8*entry:])), le.Uint32(r.entries[8*entry+4:])
	if count == 0 {
		return nil
	}
	if count > maxCount || start < firstBlock*blockSize || start >= len(r.file) || r.budget < 0 {
		r.lost++
		return nil
	}
	size := int(count)
	if !isFlux {
		size = (size + 7) / 8
	}
	if start+size > len(r.file) {
		r.lost++
		size = len(r.file) - start
	}
	r.budget -= size
	data := r.file[start : start+size : start+size]
	if !isFlux {
		return &Track{Bits: &disk.Bits{Data: data, Len: min(int(count), 8*size), CellNS: r.cellNS}}
	}
	if flux := Loop(data, TickNS, 0); flux != nil {
		return &Track{Flux: flux}
	}
	return nil
}

// Extent is what the INFO chunk says of the tracks, in blocks.
type Extent struct{ LargestBits, FluxBlock, LargestFlux uint16 }

// Write makes a WOZ2 or MOOF file, with the INFO chunk that info gives.
func Write(name string, im *disk.Image, m *Map, info func(Extent) []byte) ([]byte, error) {
	bitsMap, fluxMap := bytes.Repeat([]byte{NoTrack}, MapSize), bytes.Repeat([]byte{NoTrack}, MapSize)
	tracks := make([]byte, 8*MapSize)
	entries := map[*Track]int{}
	var extent Extent
	for at, track := range m {
		if track == nil {
			continue
		}
		table, largest := bitsMap, &extent.LargestBits
		data, count, isFlux := track.pack()
		if isFlux {
			table, largest = fluxMap, &extent.LargestFlux
		}
		entry, written := entries[track]
		if !written {
			entry = len(entries)
			entries[track] = entry
			start, blocks := firstBlock+(len(tracks)-8*MapSize)/blockSize, (len(data)+blockSize-1)/blockSize
			if count > maxCount || start+blocks > 0xFFFF {
				return nil, fmt.Errorf("%w: the tracks are too long for a %s file", disk.ErrUnsupported, name)
			}
			le.PutUint64(tracks[8*entry:], uint64(start)|uint64(blocks)<<16|uint64(count)<<32)
			tracks = append(append(tracks, data...), make([]byte, blocks*blockSize-len(data))...)
			*largest = max(*largest, uint16(blocks))
		}
		table[at] = byte(entry)
	}
	if len(entries) == 0 {
		return nil, fmt.Errorf("%w: there are no tracks to put in a %s file", disk.ErrUnsupported, name)
	}
	if extent.LargestFlux > 0 {
		extent.FluxBlock = uint16(firstBlock + (len(tracks)-8*MapSize)/blockSize)
	}
	out := append([]byte(name+Guard), 0, 0, 0, 0)
	out = appendChunk(appendChunk(appendChunk(out, "INFO", info(extent)), "TMAP", bitsMap), "TRKS", tracks)
	if extent.LargestFlux > 0 {
		out = appendChunk(out, "FLUX", fluxMap)
	}
	if meta := metaChunk(im); meta != nil {
		out = appendChunk(out, "META", meta)
	}
	le.PutUint32(out[8:], crc32.ChecksumIEEE(out[headerSize:]))
	return out, nil
}

// pack returns a track's bytes and its count of cells or timing bytes. Cells
// of varying length can be kept only as flux.
func (t *Track) pack() (data []byte, count int, isFlux bool) {
	switch {
	case t.Flux != nil:
		data = packTurn(t.Flux)
	case t.Bits.ByteCellNS != nil:
		data = packTurn(t.Bits.Flux(1))
	default:
		return t.Bits.Data[:(t.Bits.Len+7)/8], t.Bits.Len, false
	}
	return data, len(data), true
}

// Place puts a track at a position, unless that is taken or off the map, or the
// track is empty.
func (m *Map) Place(at int, t disk.RawTrack) {
	filled := t.Bits != nil && t.Bits.Len > 0 || t.Flux != nil && len(t.Flux.Cells) > 0
	if filled && at >= 0 && at < MapSize && m[at] == nil {
		m[at] = &Track{Bits: t.Bits, Flux: t.Flux}
	}
}
