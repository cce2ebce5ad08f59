package survey

import (
	"fmt"
	"math"
	"slices"

	"halftrack/formats/disk"
)

// The rules in this file concern how a track is recorded.

// inUse reports whether a track is a clean one among those that the format uses.
func (v *surveyor) inUse(s *scan) bool {
	return s.clean && s.Whole() && (s.Encoding != "" || v.Format != nil && s.Cyl() < v.Format.Cyls && s.Head < v.Format.Heads)
}

func (v *surveyor) longSync() Finding {
	// The 1541 writes 40 cells, and fast formatters up to some hundreds.
	const long = 640
	longest := 0
	tracks := v.where(func(s *scan) bool {
		if !s.clean || !s.Whole() || s.longestSync < long {
			return false
		}
		longest = max(longest, s.longestSync)
		return true
	})
	return Finding{
		Kind: LongSync, Keep: v.bitImage(), Tracks: tracks,
		Text: fmt.Sprintf("There are syncs of up to %d bits, where 40 are usual, on {tracks}.", longest),
	}
}

func (v *surveyor) missingSync() Finding {
	return Finding{
		Kind: MissingSync, Keep: v.bitImage(),
		Text:   "There is a clean recording without any sync on {tracks}.",
		Tracks: v.where(func(s *scan) bool { return v.inUse(s) && s.syncless }),
	}
}

// unusualDensity compares each track with the rest of its disk, as the drive
// that wrote them all may have run fast or slow.
func (v *surveyor) unusualDensity() Finding {
	// Drives differ by up to 3%, and one disk may have been written in several.
	const tolerance = 0.035
	ratios := map[*scan]float64{}
	var sorted []float64
	for _, s := range v.scans {
		if ratio := v.density(s); ratio > 0 {
			ratios[s], sorted = ratio, append(sorted, ratio)
		}
	}
	slices.Sort(sorted)
	furthest := 0.0
	tracks := v.where(func(s *scan) bool {
		if ratios[s] == 0 {
			return false
		}
		off := ratios[s]/sorted[len(sorted)/2] - 1
		if s.bits != nil && s.bits.ByteCellNS != nil && math.Abs(off) <= tolerance {
			off = slices.Max(s.bits.ByteCellNS)/slices.Min(s.bits.ByteCellNS) - 1
		}
		if math.Abs(off) > math.Abs(furthest) {
			furthest = off
		}
		return math.Abs(off) > tolerance
	})
	return Finding{
		Kind: UnusualDensity, Keep: v.fluxImage(), Tracks: tracks,
		Text: fmt.Sprintf("Bits are recorded at an unusual density, by as much as %+.0f%%, on {tracks}.", 100*furthest),
	}
}

// density returns a track's cells per revolution over those of its zone, or 0.
func (v *surveyor) density(s *scan) float64 {
	if v.Format == nil || !v.inUse(s) || encodingAt(v.Disk, s.Track) != v.Format.Encoding {
		return 0
	}
	zone := v.Format.Zone(s.Cyl())
	switch {
	case s.bits != nil && v.Format.Encoding == disk.CommodoreGCR:
		return zone.CellNS / s.bits.CellNS // G64 writers pad tracks as they like, but give the speed.
	case s.bits == nil && s.Encoding == "":
		return 0 // With no header found, the cell length may be that of another encoding.
	}
	return s.cells * zone.CellNS / zone.TurnNS()
}

func (v *surveyor) weakBits() Finding {
	return Finding{
		Kind: WeakBits, Keep: v.fluxImage(),
		Text:   "There are weak bits, which read differently each time, on {tracks}.",
		Tracks: v.planted(func(s *scan) []disk.Arc { return s.weak }),
	}
}

func (v *surveyor) noFlux() Finding {
	return Finding{
		Kind: NoFlux, Keep: v.fluxImage(),
		Text:   "There is an area with no flux at all within the recording on {tracks}.",
		Tracks: v.planted(func(s *scan) []disk.Arc { return s.empty }),
	}
}

// planted returns the tracks whose odd stretches were made on purpose. Damage
// looks the same from close up, but it has no regard for sectors, and is seldom
// confined to a few tracks.
func (v *surveyor) planted(arcs func(s *scan) []disk.Arc) []disk.Pos {
	const fewTracks = 3
	harmful := func(s *scan) bool {
		return slices.ContainsFunc(s.Sectors, func(sector *disk.Sector) bool {
			return sector.Status != disk.Good && slices.ContainsFunc(arcs(s), func(a disk.Arc) bool { return overlap(a, sector.Arc) })
		})
	}
	worn := len(v.where(func(s *scan) bool {
		return s.Whole() && s.Encoding != "" && (!s.clean || harmful(s))
	})) > fewTracks
	return v.where(func(s *scan) bool { return v.inUse(s) && len(arcs(s)) > 0 && !worn })
}

func (v *surveyor) changedMarks() Finding {
	f := Finding{Kind: ChangedMarks, Keep: v.bitImage()}
	examples := tally{}
	f.Tracks = v.where(func(s *scan) bool {
		altered := s.altered
		if altered == "" && v.Format != nil && v.Format.System != "TRS-80" { // Its DOS marks the directory so.
			if i := slices.IndexFunc(s.Sectors, func(sector *disk.Sector) bool { return sector.Mark != 0 && sector.Status.Trusted() }); i >= 0 {
				altered = fmt.Sprintf("the data mark %02X", s.Sectors[i].Mark)
			}
		}
		if altered == "" || !s.Whole() && s.Encoding != "" {
			return false
		}
		examples[altered] += leastRepeats
		return true
	})
	f.Text = fmt.Sprintf("The marks that announce sectors have been changed on {tracks}, as with %s.", examples.repeated())
	return f
}

func (v *surveyor) deliberateErrors() Finding {
	count := 0
	tracks := holding(v.Disk, func(s *disk.Sector) bool {
		if !s.Status.Faulty() || s.Cause != disk.Protection {
			return false
		}
		count++
		return true
	})
	what := fmt.Sprintf("%d sectors have cleanly recorded errors", count)
	if count == 1 {
		what = "One sector has a cleanly recorded error"
	}
	return Finding{Kind: DeliberateErrors, Keep: v.bitImage(), Tracks: tracks, Text: what + ", probably as copy protection, on {tracks}."}
}
