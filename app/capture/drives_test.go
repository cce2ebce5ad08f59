package capture

import (
	"errors"
	"strings"
	"testing"
	"time"

	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

// sized returns a disk of a named format with another number of tracks.
func sized(t *testing.T, format string, cyls int) *disk.Disk {
	f := disk.FormatNamed(format)
	return hwtest.DiskOf(t, f.Resized(cyls, f.Heads), 1)
}

// lacks checks that a capture has a shortfall with the given words, or none if they are "".
func lacks(t *testing.T, c *Capture, words string) {
	t.Helper()
	if got := strings.Join(c.Shortfalls(), "\n"); !strings.Contains(got, words) || words == "" && got != "" {
		t.Errorf("the shortfalls are %q, want %q; the log is\n%s", got, words, c.Log())
	}
}

func TestTravel(t *testing.T) {
	for name, test := range map[string]struct {
		disk     func(*testing.T) *disk.Disk
		drive    virtual.Options
		settings Settings
		// cyls is how many tracks must come back.
		cyls      int
		shortfall string
	}{
		"42 tracks in an 80-track drive": {
			disk: func(t *testing.T) *disk.Disk { return sized(t, "cbm-1541", 42) }, cyls: 42,
		},
		"42 tracks in a drive that may stop at 40": {
			disk:  func(t *testing.T) *disk.Disk { return sized(t, "cbm-1541", 42) },
			drive: virtual.Options{TPI: 48, LastCyl: 40}, settings: Settings{Drive: Drive40}, cyls: 41, shortfall: "raise the drive's last cylinder",
		},
		"42 tracks in a drive that is known to reach them": {
			disk:  func(t *testing.T) *disk.Disk { return sized(t, "cbm-1541", 42) },
			drive: virtual.Options{TPI: 48}, settings: Settings{Drive: Drive40, LastCyl: 41}, cyls: 42,
		},
		"an unknown drive, and a disk that does not say": {
			disk: func(t *testing.T) *disk.Disk { return sized(t, "atarist-360", 45) }, cyls: 41, shortfall: "what kind of drive",
		},
		"an unknown drive, and a disk that says": {
			disk: func(t *testing.T) *disk.Disk { return hwtest.PCDisk(t, 82, 1, 1) }, cyls: 82,
		},
		"the user's number of tracks wins": {
			disk: func(t *testing.T) *disk.Disk { return sized(t, "apple2-16", 80) }, settings: Settings{Drive: Drive80, Tracks: 80}, cyls: 80,
		},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, test.disk(t), test.drive, 0)
			b.settings = test.settings.WithPreset(Quick)
			b.settings.Sides = 1
			c := b.open()
			b.finish(c, test.cyls)
			lacks(t, c, test.shortfall)
		})
	}
}

func TestAWrongDriveTypeCostsFewKnocksAndIsReported(t *testing.T) {
	b := newBench(t, sized(t, "cbm-1541", 6), virtual.Options{TPI: 48, LastCyl: 40}, 0)
	b.settings.Drive, b.settings.Sides = Drive80, 1
	c := b.open()
	must(t, c.Run(t.Context(), hwtest.Connect(t, b.kind, b.drive, b.settings.Config()), func(Event) {}))
	if lacks(t, c, "no further than cylinder 40"); b.drive.Stats().Crashes > 8 {
		t.Errorf("%+v", b.drive.Stats())
	}
}

