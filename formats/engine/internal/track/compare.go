package track

import (
	"math"
	"slices"
	"sync"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/solve"
	"halftrack/formats/internal/tuning"
)

// State is what a position's signal shows, whatever is recorded there.
type State int

const (
	// Noise is no recording.
	Noise State = iota
	// Unsteady is a worn recording, or crosstalk.
	Unsteady
	// Regular is a clean signal that was read for one revolution only.
	Regular
	// Steady is a recording that trusted sectors cover, or that reads alike on
	// every revolution, or that comes from a bit image.
	Steady
)

// A Comparison is what a track's revolutions show when they are laid side by side.
type Comparison struct {
	State State
	// Solved is nil for a track of bits, and for one that trusted sectors cover.
	Solved *solve.Track
	// Weak lists the stretches with no flux, or other flux on every revolution.
	Weak []disk.Arc
	// Transitions counts those that are known to be on the disk, or is 0 if they were not counted.
	Transitions int

	// hint is what Solved was made with.
	hint solve.Hint
	// revolution is one turn of cells, where there is one at hand.
	revolution *disk.Bits
	// fingerprint is made when it is first needed.
	fingerprint func() solve.Fingerprint
}

// Good reports whether the track is a recording that reads cleanly.
func (c *Comparison) Good() bool { return c.State >= Regular }

// InPieces reports whether the revolutions agree on so many scattered stretches
// as they do in crosstalk. A disk with a weak area in every gap has 42.
func (c *Comparison) InPieces() bool {
	const mostPieces = 100
	return c.Solved != nil && len(c.Solved.Weak) > mostPieces
}

// Fingerprint returns what tells the track's recording from others.
func (c *Comparison) Fingerprint() solve.Fingerprint {
	if c.fingerprint == nil {
		return nil
	}
	return c.fingerprint()
}

// OnePattern reports whether the track is a short pattern over and over, and so
// like any other of that pattern.
func (c *Comparison) OnePattern() bool {
	// Splices add a few different stretches to the pattern's own.
	const leastVariety = 12
	return len(c.Fingerprint()) < leastVariety
}

// Count returns how many of the track's sectors pass a test.
func (t *Track) Count(test func(*Sector) bool) int {
	count := 0
	for _, s := range t.Sectors {
		if test(s) {
			count++
		}
	}
	return count
}

// Trusted reports whether the sector's header and data are both trusted.
func (s *Sector) Trusted() bool { return s.Named() && s.Status.Trusted() }

// Identified reports whether the track has sectors enough to tell it from others by.
func (t *Track) Identified() bool {
	return slices.ContainsFunc(t.Sectors, (*Sector).Trusted) || t.Count((*Sector).Named) >= enoughHeaders
}

// Ordinary reports whether sectors that are not faulty take up the whole track.
func (t *Track) Ordinary() bool {
	faulty := func(s *Sector) bool { return s.Status.Faulty() }
	return t.covered() > fullTrack && !slices.ContainsFunc(t.Sectors, faulty) && !t.roomForSector()
}

// mostlySectors reports whether good sectors take up most of the track. Many FM and
// MFM formats leave a last gap in which another would fit.
func (t *Track) mostlySectors() bool {
	return t.covered() > fullTrack && t.Count(func(s *Sector) bool { return s.Status == disk.Good }) == len(t.Sectors)
}

// compare finds the state of a decoded track. Earlier, which may be nil, is the
// track as less effort decoded it.
func (t *Track) compare(earlier *Track) {
	exact := slices.IndexFunc(t.Reads, func(r disk.Read) bool { return r.Bits != nil })
	switch {
	case exact >= 0:
		t.compareBits(t.Reads[exact].Bits)
	case t.Ordinary() && slices.Max(t.signal.jitter) < tuning.NoiseJitter:
		t.State = Steady
	case t.mostlySectors() && slices.Max(t.signal.jitter) < tuning.CleanJitter:
		t.State = Steady
	case t.plainlyWorn():
		t.State, t.Transitions = Unsteady, t.transitionsPerTurn()
		if t.Ordinary() {
			t.State = Steady
		}
	case t.HasSignal() || slices.ContainsFunc(t.Reads, solve.MayHoldRecording):
		t.compareFlux(earlier)
	}
	t.fingerprint = sync.OnceValue(func() solve.Fingerprint { return solve.FingerprintOf(t.cells(&clock.Sliced{}, false)) })
	if t.Good() && !t.Identified() {
		// With no sectors to tell it by, layout will ask for this, and runs on one core.
		t.fingerprint()
	}
}

// plainlyWorn reports whether a track with sectors is so noisy all round that
// comparing its revolutions could not show it to be steady.
func (t *Track) plainlyWorn() bool {
	if !t.HasSignal() || t.Count((*Sector).Named) < enoughHeaders {
		return false
	}
	unlike := 0
	for _, jitter := range t.signal.jitter {
		if jitter < tuning.CleanJitter || jitter > tuning.NoiseJitter {
			unlike++
		}
	}
	// A key track has clean stretches, and crosstalk has stretches of noise.
	return unlike < signalBins/16
}

// transitionsPerTurn counts the flux of one revolution of the first read, noise and all.
func (t *Track) transitionsPerTurn() int {
	read := &t.Reads[0]
	return int(float64(len(read.Flux.Cells)/2) * min(read.TurnNS()/lengthOf(read), 1))
}

