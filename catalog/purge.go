package catalog

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path"
	"slices"
	"time"
)

// Remove takes disks out of the collection. It deletes nothing, and
// [Library.Restore] undoes it.
func (l *Library) Remove(ctx context.Context, ids ...int64) error {
	return l.writeWithReserve(ctx, alterAll(ids, func(c *change, r *Record) error {
		if r.Removed.IsZero() {
			r.Removed = now()
			c.log(r, EventRemoved, "")
		}
		return nil
	}))
}

// Restore brings removed disks back.
func (l *Library) Restore(ctx context.Context, ids ...int64) error {
	return l.alter(ctx, ids, func(c *change, r *Record) error {
		if !r.Removed.IsZero() {
			r.Removed = time.Time{}
			c.log(r, EventRestored, "")
		}
		return c.freeIdentifier(r)
	})
}

// Purge deletes removed disks for good, with their folders in the library. It
// works on a full drive too. Files that were imported in place are never deleted.
func (l *Library) Purge(ctx context.Context, ids ...int64) error {
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	var bins []string
	work := func(c *change) error {
		for _, id := range ids {
			bin, err := c.purge(id)
			if err != nil {
				return err
			}
			bins = append(bins, bin)
		}
		return nil
	}
	err := l.writeWithReserve(ctx, work)
	if driveFull(err) {
		return l.purgeFolders(ctx, ids)
	}
	for _, bin := range bins {
		if err == nil {
			err = os.RemoveAll(l.abs(bin))
		}
	}
	if err == nil {
		l.keepReserve()
	}
	return err
}

func checkRemoved(r *Record) error {
	if r.Removed.IsZero() {
		return fmt.Errorf("“%s” is in the collection; remove it first", r.Name())
	}
	return nil
}

// purge forgets a disk, and queues moving its folder to the place that it returns.
func (c *change) purge(id int64) (bin string, err error) {
	r, err := c.get(id)
	if err != nil {
		return "", err
	}
	if err := checkRemoved(r); err != nil {
		return "", err
	}
	if bin, err = c.l.stagePath(); err != nil {
		return "", err
	}
	if err := os.WriteFile(c.l.abs(bin+".mark"), nil, 0o666); err != nil {
		return "", err
	}
	if err := c.link(id, 0); err != nil {
		return "", err
	}
	c.forget(id)
	c.move(id, bin+".mark", purgeMark(id))
	c.move(id, r.Folder, bin)
	return bin, nil
}

// purgeMark is an empty file which says that a disk was deleted on purpose. Its
// number is then not used again, and no backup brings it back.
func purgeMark(id int64) string { return path.Join(purgedDir, fmt.Sprintf("%06d", id)) }

func (l *Library) wasPurged(id int64) bool { return exists(l.abs(purgeMark(id))) }

// purgeFolders purges disks where there is no room even to tell the database.
// It deletes their folders, and leaves the database to catch up with that.
func (l *Library) purgeFolders(ctx context.Context, ids []int64) error {
	var records []*Record
	for _, id := range ids {
		r, err := l.latest(ctx, &l.db, id)
		if err == nil {
			err = checkRemoved(r)
		}
		if err != nil {
			return err
		}
		records = append(records, r)
	}
	revision, err := l.Revision(ctx)
	if err != nil {
		return err
	}
	for _, r := range records {
		err := cmp.Or(os.RemoveAll(l.abs(r.Folder)), makeDir(l.abs(purgedDir)), os.WriteFile(l.abs(purgeMark(r.ID)), nil, 0o666))
		if err != nil {
			return explain(err)
		}
		l.writeStamp(max(revision, l.stampedRevision()) + 1)
	}
	if l.reconnect(ctx) == nil && l.catchUp(ctx) == nil {
		return nil
	}
	l.db.mu.Lock()
	defer l.db.mu.Unlock()
	return l.connectReadOnly(ctx)
}
