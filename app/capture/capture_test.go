package capture

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/master"
	"halftrack/hw"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A bench is a disk in a drive, and a file to image it to.
type bench struct {
	*testing.T
	want     *disk.Disk
	drive    *virtual.Drive
	kind     virtual.Board
	settings Settings
	out      string
}

func newBench(t *testing.T, want *disk.Disk, options virtual.Options, tracks int) *bench {
	t.Parallel()
	return newSerialBench(t, want, options, tracks)
}

func newSerialBench(t *testing.T, want *disk.Disk, options virtual.Options, tracks int) *bench {
	b := &bench{T: t, want: want, kind: virtual.Greaseweazle, settings: Defaults(), out: filepath.Join(t.TempDir(), "disk.scp")}
	b.drive, b.settings.Tracks, b.settings.Revolutions = virtual.NewDrive(virtual.NewMedium(want), options), tracks, 2
	return b
}

func (b *bench) open() *Capture {
	c, _, err := ForFile(b.out, Job{Settings: b.settings})
	must(b, err)
	b.Cleanup(func() { _ = c.Close() })
	return c
}

// run checks on every way out that the drive was left safe and the disk unwritten.
func (b *bench) run(ctx context.Context, c *Capture, emit func(Event)) error {
	b.Helper()
	if emit == nil {
		emit = func(Event) {}
	}
	err := c.Run(ctx, hwtest.Connect(b, b.kind, b.drive, b.settings.Config()), emit)
	if stats := b.drive.Stats(); stats.Motor || stats.Writes > 0 || stats.Crashes > 0 {
		b.Errorf("the drive was left with %+v", stats)
	}
	return err
}

// finish runs a capture to its end and checks the files as convert would read them.
func (b *bench) finish(c *Capture, cyls int) (paths []string, got *disk.Disk) {
	b.Helper()
	must(b, b.run(b.Context(), c, nil))
	paths, _, err := c.Save(b.Context(), b.out)
	must(b, err)
	got, err = imagefile.Load(b.Context(), engine.Options{}, b.out)
	must(b, err)
	hwtest.Same(b, b.want, got, cyls)
	if left, _ := os.ReadDir(filepath.Dir(b.out)); len(left) != len(paths) {
		b.Errorf("saved %q, but the folder holds %v", paths, left)
	}
	return paths, got
}

func TestImagingNeverWrites(t *testing.T) {
	for _, kind := range []virtual.Board{virtual.SuperCardPro, virtual.Greaseweazle} {
		t.Run(string(kind), func(t *testing.T) {
			b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), virtual.Options{}, 5)
			b.kind = kind
			if paths, got := b.finish(b.open(), 5); len(paths) != 2 || len(got.Tracks) != 2*9 {
				t.Errorf("%q with %d tracks: %s", paths, len(got.Tracks), got.Verdict())
			}
			// The counter that run checks does see a write.
			board := hwtest.Connect(t, kind, b.drive, hw.Config{})
			must(t, errors.Join(board.Start(t.Context()), board.Write(t.Context(), []float64{4000, 8000})))
			if b.drive.Stats().Writes != 1 {
				t.Error("a write went uncounted")
			}
		})
	}
}

// The drive's type is not given, so only double steps prove more than 40 cylinders this early.
func TestSurveyFindsThePlan(t *testing.T) {
	for name, test := range map[string]struct {
		format             string
		drive              virtual.Options
		steps, sides, last int
		dense              bool
	}{
		"1541 in a 1.2M drive":        {"cbm-1541", virtual.Options{RPM: 360}, 2, 2, 79, false},
		"1571":                        {"cbm-1571", virtual.Options{TPI: 48}, 1, 2, 39, false},
		"Apple in a one-headed drive": {"apple2-16", virtual.Options{TPI: 48, OneHead: true}, 1, 1, 39, false},
		"360K in its own drive":       {"pc-360", virtual.Options{TPI: 48}, 1, 2, 39, false},
		"720K":                        {"pc-720", virtual.Options{}, 1, 2, 39, false},
		"1.2M":                        {"pc-1200", virtual.Options{TwoSpeeds: true}, 1, 2, 39, true},
		"Amiga":                       {"amiga-dd", virtual.Options{}, 1, 2, 39, false},
		"Macintosh 400K":              {"mac-400", virtual.Options{}, 1, 2, 39, false},
		"Atari":                       {"atari-90", virtual.Options{Echo: true}, 2, 2, 79, false},
	} {
		t.Run(name, func(t *testing.T) {
			// Only the tracks that the survey visits are recorded, which is quicker.
			d := hwtest.Disk(t, test.format, 1)
			d.Tracks = slices.DeleteFunc(d.Tracks, func(t *disk.Track) bool { return t.Cyl() >= surveyCyls })
			b := newBench(t, d, test.drive, 0)
			c := b.open()
			b.pause(c, 0)
			p := c.plan
			if last := p.lastCyl(); p.Steps != test.steps || p.Sides != test.sides || last != test.last || p.Dense != test.dense {
				t.Errorf("steps %d, sides %d, last cylinder %d, dense %t", p.Steps, p.Sides, last, p.Dense)
			}
		})
	}
}

