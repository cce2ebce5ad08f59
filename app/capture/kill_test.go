package capture

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

const (
	// victimEnv names an SCP file or a library for the victim to image to.
	victimEnv = "HALFTRACK_TEST_VICTIM"
	// longEnv asks for the long forms of the tests that kill and that repeat.
	longEnv      = "HALFTRACK_LONG_TESTS"
	victimTracks = 8
	// victimPlaces counts those tracks and the half-steps between them, on one side.
	victimPlaces = 2*victimTracks - 1
)

// A destination is an SCP file, or a library if that is set.
type destination struct {
	*testing.T
	path    string
	library *catalog.Library
}

func openDestination(t *testing.T, path string) (d destination) {
	d.T, d.path = t, path
	if filepath.Ext(path) != ".scp" {
		d.library = openLibrary(t, path)
	}
	return d
}

// unfinished returns the capture that was left behind, or nil.
func (d destination) unfinished() *Capture {
	journals, _ := filepath.Glob(d.path + journalExt)
	if d.library != nil {
		journals = Unfinished(d.library)
	}
	if len(journals) == 0 {
		return nil
	}
	c, err := Open(journals[0])
	must(d, err)
	return c
}

// saved checks that a library is whole, and returns the disk if it is there yet.
func (d destination) saved() *disk.Disk {
	if d.library == nil {
		got, _ := imagefile.Load(d.Context(), engine.Options{}, d.path)
		return got
	}
	check, err := d.library.Verify(d.Context(), nil)
	if must(d, err); len(check.Faults) > 0 || check.Disks > 1 {
		d.Fatalf("the library has %d disks, and the faults %v", check.Disks, check.Faults)
	}
	ids, err := d.library.Search(d.Context(), catalog.Query{})
	if must(d, err); len(ids) == 0 {
		return nil
	}
	got, err := d.library.Load(d.Context(), ids[0])
	must(d, err)
	return got
}

// TestVictim is the process that TestKilledCapturesLoseNothing kills. As it goes
// it prints how many tracks it has reported done.
func TestVictim(t *testing.T) {
	if os.Getenv(victimEnv) == "" {
		t.Skip("only run by TestKilledCapturesLoseNothing")
	}
	b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), virtual.Options{Seed: rand.Uint64()}, victimTracks)
	b.settings.Sides = 1
	fmt.Println(0)
	to := openDestination(t, os.Getenv(victimEnv))
	c := to.unfinished()
	var err error
	if job := (Job{Settings: b.settings}); c == nil && to.library == nil {
		c, _, err = ForFile(to.path, job)
	} else if c == nil {
		c, err = ForLibrary(to.library, job)
	}
	must(t, err)
	// The dirt spoils one read in all, not one in each process.
	if c.timesRead()[place{Cyl: 10}] == 0 {
		b.drive.Inject(virtual.Weak, 0)
	}
	must(t, b.run(t.Context(), c, func(event Event) {
		if r, ok := event.(Reading); ok && r.Stage == Imaging {
			fmt.Println(r.Done)
		} else if ok {
			fmt.Println(0)
		}
	}))
	fmt.Println(victimPlaces)
	if to.library == nil {
		_, _, err = c.Save(t.Context(), to.path)
	} else {
		_, err = c.File(t.Context(), to.library, catalog.Details{})
	}
	must(t, err)
}

// kill runs a victim until it has printed so many lines or begun to save, and a
// little longer. It returns the highest count printed, and whether it was killed.
func kill(t *testing.T, path string, lines int, delay time.Duration) (reported int, killed bool) {
	victim := exec.Command(os.Args[0], "-test.run=^TestVictim$")
	victim.Env = append(os.Environ(), victimEnv+"="+path)
	stdout, err := victim.StdoutPipe()
	must(t, err)
	must(t, victim.Start())
	for scanner := bufio.NewScanner(stdout); scanner.Scan(); lines-- {
		var done int
		if _, err := fmt.Sscan(scanner.Text(), &done); err != nil && scanner.Text() != "PASS" {
			t.Log(scanner.Text())
		}
		if reported = max(reported, done); lines == 0 || lines > 0 && done == victimPlaces {
			time.Sleep(delay)
			killed, lines = victim.Process.Kill() == nil, 0
		}
	}
	err = victim.Wait()
	if !killed {
		must(t, err)
	}
	return reported, err != nil
}

func TestKilledCapturesLoseNothing(t *testing.T) {
	for seed, name := range []string{"disk.scp", "library"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kills := 3
			if os.Getenv(longEnv) != "" {
				kills = 100
			}
			want, random := hwtest.Disk(t, "cbm-1541", 1), rand.New(rand.NewPCG(1, uint64(seed)))
			for kills > 0 {
				hwtest.Same(t, want, killUntilSaved(t, filepath.Join(t.TempDir(), name), &kills, random), victimTracks)
			}
		})
	}
}

func killUntilSaved(t *testing.T, path string, kills *int, random *rand.Rand) *disk.Disk {
	for {
		lines := random.IntN(victimPlaces + 4)
		if *kills <= 0 {
			lines = -1
		}
		reported, killed := kill(t, path, lines, time.Duration(random.IntN(100_000))*time.Microsecond)
		if killed {
			*kills--
		}
		to := openDestination(t, path)
		got, kept := to.saved(), 0
		if c := to.unfinished(); c != nil {
			kept, _ = c.Progress()
			must(t, c.Close())
		} else if got != nil {
			return got
		}
		if kept < reported {
			t.Fatalf("%d tracks were reported and %d kept", reported, kept)
		}
	}
}