func TestHeads(t *testing.T) {
	for name, test := range map[string]struct {
		heads     int
		oneHead   bool
		fault     virtual.Fault
		shortfall string
	}{
		"absent":                   {2, true, "", "it has one head"},
		"dead":                     {2, false, virtual.DeadHead, "dead or absent"},
		"noisy":                    {2, false, virtual.NoisyHead, "only noise"},
		"absent, and not required": {1, true, "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, hwtest.PCDisk(t, 6, test.heads, 1), virtual.Options{OneHead: test.oneHead}, 6)
			b.drive.Inject(test.fault, 0)
			c := b.open()
			must(t, b.run(t.Context(), c, nil))
			_, got, err := c.Save(t.Context(), b.out)
			must(t, err)
			lacks(t, c, test.shortfall)
			if warned := strings.Contains(c.Log(), "reads only one"); warned != (test.heads == 2 && test.fault != virtual.NoisyHead) || c.timesRead()[place{5, 1}] > 1 {
				t.Errorf("the full reads were %v, and the log is\n%s", c.timesRead(), c.Log())
			}
			if s := got.Sector(1, 1, 1); s != nil && s.Status.Trusted() {
				t.Error("side 1 has a trusted sector")
			}
			if recorded := strings.Contains(got.Sources[0].Get("Comments"), disk.ShortfallPrefix); recorded != (test.shortfall != "") {
				t.Errorf("the file says %q", got.Sources[0].Get("Comments"))
			}
		})
	}
}

func TestADrivesFaultStopsTheCaptureAtOnce(t *testing.T) {
	for want, test := range map[error]struct {
		drive virtual.Options
		fault virtual.Fault
	}{
		hw.ErrNoData:    {fault: virtual.NoData},
		hw.ErrUnsteady:  {fault: virtual.Unsteady},
		hw.ErrSpeed:     {drive: virtual.Options{RPM: 240}},
		hw.ErrLostPlace: {drive: virtual.Options{MinStep: 20 * time.Millisecond}},
	} {
		t.Run(want.Error()[:24], func(t *testing.T) {
			b := newBench(t, sized(t, "cbm-1541", 6), test.drive, 6)
			b.drive.Inject(test.fault, 0)
			c := b.open()
			err := b.run(t.Context(), c, nil)
			if !errors.Is(err, want) || !hw.IsDriveFault(err) || b.drive.Revolutions(7, 0) > 0 {
				t.Errorf("got %v after %d reads", err, b.drive.Stats().Reads)
			}
			if done, _ := c.Progress(); done > 0 && !errors.Is(err, hw.ErrLostPlace) {
				t.Errorf("%d tracks are said to be safe", done)
			}
			if errors.Is(err, hw.ErrLostPlace) {
				b.settings.StepMS = 20
				must(t, c.UseDrive(b.settings))
				b.finish(c, 6)
			}
		})
	}
}

func TestAHeadThatStopsReadingIsNotTheEndOfTheDisk(t *testing.T) {
	b := newBench(t, sized(t, "amiga-dd", 12), virtual.Options{}, 12)
	b.drive.Inject(virtual.NoData, 14)
	c := b.open()
	if err := b.run(t.Context(), c, nil); !errors.Is(err, hw.ErrHeadFailed) {
		t.Fatal(err)
	}
	b.drive.Clear(virtual.NoData)
	b.drive.Inject(virtual.NoisyHead, 8)
	must(t, b.run(t.Context(), c, nil))
	lacks(t, c, "Head 1 stopped reading")
	got, err := c.Disk(t.Context())
	must(t, err)
	for cyl := range 12 {
		if s := got.Sector(cyl, 0, 0); s == nil || !s.Status.Trusted() {
			t.Errorf("cylinder %d of side 0 is lost", cyl)
		}
	}
}

func TestALostStepIsFoundAndMadeGood(t *testing.T) {
	for name, test := range map[string]struct {
		format string
		drive  virtual.Options
	}{
		"single steps": {"atarist-360", virtual.Options{}},
		"double steps": {"apple2-16", virtual.Options{}},
		"with echoes":  {"apple2-16", virtual.Options{Echo: true}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, sized(t, test.format, 12), test.drive, 12)
			b.settings.Sides = 1
			b.drive.Inject(virtual.LostStep, 10)
			c := b.open()
			if b.finish(c, 12); !strings.Contains(c.Log(), "lost its place") {
				t.Error(c.Log())
			}
		})
	}
}

