package imagefile

import (
	"slices"
	"strings"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/imagefile/internal/applesauce"
	"halftrack/formats/imagefile/scp"
	"halftrack/formats/master"
)

// mastered makes an encode function of a writer and the tracks to give it.
func mastered(tracks func(*disk.Disk) *disk.Image, write func(*disk.Image) ([]byte, error)) encoder {
	return func(d *disk.Disk) ([]byte, []disk.Placement, error) {
		im := tracks(d)
		im.Format = formatOf(d)
		data, err := write(im)
		return data, nil, err
	}
}

// isSolved reports whether the disk is one WOZ or MOOF file, whose tracks another
// can hold as they are, flux and all.
func isSolved(d *disk.Disk) bool {
	return len(d.Sources) == 1 && slices.Contains([]string{"WOZ1", "WOZ2", "MOOF"}, d.Sources[0].Container)
}

// solvedOf returns the tracks for a WOZ or MOOF file.
func solvedOf(d *disk.Disk) *disk.Image {
	if isSolved(d) {
		same := *d.Sources[0]
		return &same
	}
	im := master.Bits(d)
	if !hasFlux(d) {
		return im
	}
	unaligned := func(t *disk.Track) bool {
		return t.Recorded() && !slices.ContainsFunc(t.Reads, func(r disk.Read) bool { return r.Indexed })
	}
	if !slices.ContainsFunc(d.Tracks, unaligned) {
		applesauce.SetFlag(im, applesauce.Synchronised, 1)
	}
	if writeProtected(d) {
		applesauce.SetFlag(im, applesauce.WriteProtected, 1)
	}
	return im
}

// writeProtected reports whether a captured disk had its notch covered. Where the
// capture does not say, an original is taken to have: some refuse to start otherwise.
func writeProtected(d *disk.Disk) bool {
	for _, source := range d.Sources {
		answer := source.Get(applesauce.WriteProtected)
		for line := range strings.Lines(source.Get(scp.Comments)) {
			said, found := strings.CutPrefix(strings.TrimSpace(line), applesauce.WriteProtected+": ")
			if found {
				answer = said
			}
		}
		if answer != "" {
			return answer == "yes"
		}
	}
	return d.Assessment() == disk.Protected
}

// gcrTracksOf returns the tracks for a G64 or G71 file. Those of one such file
// are copied as they are, wherever decoding took them to belong.
func gcrTracksOf(d *disk.Disk) *disk.Image {
	if len(d.Sources) != 1 || !slices.Contains([]string{"G64", "G71"}, d.Sources[0].Container) {
		return master.Bits(d)
	}
	// The back of a flippy disk is on side 1 of its file, and must move to side 0.
	if slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool { return len(t.Reads) > 0 && t.Reads[0].Head != t.Head }) {
		return master.Bits(d)
	}
	same := *d.Sources[0]
	return &same
}

// fluxOf returns the tracks for an SCP file, which has room for one read of each.
func fluxOf(d *disk.Disk) *disk.Image {
	revolutions := 2 // so that a sector across the index is whole
	if formatOf(d) != nil {
		revolutions = max(revolutions, codecs.Traits(formatOf(d).Encoding).FluxRevolutions)
	}
	im := master.Flux(d, revolutions)
	keep := scpKeeps(d)
	im.Tracks = slices.DeleteFunc(im.Tracks, func(raw disk.RawTrack) bool {
		t := d.Track(disk.Pos{Quarter: raw.Step, Head: raw.Head})
		best := bestFlux(t)
		return !keep(t) || best != nil && best != raw.Flux
	})
	im.Set(scp.Modified, time.Now().UTC().Format(time.RFC3339))
	return im
}

// scpKeeps returns the test for the positions that an SCP file gets. With two
// sides, half-tracks need a layout that other programs misread, so it is used
// only for sectors that lie nowhere else.
func scpKeeps(d *disk.Disk) func(t *disk.Track) bool {
	halves := !slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool { return t.Head != 0 }) ||
		slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool { return !t.Whole() && holdsOwnSectors(d, t) })
	return func(t *disk.Track) bool { return t.Whole() || halves && t.Quarter%2 == 0 }
}

// holdsOwnSectors reports whether a position between tracks has sectors of its own.
func holdsOwnSectors(_ *disk.Disk, t *disk.Track) bool { return t.Recorded() && t.Encoding != "" }

// bestFlux returns the best read of a track that is flux, or nil.
func bestFlux(t *disk.Track) *disk.Flux {
	for _, i := range t.RankReads() {
		if t.Reads[i].Flux != nil {
			return t.Reads[i].Flux
		}
	}
	return nil
}

func anyRead(d *disk.Disk, test func(r *disk.Read) bool) bool {
	for _, t := range d.Tracks {
		for i := range t.Reads {
			if test(&t.Reads[i]) {
				return true
			}
		}
	}
	return false
}

// hasFlux reports whether a source holds flux. The reads cannot say, since the
// engine makes flux of cells that were stored at the wrong rate.
func hasFlux(d *disk.Disk) bool {
	return slices.ContainsFunc(d.Sources, func(im *disk.Image) bool {
		return slices.ContainsFunc(im.Tracks, func(t disk.RawTrack) bool { return t.Flux != nil })
	})
}
