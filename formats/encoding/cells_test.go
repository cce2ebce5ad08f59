package encoding

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"halftrack/formats/disk"
)

func TestFindAgreesWithTryingEveryCell(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= 64; n++ {
		cells := &Cells{Len: r.IntN(700)}
		for range (cells.Len + 63) / 64 {
			// Repeated words give long patterns more than one match.
			cells.Words = append(cells.Words, []uint64{r.Uint64(), 0xD5AA96FF3FCFF3FC, 0}[r.IntN(3)])
		}
		for _, from := range []int{0, r.IntN(cells.Len + 1), max(cells.Len-n, 0)} {
			pattern := cells.Peek(from) >> (64 - n)
			var want []int
			for at := 0; at+n <= cells.Len; at++ {
				if cells.Peek(at)>>(64-n) == pattern {
					want = append(want, at)
				}
			}
			if got := slices.Collect(cells.Find(pattern, n)); !slices.Equal(got, want) {
				t.Errorf("%0*b is found at %v, want %v", n, pattern, got, want)
			}
		}
	}
}

func TestReadWaitsOutSlackAndCountsIllegalWords(t *testing.T) {
	code := &Code{Width: 8, Values: 16, Slack: true, Word: func(_, symbol byte) byte { return 0xAA | Spread(symbol) }}
	var want []byte
	track := &disk.Bits{}
	track.Append(1, 1)
	for i := range byte(60) {
		switch i {
		case 17, 18, 40:
			track.Append(0, 2)
		case 30:
			track.Append(0x81, 8)
			want = append(want, 1)
		}
		code.Write(track, i&15)
		want = append(want, i&15)
	}
	got := make([]byte, len(want))
	end, faults := code.Read(Ring(track, track.Len), 1, got)
	if !bytes.Equal(got, want) || end != track.Len || faults != 1 {
		t.Errorf("read %v up to cell %d of %d with %d faults, want %v with 1", got, end, track.Len, faults, want)
	}
}
