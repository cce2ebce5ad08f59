package writeback

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"halftrack/app/capture"
	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/hw"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

// unknownDisk returns three tracks without sectors. The second has a weak area, and the third no flux.
func unknownDisk(t *testing.T, seed uint64, spoil func(*disk.Bits)) *disk.Disk {
	im, random := &disk.Image{StepsPerTrack: 1}, rand.New(rand.NewPCG(seed, 1))
	for step := range 2 {
		bits := &disk.Bits{CellNS: 4000}
		for bits.Len < 50000 {
			bits.Append(1, 1+random.IntN(3))
		}
		clear(bits.Data[1000:][:300*step])
		spoil(bits)
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: step, Bits: bits})
	}
	im.Tracks = append(im.Tracks, disk.RawTrack{Step: 2, Bits: &disk.Bits{Data: make([]byte, 6250), Len: 50000, CellNS: 4000}})
	d, err := engine.Decode(t.Context(), engine.Options{}, im)
	must(t, err)
	return d
}

func TestATrackWithoutSectorsIsVerifiedByItsFlux(t *testing.T) {
	source := unknownDisk(t, 1, func(*disk.Bits) {})
	for name, old := range map[string]*disk.Disk{
		"as many transitions": unknownDisk(t, 2, func(*disk.Bits) {}),
		"a few bytes differ":  unknownDisk(t, 1, func(b *disk.Bits) { slices.Reverse(b.Data[3000:3040]) }),
	} {
		t.Run(name, func(t *testing.T) {
			drive := virtual.NewDrive(virtual.NewMedium(old), virtual.Options{RPM: 360})
			board := hwtest.Connect(t, virtual.SuperCardPro, drive, hw.Config{})
			job, err := Prepare(t.Context(), board, source, capture.Settings{Drive: capture.Drive80})
			must(t, err)
			drive.Inject(virtual.NoWrite, 0)
			result, err := job.Run(t.Context(), board, func(Progress) {})
			if must(t, err); !slices.Equal(result.Failed, []string{"0", "1"}) {
				t.Errorf("with a head that records nothing: %v", result)
			}
			drive.Clear(virtual.NoWrite)
			if result, err = job.Run(t.Context(), board, func(Progress) {}); err != nil || len(result.Failed) > 0 {
				t.Errorf("%v, %v", result, err)
			}
		})
	}
}

func TestAnOriginalIsWrittenWithTheTracksOfItsFile(t *testing.T) {
	for _, name := range []string{"originals/hard-hat-mack.woz", "apple2/woztest-bilestoad.woz", "originals/champ-lode-runner.g64"} {
		t.Run(name, func(t *testing.T) {
			source, err := imagefile.Load(t.Context(), engine.Options{}, corpustest.Path(t, name))
			must(t, err)
			board := hwtest.Connect(t, virtual.Greaseweazle, virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{}), hw.Config{})
			job, err := Prepare(t.Context(), board, source, capture.Settings{Drive: capture.Drive80, LastCyl: 83})
			must(t, err)
			written := map[disk.Pos]*disk.Bits{}
			for _, track := range job.tracks {
				written[track.at] = track.bits
			}
			for _, track := range source.Tracks {
				got := written[track.Pos]
				if track.Recorded() && track.Quarter%2 == 0 && len(track.Reads) > 0 && (got == nil || !slices.Equal(got.Data, track.Reads[0].Bits.Data)) {
					t.Errorf("track %s is not that of the file", track.Label(source.Format))
				}
			}
			if len(job.Warnings) != 1 || !strings.Contains(job.Warnings[0], "narrow tracks") {
				t.Errorf("the warnings are %q", job.Warnings)
			}
		})
	}
}
