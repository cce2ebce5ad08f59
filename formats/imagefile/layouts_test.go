package imagefile_test

import (
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
	"halftrack/formats/imagefile/scp"
	"halftrack/formats/master"
)

// turned returns a track that starts from another cell.
func turned(bits *disk.Bits, start int) *disk.Bits {
	out := &disk.Bits{CellNS: bits.CellNS}
	for i := range bits.Len {
		out.Append(uint64(bits.At((start+i)%bits.Len)), 1)
	}
	return out
}

// A sector starts in the first few hundred cells, so this one is inside it.
const insideASector = 1501

func TestSCPFilesAsProgramsLayThemOut(t *testing.T) {
	cued := func(bits *disk.Bits) *disk.Flux { return bits.Flux(2) }
	for name, c := range map[string]struct {
		pitch, between int // slots from track to track, and to a half-track's
		read           func(bits *disk.Bits) *disk.Flux
		warning        string
	}{
		"double-stepped":           {2, 0, cued, ""},
		"half-tracks in odd slots": {2, 1, cued, ""},
		"every fourth slot":        {4, 2, cued, ""},
		"consecutive slots":        {1, 0, cued, ""},
		"backwards":                {2, 0, func(bits *disk.Bits) *disk.Flux { return bits.Flux(2).Reversed() }, ""},
		"one revolution":           {2, 0, func(bits *disk.Bits) *disk.Flux { return bits.Flux(1) }, "revolution"},
		"timer for an index": {2, 0, func(bits *disk.Bits) *disk.Flux {
			return &disk.Flux{Cells: bits.Flux(2).Cells, TickNS: 25, Index: []int64{0, 6666667, 13333334}}
		}, ""},
	} {
		for _, format := range []string{"cbm-1541", "apple2-16"} {
			t.Run(name+"/"+format, func(t *testing.T) {
				want, im := decoded(t, randomImage(format, 4)), &disk.Image{Slotted: true}
				for cyl, track := range master.Bits(want).Tracks[:4] {
					flux := c.read(turned(track.Bits, insideASector))
					for _, slot := range []int{cyl * c.pitch, cyl*c.pitch + c.between} {
						im.Tracks = append(im.Tracks, disk.RawTrack{Step: slot / 2, Head: slot % 2, Flux: flux})
					}
				}
				data, err := scp.Encode(im)
				tracktest.Must(t, err)
				got := decoded(t, tracktest.Decode(t, named("disk.scp"), data))
				if wantTrusted(t, got, want); !strings.Contains(strings.Join(got.Warnings, " "), c.warning) {
					t.Errorf("warnings %q", got.Warnings)
				}
			})
		}
	}
}

func TestG64WithWrappedSectorsAndSyncsOffByteBoundaries(t *testing.T) {
	want := decoded(t, randomImage("cbm-1541", 4))
	im := master.Bits(want)
	for i := range im.Tracks {
		im.Tracks[i].Bits = turned(im.Tracks[i].Bits, insideASector+i)
	}
	got := through(t, decoded(t, im), ".g64")
	wantTrusted(t, got, want)
	if tracktest.Cells(got.Sources[0].Tracks[1].Bits) != tracktest.Cells(im.Tracks[1].Bits) {
		t.Error("the track was not kept as it was")
	}
}
