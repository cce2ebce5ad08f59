// Package tracktest holds what the tests of bit and flux files share.
package tracktest

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"halftrack/formats/disk"
)

// A Decoder is a package's Decode function.
type Decoder func(data []byte) (*disk.Image, error)

// Check tests a property with a fixed seed, unless -rapid.seed gives another.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		Must(t, seed.Set("1541"))
	}
	rapid.Check(t, property)
}

// Must ends a test on an error.
func Must(tb rapid.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatalf("%v", err)
	}
}

// Decode decodes a file that must be readable, and must have a warning with
// each of the given words, or none if there are none.
func Decode(tb rapid.TB, decode Decoder, data []byte, warnings ...string) *disk.Image {
	tb.Helper()
	im, err := decode(data)
	Must(tb, err)
	all := strings.Join(im.Warnings, "\n")
	if len(warnings) == 0 && all != "" {
		tb.Errorf("unexpected warnings: %s", all)
	}
	for _, words := range warnings {
		if !strings.Contains(all, words) {
			tb.Errorf("no warning says %q; there are %q", words, im.Warnings)
		}
	}
	return im
}

// Refused checks that decoding fails with an error of a kind that has the words.
func Refused(tb testing.TB, decode Decoder, data []byte, kind error, words string) {
	tb.Helper()
	if _, err := decode(data); !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		tb.Errorf("got error %v, want %q with %q", err, kind, words)
	}
}

// Noise returns n random cells, the same for each seed.
func Noise(seed uint64, n int, cellNS float64) *disk.Bits {
	random := rand.New(rand.NewPCG(seed, 0))
	bits := &disk.Bits{CellNS: cellNS}
	for bits.Len < n {
		bits.Append(random.Uint64(), min(32, n-bits.Len))
	}
	return bits
}

// Cells spells a track as ones and zeros.
func Cells(bits *disk.Bits) string {
	text := make([]byte, bits.Len)
	for i := range text {
		text[i] = '0' + bits.At(i)
	}
	return string(text)
}

// Places lists an image's tracks, as in "0/0 0/1" for step 0 of both heads.
func Places(im *disk.Image) string {
	var places []string
	for _, t := range im.Tracks {
		places = append(places, fmt.Sprintf("%d/%d", t.Step, t.Head))
	}
	return strings.Join(places, " ")
}

// Steps draws a few different steps below a limit, in order.
func Steps(t *rapid.T, limit int) []int {
	return slices.Sorted(slices.Values(rapid.SliceOfNDistinct(rapid.IntRange(0, limit-1), 1, 5, rapid.ID).Draw(t, "steps")))
}

// SameBits checks that two images have the same cells at the same places.
func SameBits(tb rapid.TB, got, want *disk.Image) {
	tb.Helper()
	if Places(got) != Places(want) {
		tb.Fatalf("tracks at %s, want %s", Places(got), Places(want))
	}
	for i, t := range want.Tracks {
		if Cells(got.Tracks[i].Bits) != Cells(t.Bits) {
			tb.Fatalf("the cells of track %d/%d differ", t.Step, t.Head)
		}
	}
}

// Fuzz checks that any input gives a typed error or a sound image, whose tracks
// are no larger than the input justifies.
func Fuzz(f *testing.F, decode Decoder, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
		f.Add(seed[:len(seed)/2])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		im, err := decode(data)
		if err != nil {
			if !errors.Is(err, disk.ErrMalformed) && !errors.Is(err, disk.ErrUnsupported) {
				t.Fatalf("untyped error %v", err)
			}
			return
		}
		if len(im.Tracks) == 0 {
			t.Fatal("no tracks and no error")
		}
		for _, track := range im.Tracks {
			if !sound(track, 16*len(data)) {
				t.Fatalf("unsound track: %+v %+v %+v", track, track.Bits, track.Flux)
			}
		}
	})
}

func sound(t disk.RawTrack, limit int) bool {
	if t.Step < 0 || t.Head < 0 || t.Head > 1 || (t.Bits == nil) == (t.Flux == nil) {
		return false
	}
	if b := t.Bits; b != nil {
		return b.Len > 0 && len(b.Data) == (b.Len+7)/8 && len(b.Data) <= limit && b.CellNS > 0 && b.Splice < b.Len &&
			(b.ByteCellNS == nil || len(b.ByteCellNS) == len(b.Data))
	}
	f := t.Flux
	return len(f.Cells) > 0 && len(f.Cells)%2 == 0 && len(f.Cells) <= limit && f.TickNS > 0 &&
		slices.IsSorted(f.Index) && len(slices.Compact(slices.Clone(f.Index))) == len(f.Index)
}
