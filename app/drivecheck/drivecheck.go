// Package drivecheck tests a drive with a disk known to be good, so that a bad
// drive can be told from a bad disk. It only reads.
package drivecheck

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"halftrack/app/capture"
	"halftrack/formats/disk"
	"halftrack/hw"
)

// Grade is the outcome of one test.
type Grade string

// The grades.
const (
	Pass     Grade = "Good"
	Marginal Grade = "Marginal"
	Fail     Grade = "Fault"
)

// A Finding is the result of one test.
type Finding struct {
	Test  string
	Grade Grade
	// Value is what was measured, and Advice what to do unless it passed.
	Value, Advice string
}

type checker struct {
	drive    hw.Drive
	settings capture.Settings
	report   func(Finding)
	passed   bool
	// hardSectors counts the disk's sector holes, and halted says that no further test can be made.
	hardSectors int
	halted      bool
}

// Run tests a drive, reporting each finding as it is made, and says whether all
// passed. It leaves the motor off.
func Run(ctx context.Context, drive hw.Drive, settings capture.Settings, report func(Finding)) (passed bool, err error) {
	defer func() { err = cmp.Or(err, drive.Stop()) }()
	c := &checker{drive: drive, settings: settings, report: report, passed: true}
	for _, test := range []func(context.Context) error{c.track0, c.rotation, c.signal} {
		if err := test(ctx); err != nil {
			return false, err
		}
		if c.halted {
			break
		}
	}
	return c.passed, nil
}

func (c *checker) find(test string, grade Grade, value, advice string) {
	if grade == Pass {
		advice = ""
	}
	c.passed = c.passed && grade == Pass
	c.report(Finding{test, grade, value, advice})
}

func grade(value, good, marginal float64) Grade {
	switch {
	case value <= good:
		return Pass
	case value <= marginal:
		return Marginal
	default:
		return Fail
	}
}

// track0 checks that the sensor follows the head, and that no step is lost on
// the way in and back.
func (c *checker) track0(ctx context.Context) error {
	if err := c.drive.SetDensity(ctx, c.settings.Density == capture.HighDensity); err != nil {
		return err
	}
	// The head goes in by one long seek, and comes back by several short ones.
	err := c.drive.Start(ctx)
	for _, cyl := range []int{0, 30, 8, 4, 2, 1, 0} {
		var status hw.Status
		if err == nil {
			err = c.drive.Seek(ctx, cyl, 0)
		}
		if err == nil {
			status, err = c.drive.Status(ctx)
		}
		if errors.Is(err, hw.ErrLostPlace) || err == nil && status.Track0 != (cyl == 0) {
			c.find("Track 0", Fail, fmt.Sprintf("The sensor is wrong at cylinder %d", cyl), "Try a step time of 24 or 40 ms; clean the sensor and the head's rails.")
			c.halted = true
			return nil
		}
		if err != nil {
			return err
		}
	}
	c.find("Track 0", Pass, "Found, and the sensor follows the head", "")
	return nil
}

func (c *checker) rotation(ctx context.Context) error {
	rotation, err := hw.AwaitSpeed(ctx, c.drive)
	c.settings.NoIndex, c.hardSectors = errors.Is(err, hw.ErrNoIndex), rotation.HardSectors
	switch {
	case c.settings.NoIndex:
		c.find("Index", Fail, "No pulse, so speed cannot be measured", "Check that the disk is the right way up and turning; clean the index sensor.")
		return nil
	case err != nil:
		return err
	case c.hardSectors > 0:
		c.find("Index", Pass, fmt.Sprintf("The disk is hard-sectored, with %d sector holes", c.hardSectors), "")
		c.speed(rotation)
		return nil
	}
	var turns []float64
	for range 2 {
		flux, err := c.drive.Read(ctx, hw.ReadRequest{Revolutions: hw.MaxRevolutions})
		if err != nil {
			return err
		}
		for i := 1; i < len(flux.Index); i++ {
			turns = append(turns, float64(flux.Index[i]-flux.Index[i-1])*flux.TickNS)
		}
	}
	var mean, worst float64
	for _, turn := range turns {
		mean += turn / float64(len(turns))
	}
	for _, turn := range turns {
		worst = max(worst, 100*math.Abs(turn/mean-1))
	}
	c.find("Index", Pass, fmt.Sprintf("%d revolutions timed", len(turns)), "")
	c.speed(hw.Rotation{RPM: 60e9 / mean, Spread: rotation.Spread})
	c.find("Steadiness", grade(worst, 0.3, 1), fmt.Sprintf("Revolutions within %.2f%% of the mean", worst),
		"Check the belt and the power supply, and that the disk turns freely in its jacket.")
	return nil
}

