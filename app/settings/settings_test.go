package settings

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"halftrack/app/capture"
	"halftrack/catalog"
	"halftrack/hw"
	"halftrack/hw/devices"
)

func TestVersion1OpensWhole(t *testing.T) {
	t.Setenv("HALFTRACK_SETTINGS", "testdata/version1.json")
	s, err := Load()
	want := capture.Settings{
		Unit: 1, Drive: capture.Drive40, SlowSteps: true, Density: capture.LowDensity,
		Tracks: 42, Sides: 1, HalfTracks: true, Revolutions: 5, Retries: 4, NoIndex: true,
	}
	if err != nil || !s.AllowWriting || s.Operator != "Reading room" || s.Pattern != "BOX1-###" || s.Box != "Box 1" ||
		s.Drive("SuperCard Pro", s.Units["SuperCard Pro"]) != want || s.Drive("SuperCard Pro", 0) != capture.Defaults() {
		t.Errorf("%+v, %v", s, err)
	}
}

func superCardOn(port string) devices.Device { return devices.Device{Port: port, ID: "SuperCard Pro"} }

func TestVersion1IsMigratedWithItsDrives(t *testing.T) {
	path := filepath.Join(t.TempDir(), "settings.json")
	t.Setenv("HALFTRACK_SETTINGS", path)
	data, err := os.ReadFile("testdata/version1.json")
	if err := errors.Join(err, os.WriteFile(path, data, 0o600)); err != nil {
		t.Fatal(err)
	}
	want, _ := Load()
	want.Version, want.LastPort = 2, "COM3"
	if err := Update(func(s *Settings) { s.LastPort = "COM3" }); err != nil {
		t.Fatal(err)
	}
	got, err := Load()
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(diff, err)
	}
	if drive, known := got.DriveAt(superCardOn("COM3"), got.UnitAt(superCardOn("COM3"))); !known || drive.Drive != capture.Drive40 {
		t.Errorf("the drive became %+v", drive)
	}
}

func TestVersion2OpensWhole(t *testing.T) {
	t.Setenv("HALFTRACK_SETTINGS", "testdata/version2.json")
	want := Settings{
		Version: 2, AllowWriting: true, LastPort: "COM7", Library: "D:/Disks",
		Units: map[string]int{"COM7": 3},
		Drives: map[string]capture.Settings{"COM7/D": {
			Unit: 3, Bus: hw.ShugartBus, Drive: capture.Drive40, OneHead: true, LastCyl: 41,
			StepMS: 40, SettleMS: 30, SpinUpMS: 2000, Preset: capture.Quick, Revolutions: 2, Retries: 1,
		}},
		Emulators: map[string]Emulator{"Commodore": {Program: "x64sc", Args: []string{"-autostart"}}},
		NextDisk:  catalog.Details{Title: "Grüße", Label: "Side A", Notes: "From the attic"},
	}
	got, err := Load()
	if diff := cmp.Diff(want, got); err != nil || diff != "" || got.Drive("COM7", 3) != want.Drives["COM7/D"] {
		t.Error(diff, err)
	}
}

// Every SuperCard Pro has the same serial number, and the next one may have another drive.
func TestADriveIsRememberedWithItsPort(t *testing.T) {
	var s Settings
	drive := capture.Defaults()
	drive.Drive = capture.Drive80
	s.SetDriveAt(superCardOn("COM3"), drive)
	s.SetDriveAt(devices.Device{Port: "COM5", ID: "Greaseweazle GW1"}, drive)
	for device, want := range map[devices.Device]bool{
		superCardOn("COM3"): true, superCardOn("COM4"): false, {Port: "COM6", ID: "Greaseweazle GW1"}: true, devices.At("demo"): true,
	} {
		if _, known := s.DriveAt(device, 0); known != want {
			t.Errorf("%v: known is %t", device, known)
		}
	}
}

func TestUpdateLeavesAFileThatItCannotRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "settings.json")
	t.Setenv("HALFTRACK_SETTINGS", path)
	for _, text := range []string{`{"version": 3, "allow_writing": true}`, `{"allow_writing": true`} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		s, _ := Load()
		err := Update(func(*Settings) {})
		if data, _ := os.ReadFile(path); err == nil || string(data) != text || s.AllowWriting {
			t.Errorf("%s became %s: %v", text, data, err)
		}
	}
}
