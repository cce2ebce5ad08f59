// Package drivecheck tests a drive with a disk known to be good, so that a bad
// drive can be told from a bad disk. It only reads.
package drivecheck

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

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
	if err := c.drive.Start(ctx); err != nil {
		return err
	}
	for _, cyl := range []int{0, 30, 2, 0} {
		var status hw.Status
		err := c.drive.Seek(ctx, cyl, 0)
		if err == nil {
			status, err = c.drive.Status(ctx)
		}
		if errors.Is(err, hw.ErrLostPlace) || err == nil && status.Track0 != (cyl == 0) {
			c.find("Track 0", Fail, fmt.Sprintf("The sensor is wrong at cylinder %d", cyl), "Try slow steps; clean the sensor and the head's rails.")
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
	var turns []float64
	for range 2 {
		flux, err := c.drive.Read(ctx, hw.ReadRequest{Revolutions: hw.MaxRevolutions})
		if c.settings.NoIndex = errors.Is(err, hw.ErrNoIndex); c.settings.NoIndex {
			c.find("Index", Fail, "No pulse, so speed cannot be measured", "Check that the disk is the right way up and turning; clean the index sensor.")
			return nil
		}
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
	rpm, nominal := 60e9/mean, 300.0
	if rpm > 330 {
		nominal = 360
	}
	c.find("Index", grade(rpm, 500, 500), fmt.Sprintf("%d revolutions timed", len(turns)), "Pulses come too often: this may be a hard-sectored disk.")
	off := 100 * (rpm/nominal - 1)
	c.find("Speed", grade(math.Abs(off), 1.5, 3), fmt.Sprintf("%.1f rpm, %+.1f%% from %.0f", rpm, off, nominal),
		"Reading allows for this, but check the belt and the speed adjustment.")
	c.find("Steadiness", grade(worst, 0.3, 1), fmt.Sprintf("Revolutions within %.2f%% of the mean", worst),
		"Check the belt and the power supply, and that the disk turns freely in its jacket.")
	return nil
}

// signal measures the timing error from the outer edge in. Only the first 35
// tracks are used, which every format has and every drive reaches.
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
	for _, track := range []int{0, 17, 34} {
		if err := c.drive.Seek(ctx, track*glance.Steps, 0); err != nil {
			return err
		}
		flux, err := c.drive.Read(ctx, hw.ReadRequest{Revolutions: 3, Blind: c.settings.NoIndex})
		if err != nil {
			return err
		}
		sectors, err := capture.Sectors(ctx, flux, 0)
		if err != nil {
			return err
		}
		c.judge("Signal, track "+disk.TrackPos(track, 0).Label(glance.Disk.Format), sectors)
	}
	return nil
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
