//go:build unix

package cli

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

// wantExit runs a command, and checks its exit status and a part of what it prints.
func wantExit(t *testing.T, status int, text string, args ...string) string {
	t.Helper()
	var out bytes.Buffer
	if got := Run(t.Context(), args, &out, &out, nil); got != status || !strings.Contains(out.String(), text) {
		t.Fatalf("%q: exit %d, want %d and %q:\n%s", args, got, status, text, &out)
	}
	return out.String()
}

// startBoard runs virtual-board until the test ends, and returns its port.
func startBoard(t *testing.T, args ...string) string {
	t.Helper()
	r, w := io.Pipe()
	var running sync.WaitGroup
	running.Go(func() {
		defer w.Close()
		Run(t.Context(), append([]string{"virtual-board"}, args...), w, io.Discard, nil)
	})
	t.Cleanup(running.Wait)
	port, err := bufio.NewReader(r).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(port)
}

func randomD64(t *testing.T, seed byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "disk.d64")
	if _, err := imagefile.Save(path, hwtest.Disk(t, "cbm-1541", seed)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReadResumesOnAnotherBoardAndWriteReplacesTheDisk(t *testing.T) {
	dir, first, second := t.TempDir(), randomD64(t, 1), randomD64(t, 2)
	t.Setenv("HALFTRACK_SETTINGS", filepath.Join(dir, "settings.json"))
	out := filepath.Join(dir, "disk.scp")
	wantExit(t, 1, "Run the same command", "read", out, "--revolutions=2", "--device", startBoard(t, first, "--fault", string(virtual.Unplug)+":12"))
	port := startBoard(t, first, "--board", "greaseweazle")
	if text := wantExit(t, 0, "683 of 683", "read", out, "--device", port); strings.Contains(text, "\r") || !strings.Contains(text, "Resuming") {
		t.Errorf("in a pipe it printed %q", text)
	}
	wantExit(t, 1, "never overwritten", "read", out, "--device", port)
	wantExit(t, 0, "Speed: 300", "drive-check", "--device", port)

	wantExit(t, 1, "--allow-writing", "write", second, "--device", port, "--yes")
	wantExit(t, 0, "Writing allowed: true", "settings", "--allow-writing")
	empty, err := os.Open(os.DevNull)
	if err != nil {
		t.Fatal(err)
	}
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = empty
	wantExit(t, 1, "nothing was written", "write", second, "--device", port)
	wantExit(t, 0, "35 tracks written and verified", "write", second, "--device", port, "--yes")
	copied := filepath.Join(dir, "copy.scp")
	wantExit(t, 3, "missing", "read", copied, "--device", port, "--tracks=4")
	for path, seed := range map[string]byte{out: 1, copied: 2} {
		got, err := imagefile.Load(t.Context(), engine.Options{}, path)
		if err != nil {
			t.Fatal(err)
		}
		hwtest.Same(t, hwtest.Disk(t, "cbm-1541", seed), got, 4)
	}
}

func TestDriveCommandsRefuseWrongUsage(t *testing.T) {
	out := filepath.Join(t.TempDir(), "disk.scp")
	wantExit(t, 2, "must end in .scp", "read", out+".d64", "--device=demo")
	wantExit(t, 2, "revolutions", "read", out, "--device=demo", "--revolutions=6")
	wantExit(t, 2, "A or B", "read", out, "--device=demo", "--drive=C")
	wantExit(t, 2, "not a fault", "virtual-board", out, "--fault=gremlins")
	wantExit(t, 1, "no such port", "read", out, "--device", out+".port")
	if left, _ := os.ReadDir(filepath.Dir(out)); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

// The boot sector of this disk does not give its size, so only the user can say how far the head may go.
func TestReadUsesTheRememberedDriveAndAdmitsWhatItLeftOut(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("HALFTRACK_SETTINGS", filepath.Join(dir, "settings.json"))
	source, want := filepath.Join(dir, "disk.imd"), hwtest.DiskOf(t, disk.FormatNamed("atarist-360").Resized(44, 1), 1)
	if _, err := imagefile.Save(source, want); err != nil {
		t.Fatal(err)
	}
	port := startBoard(t, source)
	read := func(name string, flags ...string) []string {
		return append([]string{"read", filepath.Join(dir, name), "--device", port, "--preset=quick"}, flags...)
	}
	wantExit(t, 3, "No drive is remembered", read("unknown.scp")...)
	wantExit(t, 0, `"assessment": "incomplete"`, "info", "--json", filepath.Join(dir, "unknown.scp"))
	wantExit(t, 0, "Speed: 300", "drive-check", "--device", port, "--drive-type=3.5-inch", "--remember-drive")
	wantExit(t, 0, "3.5-inch", "settings")
	var out bytes.Buffer
	if Run(t.Context(), read("remembered.scp"), &out, &out, nil); strings.Contains(out.String(), "Incomplete") {
		t.Errorf("with the drive remembered:\n%s", &out)
	}
	got, err := imagefile.Load(t.Context(), engine.Options{}, filepath.Join(dir, "remembered.scp"))
	if err != nil {
		t.Fatal(err)
	}
	hwtest.Same(t, want, got, 44)
	wantExit(t, 3, "recorded up to cylinder 40", read("overruled.scp", "--drive-type=40-track")...)
}
