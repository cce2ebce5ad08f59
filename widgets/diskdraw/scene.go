package diskdraw

import (
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/margin"
	"halftrack/formats/survey"
)

// profileBins is the slices of a revolution in a heat map: about a hundred
// transitions each, which is enough for a steady mean.
const profileBins = 720

// A Scene is a disk ready to be drawn. It measures the tracks when a picture
// first needs it. Goroutines may share it.
type Scene struct {
	*Geometry

	measures   map[recording]measures
	assessment func() disk.Assessment
	signal     func() (string, margin.Grade)

	mu     sync.Mutex
	traces []trace
}

// measures are a track's, each made once and only when it is asked for.
type measures struct {
	profile func() survey.Layers
	margin  func() *margin.Track
	weak    func() []weakArea
}

// A recording identifies the reads of a track across decodings of a live capture.
type recording struct {
	flux               *disk.Flux
	bits               *disk.Bits
	reads, spans, weak int
	cellNS             float64
	nonstandard        bool
}

type trace struct {
	read  *disk.Read
	turns func() [][]Pulse
}

// NewScene prepares a disk for drawing, which takes little time.
func NewScene(d *disk.Disk) *Scene {
	s := &Scene{Geometry: newGeometry(d), measures: map[recording]measures{}, assessment: sync.OnceValue(d.Assessment)}
	for _, t := range d.Tracks {
		if len(t.Reads) > 0 {
			profile := sync.OnceValue(func() survey.Layers { return survey.Profile(t, profileBins) })
			s.measures[recordingOf(t)] = measures{
				profile: profile,
				weak:    sync.OnceValue(func() []weakArea { return findWeakAreas(t, profile) }),
				margin:  sync.OnceValue(func() *margin.Track { return margin.Measure(t) }),
			}
		}
	}
	s.signal = sync.OnceValues(func() (string, margin.Grade) {
		tracks := margin.Recordings(d)
		measured := make([]*margin.Track, len(tracks))
		inParallel(len(tracks), func(i int) { measured[i] = s.Margin(tracks[i]) })
		return margin.Summarize(d.Format, tracks, measured)
	})
	return s
}

// Next returns the scene of a later decoding of the same capture, which keeps
// the measurements of the tracks that have not changed.
func (s *Scene) Next(d *disk.Disk) *Scene {
	next := NewScene(d)
	for key := range next.measures {
		known, ok := s.measures[key]
		if ok {
			next.measures[key] = known
		}
	}
	return next
}

func recordingOf(t *disk.Track) recording {
	return recording{t.Reads[0].Flux, t.Reads[0].Bits, len(t.Reads), len(t.Spans), len(t.Weak), t.CellNS, t.Nonstandard}
}

func (s *Scene) profile(t *disk.Track) survey.Layers {
	if len(t.Reads) == 0 {
		return survey.Layers{}
	}
	return s.measures[recordingOf(t)].profile()
}

// Margin returns the signal quality of one of the scene's tracks.
func (s *Scene) Margin(t *disk.Track) *margin.Track {
	if len(t.Reads) == 0 {
		return margin.Measure(t)
	}
	return s.measures[recordingOf(t)].margin()
}

// Signal returns the disk's [margin.Summary], and the worst grade in it. The
// first call measures every track, which takes a moment.
func (s *Scene) Signal() (string, margin.Grade) { return s.signal() }

// Assessment is that of the disk.
func (s *Scene) Assessment() disk.Assessment { return s.assessment() }

// A Pulse is one flux transition.
type Pulse struct {
	Angle float64
	// NS is the time since the last, and Run the cells since then.
	NS  float32
	Run int32
}

// A Revolution names one turn of one of a track's reads.
type Revolution struct{ Read, Turn int }

// Revolutions lists the revolutions that were read of a track.
func Revolutions(t *disk.Track) []Revolution {
	var all []Revolution
	for i, r := range t.Reads {
		turns := len(r.Turns) - 1
		if r.Flux == nil {
			turns = 1
		}
		for turn := range turns {
			all = append(all, Revolution{i, turn})
		}
	}
	return all
}

// Pulses returns the transitions of a revolution by angle.
func (s *Scene) Pulses(t *disk.Track, rev Revolution) []Pulse {
	if rev.Read >= len(t.Reads) {
		return nil
	}
	const kept = 24
	read := &t.Reads[rev.Read]
	s.mu.Lock()
	found := trace{read, sync.OnceValue(func() [][]Pulse { return traceRead(read) })}
	if i := slices.IndexFunc(s.traces, func(t trace) bool { return t.read == read }); i >= 0 {
		found = s.traces[i]
		s.traces = slices.Delete(s.traces, i, i+1)
	}
	s.traces = append(slices.Delete(s.traces, 0, max(len(s.traces)-kept, 0)), found)
	s.mu.Unlock()
	if turns := found.turns(); rev.Turn < len(turns) {
		return turns[rev.Turn]
	}
	return nil
}

func traceRead(r *disk.Read) [][]Pulse {
	if r.Flux == nil {
		return [][]Pulse{bitPulses(r.Bits)}
	}
	edges := clock.Trace(r.Flux, r.CellNS)
	all := make([]Pulse, 0, len(edges))
	var turns [][]Pulse
	last := 0.0
	for turn := 0; turn+1 < len(r.Turns); turn++ {
		start, end, first := r.Turns[turn], r.Turns[turn+1], len(all)
		for ; len(edges) > 0 && edges[0].NS < end; edges = edges[1:] {
			e := edges[0]
			if e.NS >= start {
				all = append(all, Pulse{(e.NS - start) / (end - start), float32(e.NS - last), e.Run})
			}
			last = e.NS
		}
		turns = append(turns, all[first:])
	}
	return turns
}

func bitPulses(b *disk.Bits) []Pulse {
	if b == nil {
		return nil
	}
	var pulses []Pulse
	last := -1
	for i := range b.Len {
		if b.At(i) == 1 {
			cell := b.CellNS
			if i>>3 < len(b.ByteCellNS) {
				cell = b.ByteCellNS[i>>3]
			}
			pulses = append(pulses, Pulse{(float64(i) + 0.5) / float64(b.Len), float32(float64(i-last) * cell), int32(i - last)})
			last = i
		}
	}
	return pulses
}

// cellsPerTurn is about how many cells a track has, or 0 for a sector image.
func cellsPerTurn(t *disk.Track) float64 {
	const usualCellNS = 2000
	switch {
	case len(t.Reads) == 0:
		return 0
	case t.Reads[0].Flux == nil && t.Reads[0].Bits != nil:
		return float64(t.Reads[0].Bits.Len)
	case len(t.Reads[0].Turns) < 2:
		return 0
	case t.CellNS > 0:
		return t.Reads[0].TurnNS() / t.CellNS
	}
	return t.Reads[0].TurnNS() / usualCellNS
}

// inParallel calls work for each number below n, on every processor.
func inParallel(n int, work func(i int)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error { work(i); return nil })
	}
	_ = group.Wait() // No work fails.
}

func isNaN(v float32) bool { return math.IsNaN(float64(v)) }