// compareBits finds the weak areas of a bit image, which spells them as zeros.
func (t *Track) compareBits(b *disk.Bits) {
	// An image spells a weak area with at least this many cells, and legal code has runs of at most this many.
	const shortestWeak, longestLegal = 9, 4
	t.revolution = b
	at, illegal := 0, 0
	addWeak := func(run int) {
		if run >= shortestWeak && !b.Nibbled {
			t.Weak = append(t.Weak, disk.Arc{Start: float64(at) / float64(b.Len), End: float64(at+run) / float64(b.Len)})
		}
	}
	for run := range encoding.Ring(b, b.Len).Runs() {
		addWeak(run)
		if run > longestLegal {
			illegal++
		}
		at += run
		t.Transitions++
	}
	addWeak(b.Len - at)
	// A drive that dumps an unformatted track makes up illegal code all along it.
	if t.Count((*Sector).Named) > 0 || t.Transitions > 0 && illegal <= 8+t.Transitions/50 {
		t.State = Steady
	}
}

// solvedAlike returns what solving this track gave, if another would give the same
// with its hint. It returns nil if not, or if this one is nil.
func (t *Track) solvedAlike(other *Track, hint solve.Hint) *solve.Track {
	// sameDensity is far less than the PLL can follow.
	const sameDensity = 0.005
	if t == nil || !t.hint.Measured || !hint.Measured || math.Abs(hint.CellsPerTurn/t.hint.CellsPerTurn-1) > sameDensity {
		return nil
	}
	sameTurns := func(a, b disk.Read) bool {
		return a.Flux == b.Flux && a.Indexed == b.Indexed && slices.Equal(a.Turns, b.Turns)
	}
	if !slices.EqualFunc(t.Reads, other.Reads, sameTurns) {
		return nil
	}
	return t.Solved
}

func (t *Track) compareFlux(earlier *Track) {
	// maxRegularJitter is the timing error, in cells, up to which one revolution
	// can be told from crosstalk. Real tracks have 0.02 to 0.07.
	const maxRegularJitter = 0.1
	var hint solve.Hint
	if t.Count((*Sector).Named) >= enoughHeaders {
		hint = solve.Hint{CellsPerTurn: t.Sectors[slices.IndexFunc(t.Sectors, (*Sector).Named)].CellsPerTurn, Measured: true}
	}
	solved := earlier.solvedAlike(t, hint)
	if solved == nil {
		solved = solve.Solve(t.Reads, hint)
	}
	t.hint = hint
	t.Solved, t.Transitions, t.revolution = solved, solved.Agreed, solved.Bits
	switch {
	case solved.Steady(), t.Ordinary():
		t.State = Steady
	case !slices.ContainsFunc(t.Reads, disk.Read.Substantial):
		// A scrap of flux shows nothing.
	case solved.Bits != nil && !solved.Compared && solved.Jitter < maxRegularJitter:
		t.State = Regular
	case t.HasSignal(), !solved.Compared && slices.ContainsFunc(t.Reads, solve.HasRegularStretch), solved.Agreed > 0 && solved.Jitter < tuning.CleanJitter:
		t.State = Unsteady
	}
	if !t.Good() {
		return
	}
	shift := t.shiftOfRead(solved.Reference)
	for _, arc := range solved.Weak {
		t.Weak = append(t.Weak, angle.Shift(arc, -shift))
	}
	if !hint.Measured && solved.Bits != nil {
		t.adoptClock(solved)
	}
}

// shiftOfRead returns the angle by which a read is turned against the track.
func (t *Track) shiftOfRead(read int) float64 {
	for _, s := range t.Sectors {
		shift, found := s.ShiftOfRead(read)
		if found {
			return shift
		}
	}
	return 0
}

// adoptClock gives the reads of a track without sectors the revolution and cell
// length that solving found.
func (t *Track) adoptClock(solved *solve.Track) {
	reference := &t.Reads[solved.Reference]
	if !reference.Indexed && len(t.Sectors) == 0 && solved.Agreed > 0 {
		reference.Turns = extended(reference.Turns[:1:1], solved.Period*reference.TurnNS(), lengthOf(reference))
	}
	for i := range t.Reads {
		t.Reads[i].CellNS = t.Reads[i].TurnNS() / float64(solved.Bits.Len)
	}
}

// cells returns a little over one revolution of the track, or, if brief, the
// first few sectors' worth. It may use the memory of sliced.
func (t *Track) cells(sliced *clock.Sliced, brief bool) *encoding.Cells {
	// A sixth of a turn more holds whole the longest sector that crosses the loop point.
	const share = 1.18
	if t.revolution != nil && brief {
		return encoding.Ring(t.revolution, t.revolution.Len/4)
	}
	if t.revolution != nil {
		return encoding.Ring(t.revolution, int(share*float64(t.revolution.Len)))
	}
	for i := range t.Reads {
		read := &t.Reads[i]
		if read.Flux == nil || read.CellNS == 0 {
			continue
		}
		flux := read.Flux.Cells[:min(len(read.Flux.Cells), 2*trialWords)]
		if !brief {
			flux = solve.Leading(read, share)
		}
		sliced.Slice(flux, read.Flux.TickNS, read.CellNS)
		return &sliced.Cells
	}
	return &encoding.Cells{}
}
