//go:build linux

// Package packaging_test checks the files that the packages are made from.
package packaging_test

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"halftrack/app/version"
	"halftrack/assets"
)

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestFyneAppHasTheVersion(t *testing.T) {
	if want := `Version = "` + version.Number + `"`; !strings.Contains(read(t, "../FyneApp.toml"), want) {
		t.Errorf("FyneApp.toml lacks %s", want)
	}
}

// The Windows icon and the Linux theme folder both state this size.
func TestIconIs256Pixels(t *testing.T) {
	if icon, err := png.DecodeConfig(bytes.NewReader(assets.Icon)); err != nil || icon.Width != 256 || icon.Height != 256 {
		t.Errorf("%d by %d; error %v", icon.Width, icon.Height, err)
	}
}

func TestDesktopEntryOpensEveryDeclaredType(t *testing.T) {
	var declared struct {
		Types []struct {
			Name string `xml:"type,attr"`
		} `xml:"mime-type"`
	}
	if err := xml.Unmarshal([]byte(read(t, "../assets/halftrack.xml")), &declared); err != nil {
		t.Fatal(err)
	}
	want := "\nMimeType="
	for _, kind := range declared.Types {
		want += kind.Name + ";"
	}
	if !strings.Contains(read(t, "../assets/halftrack.desktop"), want+"\n") {
		t.Errorf("the desktop entry lacks %s", want)
	}
}

func TestRemovingLeavesOtherFilesAlone(t *testing.T) {
	stage := t.TempDir()
	ours, library := filepath.Join(stage, "my prefix/bin/halftrack"), filepath.Join(stage, "my prefix/share/halftrack/disk.scp")
	for _, path := range []string{ours, library} {
		if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, []byte("kept"), 0o666) != nil {
			t.Fatal("cannot write " + path)
		}
	}
	remove := exec.Command("./install.sh", "--remove", "/my prefix")
	remove.Env = append(os.Environ(), "DESTDIR="+stage)
	if out, err := remove.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if _, err := os.Stat(ours); err == nil || read(t, library) != "kept" {
		t.Error("the program is still there, or the library is not")
	}
}

func TestCLINeedsNoGraphics(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", "../app/halftrack-cli").Output()
	if err != nil || !strings.Contains(string(out), "halftrack/catalog\n") {
		t.Fatalf("%v\n%s", err, out)
	}
	for name := range strings.Lines(string(out)) {
		if strings.Contains(name, "fyne") || strings.Contains(name, "go-gl") {
			t.Errorf("halftrack-cli links %s", name)
		}
	}
}
