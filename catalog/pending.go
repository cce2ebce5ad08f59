package catalog

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"halftrack/formats/atomicfile"
)

// batchSize is how many disks share a transaction, which keeps other writers waiting.
const batchSize = 256

// applyPending moves staged files into place and writes the sidecars of changed
// records. Each step may be repeated after a crash. A disk whose folder cannot
// be written stays queued, and is an error only if it is one of those wanted.
func (l *Library) applyPending(ctx context.Context, wanted map[int64]bool) error {
	var failure error
	for after := int64(0); ; {
		ids, err := column[int64](ctx, &l.db, "SELECT disk FROM unsettled WHERE disk > ? ORDER BY disk LIMIT ?", after, batchSize)
		if err != nil || len(ids) == 0 {
			return errors.Join(failure, err)
		}
		after = ids[len(ids)-1]
		err = l.transact(ctx, func(tx *sql.Tx) error {
			c := l.newChange(ctx, tx)
			for i, err := range c.applyToFolders(ids) {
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

// applyToFolders works on many disks at once, so that their syncs overlap.
func (c *change) applyToFolders(ids []int64) []error {
	failures := make([]error, len(ids))
	var group errgroup.Group
	group.SetLimit(16)
	for i, id := range ids {
		group.Go(func() error {
			failures[i] = c.applyToFolder(id)
			return nil
		})
	}
	_ = group.Wait()
	return failures
}

func (c *change) applyToFolder(id int64) error {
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
	present, err := c.l.readSidecar(r.Folder)
	switch {
	case err == nil && present.ID == r.ID && present.Revision > r.Revision:
		return nil // The database is an older copy, and the sidecar is the truth.
	case errors.Is(err, ErrNewer):
		return err
	case err != nil && !errors.Is(err, fs.ErrNotExist), err == nil && present.ID != r.ID:
		if err := c.l.copyAside(path.Join(r.Folder, sidecarName)); err != nil {
			return err
		}
	}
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

// asidePath returns a new stored path at which to keep a file that is replaced.
func asidePath(stored string) string {
	name := timeName(time.Now()) + " " + SafeName(path.Base(path.Dir(stored))) + " " + SafeName(path.Base(stored))
	return path.Join(backupsDir, "replaced", name)
}

// copyAside keeps a copy of a file that is about to be replaced.
func (l *Library) copyAside(stored string) error {
	data, err := os.ReadFile(l.abs(stored))
	if err != nil {
		return err
	}
	target := l.abs(asidePath(stored))
	if err := makeDir(filepath.Dir(target)); err != nil {
		return err
	}
	return atomicfile.Write(target, data)
}

func halfWritten(name string) bool {
	return strings.HasPrefix(name, ".halftrack-") && strings.HasSuffix(name, ".tmp")
}

// removeLeftovers deletes the half-written sidecars of a killed process.
func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if halfWritten(entry.Name()) {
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
	atomicfile.SyncFolder(parent)
	return nil
}
