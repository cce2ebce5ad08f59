//go:build unix

package catalog

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// A step is one command of a session, by its name.
type step struct {
	name string
	run  func() error
}

// session lists the commands that move, replace or delete files, in an order in
// which each has work to do. Disk 1 is flux with a note, and disk 2 a second read of it.
func session(t *testing.T, l *Library) []step {
	ctx, beside := t.Context(), filepath.Dir(l.Dir())
	add := func(name string, options ImportOptions) func() error {
		return func() error { return errorOf(l.Import(ctx, []string{filepath.Join(beside, name)}, options)) }
	}
	rot := func() error {
		r := get(t, l, 1)
		return os.WriteFile(l.Path(r, r.Files()[0]), []byte("rot"), 0o666)
	}
	return []step{
		{"group", add("shelf", ImportOptions{Group: true, InPlace: true})},
		{"copy in", add("shelf", ImportOptions{Group: true})},
		{"add", add("second.scp", ImportOptions{Details: Details{Notes: "second"}})},
		{"merge", func() error { return errorOf(l.Merge(ctx, 1, 2)) }},
		{"unmerge", func() error { return errorOf(l.UndoMerge(ctx, 1)) }},
		{"correct", func() error { return errorOf(l.Correct(ctx, 1, Correction{Format: "cbm-1571"})) }},
		{"backup", func() error { return errorOf(l.Backup(ctx, filepath.Join(beside, "backup"), nil)) }},
		{"compress", func() error { return errorOf(l.Compress(ctx, []int64{1, 2}, nil)) }},
		{"backup again", func() error { return errorOf(l.Backup(ctx, filepath.Join(beside, "backup"), nil)) }},
		{"rot", rot},
		{"repair", func() error { return errorOf(l.Repair(ctx, filepath.Join(beside, "backup"), nil)) }},
		{"verify", func() error { return errorOf(l.Verify(ctx, nil)) }},
		{"remove", func() error { return l.Remove(ctx, 2) }},
		{"purge", func() error { return l.Purge(ctx, 2) }},
	}
}

// TestSessionWorker is the body of a child process, which names each step once it is done.
func TestSessionWorker(t *testing.T) {
	dir := os.Getenv("WORKER_LIBRARY")
	if dir == "" {
		t.Skip("it runs only as a child process")
	}
	fmt.Println("ready")
	l := openAt(t, dir)
	if os.Getenv("WORKER_NAME") == "open" {
		fmt.Println("opened")
		return
	}
	for _, s := range session(t, l) {
		must(t, s.run())
		fmt.Println(s.name)
	}
}

// timeSteps runs a worker to its end, and returns how long each line took to come.
func timeSteps(t *testing.T, w *worker, lines int) (times []time.Duration) {
	t.Helper()
	w.hear(1)
	for line := range lines {
		start := time.Now()
		w.hear(line + 2)
		times = append(times, time.Since(start))
	}
	if err := w.finish(); err != nil {
		t.Fatal(strings.Join(w.said, "\n"))
	}
	return times
}

func (w *worker) killAfter(t *testing.T, lines int, delay time.Duration) {
	t.Helper()
	w.hear(lines)
	time.Sleep(delay)
	_ = w.Process.Kill() // On a loaded machine it may have finished.
	_ = w.finish()
	if all := strings.Join(w.said, "\n"); strings.Contains(all, "FAIL") {
		t.Fatal(all)
	}
}

func TestLibraryAndBackupAreWholeAfterAKillInEachCommand(t *testing.T) {
	t.Parallel()
	first, second := trackSCP(t, 0), trackSCP(t, 1)
	newPlace := func() string {
		dir := t.TempDir()
		writeFile(t, filepath.Join(dir, "shelf/game.scp"), first)
		writeFile(t, filepath.Join(dir, "shelf/game.txt"), []byte("a note"))
		writeFile(t, filepath.Join(dir, "second.scp"), second)
		return filepath.Join(dir, "library")
	}
	steps := session(t, &Library{})
	times := timeSteps(t, startTest(t, "TestSessionWorker", newPlace(), "", 0, 0), len(steps))
	random := rand.New(rand.NewPCG(17, 1))
	for kill := range 2 * len(steps) {
		dir, during := newPlace(), kill%len(steps)
		w := startTest(t, "TestSessionWorker", dir, "", 0, 0)
		w.killAfter(t, 1+during, time.Duration(random.Int64N(int64(times[during]))))
		done := func(name string) bool { return slices.Contains(w.said, name) }
		l, backup := openAt(t, dir), filepath.Join(dir, "..", "backup")
		if done("backup again") && !done("repair") {
			must(t, errorOf(l.Repair(t.Context(), backup, nil))) // It was cut short, and is run again.
		}
		if done("group") {
			wantCapture(t, l, 1, first)
		}
		if done("add") && !done("remove") {
			wantCapture(t, l, 2, second)
		}
		if done("group") && len(search(t, l, Query{Text: "note"})) != 1 {
			t.Errorf("killed in %s: the note is not found", steps[during].name)
		}
		must(t, l.Close())
		wantAllSaved(t, dir, nil)
		if Holds(backup) {
			wantAllSaved(t, backup, nil)
		}
	}
}

// wantCapture checks that a disk's first capture reads as the bytes that it came as.
func wantCapture(t *testing.T, l *Library, id int64, want []byte) {
	t.Helper()
	r := get(t, l, id)
	blobs, err := l.readAll(r, r.Files()[:1])
	must(t, err)
	blobs, err = unpacked(blobs)
	if must(t, err); !slices.Equal(blobs[0].data, want) {
		t.Fatalf("disk %d has lost its capture", id)
	}
}

func TestOlderVersionsAreWholeAfterKillsInTheirMigration(t *testing.T) {
	t.Parallel()
	for version, want := range map[string]func(*testing.T, string){"version1": wantVersion1, "version2": wantVersion2} {
		took := timeSteps(t, startTest(t, "TestSessionWorker", fixture(t, version), "open", 0, 0), 1)[0]
		const kills = 20
		for kill := range kills {
			dir := fixture(t, version)
			startTest(t, "TestSessionWorker", dir, "open", 0, 0).killAfter(t, 1, took*time.Duration(kill)/kills)
			want(t, dir)
		}
	}
}
