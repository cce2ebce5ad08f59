package track

import (
	"bytes"
	"slices"

	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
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
	// faults counts illegal words.
	faults int
	// valid says that there are none and that the checksum passes.
	valid bool
	// hasEpilogue says that the usual symbols follow.
	hasEpilogue bool
	// endsInPlace says that they lie a field's length after the mark, even if a
	// fault has put the words between out of step.
	endsInPlace bool
	// inDamagedRead says that some sector mostly fails in the same read.
	inDamagedRead bool
	// before is the cells of the mark, and after those that follow the field.
	before, after uint32
	// jitter and worst are its timing errors in cells. worst includes the peak
	// shift, and worstError does not.
	jitter, worst, worstError float64
	startNS, endNS            float64
}

// A sectorRead is one pass of one sector: a header, a data field, or both.
type sectorRead struct {
	// read is an entry of Track.Reads.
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
func (r *sectorRead) named() bool {
	return r.header != nil && r.header.valid && r.header.Kind == encoding.HeaderMark
}

func headerOf(r *sectorRead) *fieldRead { return r.header }
func dataOf(r *sectorRead) *fieldRead   { return r.data }

// sound reports whether a pass has a valid header, and valid data unless it is blank.
func (r *sectorRead) sound() bool { return r.named() && (r.blank || r.data != nil && r.data.valid) }

// damaged reports whether a pass fails, and not only because an end of its read cuts it short.
func (r *sectorRead) damaged() bool {
	cutShort := r.joined || r.data == nil || r.header == nil && r.data.valid
	return !r.sound() && !cutShort
}

// A scanner reads the sectors in some cells.
type scanner struct {
	codec  *encoding.Codec
	cells  *encoding.Cells
	time   timeline
	memory *scanMemory
	// size is that of a sector whose header cannot be read.
	size int
	// peakShift is the most that the timeline has taken out. It brings rival
	// readings that much closer, so it counts as timing error.
	peakShift float64
}

// field reads the field after a mark. It returns nil if the cells end first.
func (sc *scanner) field(mark encoding.Mark, field *encoding.Field) *fieldRead {
	symbols, f := sc.memory.symbols.take(field.Symbols+len(field.Tail)), &sc.memory.fields.take(1)[0]
	f.Mark, f.field, f.symbols, f.hasEpilogue = mark, field, symbols[:field.Symbols], true
	f.end, f.faults = field.Code.Read(sc.cells, mark.Field, f.symbols)
	if f.end > sc.cells.Len+field.Code.MaxRun {
		return nil
	}
	if len(field.Tail) > 0 {
		epilogue := symbols[field.Symbols:]
		_, faults := field.Code.Read(sc.cells, f.end, epilogue)
		f.hasEpilogue = faults == 0 && bytes.Equal(epilogue, field.Tail)
		f.endsInPlace = f.hasEpilogue || sc.epilogueNear(field, mark.Field+field.Symbols*field.Code.Width)
	}
	f.valid = f.faults == 0 && field.Syndrome(f.symbols) == 0
	f.jitter, f.worst = sc.time.Timing(mark.Field, f.end)
	f.worstError = f.worst
	f.worst += sc.peakShift
	f.before = uint32(sc.cells.Peek(mark.Field-32) >> 32)
	f.after = uint32(sc.cells.Peek(f.end) >> 44)
	f.startNS, f.endNS = sc.time.Time(mark.Field), sc.time.Time(f.end)
	return f
}

// epilogueNear reports whether a field's epilogue starts within maxSlip of a cell.
func (sc *scanner) epilogueNear(field *encoding.Field, cell int) bool {
	epilogue := make([]byte, len(field.Tail))
	for at := cell - maxSlip; at <= cell+maxSlip; at++ {
		_, faults := field.Code.Read(sc.cells, at, epilogue)
		if faults == 0 && bytes.Equal(epilogue, field.Tail) {
			return true
		}
	}
	return false
}

// follows reports whether a mark is near enough after a header mark to start its data.
func (sc *scanner) follows(header, data encoding.Mark) bool {
	gap := data.Field - header.Field - sc.codec.HeaderCells()
	return gap >= 0 && gap <= sc.codec.MaxGap
}

// scan pairs the marks up and reads their fields.
func (sc *scanner) scan() []*sectorRead {
	marks := sc.codec.Marks(sc.cells)
	found := make([]*sectorRead, 0, len(marks)/2+1)
	for i := 0; i < len(marks); i++ {
		mark := marks[i]
		r := &sc.memory.sectors.take(1)[0]
		data := sc.dataAfter(marks, i)
		switch {
		case mark.Kind == encoding.DataMark:
			data = i
		case mark.Kind == encoding.HeaderMark || data >= 0 && sc.oddHeader(marks, i, data):
			r.header = sc.field(mark, sc.codec.Header)
			if r.header == nil {
				continue
			}
			r.parsed = sc.codec.Parse(r.header.symbols)
			r.startNS = r.header.startNS
		default:
			continue
		}
		if r.named() {
			sc.size = r.parsed.Size
		}
		if data >= 0 {
			i = data
			r.data = sc.field(marks[data], sc.codec.Data(sc.size, marks[data].Tag))
		} else if sc.codec.Blank != nil {
			r.blank = sc.codec.Blank(sc.cells, r.header.end)
		}
		// A field that the end of the read cuts off says nothing of the sector.
		if r.header != nil || r.data != nil {
			found = append(found, r)
		}
	}
	placeHeaderless(found)
	return found
}

// dataAfter returns the mark that starts the data of the header at marks[i], or
// -1. An odd mark will do if there is no better.
func (sc *scanner) dataAfter(marks []encoding.Mark, i int) int {
	data := -1
	for j := i + 1; j < len(marks) && marks[j].Kind != encoding.HeaderMark; j++ {
		if !sc.follows(marks[i], marks[j]) {
			continue
		}
		data = j
		if marks[j].Kind == encoding.DataMark {
			break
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
func placeHeaderless(found []*sectorRead) {
	var leads []float64
	for _, r := range found {
		if r.named() && r.data != nil {
			leads = append(leads, r.data.startNS-r.header.startNS)
		}
	}
	lead := stats.Median(leads)
	for _, r := range found {
		if r.header == nil || r.data != nil && r.header.Kind == encoding.OddMark && !r.header.valid {
			r.header = nil
			r.startNS = r.data.startNS - lead
		}
	}
}
