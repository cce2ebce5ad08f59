// Package master makes the tracks of a decoded disk ready to be stored as bits
// or flux, or written to a real disk.
package master

import (
	"slices"

	"golang.org/x/sync/errgroup"

	"halftrack/formats/disk"
)

// Bits returns one revolution of each distinct track, in quarter-track steps,
// with cell 0 at angle 0. Bit images keep their tracks, flux is cut and has its
// recovered sectors put in, and sectors are encoded with their faults.
func Bits(d *disk.Disk) *disk.Image {
	tracks := slices.DeleteFunc(slices.Clone(d.Tracks), func(t *disk.Track) bool { return !kept(t) })
	raws := make([]disk.RawTrack, len(tracks))
	var group errgroup.Group
	group.SetLimit(4)
	for i, t := range tracks {
		group.Go(func() error {
			raws[i] = disk.RawTrack{Step: t.Quarter, Head: t.Head, Bits: trackBits(d, t)}
			return nil
		})
	}
	_ = group.Wait() // none of them fails
	im := newImage(d)
	im.Tracks = slices.DeleteFunc(raws, func(raw disk.RawTrack) bool { return raw.Bits == nil })
	return im
}

// Flux returns the disk as flux in quarter-track steps: the reads themselves
// where it has them, and otherwise the given number of ideal revolutions.
func Flux(d *disk.Disk, revolutions int) *disk.Image {
	im := newImage(d)
	for _, t := range d.Tracks {
		before := len(im.Tracks)
		for _, r := range t.Reads {
			if r.Flux != nil {
				im.Tracks = append(im.Tracks, disk.RawTrack{Step: t.Quarter, Head: t.Head, Flux: r.Flux})
			}
		}
		if len(im.Tracks) > before || !kept(t) {
			continue
		}
		if b := trackBits(d, t); b != nil {
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: t.Quarter, Head: t.Head, Flux: b.Flux(revolutions)})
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

// kept reports whether a position gets a track.
func kept(t *disk.Track) bool { return t.Whole() || t.Recorded() }

// trackBits returns one revolution of a track, or nil if it is unformatted.
func trackBits(d *disk.Disk, t *disk.Track) *disk.Bits {
	if len(t.Reads) == 0 {
		return encode(d, t)
	}
	b := cut(d, t)
	if b == nil && slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool { return s.Status.Trusted() }) {
		return encode(d, t)
	}
	return b
}
