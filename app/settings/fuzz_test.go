package settings

import (
	"os"
	"path/filepath"
	"testing"

	"halftrack/hw/devices"
)

// Whatever the file holds, the drive that it gives is one that a capture accepts.
func FuzzLoad(f *testing.F) {
	f.Add(`{"version": 2, "units": {"COM7": -5}, "drives": {"COM7/A": {"unit": 9, "drive": "80-track", "revolutions": 3}}}`)
	f.Add(`{"units": {"COM7": 3}, "emulators": null}`)
	f.Fuzz(func(t *testing.T, text string) {
		path := filepath.Join(t.TempDir(), "settings.json")
		t.Setenv("HALFTRACK_SETTINGS", path)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		s, _ := Load()
		device := devices.Device{Port: "COM7", ID: "COM7"}
		if drive, _ := s.DriveAt(device, s.UnitAt(device)); drive.Check() != nil {
			t.Errorf("%+v: %v", drive, drive.Check())
		}
	})
}
