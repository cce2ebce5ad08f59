package capture

import (
	"context"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/hw"
)

const errFinePitch hw.Problem = "this is an 80-track disk in a 40-track drive, which can reach only every other track: use an 80-track drive"

// A sample is what one read shows by itself.
type sample struct {
	place
	dense bool
	// sectors are those whose headers were read.
	sectors []*disk.Sector
	// track is the cylinder that most of them name, and cellNS is 0 for noise.
	track    int
	cellNS   float64
	reversed bool
	// upper says that the headers are those of a 1571's second side.
	upper bool
}

func (m *sample) found() bool { return len(m.sectors) > 0 }

func (m *sample) trusted() (n int) {
	for _, s := range m.sectors {
		if s.Status.Trusted() {
			n++
		}
	}
	return n
}

// inspect decodes a read as if it were the track that its headers name, since
// the engine trusts no sector that is out of place.
func inspect(ctx context.Context, r read, format string) (sample, error) {
	m, err := inspectAt(ctx, r, format, r.Cyl)
	if err == nil && m.found() && m.track != r.Cyl && m.track >= 0 {
		return inspectAt(ctx, r, format, m.track)
	}
	return m, err
}

func inspectAt(ctx context.Context, r read, format string, track int) (sample, error) {
	m := sample{place: r.place, dense: r.Dense}
	im := &disk.Image{StepsPerTrack: 1, Tracks: []disk.RawTrack{{Step: track, Head: r.Head, Flux: r.flux}}}
	d, err := engine.Decode(ctx, engine.Options{Format: format}, im)
	if err != nil {
		return m, err
	}
	votes := map[int]int{}
	for _, t := range d.Tracks {
		if len(t.Reads) == 0 {
			continue
		}
		m.cellNS, m.reversed = t.CellNS, t.Reads[0].Reversed
		for _, sector := range t.Sectors {
			if sector.Address == nil || !sector.Placed {
				continue
			}
			named := sector.Address.Cyl
			if sector.Encoding == disk.CommodoreGCR {
				named--
				// A 1571 numbers the tracks of its second side on from the first.
				const firstSide = 35
				if r.Head == 1 && !m.reversed && named >= firstSide {
					named, m.upper = named-firstSide, true
				}
			}
			if votes[named]++; votes[named] > votes[m.track] {
				m.track = named
			}
			m.sectors = append(m.sectors, sector)
		}
	}
	return m, nil
}

// Sectors returns the sectors whose headers one read of a track shows.
func Sectors(ctx context.Context, flux *disk.Flux, head int) ([]*disk.Sector, error) {
	m, err := inspect(ctx, read{place: place{Head: head}, flux: flux}, "")
	return m.sectors, err
}

// sample looks at a track, which it reads unless the capture has it already.
func (s *session) sample(ctx context.Context, p place, dense bool) (sample, error) {
	if i := slices.IndexFunc(s.reads, func(r read) bool { return r.place == p && r.Dense == dense }); i >= 0 {
		return inspect(ctx, s.reads[i], s.Job.Settings.Format)
	}
	s.tell(Reading{Stage: Surveying})
	r, err := s.take(ctx, p, dense)
	if err != nil {
		return sample{}, err
	}
	return inspect(ctx, r, s.Job.Settings.Format)
}

// A survey is what a few tracks show of the disk and the drive.
type survey struct {
	// first is the first track on which sectors were found, if there is one.
	first sample
	// steps is the drive's cylinders per track, or 0 if the disk does not say.
	steps int
}

func (v *survey) encoding() disk.Encoding {
	if !v.first.found() {
		return ""
	}
	return v.first.sectors[0].Encoding
}

// survey finds the density and the stepping. It uses only even cylinders, which
// are whole tracks in any drive, and only those that every drive can reach.
func (s *session) survey(ctx context.Context) (v survey, err error) {
	v.first.dense = s.Job.Settings.Density == HighDensity
	for _, cyl := range []int{0, 4, 8, 16, 28} {
		m, err := s.sample(ctx, place{Cyl: cyl}, v.first.dense)
		// A drive may half read a high-density track with the line low.
		const shortCellNS = 1300
		doubt := !m.found() || m.cellNS < shortCellNS
		if err == nil && doubt && !v.first.found() && s.Job.Settings.Density == AnyDensity {
			var high sample
			if high, err = s.sample(ctx, m.place, true); high.found() && high.trusted() >= m.trusted() {
				m = high
			}
		}
		if err != nil {
			return v, err
		}
		if m.found() && !v.first.found() {
			v.first = m
		}
		switch {
		case cyl == 0 || len(m.sectors) < 2:
		case m.track == cyl || 2*m.track == cyl:
			v.steps = cyl / m.track
			return v, nil
		case m.track == 2*cyl:
			return v, errFinePitch
		}
	}
	return v, nil
}

