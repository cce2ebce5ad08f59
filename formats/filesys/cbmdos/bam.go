package cbmdos

import (
	"bytes"
	"slices"

	"halftrack/formats/filesys/volume"
)

// readHeader reads the disk's name and its block availability map.
func (r *reader) readHeader() {
	header := r.header()
	r.Mark(r.block(r.dirTrack, 0), 1, volume.System)
	nameAt := 0x90
	if r.is1581 {
		nameAt = 4
		r.map1581()
	} else {
		for track := 1; track <= standardTrack; track++ {
			r.mapTrack(track, header.Data[4*track], header.Data[4*track+1:][:3], header.Trusted)
		}
		if x, ok := r.extension(); ok {
			nameAt = x.nameAt
			r.mapExtension(x)
		}
		if r.twoSided && header.Data[3]&0x80 != 0 {
			r.mapSecondSide()
		}
	}
	if header.Trusted {
		r.Name = r.Charset.Name(bytes.TrimRight(header.Data[nameAt:nameAt+16], "\xA0 \x00"))
	}
}

func (r *reader) mapExtension(x extension) {
	if r.sectors(standardTrack+1) == 0 {
		return
	}
	r.System += " (" + x.name + ", 40 tracks)"
	header := r.header()
	for i := range 5 {
		entry := header.Data[x.mapAt+4*i:]
		r.mapTrack(standardTrack+1+i, entry[0], entry[1:4], header.Trusted)
	}
}

func (r *reader) mapSecondSide() {
	n := r.block(standardTrack+r.dirTrack, 0)
	r.Mark(n, 1, volume.System)
	header, bam := r.header(), r.dev[n]
	counts := header.Data[0xDD:]
	for i := range standardTrack {
		count, bitmap := counts[i], bam.Data[3*i:][:3]
		if slices.Max(counts) == 0 { // cc1541 4.0 leaves the counts out
			count = countFree(bitmap)
		}
		r.mapTrack(standardTrack+1+i, count, bitmap, header.Trusted && bam.Trusted)
	}
}

func (r *reader) map1581() {
	for half := range 2 {
		n := r.block(r.dirTrack, 1+half)
		r.Mark(n, 1, volume.System)
		for i := range 40 {
			entry := r.dev[n].Data[0x10+6*i:]
			r.mapTrack(1+40*half+i, entry[0], entry[1:6], r.dev[n].Trusted)
		}
	}
}

func (r *reader) mapTrack(track int, count byte, bitmap []byte, trusted bool) {
	if trusted && count != countFree(bitmap) {
		r.Warnf("The map of free space contradicts itself, so free space is unknown.")
		trusted = false
	}
	before := r.Free
	for sector := range min(r.sectors(track), 8*len(bitmap)) {
		r.Allocate(r.block(track, sector), bitmap[sector/8]>>(sector%8)&1 != 0, trusted)
	}
	// The drive puts no files on the directory's track, and does not count it as free.
	if track == r.dirTrack && r.Free >= 0 {
		r.Free = before
	}
}
