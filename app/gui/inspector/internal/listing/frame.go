package listing

import (
	"math/bits"

	"halftrack/formats/encoding"
	"halftrack/widgets/diskdraw"
)

// A frame is one byte of a listing, and the cells that it was made from.
type frame struct {
	from, to int
	value    byte
	zeros    int
	part     diskdraw.Part
}

// leastSyncOnes is how many ones in a row make a drive that reads raw bytes start counting anew.
const leastSyncOnes = 10

// Likeliest returns the framing that the track's own drive would use.
func (t *Track) Likeliest() Framing {
	if t.codec != nil {
		switch code := t.dataCode(); {
		case code.Slack:
			return Nibbles
		case code.Width == 8 && code.Values == 16: // Clock and data cells by turns.
			return Decoded
		}
		return RawBytes
	}
	adjacent, selfSyncs := 0, 0
	for _, word := range t.cells.Words {
		adjacent += bits.OnesCount64(word & (word << 1))
	}
	// Eight ones and one or two zeros, twice over, bring a nibble reader into step.
	for range t.cells.Find(0b1111111100_1111111100, 20) {
		selfSyncs++
	}
	for range t.cells.Find(0b0_111111110_111111110_111111110, 28) {
		selfSyncs++
	}
	switch {
	case adjacent < len(t.ones)/20:
		return Decoded
	case selfSyncs >= 4:
		return Nibbles
	}
	return RawBytes
}

func (t *Track) dataCode() *encoding.Code { return t.codec.Data(t.codec.Size, 0).Code }

func (t *Track) frame(framing Framing, marks []encoding.Mark) []frame {
	if framing == Nibbles {
		return t.nibbles()
	}
	if framing == RawBytes {
		return t.cutEvery(8, t.syncEnds(), func(from int) byte { return byte(t.cells.Peek(from) >> 56) })
	}
	code := encoding.MFM
	if t.codec != nil && t.dataCode().Values == 16 {
		code = t.dataCode()
	}
	var starts []int
	for _, mark := range marks {
		starts = append(starts, mark.Field-(mark.Field-mark.Sync)/(2*code.Width)*2*code.Width)
	}
	return t.cutEvery(2*code.Width, starts, func(from int) byte {
		var symbols [2]byte
		code.Read(&t.cells, max(from, 1), symbols[:])
		return symbols[0]<<4 | symbols[1]
	})
}

func (t *Track) nibbles() []frame {
	var frames []frame
	for at := 0; at+8 <= t.cells.Len; {
		window := t.cells.Peek(at)
		zeros := bits.LeadingZeros64(window)
		if zeros == 0 {
			frames = append(frames, frame{from: at, to: at + 8, value: byte(window >> 56)})
			at += 8
			continue
		}
		if len(frames) > 0 {
			frames[len(frames)-1].zeros += zeros
		}
		at += zeros
	}
	return frames
}

// syncEnds returns for each sync the cell from which its last whole bytes are counted.
func (t *Track) syncEnds() []int {
	var starts []int
	for at := range t.cells.Find(1<<(leastSyncOnes+1)-2, leastSyncOnes+1) {
		end := at + leastSyncOnes
		starts = append(starts, end-(end-t.cells.Preamble(at, 1, 1))/8*8)
	}
	return starts
}

// cutEvery cuts the cells into frames of one width, and starts anew at each of
// some cells, dropping the part of a frame that is then left over.
func (t *Track) cutEvery(width int, starts []int, value func(from int) byte) []frame {
	var frames []frame
	at := 0
	if len(starts) > 0 {
		at = starts[0] % width
	}
	for at+width <= t.cells.Len {
		if len(starts) > 0 && at+width > starts[0] {
			at, starts = max(at, starts[0]), starts[1:]
			continue
		}
		frames = append(frames, frame{from: at, to: at + width, value: value(at)})
		at += width
	}
	return frames
}
