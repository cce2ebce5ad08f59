//go:build unix

package catalog

import (
	"bufio"
	"bytes"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/scp"
)

// TestWorker is the body of the processes that the other tests start. It imports,
// files captures and edits, and prints each result that it was told is saved.
func TestWorker(t *testing.T) {
	dir, name := os.Getenv("WORKER_LIBRARY"), os.Getenv("WORKER_NAME")
	if dir == "" {
		t.Skip("it runs only as a child process")
	}
	rounds, _ := strconv.Atoi(os.Getenv("WORKER_ROUNDS"))
	flux, err := os.ReadFile(filepath.Join(dir, "..", "track.scp"))
	must(t, err)
	capture, err := scp.Decode(flux)
	must(t, err)
	sectors, err := os.ReadFile(filepath.Join(dir, "..", "disk.atr"))
	must(t, err)
	for i := range 2 * rounds {
		copy(sectors[1000:], fmt.Sprint(name, " ", i))
		writeFile(t, filepath.Join(dir, "..", name, fmt.Sprint(i/2), fmt.Sprint(i, ".atr")), sectors)
	}
	if room, _ := strconv.ParseUint(os.Getenv("WORKER_ROOM"), 10, 64); room > 0 {
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: room, Max: room}))
	}
	fmt.Println("ready")
	l := openAt(t, dir)
	for round := range rounds {
		_, err := l.Import(t.Context(), []string{filepath.Join(dir, "..", name, fmt.Sprint(round))}, ImportOptions{Report: func(f Imported, _, _ int) {
			data, _ := os.ReadFile(f.Path)
			fmt.Println("saved", f.ID, digest(data))
		}})
		must(t, err)
		capture.Set(scp.Comments, fmt.Sprint(name, round))
		flux, err := scp.Encode(capture)
		must(t, err)
		filed, err := l.AddCapture(t.Context(), NewCapture{SCP: [][]byte{flux}, Log: "read"})
		must(t, err)
		fmt.Println("saved", filed.Record.ID, digest(flux))
		must(t, l.Update(t.Context(), func(d *Details) { d.Notes = name }, filed.Record.ID))
		fmt.Println("saved", filed.Record.ID, name)
	}
}

// workplace returns the folder of a new library, with what workers need beside it.
func workplace(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "track.scp"), trackSCP(t, 0))
	format := disk.FormatNamed("atari-90")
	writeFile(t, filepath.Join(dir, "disk.atr"), encoded(t, &disk.Image{Format: format, Sectors: format.Blank(disk.Good)}, ".atr"))
	return filepath.Join(dir, "library")
}

type worker struct {
	*exec.Cmd
	lines *bufio.Scanner
	said  []string
}

func startWorker(t *testing.T, dir, name string, rounds, room int) *worker {
	t.Helper()
	return startTest(t, "TestWorker", dir, name, rounds, room)
}

// startTest runs a test as a child process.
func startTest(t *testing.T, test, dir, name string, rounds, room int) *worker {
	t.Helper()
	w := &worker{Cmd: exec.Command(os.Args[0], "-test.run=^"+test+"$")}
	w.Env = append(os.Environ(), "WORKER_LIBRARY="+dir, "WORKER_NAME="+name, fmt.Sprint("WORKER_ROUNDS=", rounds), fmt.Sprint("WORKER_ROOM=", room), "GORACE=atexit_sleep_ms=0")
	out, err := w.StdoutPipe()
	must(t, err)
	must(t, w.Start())
	w.lines = bufio.NewScanner(out)
	return w
}

// hear reads until the worker has said some lines in all, or has ended.
func (w *worker) hear(lines int) {
	for len(w.said) < lines && w.lines.Scan() {
		w.said = append(w.said, w.lines.Text())
	}
}

func (w *worker) finish() error {
	w.hear(1 << 20)
	return w.Wait()
}

