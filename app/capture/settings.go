package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/hw"
)

// DriveType says how far a drive's head can travel.
type DriveType string

// The drive types. With AnyDrive the disk itself shows what the drive is.
const (
	AnyDrive   DriveType = ""
	Drive40    DriveType = "40-track"
	Drive80    DriveType = "80-track"
	Drive8Inch DriveType = "8-inch"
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
	// Unit is 0 for drive A and 1 for drive B.
	Unit      int       `json:"unit"`
	Drive     DriveType `json:"drive,omitempty"`
	SlowSteps bool      `json:"slow_steps,omitempty"`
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
	case s.Unit < 0 || s.Unit > 1:
		return errors.New("the drive must be A or B")
	case !slices.Contains([]DriveType{AnyDrive, Drive40, Drive80, Drive8Inch}, s.Drive):
		return fmt.Errorf("the drive type must be %s, %s or %s, not %q", Drive40, Drive80, Drive8Inch, s.Drive)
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

// Config is how to open the board. The head may pass the usual last track only
// where more tracks than usual were asked for.
func (s Settings) Config() hw.Config {
	config := hw.Config{Unit: s.Unit, LastCyl: 79}
	switch {
	case s.Drive == Drive8Inch:
		config.LastCyl = 76
	case s.Drive == Drive40:
		config.LastCyl = min(max(s.Tracks, 40), 42) - 1
	case s.Tracks > 40:
		config.LastCyl = MaxTracks - 1
	}
	if s.SlowSteps {
		config.StepDelay = 24 * time.Millisecond
	}
	return config
}

// DriveName names the drive, as in "Drive A".
func (s Settings) DriveName() string { return fmt.Sprintf("Drive %c", 'A'+rune(s.Unit)) }

func (s Settings) String() string {
	auto := func(n int) string {
		if n == 0 {
			return "automatic"
		}
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("format %s, drive type %s, density %s, tracks %s, sides %s, half-tracks %t, revolutions %d, retries %d, index %t",
		cmp.Or(s.Format, "automatic"), cmp.Or(s.Drive, "automatic"), cmp.Or(s.Density, "automatic"),
		auto(s.Tracks), auto(s.Sides), s.HalfTracks, s.Revolutions, s.Retries, !s.NoIndex)
}

func (s Settings) request() hw.ReadRequest {
	if s.NoIndex {
		// The period has to be found from the data, which takes two passes of it.
		return hw.ReadRequest{Revolutions: max(s.Revolutions, 2), Blind: true}
	}
	return hw.ReadRequest{Revolutions: s.Revolutions}
}

// oneHeaded reports whether an encoding comes from the 40-track drives of
// Commodore and Apple, nearly all of which have one head.
func oneHeaded(e disk.Encoding) bool {
	return e == disk.CommodoreGCR || e == disk.Apple62 || e == disk.Apple53
}