// pause runs a capture until so many tracks are done.
func (b *bench) pause(c *Capture, after int) {
	b.Helper()
	ctx, cancel := context.WithCancel(b.Context())
	defer cancel()
	err := b.run(ctx, c, func(event Event) {
		if r, ok := event.(Reading); ok && r.Stage == Imaging && r.Done >= after {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) {
		b.Fatalf("pausing gave %v", err)
	}
}

func TestUnreachableAndBlankDisks(t *testing.T) {
	b := newBench(t, hwtest.DiskOf(t, disk.FormatNamed("pc-720").Resized(10, 1), 1), virtual.Options{TPI: 48}, 0)
	if err := b.run(t.Context(), b.open(), nil); !errors.Is(err, errFinePitch) {
		t.Errorf("an 80-track disk in a 40-track drive gave %v", err)
	}
	b.drive.Insert(virtual.NewMedium(&disk.Disk{}))
	b.out += "2.scp"
	c := b.open()
	if must(t, b.run(t.Context(), c, nil)); len(c.plan.Places) != 80 || !strings.Contains(strings.Join(c.Shortfalls(), ""), "what kind of drive") {
		t.Errorf("%d places for a blank disk; log:\n%s", len(c.plan.Places), c.Log())
	}
}

func TestOnlyWeakTracksAreReadAgain(t *testing.T) {
	want := hwtest.Disk(t, "cbm-1541", 1)
	im := want.Sources[0]
	// A cleanly recorded error, as copy protection has, is not worth the wear.
	im.Sectors[21*7].Status, im.Sectors[21*7].Fault = disk.Bad, disk.DataChecksum
	want, err := engine.Decode(t.Context(), engine.Options{}, im)
	must(t, err)
	b := newBench(t, want, virtual.Options{}, 8)
	b.drive.Inject(virtual.Weak, 0)
	c := b.open()
	paths, _ := b.finish(c, 7)
	for p, n := range c.timesRead() {
		if (n > 1) != (p.Cyl == 10) {
			t.Errorf("%v was read %d times", p, n)
		}
	}
	if len(paths) != 3 {
		t.Fatalf("saved %q", paths)
	}
	first, err := imagefile.Open(paths[0])
	must(t, err)
	alone, err := engine.Decode(t.Context(), engine.Options{}, first)
	must(t, err)
	hwtest.Same(t, want, alone, 7)
}

func TestHalfTracksWithoutIndex(t *testing.T) {
	b := newBench(t, hwtest.Disk(t, "apple2-16", 1), virtual.Options{RPM: 360}, 3)
	b.drive.Inject(virtual.NoIndex, 0)
	c := b.open()
	if err := b.run(t.Context(), c, nil); !errors.Is(err, hw.ErrNoIndex) {
		t.Fatal(err)
	}
	must(t, c.Close())
	b.settings.NoIndex, b.settings.HalfTracks = true, true
	if _, got := b.finish(b.open(), 3); got.Track(disk.Pos{Quarter: 6}) == nil {
		t.Error("track 1.5 was not read")
	}
}

func TestATrackThatLiesOnAHalfTrackIsFound(t *testing.T) {
	im := master.Bits(hwtest.Disk(t, "apple2-16", 1))
	im.Tracks = slices.Delete(im.Tracks, 7, 8)
	im.Tracks[6].Step += 2
	shifted, err := engine.Decode(t.Context(), engine.Options{}, im)
	must(t, err)
	b := newBench(t, shifted, virtual.Options{}, 9)
	c := b.open()
	b.finish(c, 7)
	if times := c.timesRead(); times[place{Cyl: 13}] == 0 || times[place{Cyl: 5}] > 0 || b.drive.Revolutions(5, 0) < 0.99 {
		t.Errorf("the full reads were %v", times)
	}
}

func TestFlippyBackIsCaptured(t *testing.T) {
	front, back := hwtest.Disk(t, "cbm-1541", 1), hwtest.Disk(t, "cbm-1541", 2)
	im := master.Flux(front, 2)
	for _, raw := range master.Flux(back, 2).Tracks[4:14] {
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: raw.Step - 16, Head: 1, Flux: raw.Flux.Reversed()})
	}
	both, err := engine.Decode(t.Context(), engine.Options{}, im)
	must(t, err)
	b := newBench(t, both, virtual.Options{}, 6)
	_, got := b.finish(b.open(), 6)
	if len(got.Others) != 1 || !slices.Equal(got.Others[0].Sector(6, 0, 3).Data, back.Sector(6, 0, 3).Data) {
		t.Error("the back did not come through")
	}
}