func (c *checker) speed(r hw.Rotation) {
	off := 100 * (r.RPM/r.Nominal() - 1)
	c.find("Speed", grade(math.Abs(off), 1.5, 3), fmt.Sprintf("%.1f rpm, %+.1f%% from %.0f", r.RPM, off, r.Nominal()),
		"Reading allows for up to 10%, but check the belt and the speed adjustment.")
	c.halted = r.Check() != nil
}

// signal measures the timing error of each head from the outer edge in, once in
// each speed zone. It uses only tracks that the drive is sure to reach.
func (c *checker) signal(ctx context.Context) error {
	glance, err := capture.Look(ctx, c.drive, c.settings)
	if err != nil {
		return err
	}
	if glance.Steps == 0 {
		c.find("Signal", Fail, "No sectors found", "If this disk is formatted and good, clean the head and check the data cable.")
		return nil
	}
	if err := c.drive.SetDensity(ctx, glance.Dense); err != nil {
		return err
	}
	if !c.settings.NoIndex {
		if _, err := hw.AwaitSpeed(ctx, c.drive); err != nil {
			return err
		}
	}
	for _, track := range c.tracks(glance) {
		for head := range c.heads(glance) {
			if err := c.drive.Seek(ctx, track*glance.Steps, head); err != nil {
				return err
			}
			flux, err := c.drive.Read(ctx, hw.ReadRequest{Revolutions: 3, Blind: c.settings.NoIndex, HardSectors: c.hardSectors})
			if err != nil {
				return err
			}
			sectors, err := capture.Sectors(ctx, flux, head)
			if err != nil {
				return err
			}
			c.judge("Signal, track "+disk.TrackPos(track, head).Label(glance.Disk.Format), sectors)
		}
	}
	c.secondHead(glance)
	return nil
}

// tracks chooses the tracks to test. Every format has the first 35.
func (c *checker) tracks(glance capture.Glance) []int {
	tracks := []int{0, 17, 34}
	longTravel := glance.Drive == capture.Drive80 || glance.Drive == capture.Drive35
	if f := glance.Disk.Format; f != nil {
		for _, zone := range f.Zones {
			tested := slices.ContainsFunc(tracks, func(track int) bool { return f.Zone(track) == zone })
			if !tested && (zone.From < 35 || longTravel) {
				tracks = append(tracks, zone.From)
			}
		}
	}
	slices.Sort(tracks)
	return tracks
}

// heads is the number of heads whose signal this disk can test.
func (c *checker) heads(glance capture.Glance) int {
	if glance.TwoSided && !glance.Mirror && !glance.Silent && !c.settings.OneHead {
		return 2
	}
	return 1
}

// secondHead reports on head 1 where its signal was not measured.
func (c *checker) secondHead(glance capture.Glance) {
	const test, advice = "Head 1", "If the drive is single-sided, say so in its settings. If not, check the head's cable and the side select line."
	switch {
	case c.settings.OneHead || c.heads(glance) == 2:
	case glance.Mirror:
		c.find(test, Fail, "It gives side 0 again", advice)
	case glance.Silent && glance.TwoSided:
		c.find(test, Fail, "No signal from a disk that has two sides", advice)
	case glance.Silent:
		c.find(test, Marginal, "No signal, not even the noise of a blank side", "Check the drive again with a two-sided disk.")
	default:
		c.find(test, Pass, "Not tested, since this disk has one side; a two-sided disk would test it", "")
	}
}

func (c *checker) judge(test string, sectors []*disk.Sector) {
	var good, passes int
	var jitter float64
	for _, s := range sectors {
		if s.Status == disk.Good || s.Status == disk.Unwritten {
			good++
		}
		for _, r := range s.Reads {
			passes, jitter = passes+1, jitter+r.Jitter
		}
	}
	jitter = 100 * jitter / float64(max(passes, 1))
	result := grade(jitter, 12, 18)
	if good < len(sectors) || good == 0 {
		result = Fail
	}
	c.find(test, result, fmt.Sprintf("%d of %d sectors clean, timing error %.0f%% of a cell", good, len(sectors), jitter),
		"If this disk reads well elsewhere, clean the head; if that does not help, the drive needs aligning.")
}
