// Package settings stores what Halftrack remembers about the user's drives.
package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"halftrack/app/capture"
	"halftrack/formats/atomicfile"
)

const version = 1

// Settings is the contents of the settings file.
type Settings struct {
	Version int `json:"version"`
	// AllowWriting must be set before any disk is written.
	AllowWriting bool `json:"allow_writing"`
	// Operator is recorded with each capture.
	Operator string `json:"operator,omitempty"`
	// Pattern gives a batch its identifiers, and Box its place.
	Pattern string `json:"identifier_pattern,omitempty"`
	Box     string `json:"box,omitempty"`
	// Units holds the drive last used on each board.
	Units map[string]int `json:"units,omitempty"`
	// Drives holds each drive's way of imaging, by board and drive.
	Drives map[string]capture.Settings `json:"drives,omitempty"`
}

// Path returns where the settings are: $HALFTRACK_SETTINGS, or a file in the
// user's configuration folder.
func Path() (string, error) {
	if path := os.Getenv("HALFTRACK_SETTINGS"); path != "" {
		return path, nil
	}
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder for the settings (%w): set HALFTRACK_SETTINGS to a file name", err)
	}
	return filepath.Join(dir, "halftrack", "settings.json"), nil
}

// Load reads the settings. With no file, or an error, it returns the defaults.
func Load() (Settings, error) {
	path, err := Path()
	if err != nil {
		return Settings{}, err
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Settings{}, nil
	}
	var s Settings
	if err == nil {
		err = json.Unmarshal(data, &s)
	}
	switch {
	case s.Version > version:
		return Settings{}, fmt.Errorf("the settings in %s are from a newer Halftrack, and are left as they are", path)
	case err != nil:
		return Settings{}, fmt.Errorf("cannot read the settings in %s (%w): mend or delete that file", path, err)
	}
	return s, nil
}

// Update changes the settings as they are on disk, so that the window and the
// command line do not undo each other. It leaves a file that it cannot read.
func Update(change func(*Settings)) error {
	s, err := Load()
	if err != nil {
		return err
	}
	change(&s)
	s.Version = version
	data, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	path, err := Path()
	if err == nil {
		err = os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(data, '\n'))
}

func driveKey(board string, unit int) string { return fmt.Sprintf("%s/%c", board, 'A'+rune(unit)) }

// Drive returns what is remembered for a drive on a board, or the defaults.
func (s *Settings) Drive(board string, unit int) capture.Settings {
	drive, known := s.Drives[driveKey(board, unit)]
	if !known || drive.Check() != nil {
		drive = capture.Defaults()
	}
	drive.Unit = unit & 1
	return drive
}

// SetDrive remembers a drive's settings, and that it is the one in use. The
// format belongs to the disk and not the drive, and is not remembered.
func (s *Settings) SetDrive(board string, drive capture.Settings) {
	if s.Drives == nil {
		s.Drives = map[string]capture.Settings{}
	}
	if s.Units == nil {
		s.Units = map[string]int{}
	}
	drive.Format = ""
	s.Drives[driveKey(board, drive.Unit)], s.Units[board] = drive, drive.Unit
}
