package listing

import (
	"cmp"
	"sort"

	"halftrack/formats/encoding"
	"halftrack/widgets/diskdraw"
)

// guessParts finds the structure that every GCR track has, whatever its marks: a
// sync, a mark, and a field that is a header if it is short.
func guessParts(frames []frame, framing Framing) {
	const longestHeader = 24
	markLength := [...]int{Nibbles: 3, RawBytes: 1}
	if framing == Decoded {
		return
	}
	markSyncs(frames, framing)
	for start := 1; start < len(frames); start++ {
		if frames[start].part == diskdraw.SyncPart || frames[start-1].part != diskdraw.SyncPart {
			continue
		}
		end := start
		for end < len(frames) && frames[end].part != diskdraw.SyncPart {
			end++
		}
		field := frames[start:withoutFill(frames, start, end)]
		for i := range field {
			switch {
			case i < markLength[framing]:
				field[i].part = diskdraw.MarkPart
			case len(field) <= longestHeader:
				field[i].part = diskdraw.HeaderPart
			default:
				field[i].part = diskdraw.DataPart
			}
		}
		start = end
	}
}

// markSyncs marks the runs of bytes that bring a drive into step.
func markSyncs(frames []frame, framing Framing) {
	// A nibble dump has lost the zeros, so there a long run of FF must do.
	const leastTimed, leastUntimed = 3, 5
	hasZeros := false
	for _, f := range frames {
		hasZeros = hasZeros || f.zeros > 0
	}
	isSync := func(f frame) bool { return f.value == 0xFF || f.zeros > 0 && f.zeros <= 4 }
	for start, end := 0, 0; start < len(frames); start = max(end, start+1) {
		timed := 0
		for end = start; end < len(frames) && isSync(frames[end]); end++ {
			timed += min(frames[end].zeros, 1)
		}
		run := frames[start:end]
		if framing == RawBytes && len(run) < 2 || framing == Nibbles && timed < leastTimed && (hasZeros || len(run) < leastUntimed) {
			continue
		}
		for i := range run {
			run[i].part = diskdraw.SyncPart
		}
	}
}

// withoutFill returns where a field ends, given that a gap of one byte over and over may follow it.
func withoutFill(frames []frame, start, end int) int {
	const leastFill = 4
	// The last byte before a sync may be cut short by it.
	fill := end - 2
	for fill > start && frames[fill-1].value == frames[end-2].value {
		fill--
	}
	// In a long field, so many equal bytes are more likely to be its data.
	if length := end - fill; length < leastFill || length > (end-start)/2 && length > 64 {
		return end
	}
	return fill
}

// markFields gives the fields that the codec knows their exact extent.
func (t *Track) markFields(frames []frame, marks []encoding.Mark) {
	within := func(from, to int) []frame {
		at := func(cell int) int {
			return sort.Search(len(frames), func(i int) bool { return frames[i].from+frames[i].to >= 2*cell })
		}
		return frames[at(from):max(at(from), at(to))]
	}
	paint := func(some []frame, part diskdraw.Part) {
		for i := range some {
			some[i].part = part
		}
	}
	size := 0
	for _, mark := range marks {
		if mark.Kind == encoding.OddMark {
			continue
		}
		field, part := t.codec.Header, diskdraw.HeaderPart
		if mark.Kind == encoding.DataMark {
			field, part = t.codec.Data(cmp.Or(size, t.codec.Size), mark.Tag), diskdraw.DataPart
		}
		symbols := make([]byte, field.Symbols)
		end, faults := field.Code.Read(&t.cells, max(mark.Field, 1), symbols)
		if part == diskdraw.HeaderPart && faults == 0 {
			size = t.codec.Parse(symbols).Size
		}
		lead := within(mark.Sync, mark.Field)
		paint(lead, diskdraw.SyncPart)
		paint(lead[len(lead)-markBytes(lead):], diskdraw.MarkPart)
		paint(within(mark.Field, end), part)
		// What follows up to the next sync is gap, whatever was guessed.
		after := within(end, t.cells.Len)
		for i := 0; i < len(after) && after[i].part != diskdraw.SyncPart && after[i].part != diskdraw.GapPart; i++ {
			after[i].part = diskdraw.GapPart
			if i < endingBytes(field) {
				after[i].part = diskdraw.MarkPart
			}
		}
	}
}

// endingBytes is the length of the mark that ends a field: only nibbles have one.
func endingBytes(field *encoding.Field) int {
	if field.Code.Slack {
		return 2
	}
	return 0
}

// markBytes counts the bytes at the end of a preamble that differ from its sync.
func markBytes(lead []frame) int {
	const longest = 4
	count := 0
	for count < min(longest, len(lead)) {
		value := lead[len(lead)-1-count].value
		if count > 0 && (value == 0xFF || value == 0) {
			break
		}
		count++
	}
	return count
}
