package demo

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/basic"
)

// The types of closed files.
const (
	seq = 0x81
	prg = 0x82
)

const directoryTrack = 18

// A commodore is a 1541 disk being filled as the drive would fill it.
type commodore struct {
	image   *disk.Image
	tracks  [36][]disk.Sector
	entries []byte
}

func newCommodore(name, id string) *commodore {
	d := &commodore{image: blank(name, "cbm-1541")}
	rest := d.image.Sectors
	for track := 1; track < len(d.tracks); track++ {
		count := d.image.Format.Zone(track - 1).Sectors
		d.tracks[track], rest = rest[:count], rest[count:]
	}
	header := d.tracks[directoryTrack][0].Data
	for track, sectors := range d.tracks {
		for i := range sectors {
			sectors[i].Address = &disk.Address{Cyl: track, Volume: int(id[0])<<8 | int(id[1])}
			header[4*track]++
			header[4*track+1+i/8] |= 1 << (i % 8)
			if track != directoryTrack {
				// The pattern that formatting leaves.
				copy(sectors[i].Data, "\x4B"+strings.Repeat("\x01", 255))
			}
		}
	}
	copy(header, []byte{directoryTrack, 1, 'A', 0})
	copy(header[0x90:], slices.Concat(padded(name, 18), padded(id, 3), padded("2A", 6)))
	d.take(directoryTrack, 0)
	return d
}

func padded(name string, size int) []byte {
	return append([]byte(name), bytes.Repeat([]byte{0xA0}, size-len(name))...)
}

func (d *commodore) bam(track int) []byte { return d.tracks[directoryTrack][0].Data[4*track:][:4] }

// take allocates the first free sector from the given one, on a track that has one.
func (d *commodore) take(track, sector int) int {
	for bam := d.bam(track); ; sector++ {
		sector %= len(d.tracks[track])
		if bit := byte(1) << (sector % 8); bam[1+sector/8]&bit != 0 {
			bam[1+sector/8] &^= bit
			bam[0]--
			return sector
		}
	}
}

// nearest returns the track with room that is nearest to the directory.
func (d *commodore) nearest() int {
	for distance := 1; ; distance++ {
		for _, track := range []int{directoryTrack - distance, directoryTrack + distance} {
			if d.bam(track)[0] > 0 {
				return track
			}
		}
	}
}

func (d *commodore) add(name string, kind byte, data []byte) {
	const interleave = 10
	entry := make([]byte, 32)
	entry[2] = kind
	copy(entry[5:], padded(name, 16))
	link, track, sector := entry[3:5], d.nearest(), -interleave
	for piece := range slices.Chunk(data, 254) {
		if d.bam(track)[0] == 0 {
			track = d.nearest()
		}
		sector = d.take(track, sector+interleave)
		link[0], link[1] = byte(track), byte(sector)
		link = d.tracks[track][sector].Data
		clear(link)
		link[1] = byte(1 + copy(link[2:], piece))
		entry[30]++
	}
	d.entries = append(d.entries, entry...)
}

func (d *commodore) program(name, file string) {
	d.add(name, prg, append(binary.LittleEndian.AppendUint16(nil, basic.Start), basic.Commodore.Tokenize(source(file))...))
}

func (d *commodore) text(name, text string) { d.add(name, seq, typed(text)) }

// typed returns text as both computers store it: capitals, with returns.
func typed(text string) []byte { return []byte(strings.ReplaceAll(strings.ToUpper(text), "\n", "\r")) }

func (d *commodore) finish() *disk.Image {
	const interleave = 3
	link, sector := make([]byte, 2), 1-interleave
	for entries := range slices.Chunk(d.entries, 256) {
		sector = d.take(directoryTrack, sector+interleave)
		link[0], link[1] = directoryTrack, byte(sector)
		link = d.tracks[directoryTrack][sector].Data
		copy(link, entries)
		link[1] = 0xFF
	}
	return d.image
}