// sides finds whether head 1 has anything to read.
func (s *session) sides(ctx context.Context, v survey) (int, error) {
	settings := s.Job.Settings
	if f := disk.FormatNamed(settings.Format); settings.Sides == 0 && (f != nil && f.Heads == 2 || !v.first.found()) {
		return 2, nil
	}
	if settings.Sides > 0 {
		return settings.Sides, nil
	}
	cyls := []int{4, 16, 0}
	if oneHeaded(v.encoding()) {
		cyls = cyls[:2]
	}
	for _, cyl := range cyls {
		m, err := s.sample(ctx, place{cyl, 1}, v.first.dense)
		if err != nil {
			return 0, err
		}
		// A drive with one head ignores side select, and shows the front again.
		if m.found() && oneHeaded(m.sectors[0].Encoding) && !m.reversed && !m.upper && m.track*v.steps == cyl {
			return 1, nil
		}
		if m.found() || m.cellNS > 0 {
			return 2, nil
		}
	}
	return 1, nil
}

// tracks finds how many tracks to read without running the head into its stop.
func (s *session) tracks(ctx context.Context, v survey) (int, error) {
	settings, format := s.Job.Settings, disk.FormatNamed(s.Job.Settings.Format)
	usual, most := 80, MaxTracks
	stated := statedTracks(v.first)
	switch e := v.encoding(); {
	case settings.Drive == Drive8Inch, v.steps == 1 && (eightInch(v.first) || format != nil && format.Cyls == 77):
		usual, most = 77, 77
	case v.steps == 2, settings.Drive == Drive40, v.steps == 1 && oneHeaded(e):
		usual, most = 40, 42
	case settings.Drive == Drive80, settings.Tracks > 0, format != nil && format.TPI > 48:
	case v.steps == 0:
		usual = 40
		s.notice("The disk does not show what kind of drive this is, so only 40 cylinders are read. If it is an 80-track drive, set the drive type and image the disk again.")
	case e == disk.AmigaMFM, e == disk.MacGCR, v.first.dense, stated > 42:
	case stated > 0, format != nil:
		usual = 40
	default:
		beyond, err := s.formattedPast40(ctx, v)
		if err != nil {
			return 0, err
		}
		if !beyond {
			usual = 40
		}
	}
	if settings.Tracks == 0 && stated > usual {
		s.notice(fmt.Sprintf("The boot sector says that the disk has %d tracks, but only %d are read unless you ask for more.", stated, usual))
	}
	if settings.Tracks > most {
		s.notice(fmt.Sprintf("This drive reaches only %d tracks of this disk.", most))
	}
	if settings.Tracks > 0 {
		return min(settings.Tracks, most), nil
	}
	return usual, nil
}

// formattedPast40 tells a 40-track disk in its own drive from an 80-track one,
// which look alike until there. 40-track drives have two cylinders to spare.
func (s *session) formattedPast40(ctx context.Context, v survey) (bool, error) {
	for _, cyl := range []int{40, 41} {
		m, err := s.sample(ctx, place{Cyl: cyl}, v.first.dense)
		if err != nil || m.found() && m.track == cyl {
			return true, err
		}
	}
	return false, nil
}

// statedTracks returns the track count in a FAT boot sector, or 0.
func statedTracks(m sample) int {
	i := slices.IndexFunc(m.sectors, func(s *disk.Sector) bool { return s.ID == 1 && s.Status.Trusted() && len(s.Data) == 512 })
	if m.Cyl != 0 || i < 0 {
		return 0
	}
	word := func(at int) int { return int(m.sectors[i].Data[at]) | int(m.sectors[i].Data[at+1])<<8 }
	total, perTrack, sides := word(19), word(24), word(26)
	if word(11) != 512 || perTrack < 8 || sides < 1 || sides > 2 || total > MaxTracks*perTrack*sides {
		return 0
	}
	return total / (perTrack * sides)
}

// eightInch reports whether a track has 26 sectors at the rate of an 8-inch drive.
func eightInch(m sample) bool {
	return slices.ContainsFunc(m.sectors, func(s *disk.Sector) bool {
		return s.ID == 26 && (m.cellNS < 1300 || s.Encoding == disk.FM && m.cellNS < 2600)
	})
}
