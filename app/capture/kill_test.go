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

	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

const (
	victimEnv = "HALFTRACK_TEST_VICTIM"
	// longEnv asks for the long forms of the tests that kill and that repeat.
	longEnv      = "HALFTRACK_LONG_TESTS"
	victimTracks = 8
)

// TestVictim is the process that TestKilledCapturesLoseNothing kills. It prints
// how many tracks it has reported done.
func TestVictim(t *testing.T) {
	out := os.Getenv(victimEnv)
	if out == "" {
		t.Skip("only run by TestKilledCapturesLoseNothing")
	}
	b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), virtual.Options{Seed: rand.Uint64()}, victimTracks)
	b.out = out
	fmt.Println(0)
	c := b.open()
	// The dirt spoils one read in all, not one in each process.
	if c.timesRead()[place{Cyl: 10}] == 0 {
		b.drive.Inject(virtual.Weak, 0)
	}
	must(t, b.run(t.Context(), c, func(event Event) {
		if r, ok := event.(Reading); ok {
			done, _ := c.Progress()
			fmt.Println(done * min(r.Total, 1))
		}
	}))
	fmt.Println(victimTracks)
	_, _, err := c.Save(t.Context(), out)
	must(t, err)
}

// kill runs a victim until it has printed so many lines and a little longer. It
// returns the last count printed.
func kill(t *testing.T, out string, lines int, delay time.Duration) (reported int) {
	victim := exec.Command(os.Args[0], "-test.run=^TestVictim$")
	victim.Env = append(os.Environ(), victimEnv+"="+out)
	stdout, err := victim.StdoutPipe()
	must(t, err)
	must(t, victim.Start())
	for scanner := bufio.NewScanner(stdout); scanner.Scan(); lines-- {
		if _, err := fmt.Sscan(scanner.Text(), &reported); err != nil && scanner.Text() != "PASS" {
			t.Log(scanner.Text())
		}
		if lines == 0 {
			time.Sleep(delay)
			_ = victim.Process.Kill() // It may have finished.
		}
	}
	if err := victim.Wait(); victim.ProcessState.Exited() && lines >= 0 {
		must(t, err)
	}
	return reported
}

func TestKilledCapturesLoseNothing(t *testing.T) {
	t.Parallel()
	kills := 6
	if os.Getenv(longEnv) != "" {
		kills = 100
	}
	want, random := hwtest.Disk(t, "cbm-1541", 1), rand.New(rand.NewPCG(1, 2))
	for kills > 0 {
		out := filepath.Join(t.TempDir(), "disk.scp")
		for saved := false; !saved; kills-- {
			lines := random.IntN(14)
			if kills <= 0 {
				lines = 1 << 20
			}
			reported := kill(t, out, lines, time.Duration(random.IntN(40_000))*time.Microsecond)
			c, err := Open(out + journalExt)
			if os.IsNotExist(err) {
				saved = reported > 0
				continue
			}
			must(t, err)
			if done, _ := c.Progress(); done < reported {
				t.Fatalf("%d tracks were reported and %d kept", reported, done)
			}
			must(t, c.Close())
		}
		got, err := imagefile.Load(t.Context(), engine.Options{}, out)
		must(t, err)
		hwtest.Same(t, want, got, victimTracks)
	}
}