func TestAwkwardDrivesGiveTheWholeDisk(t *testing.T) {
	for name, test := range map[string]struct {
		board  virtual.Board
		format string
		drive  virtual.Options
	}{
		"two speeds":           {virtual.SuperCardPro, "pc-1200", virtual.Options{TwoSpeeds: true, Ramp: time.Second}},
		"hard sectors":         {virtual.Greaseweazle, "cbm-1541", virtual.Options{HardSectors: 16}},
		"hard sectors, blind":  {virtual.SuperCardPro, "cbm-1541", virtual.Options{HardSectors: 10}},
		"the disk-change line": {virtual.SuperCardPro, "cbm-1541", virtual.Options{Latch: true, BlindByIndex: true}},
		"half a track off":     {virtual.Greaseweazle, "cbm-1541", virtual.Options{Offset: -2}},
		"a slow drive":         {virtual.Greaseweazle, "apple2-16", virtual.Options{RPM: 280}},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, sized(t, test.format, 6), test.drive, 6)
			b.kind = test.board
			c := b.open()
			b.finish(c, 6)
			for _, r := range c.reads {
				if hw.Spread(r.flux) > hw.SteadySpread {
					t.Errorf("%v was read while the speed changed", r.place)
				}
			}
		})
	}
}

func TestAFailingSpeedZoneIsBlamedOnTheDrive(t *testing.T) {
	for shortfall, options := range map[string]virtual.Options{"Tracks 18 to 24 fail": {TPI: 48}, "": {TPI: 48, Wear: 1}} {
		t.Run(shortfall, func(t *testing.T) {
			b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), options, 35)
			b.settings.Sides, b.settings.Retries = 1, 0
			if shortfall != "" {
				b.drive.Inject(virtual.SpeedZone, 0)
			}
			c := b.open()
			must(t, b.run(t.Context(), c, nil))
			lacks(t, c, shortfall)
		})
	}
}

func TestMeasureDrive(t *testing.T) {
	for name, test := range map[string]struct {
		disk  *disk.Disk
		drive virtual.Options
		want  DriveType
		fact  string
	}{
		"1.2M":             {sized(t, "cbm-1541", 5), virtual.Options{TwoSpeeds: true}, Drive80, "300 and 360 rpm"},
		"360K":             {sized(t, "cbm-1541", 5), virtual.Options{TPI: 48, LastCyl: 39, OneHead: true}, Drive40, "single-sided"},
		"too fine a pitch": {sized(t, "pc-720", 10), virtual.Options{TPI: 48}, Drive40, "40-track"},
		"3.5-inch":         {sized(t, "pc-1440", 5), virtual.Options{}, Drive35, "300 rpm"},
		"a blank disk":     {&disk.Disk{}, virtual.Options{Flippy: true}, AnyDrive, "flippy"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, test.disk, test.drive, 0)
			m, err := MeasureDrive(t.Context(), hwtest.Connect(t, b.kind, b.drive, hw.Config{}), Defaults())
			if stats := b.drive.Stats(); err != nil || m.Suggested != test.want || !strings.Contains(strings.Join(m.Facts, " "), test.fact) || stats.Motor || stats.Crashes > 0 {
				t.Errorf("%+v, %v, %+v", m, err, stats)
			}
		})
	}
}

// The times are those of the virtual drive's clock, and so do not depend on this computer.
func TestModelledTimeOfACleanDisk(t *testing.T) {
	for preset, limit := range map[Preset]time.Duration{Standard: 70 * time.Second, Quick: 30 * time.Second} {
		t.Run(preset.Title(), func(t *testing.T) {
			b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), virtual.Options{}, 0)
			b.kind, b.settings = virtual.SuperCardPro, Settings{Drive: Drive80}.WithPreset(preset)
			c := b.open()
			b.finish(c, 35)
			if took := b.drive.Stats().Time; took > limit || c.Back() != BackBlank {
				t.Errorf("it took %v, and the back is %q", took, c.Back())
			}
			for cyl := 0; cyl < 80 && preset == Standard; cyl++ {
				if min(b.drive.Revolutions(cyl, 0), b.drive.Revolutions(cyl, 1)) < 0.99 {
					t.Errorf("cylinder %d was not looked at on both heads", cyl)
				}
			}
		})
	}
}
