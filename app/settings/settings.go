// Package settings stores what Halftrack remembers about the user's drives, library and emulators.
package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"halftrack/app/capture"
	"halftrack/catalog"
	"halftrack/formats/atomicfile"
)

const version = 2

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
	// LastPort is the port of the device last chosen, also one that was typed.
	LastPort string `json:"last_port,omitempty"`
	// Library is the folder of the library in use, or "" for the usual one.
	Library string `json:"library,omitempty"`
	// Emulators holds the emulator for each system, such as "Commodore".
	Emulators map[string]Emulator `json:"emulators,omitempty"`
	// NextDisk is what has been typed about a disk whose capture has not begun.
	NextDisk catalog.Details `json:"next_disk,omitzero"`
}

// An Emulator is a program to which an image can be handed.
type Emulator struct {
	Program string `json:"program"`
	// Args are given to the program as they are, never through a shell.
	Args []string `json:"args,omitempty"`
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
