package engine

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/assemble"
	"halftrack/formats/engine/internal/track"
)

// minChangedTracks is on how many tracks a drive's one changed mark must recur to
// be a scheme, where on fewer it is an error that the program looks for and
// that a sector image should keep. Guarded by TestChangedMarksAreLearned.
const minChangedTracks = 4

// relearn finds the schemes of a protected disk's tracks, and decodes them again with those.
func (d *Decoder) relearn(ctx context.Context, in *sideInput, side *assemble.Side) error {
	positions := slices.DeleteFunc(slices.SortedFunc(maps.Keys(side.Tracks), disk.ComparePos), func(at disk.Pos) bool {
		return side.Relations[at] == disk.Empty || side.Relations[at] == disk.Crosstalk
	})
	err := d.learnMarks(ctx, in, side, positions, disk.Scheme{})
	if err != nil {
		return err
	}
	return d.followDriver(ctx, in, side, positions)
}

// learnMarks decodes some positions again with the marks that each shows, on top
// of a base scheme, which may be zero.
func (d *Decoder) learnMarks(ctx context.Context, in *sideInput, side *assemble.Side, positions []disk.Pos, base disk.Scheme) error {
	tracks := make([]*track.Track, len(positions))
	for i, at := range positions {
		tracks[i] = side.Tracks[at]
	}
	learned, err := d.pool.Learn(ctx, tracks, base)
	if err != nil {
		return err
	}
	learned = withoutPlantedErrors(learned)
	var changed []disk.Pos
	for i, at := range positions {
		scheme := learned[i]
		// A worn track may not show its marks, and most likely has its neighbour's.
		// One without sectors may be worn unless its revolutions show it to be flawless.
		t := tracks[i]
		mayBeWorn := t.State == track.Unsteady || t.Good() && t.HasFlux() && len(t.Sectors) == 0 && !t.Flawless()
		if scheme.Encoding == "" && mayBeWorn {
			scheme = nearest(learned, i)
		}
		if scheme.Encoding == "" && base.Encoding != "" && (tracks[i].Encoding == base.Encoding || tracks[i].State == track.Unsteady) {
			scheme = tracks[i].Scheme
			scheme.Encoding, scheme.Table, scheme.DataSeed = base.Encoding, base.Table, base.DataSeed
		}
		if scheme.Encoding != "" {
			d.pool.Assume(in.reads[at], scheme)
			delete(side.Tracks, at)
			changed = append(changed, at)
		}
	}
	if len(changed) == 0 {
		return nil
	}
	return d.decodeTracks(ctx, in, side, changed, track.Fast)
}

// withoutPlantedErrors drops the schemes that are one changed mark on a few tracks,
// where the machine's drive reports that as an error.
func withoutPlantedErrors(learned []disk.Scheme) []disk.Scheme {
	tracks := map[disk.Scheme]int{}
	for _, scheme := range learned {
		tracks[scheme]++
	}
	kept := slices.Clone(learned)
	for i, scheme := range learned {
		oneMark := scheme.HeaderMark == "" || scheme.DataMark == ""
		if oneMark && tracks[scheme] < minChangedTracks && codecs.Traits(scheme.Encoding).ErrorNumbers {
			kept[i] = disk.Scheme{}
		}
	}
	return kept
}

// nearest returns the scheme that is not zero and lies nearest to an entry, or the zero scheme.
func nearest(schemes []disk.Scheme, from int) disk.Scheme {
	for distance := range schemes {
		for _, i := range []int{from + distance, from - distance} {
			if i >= 0 && i < len(schemes) && schemes[i].Encoding != "" {
				return schemes[i]
			}
		}
	}
	return disk.Scheme{}
}

// followDriver decodes a disk again with the table and seed that its own driver
// uses, if its boot track has one that differs. Where that reads fewer sectors,
// the driver is for some other disk, and the tracks stay as they were.
func (d *Decoder) followDriver(ctx context.Context, in *sideInput, side *assemble.Side, positions []disk.Pos) error {
	bootAt := disk.TrackPos(0, 0)
	boot := side.Tracks[bootAt]
	driver, changed := driverOf(side, boot)
	if !changed {
		return nil
	}
	before := maps.Clone(side.Tracks)
	beforeRelations := side.Relations
	err := d.learnMarks(ctx, in, side, positions, disk.Scheme{Encoding: boot.Encoding, Parameters: driver.Parameters})
	if err != nil {
		return err
	}
	gain := 0
	for _, at := range positions {
		if at.Cyl() > 0 {
			gain += side.Tracks[at].Count((*track.Sector).Trusted) - before[at].Count((*track.Sector).Trusted)
		}
	}
	if gain < 0 {
		for _, at := range positions {
			d.pool.Assume(in.reads[at], before[at].Scheme)
		}
		side.Tracks, side.Relations = before, beforeRelations
		return nil
	}
	for _, at := range positions {
		if at.Cyl() == 0 && at.Head == 0 {
			side.Tracks[at] = side.Tracks[at].WithSectorsOf(before[at], driver.BootSectors)
			side.Tracks[at].Final = true
		}
	}
	side.Assumptions = append(side.Assumptions, fmt.Sprintf(
		"the sectors were read with %s, and not as usual; a checksum cannot confirm that", driver.Text))
	return nil
}

// driverOf returns what a side's boot track, which may be nil, says of its driver,
// or failing that what its sectors show.
func driverOf(side *assemble.Side, boot *track.Track) (driver encoding.Driver, changed bool) {
	if boot == nil || boot.Encoding == "" || codecs.For(boot.Encoding).ReadDriver == nil {
		return driver, false
	}
	codec := codecs.For(boot.Encoding)
	driver, changed = codec.ReadDriver(func(id int) []byte {
		i := slices.IndexFunc(boot.Sectors, func(s *track.Sector) bool { return s.ID == id && s.Trusted() && s.Encoding == boot.Encoding })
		if i < 0 {
			return nil
		}
		return boot.Sectors[i].Data
	})
	if changed || codec.InferDriver == nil {
		return driver, changed
	}
	var clean []*disk.Sector
	for at, t := range side.Tracks {
		for _, s := range t.Sectors {
			readable := s.Status.Trusted() || s.Fault == disk.DataChecksum && t.Good()
			if side.Relations[at] == disk.Own && s.Named() && s.Encoding == codec.Encoding && readable {
				clean = append(clean, &s.Sector)
			}
		}
	}
	return codec.InferDriver(clean)
}
