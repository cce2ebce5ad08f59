package catalog

import (
	"bytes"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gofrs/flock"
	"golang.org/x/sync/errgroup"

	"halftrack/formats/atomicfile"
)

// settleBatch bounds how long settling keeps other writers waiting.
const settleBatch = 256

// settle moves staged files into place and writes the sidecars of changed
// records. Each step may be repeated after a crash. A disk whose folder cannot
// be written stays queued, and is an error only if it is one of those wanted.
func (l *Library) settle(ctx context.Context, wanted map[int64]bool) error {
	var failure error
	for after := int64(0); ; {
		ids, err := column[int64](ctx, l.db, "SELECT disk FROM unsettled WHERE disk > ? ORDER BY disk LIMIT ?", after, settleBatch)
		if err != nil || len(ids) == 0 {
			return errors.Join(failure, err)
		}
		after = ids[len(ids)-1]
		err = l.transact(ctx, func(tx *sql.Tx) error {
			c := l.newChange(ctx, tx)
			for i, err := range c.settleAll(ids) {
				if err == nil {
					c.exec("DELETE FROM unsettled WHERE disk = ?", ids[i])
					c.exec("DELETE FROM moves WHERE disk = ?", ids[i])
				} else if wanted[ids[i]] && failure == nil {
					failure = err
				}
			}
			return c.err
		})
		if err != nil {
			return err
		}
	}
}

// settleAll works on many disks at once, so that their syncs overlap.
func (c *change) settleAll(ids []int64) []error {
	failures := make([]error, len(ids))
	var group errgroup.Group
	group.SetLimit(16)
	for i, id := range ids {
		group.Go(func() error {
			failures[i] = c.settleDisk(id)
			return nil
		})
	}
	_ = group.Wait()
	return failures
}

func (c *change) settleDisk(id int64) error {
	var moves [][2]string
	err := each(c.ctx, c.tx, func(rows *sql.Rows) error {
		moves = append(moves, [2]string{})
		return rows.Scan(&moves[len(moves)-1][0], &moves[len(moves)-1][1])
	}, "SELECT source, target FROM moves WHERE disk = ? ORDER BY rowid", id)
	if err != nil {
		return err
	}
	for _, move := range moves {
		if source, target := c.l.abs(move[0]), c.l.abs(move[1]); exists(source) && !exists(target) {
			if err := errors.Join(makeDir(filepath.Dir(target)), os.Rename(source, target)); err != nil {
				return err
			}
		}
	}
	r, data, err := sidecarOf(c.ctx, c.tx, id)
	if errors.Is(err, sql.ErrNoRows) {
		return nil // It was purged.
	}
	if err == nil {
		err = makeDir(c.l.abs(r.Folder))
	}
	if err != nil {
		return err
	}
	removeLeftovers(c.l.abs(r.Folder))
	return atomicfile.Write(c.l.abs(path.Join(r.Folder, sidecarName)), data)
}

// sidecarOf returns a record and the bytes that its sidecar should have.
func sidecarOf(ctx context.Context, q querier, id int64) (*Record, []byte, error) {
	data, err := one[[]byte](ctx, q, "SELECT sidecar FROM records WHERE id = ?", id)
	if err != nil {
		return nil, nil, err
	}
	var text bytes.Buffer
	if err := json.Indent(&text, append(data, '\n'), "", "  "); err != nil {
		return nil, nil, err
	}
	r, err := parseSidecar(data)
	return r, text.Bytes(), err
}

// removeLeftovers deletes the half-written sidecars of a killed process.
func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".halftrack-") && strings.HasSuffix(entry.Name(), ".tmp") {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// makeDir makes a folder and its parents so that they outlast a power cut.
func makeDir(dir string) error {
	parent := filepath.Dir(dir)
	if exists(dir) || parent == dir {
		return nil
	}
	if err := errors.Join(makeDir(parent), os.MkdirAll(dir, 0o777)); err != nil {
		return err
	}
	if folder, err := os.Open(parent); err == nil {
		_ = folder.Sync() // Windows cannot sync a folder.
		_ = folder.Close()
	}
	return nil
}

// A stage is the folder in which one open library writes files before they
// belong to a record. A lock on the file beside it shows that its owner lives.
type stage struct {
	mu   sync.Mutex
	dir  string
	lock *flock.Flock
}

// stagePath returns a new stored path in the stage.
func (l *Library) stagePath() (string, error) {
	s := &l.stage
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lock == nil {
		if err := makeDir(l.abs(workDir)); err != nil {
			return "", err
		}
		dir := path.Join(workDir, rand.Text()[:12])
		lock := flock.New(l.abs(dir + ".lock"))
		if err := lock.Lock(); err != nil {
			return "", err
		}
		s.dir, s.lock = dir, lock
	}
	return path.Join(s.dir, rand.Text()), makeDir(l.abs(s.dir))
}

func (l *Library) leaveStage() {
	s := &l.stage
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lock != nil {
		l.clearStage(context.Background(), s.dir, s.lock)
		s.lock = nil
	}
}

// sweep clears the stages of processes that died.
func (l *Library) sweep(ctx context.Context) {
	entries, _ := os.ReadDir(l.abs(workDir))
	for _, entry := range entries {
		if dir := path.Join(workDir, entry.Name()); entry.IsDir() {
			lock := flock.New(l.abs(dir + ".lock"))
			if free, _ := lock.TryLock(); free {
				l.clearStage(ctx, dir, lock)
			}
		}
	}
}

// clearStage deletes a stage, unless a record is waiting for one of its files.
func (l *Library) clearStage(ctx context.Context, dir string, lock *flock.Flock) {
	if owed, err := one[bool](ctx, l.db, "SELECT EXISTS (SELECT 1 FROM moves WHERE instr(source, ?) = 1)", dir); err == nil && !owed {
		_ = os.RemoveAll(l.abs(dir))
	}
	_ = lock.Close()
	_ = os.Remove(lock.Path())
}
