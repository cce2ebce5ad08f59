//go:build unix

package virtual_test

import (
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

func serve(t *testing.T, kind virtual.Board, d *disk.Disk) string {
	t.Helper()
	port := make(chan string, 1)
	var running sync.WaitGroup
	running.Go(func() {
		defer close(port)
		drive := virtual.NewDrive(virtual.NewMedium(d), virtual.Options{})
		if err := virtual.ServeTerminal(t.Context(), kind, drive, func(path string) { port <- path }); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(running.Wait)
	return <-port
}

// run runs a program whose last argument is a file that it makes, and loads that.
func run(t *testing.T, name, out string, args ...string) *disk.Disk {
	t.Helper()
	out = filepath.Join(t.TempDir(), out)
	if text, err := exec.CommandContext(t.Context(), corpustest.Peer(t, name), append(args, out)...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", name, err, text)
	}
	d, err := imagefile.Load(t.Context(), engine.Options{}, out)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestDiskUtilitiesDumpsTheSuperCard(t *testing.T) {
	t.Parallel()
	want := hwtest.Disk(t, "cbm-1541", 1)
	hwtest.Same(t, want, run(t, "scp_dump", "out.scp", "-d", serve(t, virtual.SuperCardPro, want), "-D", "-R", "-e", "9"), 5)
}

// gw leaves the density line as the board's reset set it.
func TestGreaseweazleToolsImageAHighDensityDisk(t *testing.T) {
	t.Parallel()
	want := hwtest.DiskOf(t, disk.FormatNamed("pc-1440"), 3)
	hwtest.Same(t, want, run(t, "gw", "out.img", "read", "--device", serve(t, virtual.Greaseweazle, want), "--format", "ibm.1440"), 80)
}

// Here gw decodes the sectors too, so nothing of ours checks itself.
func TestGreaseweazleToolsReadTheBoard(t *testing.T) {
	t.Parallel()
	want := hwtest.Disk(t, "cbm-1541", 2)
	port := serve(t, virtual.Greaseweazle, want)
	hwtest.Same(t, want, run(t, "gw", "out.d64", "read", "--device", port, "--format", "commodore.1541", "--tracks", "c=0-3:step=2"), 4)
}
