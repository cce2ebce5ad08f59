package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"halftrack/formats/engine"
	"halftrack/hw"
)

// DriveType says how far a drive's head can travel.
type DriveType string

// The drive types. With AnyDrive the head stays within the travel of a 40-track
// drive, unless the disk proves that the drive has more.
const (
	AnyDrive   DriveType = ""
	Drive40    DriveType = "40-track"
	Drive80    DriveType = "80-track"
	Drive8Inch DriveType = "8-inch"
	Drive35    DriveType = "3.5-inch"
)

// Density is the level of the drive's density line.
type Density string

// The densities. With AnyDensity both are tried.
const (
	AnyDensity  Density = ""
	LowDensity  Density = "low"
	HighDensity Density = "high"
)

func densityOf(high bool) Density {
	if high {
		return HighDensity
	}
	return LowDensity
}

// The limits of the settings.
const (
	MaxTracks  = 84
	MaxRetries = 9
)

// Settings say how to image a disk. Those left at zero are found from the
// disk, but for Revolutions and Retries.
type Settings struct {
	// Unit is 0 for drive A and 1 for drive B, or the DS number on a Shugart bus.
	Unit  int       `json:"unit"`
	Bus   hw.Bus    `json:"bus,omitempty"`
	Drive DriveType `json:"drive,omitempty"`
	// OneHead says that the drive is single-sided.
	OneHead bool `json:"one_head,omitempty"`
	// LastCyl is the highest cylinder that the head is known to reach, or 0 if
	// only the drive's type is known.
	LastCyl int `json:"last_cylinder,omitempty"`
	// SlowSteps stands for a StepMS of 24.
	SlowSteps bool `json:"slow_steps,omitempty"`
	// StepMS, SettleMS and SpinUpMS are the times of [hw.Config], in milliseconds.
	StepMS   int `json:"step_ms,omitempty"`
	SettleMS int `json:"settle_ms,omitempty"`
	SpinUpMS int `json:"spin_up_ms,omitempty"`

	Preset Preset `json:"preset,omitempty"`
	// Format is the name of a format.
	Format  string  `json:"format,omitempty"`
	Density Density `json:"density,omitempty"`
	// Tracks counts the disk's own tracks on a side.
	Tracks      int  `json:"tracks,omitempty"`
	Sides       int  `json:"sides,omitempty"`
	HalfTracks  bool `json:"half_tracks,omitempty"`
	Revolutions int  `json:"revolutions"`
	// Retries is the most times that a track is read again.
	Retries int `json:"retries"`
	// NoIndex reads by time, for a flipped disk or a drive without the sensor.
	NoIndex bool `json:"no_index,omitempty"`
}

// Defaults returns the settings that suit nearly every disk.
func Defaults() Settings { return Settings{Revolutions: 3, Retries: 2} }

