package gwstream

import (
	"fmt"
	"slices"
	"testing"
)

// The bytes are those that the firmware's own tools give.
func TestSpelling(t *testing.T) {
	var data []byte
	for _, ticks := range []uint32{144, 288, 576, 2000} {
		data = AppendInterval(data, ticks)
	}
	data = append(AppendOp(data, OpIndex, 100), End)
	if got, want := fmt.Sprintf("% X", data), "90 FA 27 FB 48 FF 02 AF 1B 01 01 F9 FF 01 C9 01 01 01 00"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	s, ok := Decode(data)
	if !ok || !slices.Equal(s.Times, []int64{144, 432, 1008, 3008}) || !slices.Equal(s.Index, []int64{3108}) {
		t.Errorf("decoded as %v, %t", s, ok)
	}
}

func TestEveryIntervalSurvives(t *testing.T) {
	for ticks := uint32(1); ticks < 40000; ticks++ {
		data := AppendInterval(nil, ticks)
		if s, ok := Decode(append(data, End)); !ok || slices.Contains(data, End) || !slices.Equal(s.Times, []int64{int64(ticks)}) {
			t.Fatalf("%d came back as %v from % X", ticks, s.Times, data)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{0x90, 0xFF, 0x01, 0xC9, 0x00})
	f.Add([]byte{0xFA, 0x00})
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, ok := Decode(data); ok && !slices.IsSorted(s.Times) {
			t.Errorf("time runs backwards: %v", s.Times)
		}
	})
}
