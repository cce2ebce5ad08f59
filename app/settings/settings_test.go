package settings

import (
	"os"
	"path/filepath"
	"testing"

	"halftrack/app/capture"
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

func TestUpdateLeavesAFileThatItCannotRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "settings.json")
	t.Setenv("HALFTRACK_SETTINGS", path)
	for _, text := range []string{`{"version": 2, "allow_writing": true}`, `{"allow_writing": true`} {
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
