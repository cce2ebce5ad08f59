// Package gwstream is the byte stream in which a Greaseweazle carries flux.
package gwstream

// End closes a stream, and occurs nowhere else in it.
const End = 0

// The operations, each of which has a 28-bit argument.
const (
	OpIndex = 1 // an index pulse that many ticks ahead
	OpSpace = 2 // that many ticks without a transition
	OpFill  = 3 // fill the space before with transitions that far apart
)

const (
	escape   = 0xFF
	twoBytes = 250
	tooLong  = twoBytes + 5*255
)

// AppendInterval adds a transition that comes ticks after the last.
func AppendInterval(data []byte, ticks uint32) []byte {
	switch {
	case ticks == 0:
		return data
	case ticks < twoBytes:
		return append(data, byte(ticks))
	case ticks < tooLong:
		return append(data, byte(twoBytes+(ticks-twoBytes)/255), byte(1+(ticks-twoBytes)%255))
	default:
		return append(AppendOp(data, OpSpace, ticks-(twoBytes-1)), twoBytes-1)
	}
}

// AppendOp adds an operation.
func AppendOp(data []byte, op byte, n uint32) []byte {
	return append(data, escape, op, byte(n<<1)|1, byte(n>>6)|1, byte(n>>13)|1, byte(n>>20)|1)
}

// A Stream holds transitions and index pulses, in ticks from its start.
type Stream struct{ Times, Index []int64 }

// Decode unpacks a whole stream, and reports whether it is well formed. A fill
// is given as what a drive makes of it: one transition, at its end.
func Decode(data []byte) (Stream, bool) {
	s := Stream{Times: make([]int64, 0, len(data))}
	var now int64
	for len(data) > 1 {
		switch first := int64(data[0]); {
		case first == End:
			return s, false
		case first < twoBytes:
			now, data = now+first, data[1:]
		case first < escape:
			now, data = now+twoBytes+255*(first-twoBytes)+int64(data[1])-1, data[2:]
		case len(data) < 6 || data[1] < OpIndex || data[1] > OpFill:
			return s, false
		default:
			op, n := data[1], int64(data[2]>>1)|int64(data[3]>>1)<<7|int64(data[4]>>1)<<14|int64(data[5]>>1)<<21
			data = data[6:]
			if op == OpIndex {
				s.Index = append(s.Index, now+n)
				continue
			}
			if op == OpSpace {
				now += n
				continue
			}
		}
		s.Times = append(s.Times, now)
	}
	return s, len(data) == 1 && data[0] == End
}
