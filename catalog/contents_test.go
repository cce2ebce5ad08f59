package catalog

import (
	"math/rand/v2"
	"slices"
	"testing"

	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/scp"
)

// protectedFlux is the protected demo disk as a drive captures it: on whole and
// half tracks, with a read that finds no flux where nothing was recorded.
func protectedFlux() *disk.Image {
	disks := demo.Disks()
	im := disks[slices.IndexFunc(disks, func(d demo.Disk) bool { return d.Name == "protected" })].Recording()
	empty := *im.Tracks[0].Flux
	empty.Cells = disk.PackCells([]uint32{uint32(empty.Ticks())})
	for step := 0; step < 35*im.StepsPerTrack; step += im.StepsPerTrack {
		if !slices.ContainsFunc(im.Tracks, func(t disk.RawTrack) bool { return t.Step == step }) {
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: step, Flux: &empty})
		}
	}
	slices.SortFunc(im.Tracks, func(a, b disk.RawTrack) int { return a.Step - b.Step })
	return im
}

// scratched gives a stretch of a disk's first track random flux.
func scratched(im *disk.Image) *disk.Image {
	random, flux := rand.New(rand.NewPCG(1, 2)), im.Tracks[0].Flux
	intervals := flux.Intervals(nil)
	for i := 0; i+1 < len(intervals); i += 2 {
		if i%30000 < 6000 {
			sum := intervals[i] + intervals[i+1]
			intervals[i] = sum/4 + random.Uint32N(sum/2)
			intervals[i+1] = sum - intervals[i]
		}
	}
	flux.Cells = disk.PackCells(intervals)
	return im
}

func TestProtectedCaptureGetsItsTrackImage(t *testing.T) {
	ordinary, err := scp.Decode(trackSCP(t, 0))
	must(t, err)
	for name, c := range map[string]struct {
		flux       *disk.Image
		assessment disk.Assessment
		want       []string
	}{
		"an original":      {protectedFlux(), disk.Protected, []string{"A-1.woz"}},
		"a worn original":  {scratched(protectedFlux()), disk.Damaged, []string{"A-1.woz"}},
		"an ordinary disk": {ordinary, disk.Incomplete, nil},
	} {
		t.Run(name, func(t *testing.T) {
			data, err := scp.Encode(c.flux)
			must(t, err)
			l := newLibrary(t)
			filed, err := l.AddCapture(t.Context(), NewCapture{SCP: [][]byte{data}, Details: Details{Identifier: "A-1"}})
			must(t, err)
			k := filed.Record.Contents
			wantEqual(t, k.Assessment, c.assessment)
			wantEqual(t, fileNames(withRole(filed.Record.Files(), TrackFile)), c.want)
			if k.Signal == "" || c.want != nil && k.Findings == nil {
				t.Errorf("the signal is %q, and the findings are %q", k.Signal, k.Findings)
			}
			if c.assessment == disk.Protected {
				again, err := l.DecodeAgain(t.Context(), filed.Record.ID)
				must(t, err)
				wantEqual(t, again.Files(), filed.Record.Files())
			}
		})
	}
}

func TestBackOfAFlippyCaptureIsKeptAndFound(t *testing.T) {
	const tracks, headOffset = 3, 4
	front, err := scp.Decode(samplerSCP(t))
	must(t, err)
	back, err := scp.Decode(encoded(t, demo.Disks()[1].Image(), ".scp"))
	must(t, err)
	flippy := &disk.Image{StepsPerTrack: 1}
	for cyl := range tracks {
		// The upper head sits further in, and meets the back's tracks turning the wrong way.
		flippy.Tracks = append(flippy.Tracks,
			disk.RawTrack{Step: cyl, Flux: front.Tracks[cyl].Flux},
			disk.RawTrack{Step: cyl, Head: 1, Flux: back.Tracks[cyl+headOffset].Flux.Reversed()})
	}
	data, err := scp.Encode(flippy)
	must(t, err)
	l := newLibrary(t)
	filed, err := l.AddCapture(t.Context(), NewCapture{SCP: [][]byte{data}})
	must(t, err)
	k := filed.Record.Contents
	if k.System != "Commodore" || k.Back == nil || k.Back.Trusted != tracks*16 || k.Others != nil {
		t.Fatalf("the front is %s, the back %+v, and the others %+v", k.System, k.Back, k.Others)
	}
	wantEqual(t, search(t, l, Query{System: "Apple II"}), []int64{1})
}