// wantAllSaved checks that a library has all that was reported saved, that its
// files are intact, and that it has no file that no record knows.
func wantAllSaved(t *testing.T, dir string, said []string) (saved int) {
	t.Helper()
	l := openAt(t, dir)
	defer l.Close()
	wantWhole(t, l)
	for _, line := range said {
		var id int64
		var what string
		if _, err := fmt.Sscanf(line, "saved %d %s", &id, &what); err == nil {
			r := get(t, l, id)
			sidecar, err := os.ReadFile(filepath.Join(dir, r.Folder, sidecarName))
			if saved++; err != nil || !bytes.Contains(sidecar, []byte(what)) || r.Files()[0].SHA256 != what && r.Notes != what {
				t.Fatalf("lost: %s", line)
			}
		}
	}
	var known []string
	for _, id := range append(search(t, l, Query{}), search(t, l, Query{Removed: true})...) {
		r := get(t, l, id)
		for _, f := range append(r.Files(), File{Path: sidecarName}) {
			known = append(known, l.Path(r, f))
		}
	}
	for _, folder := range []string{disksDir, workDir} {
		_ = filepath.WalkDir(filepath.Join(dir, folder), func(name string, _ fs.DirEntry, _ error) error {
			if info, err := os.Stat(name); err == nil && !info.IsDir() && info.Size() > 0 && !slices.Contains(known, name) {
				t.Fatalf("left behind: %s", name)
			}
			return nil
		})
	}
	return saved
}

func TestLibraryIsWholeAfterKillsAtAHundredRandomPoints(t *testing.T) {
	t.Parallel()
	random, saved := rand.New(rand.NewPCG(6, 2)), 0
	// The kills are spread over the time that a step takes on this machine.
	dir := workplace(t)
	w := startWorker(t, dir, "timed", 2, 0)
	w.hear(1)
	start := time.Now()
	w.hear(9)
	step := time.Since(start) / 6
	must(t, w.finish())
	said := w.said
	for kill := range 100 {
		if kill%5 == 4 {
			dir, said = workplace(t), nil
		}
		w := startWorker(t, dir, fmt.Sprint("worker", kill), 4, 0)
		w.hear(1 + random.IntN(4))
		time.Sleep(time.Duration(random.Int64N(int64(step))))
		_ = w.Process.Kill() // On a loaded machine it may have finished.
		_ = w.finish()
		if all := strings.Join(w.said, "\n"); strings.Contains(all, "FAIL") {
			t.Fatal(all)
		}
		said = append(said, w.said...)
		saved += wantAllSaved(t, dir, said)
	}
	if saved < 100 {
		t.Errorf("only %d saves were checked", saved)
	}
}

// A limit on the size of files stands in for a full disk. The smaller ones stop
// a copy, and the larger ones the database's log at one commit or another.
func TestLibraryIsWholeAfterWritesFail(t *testing.T) {
	t.Parallel()
	dir := workplace(t)
	var said []string
	for room := 20_000; room < 700_000; room += 57_000 {
		w := startWorker(t, dir, fmt.Sprint("worker", room), 12, room)
		if w.finish() == nil {
			t.Fatalf("with %d bytes no write failed", room)
		}
		said = append(said, w.said...)
		wantAllSaved(t, dir, said)
	}
	if wantAllSaved(t, dir, said) == 0 {
		t.Error("nothing was ever saved")
	}
}

func TestProcessesShareALibraryFromItsCreation(t *testing.T) {
	dir := workplace(t)
	var said []string
	for _, w := range []*worker{startWorker(t, dir, "a", 4, 0), startWorker(t, dir, "b", 4, 0), startWorker(t, dir, "c", 4, 0)} {
		if err := w.finish(); err != nil {
			t.Error(strings.Join(w.said, "\n"))
		}
		said = append(said, w.said...)
	}
	if saved := wantAllSaved(t, dir, said); saved != 3*4*4 {
		t.Errorf("%d saves were reported", saved)
	}
}
