package capture

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/scp"
	"halftrack/formats/master"
	"halftrack/hw/virtual"
)

// unknownBits returns a track in an encoding that has no sectors and no checksum.
func unknownBits(random *rand.Rand) *disk.Bits {
	bits := &disk.Bits{CellNS: 4000}
	for bits.Len < 50000 {
		bits.Append(1, 1+random.IntN(3))
	}
	return bits
}

// dirtyTrack is the track whose first read [virtual.Weak] spoils.
const dirtyTrack = 5

// withUnknownTracks returns an Apple II disk whose tracks have no sectors from the given one on.
func withUnknownTracks(t *testing.T, from, tracks int) *disk.Disk {
	im, random := master.Bits(sized(t, "apple2-16", tracks)), rand.New(rand.NewPCG(1, 1))
	for i := from; i < len(im.Tracks); i++ {
		im.Tracks[i].Bits = unknownBits(random)
	}
	d, err := engine.Decode(t.Context(), engine.Options{}, im)
	must(t, err)
	return d
}

func TestATrackWithoutChecksumsIsReadUntilItsRevolutionsAgree(t *testing.T) {
	for name, test := range map[string]struct {
		from, revolutions int
		fault             virtual.Fault
		again             []int
	}{
		"dirt, among sectors":   {4, 3, virtual.Weak, []int{dirtyTrack}},
		"dirt, and no sectors":  {0, 3, virtual.Weak, []int{dirtyTrack}},
		"one revolution a read": {5, 1, "", []int{5, 6, 7}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, withUnknownTracks(t, test.from, 8), virtual.Options{TPI: 48}, 8)
			b.settings.Drive, b.settings.Sides, b.settings.Revolutions, b.settings.Retries = Drive40, 1, test.revolutions, 5
			b.drive.Inject(test.fault, 0)
			c := b.open()
			_, got := b.finish(c, test.from)
			for cyl := test.from; cyl < 8; cyl++ {
				times, track := c.timesRead()[place{Cyl: cyl}], got.Track(disk.TrackPos(cyl, 0))
				if (times > 1) != slices.Contains(test.again, cyl) || times > 3 || !track.Steady || mayBeDirty(track) {
					t.Errorf("track %d was read %d times; steady: %t, weak areas: %v", cyl, times, track.Steady, track.Weak)
				}
			}
		})
	}
}

// The drive garbles track 17, which lies past the sectors, on every read.
func TestAWornTrackWithoutChecksumsGetsEveryRetryAndASecondCapture(t *testing.T) {
	b := newBench(t, withUnknownTracks(t, 12, 18), virtual.Options{TPI: 48}, 18)
	b.settings.Drive, b.settings.Sides = Drive40, 1
	b.drive.Inject(virtual.SpeedZone, 0)
	c, worn := b.open(), disk.TrackPos(17, 0)
	_, earlier := b.finish(c, 12)
	if times := c.timesRead(); times[place{Cyl: 17}] != 1+b.settings.Retries || times[place{Cyl: 16}] != 1 || !earlier.Track(worn).Worn {
		t.Errorf("the full reads were %v", times)
	}
	if bad := BadTracks(earlier); !slices.Contains(bad, worn) || slices.Contains(bad, disk.TrackPos(16, 0)) {
		t.Errorf("the bad tracks are %v", bad)
	}
}

func TestTheFileRecordsTheSteppingAndTheWriteNotch(t *testing.T) {
	for name, test := range map[string]struct {
		board    virtual.Board
		drive    DriveType
		tpi      int
		fault    virtual.Fault
		steps    int
		pitch    string
		protects string
	}{
		"80 tracks, notch covered": {virtual.SuperCardPro, Drive80, 96, virtual.Protected, 2, "96", "yes"},
		"40 tracks, notch covered": {virtual.Greaseweazle, Drive40, 48, virtual.Protected, 1, "48", "yes"},
		"40 tracks, notch open":    {virtual.SuperCardPro, Drive40, 48, "", 1, "48", "no"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, withUnknownTracks(t, 3, 4), virtual.Options{TPI: test.tpi}, 4)
			b.kind, b.settings.Drive, b.settings.Sides = test.board, test.drive, 1
			b.drive.Inject(test.fault, 0)
			_, got := b.finish(b.open(), 3)
			if file := got.Sources[0]; file.StepsPerTrack != test.steps || file.Get(scp.DriveTPI) != test.pitch {
				t.Errorf("%d steps a track in a drive of %q tpi", file.StepsPerTrack, file.Get(scp.DriveTPI))
			}
			path := filepath.Join(t.TempDir(), "copy.woz")
			_, err := imagefile.Save(path, got)
			must(t, err)
			woz, err := imagefile.Open(path)
			if must(t, err); woz.Get("Write-protected") != test.protects {
				t.Errorf("the WOZ says %q", woz.Get("Write-protected"))
			}
		})
	}
}