func TestResumeChecksTheDisk(t *testing.T) {
	b := newBench(t, hwtest.Disk(t, "apple2-16", 1), virtual.Options{}, 10)
	c := b.open()
	b.drive.Inject(virtual.Unplug, 18)
	if err := b.run(t.Context(), c, nil); !errors.Is(err, hw.ErrUnplugged) {
		t.Fatal(err)
	}
	if _, _, err := ForFile(b.out, Job{}); !errors.Is(err, ErrInUse) {
		t.Errorf("a second opening gave %v", err)
	}
	must(t, c.Close())
	b.drive.Clear(virtual.Unplug)
	c = b.open()
	kept := len(c.reads)
	for _, other := range []*disk.Disk{hwtest.Disk(t, "apple2-16", 2), {}} {
		b.drive.Insert(virtual.NewMedium(other))
		if err := b.run(t.Context(), c, nil); !errors.Is(err, ErrOtherDisk) || len(c.reads) != kept || kept < 7 {
			t.Fatalf("another disk gave %v, and %d reads became %d", err, kept, len(c.reads))
		}
	}
	b.drive.Insert(virtual.NewMedium(b.want))
	if paths, _ := b.finish(c, 10); len(paths) != 2 {
		t.Errorf("tracks were read twice: %q", paths)
	}
}

// A cramped file has room for only so many bytes.
type cramped struct {
	journalFile
	room int64
}

func (f *cramped) WriteAt(data []byte, at int64) (int, error) {
	if at+int64(len(data)) <= f.room {
		return f.journalFile.WriteAt(data, at)
	}
	n, _ := f.journalFile.WriteAt(data[:max(f.room-at, 0)], at)
	return n, syscall.ENOSPC
}

func TestResumeAfterAFullDisk(t *testing.T) {
	b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), virtual.Options{}, 8)
	c := b.open()
	c.journal.file = &cramped{c.journal.file, 1 << 20}
	if err := b.run(t.Context(), c, nil); !errors.Is(err, syscall.ENOSPC) {
		t.Fatal(err)
	}
	must(t, c.Close())
	resumed := b.open()
	if len(resumed.reads) != len(c.reads) || len(c.reads) == 0 {
		t.Errorf("%d of %d reads survived", len(resumed.reads), len(c.reads))
	}
	b.finish(resumed, 8)
}

func TestNothingIsOverwritten(t *testing.T) {
	b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), virtual.Options{}, 2)
	c := b.open()
	must(t, b.run(t.Context(), c, nil))
	must(t, os.WriteFile(b.out, []byte("precious"), 0o600))
	_, _, err := c.Save(t.Context(), b.out)
	if data, _ := os.ReadFile(b.out); err == nil || string(data) != "precious" {
		t.Fatalf("saving gave %v", err)
	}
	// A save that was cut short after its first file is simply done again.
	files, err := c.encode(t.Context())
	must(t, errors.Join(err, os.WriteFile(b.out, files[0], 0o600), c.Close()))
	b.finish(b.open(), 2)
	if _, _, err := ForFile(b.out, Job{Settings: b.settings}); err == nil {
		t.Error("a new capture took the old one's name")
	}
}

func TestReadBadTracksAgain(t *testing.T) {
	b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), virtual.Options{}, 0)
	im := b.want.Sources[0]
	im.Sectors = slices.Clone(im.Sectors)
	im.Sectors[21*5].Status, im.Sectors[21*13].Status = disk.Bad, disk.Missing
	earlier, err := engine.Decode(t.Context(), engine.Options{}, im)
	must(t, err)
	c, err := New(b.out, Job{Settings: b.settings, Again: true})
	must(t, err)
	defer c.Close()
	c.Earlier = earlier
	b.drive.Insert(virtual.NewMedium(hwtest.Disk(t, "cbm-1541", 2)))
	if err := b.run(t.Context(), c, nil); !errors.Is(err, ErrOtherDisk) || len(c.reads) > 0 {
		t.Fatalf("another disk gave %v and left %d reads", err, len(c.reads))
	}
	b.drive.Insert(virtual.NewMedium(b.want))
	must(t, b.run(t.Context(), c, nil))
	got, err := c.Disk(t.Context())
	must(t, err)
	if hwtest.Same(t, b.want, got, 35); !slices.Equal(c.plan.Places, []place{{10, 0}, {26, 0}}) {
		t.Errorf("read %v", c.plan.Places)
	}
}
