package survey

import (
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/internal/angle"
	"halftrack/formats/internal/solve"
	"halftrack/formats/internal/tuning"
)

// scanBins makes a slice about 50 GCR or 100 MFM cells long.
const scanBins = 1000

// A scan is what one look at a track's recording shows.
type scan struct {
	*disk.Track
	// bits is the track of a bit image, or nil.
	bits *disk.Bits
	// clean says that nearly all of the track is a regular recording that reads
	// reliably. Oddities count only there: elsewhere they are wear or noise.
	clean bool
	// varied says that a clean track holds more than a fill pattern, and blank
	// that a track has next to no transitions.
	varied, blank bool
	// own says that the position is a track, or has a recording of its own.
	own bool
	// cells counts the cells in a revolution, or is 0 where that is unknown.
	cells float64
	// weak and empty are the stretches that read at random and that have no flux.
	weak, empty []disk.Arc
	encoding.Oddities
}

func scanTracks(d *disk.Disk) []*scan {
	scans := make([]*scan, len(d.Tracks))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, t := range d.Tracks {
		group.Go(func() error {
			scans[i] = scanTrack(d, t)
			return nil
		})
	}
	_ = group.Wait() // No scan fails.
	return scans
}

func scanTrack(d *disk.Disk, t *disk.Track) *scan {
	s := &scan{Track: t, own: !t.Leftover && (t.Recorded() || t.Whole() && t.Relation == disk.Empty)}
	if !s.own {
		return s
	}
	if isFlawless(t) {
		s.clean, s.cells = true, t.Reads[0].TurnNS()/t.Reads[0].CellNS
		s.inspect(d, firstTurn(&t.Reads[0]))
		return s
	}
	passes := passesOf(t)
	if len(passes) == 0 {
		return s
	}
	s.blank = !slices.ContainsFunc(passes, func(p pass) bool { return len(p.edges) > 100 })
	if r := &t.Reads[0]; r.Flux == nil {
		s.scanBits(r.Bits, &passes[0])
	} else if r.CellNS > 0 {
		s.scanFlux(measure(t, passes, scanBins))
		s.cells = r.TurnNS() / r.CellNS
	}
	if s.clean {
		longest := slices.MaxFunc(passes, func(a, b pass) int { return len(a.edges) - len(b.edges) })
		s.inspect(d, cellsOf(longest.edges))
	}
	return s
}

// isFlawless reports whether decoding has already shown all of a track's flux to be
// sound, so that its revolutions need not be measured and compared again.
func isFlawless(t *disk.Track) bool {
	if !t.Steady || len(t.Weak) > 0 || len(t.Reads) == 0 || t.Reads[0].Flux == nil || t.Reads[0].CellNS == 0 {
		return false
	}
	return !slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool { return len(s.Reads) > 0 && s.Status != disk.Good })
}

// firstTurn returns the cells of a read's first revolution.
func firstTurn(r *disk.Read) *encoding.Cells {
	var sliced clock.Sliced
	// Take a little more than is needed.
	sliced.Slice(solve.Leading(r, 1.05), r.Flux.TickNS, r.CellNS)
	sliced.Len = min(sliced.Len, int(r.TurnNS()/r.CellNS))
	sliced.Words = sliced.Words[:min(len(sliced.Words), sliced.Len/64+1)]
	return &sliced.Cells
}

// inspect looks at the syncs, marks and contents of one revolution of a clean track.
func (s *scan) inspect(d *disk.Disk, cells *encoding.Cells) {
	s.varied = holdsData(cells)
	codec := codecs.For(encodingAt(d, s.Track))
	switch {
	case codec == nil:
	case codec.Inspect != nil:
		s.Oddities = codec.Inspect(cells)
	case s.Encoding == "":
		// Such a codec's marks are so fixed that any header found shows them to be as usual.
		s.Syncless = len(codec.Marks(cells)) == 0
	}
}

func cellsOf(edges []clock.Edge) *encoding.Cells {
	cells := &encoding.Cells{}
	at := -1
	for _, e := range edges {
		if e.Run > 0 {
			at += int(e.Run)
			cells.Set(at)
		}
	}
	return cells
}

// holdsData reports whether more than a fiftieth of a recording departs from one
// short pattern. A signature on a track of filler does not make it data.
func holdsData(cells *encoding.Cells) bool {
	const period = 840 // a multiple of the transitions in any one byte
	var recent [period]int
	count, changes := 0, 0
	for run := range cells.Runs() {
		if count >= period && run != recent[count%period] {
			changes++
		}
		if changes > cells.Len/50 {
			return true
		}
		recent[count%period] = run
		count++
	}
	return changes > count/50
}

// encodingAt is the track's encoding, or the disk's where no header was found.
func encodingAt(d *disk.Disk, t *disk.Track) disk.Encoding {
	if t.Encoding != "" {
		return t.Encoding
	}
	f := LikelyFormat(d)
	if f == nil {
		return ""
	}
	return f.Encoding
}

func (s *scan) scanFlux(l Layers) {
	const (
		random, steady = 0.75, 0.25
		// A write splice upsets up to two slices.
		leastBins = 4
	)
	sound := 0
	for i, jitter := range l.Jitter {
		if jitter < tuning.CleanJitter && (l.Instability[i] < steady || isNaN(l.Instability[i])) {
			sound++
		}
	}
	s.weak = stretches(leastBins, func(i int) bool { return l.Instability[i] > random })
	s.empty = stretches(2, func(i int) bool { return l.Density[i] == 0 })
	odd := angle.Total(s.weak) + angle.Total(s.empty)
	s.clean = odd < 0.5 && float64(sound)/scanBins > 0.9*(1-odd)
}

// scanBits finds weak areas as bit images spell them: runs of zeros too long
// for a drive's amplifier, which then invents transitions.
func (s *scan) scanBits(b *disk.Bits, p *pass) {
	const (
		longestLegal = 4
		// A write splice leaves a short run of zeros, and a track may have several.
		leastZeros, leastInAll = 12, 32
		// From this length on an image is taken to mean that there is no flux.
		emptyZeros = 1000
	)
	s.bits = b
	if !b.Nibbled {
		s.cells = float64(b.Len)
	}
	illegal := 0
	for i, e := range p.edges {
		if e.Run <= longestLegal {
			continue
		}
		illegal += int(e.Run)
		arc := disk.Arc{Start: max(p.angle(i)-float64(e.Run)/float64(b.Len), 0), End: p.angle(i)}
		switch {
		case i == 0 || b.Nibbled: // Padding, or the drive's own inventions.
		case e.Run > emptyZeros:
			s.empty = append(s.empty, arc)
		case e.Run > leastZeros:
			s.weak = append(s.weak, arc)
		}
	}
	odd := (angle.Total(s.weak) + angle.Total(s.empty)) * float64(b.Len)
	if angle.Total(s.weak)*float64(b.Len) < leastInAll {
		s.weak = nil
	}
	s.clean = len(p.edges) > b.Len/8 && float64(illegal)-odd < 0.02*float64(b.Len)
}

// stretches returns the runs of at least so many slices that pass a test.
func stretches(least int, test func(bin int) bool) []disk.Arc {
	var arcs []disk.Arc
	for start := 0; start < scanBins; start++ {
		end := start
		for end < scanBins && test(end) {
			end++
		}
		if end-start >= least {
			arcs = append(arcs, disk.Arc{Start: float64(start) / scanBins, End: float64(end) / scanBins})
		}
		start = end
	}
	return arcs
}

func isNaN(value float32) bool { return value != value }
