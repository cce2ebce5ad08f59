package cbmdos

import (
	"bytes"
	"slices"

	"halftrack/formats/filesys/volume"
)

const payload = blockSize - 2

func (r *reader) isGEOS(entry []byte) bool {
	info := r.link(entry[atSide:])
	if entry[atType]&7 >= typeREL || entry[atGEOS] == 0 || entry[atRecord] > 1 || info < 0 {
		return false
	}
	// An information block starts with the size of its icon.
	return !r.dev[info].Trusted || bytes.HasPrefix(r.dev[info].Data[2:], []byte{3, 21})
}

// readGEOS reads a GEOS file in the form of GEOS Convert, which is how such
// files are exchanged: the entry, the information block and the records in one.
func (r *reader) readGEOS(f *volume.File, entry []byte) {
	name, _, _ := bytes.Cut(f.RawName, []byte{padding})
	f.Rename(volume.ASCII.Name(name))
	f.Charset, f.Extension, f.Detail = volume.ASCII, ".cvt", "GEOS"
	date := entry[atGEOS+1:]
	f.Modified = volume.Date(volume.Century(int(date[0])), int(date[1]), int(date[2]), int(date[3]), int(date[4]), 0)

	head := make([]byte, payload)
	copy(head, entry[atType:])
	copy(head[entrySize-atType:], "PRG formatted GEOS file V1.0")
	w := r.Walk(f)
	info := w.Block(r.link(entry[atSide:]))
	if info == nil {
		return
	}
	fork := volume.Fork{head, info[2:]}
	if start := r.link(entry[atStart:]); entry[atRecord] == 0 {
		fork = append(fork, r.chain(w, start)...)
	} else if index := w.Block(start); index != nil {
		fork = append(fork, r.records(w, index[2:])...)
	}
	f.SetData(fork)
}

// records returns an index of record lengths, then the records in whole blocks.
func (r *reader) records(w *volume.Walk, links []byte) volume.Fork {
	index := slices.Clone(links)
	fork := volume.Fork{index}
	var gap []byte
	for entry := range slices.Chunk(index, 2) {
		if entry[0] == 0 && entry[1] == 0 {
			break
		}
		if entry[0] == 0 {
			continue
		}
		record := r.chain(w, r.link(entry))
		if len(record) == 0 {
			entry[0], entry[1] = 0, 0xFF
			continue
		}
		last := len(record[len(record)-1])
		entry[0], entry[1] = byte(len(record)), byte(last+1)
		fork = append(append(fork, gap), record...)
		gap = make([]byte, payload-last)
	}
	return fork
}
