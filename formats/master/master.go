// Package master makes the tracks of a decoded disk ready to be stored as bits
// or flux, or written to a real disk.
package master

import (
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"halftrack/formats/disk"
)

// Bits returns one revolution of every position that reads a recording, in
// quarter-track steps, with cell 0 at angle 0. Bit images keep their tracks, flux
// is solved and has its recovered sectors repaired, and sectors are encoded with
// their faults. Positions that read one recording share its Bits.
func Bits(d *disk.Disk) *disk.Image {
	tracks := revolutions(d, func(*disk.Track) bool { return true })
	im := newImage(d)
	for _, t := range d.Tracks {
		b := tracks[t.Pos]
		if b != nil {
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: t.Quarter, Head: t.Head, Bits: b, Echo: t.Relation == disk.Echo})
		}
	}
	return im
}

// Flux returns the disk as flux in quarter-track steps: the reads themselves
// where it has them, and otherwise the given number of ideal revolutions.
func Flux(d *disk.Disk, count int) *disk.Image {
	ideal := revolutions(d, func(t *disk.Track) bool { return !hasFlux(t) })
	im := newImage(d)
	for _, t := range d.Tracks {
		for _, r := range t.Reads {
			if r.Flux != nil {
				im.Tracks = append(im.Tracks, disk.RawTrack{Step: t.Quarter, Head: t.Head, Flux: r.Flux})
			}
		}
		if !hasFlux(t) && ideal[t.Pos] != nil {
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: t.Quarter, Head: t.Head, Flux: ideal[t.Pos].Flux(count)})
		}
	}
	return im
}

func newImage(d *disk.Disk) *disk.Image {
	im := &disk.Image{StepsPerTrack: 4, Format: d.Format}
	if len(d.Sources) > 0 {
		im.Name, im.Container, im.Meta = d.Sources[0].Name, d.Sources[0].Container, slices.Clone(d.Sources[0].Meta)
	}
	return im
}

func hasFlux(t *disk.Track) bool {
	return slices.ContainsFunc(t.Reads, func(r disk.Read) bool { return r.Flux != nil })
}

// revolutions returns the cells of the wanted positions, but for those that hold nothing.
func revolutions(d *disk.Disk, wanted func(*disk.Track) bool) map[disk.Pos]*disk.Bits {
	made := make([]revolution, len(d.Tracks))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, t := range d.Tracks {
		if wanted(t) {
			group.Go(func() error {
				made[i] = revolutionOf(d, t)
				return nil
			})
		}
	}
	_ = group.Wait() // none of them fails
	own := map[disk.Pos]revolution{}
	for i, t := range d.Tracks {
		own[t.Pos] = made[i]
	}
	tracks := map[disk.Pos]*disk.Bits{}
	for _, t := range d.Tracks {
		if wanted(t) {
			tracks[t.Pos] = mapPosition(d, t, own, tracks)
		}
	}
	return tracks
}

// mapPosition returns what a position gets, given each one's own revolution and
// the positions further out: its own, one that it shares with a neighbour, or nil.
func mapPosition(d *disk.Disk, t *disk.Track, own map[disk.Pos]revolution, outer map[disk.Pos]*disk.Bits) *disk.Bits {
	mine := own[t.Pos]
	switch t.Relation {
	case disk.Echo:
		home := own[t.EchoOf]
		// A brief look shows that the recording reads here, but gives a poorer copy of it.
		if home.Bits != nil && (!mine.exact || mine.sameAs(home)) {
			return home.Bits
		}
	case disk.Fat:
		for _, step := range []int{2, 4} {
			at := disk.Pos{Quarter: t.Quarter - step, Head: t.Head}
			if outer[at] != nil && d.Track(at).Relation == disk.Fat && (!mine.exact && !t.Whole() || mine.sameAs(own[at])) {
				return outer[at]
			}
		}
	case disk.Crosstalk, disk.Empty:
		if mine.Bits == nil && t.Whole() {
			return standIn(d, t, own)
		}
	}
	return mine.Bits
}

// standIn returns what a whole track with no recording of its own gets, or nil.
func standIn(d *disk.Disk, t *disk.Track, own map[disk.Pos]revolution) *disk.Bits {
	if slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool { return s.Status.Trusted() }) {
		// An ordinary track that a misaligned drive wrote belongs where its headers say.
		for _, step := range []int{-2, 2, -1, 1} {
			beside := d.Track(disk.Pos{Quarter: t.Quarter + step, Head: t.Head})
			if beside != nil && beside.Recorded() && slices.ContainsFunc(beside.Sectors, func(s *disk.Sector) bool { return s.Cyl == t.Cyl() && s.Status.Trusted() }) {
				if beside.Parameters != (disk.Parameters{}) {
					return nil
				}
				return own[beside.Pos].Bits
			}
		}
		return encode(d, t)
	}
	// An empty track among recorded ones was left so on purpose, and a copy must erase it.
	enclosed := slices.ContainsFunc(d.Tracks, func(inner *disk.Track) bool {
		return inner.Head == t.Head && inner.Quarter > t.Quarter && own[inner.Pos].Bits != nil
	})
	if t.Relation != disk.Empty || !enclosed || !hasFlux(t) {
		return nil
	}
	zone := zoneOf(d, t)
	cells := int(zone.TurnNS()/zone.CellNS) &^ 7
	return &disk.Bits{Data: make([]byte, cells/8), Len: cells, CellNS: zone.TurnNS() / float64(cells)}
}
