package catalog

import (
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
		// There is no room even to note the purge, until the files are gone.
		if err = l.deleteFiles(ctx, ids); err == nil {
			err = l.write(ctx, work)
		}
	}
	for _, bin := range bins {
		if err == nil {
			err = os.RemoveAll(l.abs(bin))
		}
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

// deleteFiles deletes the files of removed disks, but for their sidecars.
func (l *Library) deleteFiles(ctx context.Context, ids []int64) error {
	var names []string
	for _, id := range ids {
		r, err := l.latest(ctx, &l.db, id)
		if err == nil {
			err = checkRemoved(r)
		}
		if err != nil {
			return err
		}
		r.eachFile(func(f *File) {
			if !f.Outside {
				names = append(names, l.Path(r, *f))
			}
		})
	}
	for _, name := range names {
		_ = os.Remove(name) // What stays goes with its folder.
	}
	return nil
}
