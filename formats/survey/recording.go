package survey

import (
	"fmt"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/internal/stats"
)

// The rules in this file concern how a track is recorded.

// inUse reports whether a track is a clean one among those that the format uses.
func (v *surveyor) inUse(s *scan) bool {
	return s.clean && s.own && (s.Encoding != "" || v.Format != nil && s.Cyl() < v.Format.Cyls && s.Head < v.Format.Heads)
}

func (v *surveyor) longSync() Finding {
	longest := 0
	tracks := v.where(func(s *scan) bool {
		if !s.own || s.LongSync == 0 || v.worn {
			return false
		}
		longest = max(longest, s.LongSync)
		return true
	})
	return Finding{
		Kind: LongSync, Keep: v.bitImage(), Tracks: tracks,
		Text: fmt.Sprintf("There are unusually long syncs, of up to %d bits, on {tracks}.", longest),
	}
}

func (v *surveyor) missingSync() Finding {
	return Finding{
		Kind: MissingSync, Keep: v.bitImage(),
		Text:   "Syncs are missing from a clean recording on {tracks}.",
		Tracks: v.where(func(s *scan) bool { return v.inUse(s) && s.Syncless && !v.worn }),
	}
}

// unusualDensity compares each track with the rest of its disk, as the drive
// that wrote them all may have run fast or slow.
func (v *surveyor) unusualDensity() Finding {
	// Drives differ by up to 3%, and one disk may have been written in several.
	const tolerance = 0.035
	usual := v.usualDensity(tolerance)
	furthest := 0.0
	tracks := v.where(func(s *scan) bool {
		ratio := v.density(s)
		if ratio == 0 {
			return false
		}
		off := ratio/usual - 1
		if s.bits != nil && len(s.bits.ByteCellNS) > 0 && math.Abs(off) <= tolerance {
			off = slices.Max(s.bits.ByteCellNS)/slices.Min(s.bits.ByteCellNS) - 1
		}
		if math.Abs(off) > math.Abs(furthest) {
			furthest = off
		}
		return math.Abs(off) > tolerance
	})
	keep := v.fluxImage()
	if v.traits().SpeedZones {
		keep = v.bitImage()
	}
	return Finding{
		Kind: UnusualDensity, Keep: keep, Tracks: tracks,
		Text: fmt.Sprintf("The density of the bits differs from the rest of the disk, by as much as %+.0f%%, on {tracks}.", 100*furthest),
	}
}

// usualDensity is the median density. Where whole speed zones disagree, which
// no one drive could cause, it is that of the directory's zone: any drive must
// be able to write there.
func (v *surveyor) usualDensity(tolerance float64) float64 {
	var all []float64
	zones := map[int][]float64{}
	for _, s := range v.scans {
		if ratio := v.density(s); ratio > 0 {
			from := v.Format.Zone(s.Cyl()).From
			all, zones[from] = append(all, ratio), append(zones[from], ratio)
		}
	}
	directory := stats.Median(zones[v.traits().DirectoryCyl])
	if directory > 0 && v.traits().SpeedZones {
		for _, ratios := range zones {
			if math.Abs(stats.Median(ratios)/directory-1) > tolerance {
				return directory
			}
		}
	}
	return stats.Median(all)
}

// density returns a track's cells per revolution over those of its zone, or 0.
func (v *surveyor) density(s *scan) float64 {
	if v.Format == nil || !v.inUse(s) || encodingAt(v.Disk, s.Track) != v.Format.Encoding {
		return 0
	}
	zone := v.Format.Zone(s.Cyl())
	switch {
	case s.bits != nil && s.bits.Nibbled && v.traits().SpeedZones:
		return zone.CellNS / s.bits.CellNS // The dump gives the speed, but not the length of a revolution.
	case s.bits == nil && len(s.empty) > 0:
		return 0 // Cells cannot be counted where there is no flux.
	case s.Encoding == "" && (s.bits == nil || !s.varied):
		return 0 // With no header found, the cell length may be that of another encoding.
	}
	return s.cells * zone.CellNS / zone.TurnNS()
}

func (v *surveyor) weakBits() Finding {
	tracks := v.where(func(s *scan) bool { return v.inUse(s) && len(s.weak) > 0 && !v.worn })
	return Finding{
		Kind: WeakBits, Keep: v.keepsWeakAreas(tracks), Tracks: tracks,
		Text: "There are weak bits, which read differently each time, on {tracks}.",
	}
}

// keepsWeakAreas is the export that keeps the weak or empty areas of some tracks.
// A G64 or WOZ spells them as zeros, if the rest of each track is settled.
func (v *surveyor) keepsWeakAreas(tracks []disk.Pos) string {
	unsettled := func(at disk.Pos) bool { return len(v.Track(at).Weak) == 0 && v.Track(at).Relation != disk.Empty }
	f := LikelyFormat(v.Disk)
	if f == nil || codecs.Traits(f.Encoding).TrackImages[0] == "" || slices.ContainsFunc(tracks, unsettled) {
		return v.fluxImage()
	}
	return v.bitImage()
}

func (v *surveyor) noFlux() Finding {
	// Blank tracks at the end of a disk were simply never formatted.
	enclosed := func(s *scan) bool {
		return s.Whole() && slices.ContainsFunc(v.scans, func(o *scan) bool { return o.Head == s.Head && o.Quarter > s.Quarter && o.Encoding != "" })
	}
	tracks := v.where(func(s *scan) bool { return (v.inUse(s) && len(s.empty) > 0 || s.blank && enclosed(s)) && !v.worn })
	return Finding{Kind: NoFlux, Keep: v.keepsWeakAreas(tracks), Tracks: tracks, Text: "There are areas with no flux at all on {tracks}."}
}

func (v *surveyor) changedMarks() Finding {
	f := Finding{Kind: ChangedMarks, Keep: v.bitImage()}
	var examples []string
	f.Tracks = v.where(func(s *scan) bool {
		altered := s.Altered
		if altered == "" && v.Format != nil && v.Format.System != "TRS-80" { // Its DOS marks the directory so.
			if i := slices.IndexFunc(s.Sectors, func(sector *disk.Sector) bool { return sector.Mark != 0 && sector.Status.Trusted() }); i >= 0 {
				altered = fmt.Sprintf("the data mark %02X", s.Sectors[i].Mark)
			}
		}
		if altered == "" || !s.own {
			return false
		}
		examples = append(examples, altered)
		return true
	})
	example, _ := stats.Mode(examples)
	f.Text = fmt.Sprintf("The marks that announce sectors have been changed on {tracks}, as with %s.", example)
	return f
}

func (v *surveyor) deliberateErrors() Finding {
	count := 0
	tracks := holding(v.Disk, func(s *disk.Sector) bool {
		if !s.Status.Faulty() || s.Cause != disk.Protection || v.worn {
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
