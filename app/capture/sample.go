package capture

import (
	"context"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine"
)

// A sample is what one read shows by itself. It guides the head from one read to
// the next; what a position holds beside its neighbours is [disk.Track.Relation].
type sample struct {
	place
	// silent says that the drive gave next to no pulses, not even noise.
	silent bool
	// signal says that something other than noise is heard, and cleanShare how
	// much of the read is timed as cleanly as a track right under the head.
	signal     bool
	cleanShare float64

	// The rest is set once the read has been decoded.
	decoded bool
	// sectors are those whose headers were read, and track the cylinder that most of them name.
	sectors  []*disk.Sector
	track    int
	cellNS   float64
	reversed bool
}

func (m *sample) found() bool { return len(m.sectors) > 0 }
func (m *sample) clean() bool { return m.cleanShare > 0.5 }

// highDensity reports whether the cells are too short for a double-density disk at either speed.
func (m *sample) highDensity() bool { return m.cellNS > 0 && m.cellNS < 1300 }

func (m *sample) traits() encoding.Traits {
	if !m.found() {
		return encoding.Traits{}
	}
	return codecs.Traits(m.sectors[0].Encoding)
}

func (m *sample) trusted() (n int) {
	for _, s := range m.sectors {
		if s.Status.Trusted() {
			n++
		}
	}
	return n
}

// weight is how far a sample's headers can be believed. Crosstalk lets many
// headers through, but few whole sectors.
func (m *sample) weight() int { return len(m.sectors) + 8*m.trusted() }

// measure takes the part of a sample that needs no decoding. It goes through
// the read piece by piece, since a protection key may fill little of its track.
func measure(r read) *sample {
	const pieceBytes = 2 * 400
	m := &sample{place: r.place, silent: r.flux.Silent()}
	pieces := len(r.flux.Cells) / pieceBytes
	// About a hundred pieces cover one revolution of a double-density track.
	stride := max(pieces/100, 1)
	for i := 0; i < pieces; i += stride {
		piece := &disk.Flux{Cells: r.flux.Cells[i*pieceBytes:][:pieceBytes], TickNS: r.flux.TickNS}
		if _, clean := clock.Guess(piece); clean {
			m.cleanShare += float64(stride) / float64(pieces)
		}
	}
	m.signal = m.cleanShare > 0 || len(clock.Candidates(r.flux)) > 0
	return m
}

// decode finds a sample's sectors. It takes the read for the track that its
// headers name, since the engine trusts no sector that is out of place.
func (m *sample) decode(ctx context.Context, flux *disk.Flux, format string, likelyTrack int) error {
	err := m.decodeAs(ctx, flux, format, max(likelyTrack, 0))
	if err == nil && m.found() && m.track != likelyTrack && m.track >= 0 {
		err = m.decodeAs(ctx, flux, format, m.track)
	}
	m.decoded = err == nil
	return err
}

func (m *sample) decodeAs(ctx context.Context, flux *disk.Flux, format string, track int) error {
	im := &disk.Image{StepsPerTrack: 1, Tracks: []disk.RawTrack{{Step: track, Head: m.Head, Flux: flux}}}
	d, err := engine.Decode(ctx, engine.Options{Format: format}, im)
	if err != nil {
		return err
	}
	m.sectors = nil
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
			named := m.namedCyl(sector)
			votes[named]++
			if votes[named] > votes[m.track] {
				m.track = named
			}
			m.sectors = append(m.sectors, sector)
		}
	}
	return nil
}

// namedCyl returns the cylinder, counted from 0, that a sector's header names.
func (m *sample) namedCyl(sector *disk.Sector) int {
	traits, cyl := codecs.Traits(sector.Encoding), sector.Address.Cyl
	if usual := disk.FormatNamed(traits.Formats[0]); usual != nil {
		cyl -= usual.FirstTrack
	}
	if m.Head == 1 && !m.reversed && cyl >= traits.SecondSideFrom {
		cyl -= traits.SecondSideFrom
	}
	return cyl
}

// Sectors returns the sectors whose headers one read of a track shows.
func Sectors(ctx context.Context, flux *disk.Flux, head int) ([]*disk.Sector, error) {
	m := sample{place: place{Head: head}}
	err := m.decode(ctx, flux, "", 0)
	return m.sectors, err
}

// statedSize returns the tracks and sides that a FAT boot sector states, or zeros.
func (m *sample) statedSize() (tracks, sides int) {
	i := slices.IndexFunc(m.sectors, func(s *disk.Sector) bool { return s.ID == 1 && s.Status.Trusted() && len(s.Data) >= 512 })
	if m.track != 0 || i < 0 {
		return 0, 0
	}
	boot := m.sectors[i].Data
	word := func(at int) int { return int(boot[at]) | int(boot[at+1])<<8 }
	total, perTrack, sides := word(19), word(24), word(26)
	if word(11) != len(boot) || perTrack < 8 || sides < 1 || sides > 2 || total > MaxTracks*perTrack*sides {
		return 0, 0
	}
	return total / (perTrack * sides), sides
}

// eightInch reports whether a track has 26 sectors at the rate of an 8-inch drive.
func (m *sample) eightInch() bool {
	fast := m.highDensity() || m.traits().HalfRate && m.cellNS < 2600
	return fast && slices.ContainsFunc(m.sectors, func(s *disk.Sector) bool { return s.ID == 26 })
}