// Check returns an error that names the first setting out of range.
func (s Settings) Check() error {
	switch {
	case s.Bus != hw.PCBus && s.Bus != hw.ShugartBus:
		return fmt.Errorf("the bus must be that of a PC or %s, not %q", hw.ShugartBus, s.Bus)
	case s.Unit < 0 || s.Unit >= s.Bus.Units():
		return errors.New("the drive must be A or B, or DS0 to DS3 on a Shugart bus")
	case !slices.Contains([]DriveType{AnyDrive, Drive40, Drive80, Drive8Inch, Drive35}, s.Drive):
		return fmt.Errorf("the drive type must be %s, %s, %s or %s, not %q", Drive40, Drive80, Drive35, Drive8Inch, s.Drive)
	case s.LastCyl != 0 && (s.LastCyl < 34 || s.LastCyl >= MaxTracks):
		return fmt.Errorf("the last cylinder must be from 34 to %d", MaxTracks-1)
	case s.StepMS < 0 || s.StepMS > 60:
		return errors.New("the step time must be from 1 to 60 ms")
	case s.SettleMS < 0 || s.SettleMS > 500:
		return errors.New("the settle time must be from 1 to 500 ms")
	case s.SpinUpMS < 0 || s.SpinUpMS > 5000:
		return errors.New("the spin-up time must be from 1 to 5000 ms")
	case !slices.Contains(Presets(), s.Preset):
		return fmt.Errorf("the preset must be standard, %s or %s, not %q", Quick, Everything, s.Preset)
	case !slices.Contains([]Density{AnyDensity, LowDensity, HighDensity}, s.Density):
		return fmt.Errorf("the density must be %s or %s, not %q", LowDensity, HighDensity, s.Density)
	case s.Tracks < 0 || s.Tracks > MaxTracks:
		return fmt.Errorf("the number of tracks must be from 1 to %d", MaxTracks)
	case s.Sides < 0 || s.Sides > 2:
		return errors.New("the number of sides must be 1 or 2")
	case s.Revolutions < 1 || s.Revolutions > hw.MaxRevolutions:
		return fmt.Errorf("the number of revolutions must be from 1 to %d", hw.MaxRevolutions)
	case s.Retries < 0 || s.Retries > MaxRetries:
		return fmt.Errorf("the number of retries must be from 0 to %d", MaxRetries)
	}
	// The engine knows the formats, and checks the name before it looks for images.
	_, err := engine.Decode(context.Background(), engine.Options{Format: s.Format})
	return err
}

// Config is how to open the board. Its last cylinder is only a backstop: a
// capture goes past the usual one just while the disk is recorded there.
func (s Settings) Config() hw.Config {
	config := hw.Config{
		Unit: s.Unit, Bus: s.Bus, LastCyl: MaxTracks - 1,
		StepDelay: time.Duration(s.StepMS) * time.Millisecond,
		Settle:    time.Duration(s.SettleMS) * time.Millisecond,
		SpinUp:    time.Duration(s.SpinUpMS) * time.Millisecond,
	}
	switch {
	case s.LastCyl > 0:
		config.LastCyl = s.LastCyl
	case s.Drive == Drive40 && s.Tracks >= shortDriveCyls:
		config.LastCyl = shortDriveCyls - 1
	case s.Drive != AnyDrive:
		config.LastCyl = spareLastCyl(s.Drive)
	}
	if s.SlowSteps && s.StepMS == 0 {
		config.StepDelay = 24 * time.Millisecond
	}
	return config
}

// heads is the number of heads to look with.
func (s Settings) heads() int {
	if s.Sides == 1 || s.OneHead && s.Sides == 0 {
		return 1
	}
	return 2
}

// DriveName names the drive, as in "Drive A" or "Drive DS0".
func (s Settings) DriveName() string {
	if s.Bus == hw.ShugartBus {
		return fmt.Sprintf("Drive DS%d", s.Unit)
	}
	return fmt.Sprintf("Drive %c", 'A'+rune(s.Unit))
}

// WithDrive returns the settings with what another's say of the drive itself.
func (s Settings) WithDrive(d Settings) Settings {
	s.Unit, s.Bus, s.Drive, s.OneHead, s.LastCyl = d.Unit, d.Bus, d.Drive, d.OneHead, d.LastCyl
	s.SlowSteps, s.StepMS, s.SettleMS, s.SpinUpMS = d.SlowSteps, d.StepMS, d.SettleMS, d.SpinUpMS
	return s
}

func (s Settings) String() string {
	auto := func(n int) string {
		if n == 0 {
			return "automatic"
		}
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("preset %s, format %s, drive type %s, density %s, tracks %s, sides %s, half-tracks %t, revolutions %d, retries %d, index %t",
		cmp.Or(s.Preset, "standard"), cmp.Or(s.Format, "automatic"), cmp.Or(s.Drive, "unknown"), cmp.Or(s.Density, "automatic"),
		auto(s.Tracks), auto(s.Sides), s.HalfTracks, s.Revolutions, s.Retries, !s.NoIndex)
}
