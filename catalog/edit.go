package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// alter changes records in one transaction: all of them or none.
func (l *Library) alter(ctx context.Context, ids []int64, edit func(*change, *Record) error) error {
	return l.write(ctx, func(c *change) error {
		for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
			if err := c.alter(id, edit); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *change) alter(id int64, edit func(*change, *Record) error) error {
	r, err := c.get(id)
	if err == nil {
		err = edit(c, r)
	}
	if err != nil {
		return err
	}
	return c.put(r)
}

// Update edits the details of disks, all or none. The function gets each one's
// present details, so that edits of other fields in another window are kept.
func (l *Library) Update(ctx context.Context, edit func(*Details), ids ...int64) error {
	return l.alter(ctx, ids, func(c *change, r *Record) error {
		before := r.Identifier
		edit(&r.Details)
		r.tidy()
		if r.Identifier == before {
			return nil
		}
		return c.checkIdentifier(r)
	})
}

func (c *change) checkIdentifier(r *Record) error {
	other, err := named(c.ctx, c.tx, r.Identifier)
	if err == nil && other != 0 && other != r.ID {
		err = fmt.Errorf("the identifier “%s” belongs to disk %d, and no two disks can share one; nothing was changed", r.Identifier, other)
	}
	return err
}

// AddRecord adds a disk that has no capture yet, and returns its number.
func (l *Library) AddRecord(ctx context.Context, details Details) (id int64, err error) {
	err = l.write(ctx, func(c *change) error {
		r, err := c.create(details)
		if err != nil {
			return err
		}
		if r.Identifier == "" && r.Title == "" {
			return errors.New("a disk needs an identifier or a title")
		}
		id = r.ID
		return cmp.Or(c.checkIdentifier(r), c.put(r))
	})
	return id, err
}

// Find returns the disk that has an identifier, or else a number. "#12" is
// always the number.
func (l *Library) Find(ctx context.Context, name string) (*Record, error) {
	id, err := named(ctx, l.db, name)
	if err != nil {
		return nil, explain(err)
	}
	if id == 0 && name != "" { // The last removed disk that had it.
		id, err = one[int64](ctx, l.db, "SELECT coalesce(max(id), 0) FROM disks WHERE identifier_fold = ?", fold(oneLine(name)))
	}
	if err != nil {
		return nil, explain(err)
	}
	if number, err := strconv.ParseInt(strings.TrimPrefix(name, "#"), 10, 64); err == nil && (id == 0 || name[0] == '#') {
		id = number
	}
	if id == 0 {
		return nil, fmt.Errorf("“%s” is %w: name a disk by its number or its identifier", name, ErrNotFound)
	}
	return l.Get(ctx, id)
}

// NextIdentifier returns the identifier after the highest of a pattern, in which
// the last run of # stands for the number: "BOX1-###" gives "BOX1-001" first. A
// pattern that ends in digits instead starts at that number. Those of removed
// disks are not given out again.
func (l *Library) NextIdentifier(ctx context.Context, pattern string) (string, error) {
	pattern = oneLine(pattern)
	end := strings.LastIndexByte(pattern, '#') + 1
	prefix, suffix, next := strings.TrimRight(pattern[:end], "#"), pattern[end:], uint64(1)
	if end == 0 {
		var err error
		prefix, suffix, end = strings.TrimRight(pattern, "0123456789"), "", len(pattern)
		if next, err = strconv.ParseUint(pattern[len(prefix):], 10, 63); err != nil {
			return "", fmt.Errorf("the pattern “%s” has no place for a number; mark one with #, as in DISK-####", pattern)
		}
	}
	used, err := column[string](ctx, l.db, "SELECT identifier_fold FROM disks WHERE identifier_fold >= ?1 AND identifier_fold < ?1 || ':'", fold(prefix))
	for _, identifier := range used {
		digits, ok := strings.CutSuffix(strings.TrimPrefix(identifier, fold(prefix)), fold(suffix))
		if number, err := strconv.ParseUint(digits, 10, 63); ok && err == nil {
			next = max(next, number+1)
		}
	}
	return fmt.Sprintf("%s%0*d%s", prefix, end-len(prefix), next, suffix), explain(err)
}

// LinkSides makes two records the sides of one disk, and frees their earlier
// partners. With 0 for b it only frees a.
func (l *Library) LinkSides(ctx context.Context, a, b int64) error {
	if a == b {
		return fmt.Errorf("disk %d cannot be its own flip side", a)
	}
	return l.write(ctx, func(c *change) error {
		if err := c.link(a, b); err != nil || b == 0 {
			return err
		}
		return c.link(b, a)
	})
}

func (c *change) link(id, partner int64) error {
	return c.alter(id, func(c *change, r *Record) error {
		old := r.FlipSide
		r.FlipSide = partner
		if other, err := c.get(old); err == nil && old != partner && other.FlipSide == id {
			other.FlipSide = 0
			return c.put(other)
		}
		return nil
	})
}

// Remove takes disks out of the collection. It deletes nothing, and
// [Library.Restore] undoes it.
func (l *Library) Remove(ctx context.Context, ids ...int64) error {
	return l.alter(ctx, ids, func(_ *change, r *Record) error {
		r.Removed = now()
		return nil
	})
}

// Restore brings removed disks back.
func (l *Library) Restore(ctx context.Context, ids ...int64) error {
	return l.alter(ctx, ids, func(c *change, r *Record) error {
		r.Removed = time.Time{}
		return c.freeIdentifier(r)
	})
}

// Purge deletes removed disks for good, with their folders in the library.
// Files that were imported in place are never deleted.
func (l *Library) Purge(ctx context.Context, ids ...int64) error {
	var bins []string
	err := l.write(ctx, func(c *change) error {
		for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
			r, err := c.get(id)
			if err != nil {
				return err
			}
			if r.Removed.IsZero() {
				return fmt.Errorf("“%s” is in the collection; remove it first", r.Name())
			}
			bin, err := l.stagePath()
			if err == nil {
				err = c.link(id, 0)
			}
			if err != nil {
				return err
			}
			c.unindex(id)
			c.move(id, r.Folder, bin)
			bins = append(bins, bin)
		}
		return nil
	})
	for _, bin := range bins {
		if err == nil {
			err = os.RemoveAll(l.abs(bin))
		}
	}
	return err
}
