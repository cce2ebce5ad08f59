package catalog

import (
	"context"
	"crypto/rand"
	"os"
	"path"
	"sync"

	"github.com/gofrs/flock"
)

// A workArea is the folder in which one open library stages files before they
// belong to a record. A lock on the file beside it shows that its owner lives.
type workArea struct {
	mu   sync.Mutex
	dir  string
	lock *flock.Flock
}

// stagePath returns a new stored path in the work area.
func (l *Library) stagePath() (string, error) {
	if err := l.reconnect(context.Background()); err != nil {
		return "", err
	}
	w := &l.work
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.lock == nil {
		if err := makeDir(l.abs(workDir)); err != nil {
			return "", err
		}
		dir := path.Join(workDir, rand.Text()[:12])
		lock := flock.New(l.abs(dir + ".lock"))
		if err := lock.Lock(); err != nil {
			return "", err
		}
		w.dir, w.lock = dir, lock
	}
	return path.Join(w.dir, rand.Text()), makeDir(l.abs(w.dir))
}

func (l *Library) leaveWorkArea() {
	w := &l.work
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.lock != nil {
		l.clearWorkArea(context.Background(), w.dir, w.lock)
		w.lock = nil
	}
}

// sweep clears the work areas of processes that died.
func (l *Library) sweep(ctx context.Context) {
	entries, _ := os.ReadDir(l.abs(workDir))
	for _, entry := range entries {
		if dir := path.Join(workDir, entry.Name()); entry.IsDir() {
			lock := flock.New(l.abs(dir + ".lock"))
			if free, _ := lock.TryLock(); free {
				l.clearWorkArea(ctx, dir, lock)
			}
		}
	}
}

// clearWorkArea deletes a work area, unless a record is waiting for one of its files.
func (l *Library) clearWorkArea(ctx context.Context, dir string, lock *flock.Flock) {
	owed, err := one[bool](ctx, &l.db, "SELECT EXISTS (SELECT 1 FROM moves WHERE instr(source, ?) = 1)", dir)
	if err == nil && !owed {
		_ = os.RemoveAll(l.abs(dir))
	}
	_ = lock.Close()
	_ = os.Remove(lock.Path())
}
