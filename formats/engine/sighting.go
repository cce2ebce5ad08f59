package engine

import (
	"bytes"
	"slices"

	"halftrack/formats/encoding"
)

// A timeline says when the cells of a read pass and how well they fit the clock.
type timeline interface {
	Time(cell int) float64
	Timing(from, to int) (jitter, worst float64)
}

// evenCells is the timeline of a bit image, which has no timing errors.
type evenCells float64

func (c evenCells) Time(cell int) float64                 { return float64(cell) * float64(c) }
func (evenCells) Timing(_, _ int) (jitter, worst float64) { return 0, 0 }

// A fieldRead is one field as sliced from one pass.
type fieldRead struct {
	encoding.Mark
	field   *encoding.Field
	symbols []byte
	end     int
	// faults counts illegal words. valid says that there are none and that the
	// checksum passes, and tail that the usual symbols follow.
	faults      int
	valid, tail bool
	// before is the cells of the mark, and after those that follow the field.
	before, after uint32
	// jitter and worst are its timing errors in cells.
	jitter, worst  float64
	startNS, endNS float64
}

// A sighting is one pass of one sector: a header, a data field, or both.
type sighting struct {
	read         int
	header, data *fieldRead
	parsed       encoding.Header
	// blank says that the sector was formatted and never written.
	blank bool
	// joined says that it runs off the end of the read and on into its start.
	joined bool
	// startNS is when the header starts, or would if there were one.
	startNS float64
	// turn and angle place startNS in its read.
	turn  int
	angle float64
}

// named reports whether the header was read.
func (s *sighting) named() bool {
	return s.header != nil && s.header.valid && s.header.Kind == encoding.HeaderMark
}

// A scanner reads the sectors in some cells.
type scanner struct {
	codec *encoding.Codec
	cells *encoding.Cells
	time  timeline
	// size is that of a sector whose header cannot be read.
	size int
	// shift is the most peak shift that the timeline has taken out. It brings
	// rival readings that much closer, so it counts as timing error.
	shift float64
}

func (sc *scanner) field(mark encoding.Mark, field *encoding.Field) *fieldRead {
	f := &fieldRead{Mark: mark, field: field, symbols: make([]byte, field.Symbols+len(field.Tail))}
	f.symbols, f.tail = f.symbols[:field.Symbols], true
	f.end, f.faults = field.Code.Read(sc.cells, mark.Field, f.symbols)
	if f.end > sc.cells.Len+field.Code.MaxRun {
		return nil
	}
	if tail := f.symbols[field.Symbols:cap(f.symbols)]; len(tail) > 0 {
		_, faults := field.Code.Read(sc.cells, f.end, tail)
		f.tail = faults == 0 && bytes.Equal(tail, field.Tail)
	}
	f.valid = f.faults == 0 && field.Syndrome(f.symbols) == 0
	f.jitter, f.worst = sc.time.Timing(mark.Field, f.end)
	f.worst += sc.shift
	f.before, f.after = uint32(sc.cells.Peek(mark.Field-32)>>32), uint32(sc.cells.Peek(f.end)>>44)
	f.startNS, f.endNS = sc.time.Time(mark.Field), sc.time.Time(f.end)
	return f
}

// headerCells is the length of a header field.
func headerCells(codec *encoding.Codec) int { return codec.Header.Symbols * codec.Header.Code.Width }

// follows reports whether a mark is near enough after a header mark to start its data.
func (sc *scanner) follows(header, data encoding.Mark) bool {
	gap := data.Field - header.Field - headerCells(sc.codec)
	return gap >= 0 && gap <= sc.codec.MaxGap
}

// scan pairs the marks up and reads their fields.
func (sc *scanner) scan() []*sighting {
	marks := sc.codec.Marks(sc.cells)
	var found []*sighting
	for i := 0; i < len(marks); i++ {
		mark, s := marks[i], &sighting{}
		data := sc.dataAfter(marks, i)
		switch {
		case mark.Kind == encoding.DataMark:
			data = i
		case mark.Kind == encoding.HeaderMark || data >= 0 && sc.oddHeader(marks, i, data):
			if s.header = sc.field(mark, sc.codec.Header); s.header == nil {
				continue
			}
			s.parsed, s.startNS = sc.codec.Parse(s.header.symbols), s.header.startNS
		default:
			continue
		}
		if s.named() {
			sc.size = s.parsed.Size
		}
		if data >= 0 {
			// A field that the end of the read cuts off says nothing of the sector.
			if i, s.data = data, sc.field(marks[data], sc.codec.Data(sc.size, marks[data].Tag)); s.data == nil && s.header == nil {
				continue
			}
		} else if sc.codec.Blank != nil {
			s.blank = sc.codec.Blank(sc.cells, s.header.end)
		}
		found = append(found, s)
	}
	placeHeaderless(found)
	return found
}

// dataAfter returns the mark that starts the data of the header at marks[i], or
// -1. An odd mark will do if there is no better.
func (sc *scanner) dataAfter(marks []encoding.Mark, i int) int {
	data := -1
	for j := i + 1; j < len(marks) && marks[j].Kind != encoding.HeaderMark; j++ {
		if sc.follows(marks[i], marks[j]) {
			if data = j; marks[j].Kind == encoding.DataMark {
				break
			}
		}
	}
	return data
}

// oddHeader reports whether an odd mark stands for a header: a true data mark
// comes next, and no true header mark does.
func (sc *scanner) oddHeader(marks []encoding.Mark, i, data int) bool {
	return marks[data].Kind == encoding.DataMark &&
		!slices.ContainsFunc(marks[i+1:data], func(m encoding.Mark) bool { return sc.follows(m, marks[data]) })
}

// placeHeaderless gives data fields without a header the start that the others suggest.
func placeHeaderless(found []*sighting) {
	var leads []float64
	for _, s := range found {
		if s.named() && s.data != nil {
			leads = append(leads, s.data.startNS-s.header.startNS)
		}
	}
	lead := median(leads)
	for _, s := range found {
		if s.header == nil || s.data != nil && s.header.Kind == encoding.OddMark && !s.header.valid {
			s.header, s.startNS = nil, s.data.startNS-lead
		}
	}
}

// median sorts values and returns the middle one, or 0 if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// commonest returns the key with the greatest count, the first seen among equals.
func commonest[K comparable](keys []K) (best K, count int) {
	counts := map[K]int{}
	for _, key := range keys {
		counts[key]++
	}
	for _, key := range keys {
		if counts[key] > count {
			best, count = key, counts[key]
		}
	}
	return best, count
}
