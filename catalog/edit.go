package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// alter changes records in one transaction: all of them or none.
func (l *Library) alter(ctx context.Context, ids []int64, edit func(*change, *Record) error) error {
	return l.write(ctx, alterAll(ids, edit))
}

func alterAll(ids []int64, edit func(*change, *Record) error) func(*change) error {
	return func(c *change) error {
		for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
			if err := c.alter(id, edit); err != nil {
				return err
			}
		}
		return nil
	}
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
		before := r.Details
		r.Tags, r.Custom = slices.Clone(r.Tags), maps.Clone(r.Custom)
		edit(&r.Details)
		r.tidy()
		c.logEdit(r, before)
		if r.Identifier == before.Identifier {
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
		c.log(r, EventCreated, "")
		return cmp.Or(c.checkIdentifier(r), c.put(r))
	})
	return id, err
}

// Find returns the disk that has an identifier, or else a number. "#12" is
// always the number.
func (l *Library) Find(ctx context.Context, name string) (*Record, error) {
	id, err := named(ctx, &l.db, name)
	if err != nil {
		return nil, explain(err)
	}
	if id == 0 && name != "" { // The last removed disk that had it.
		id, err = one[int64](ctx, &l.db, "SELECT coalesce(max(id), 0) FROM disks WHERE identifier_fold = ?", foldCase(name))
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
	// The pattern is folded whole, so that a space beside the number stays.
	start, rest, _ := strings.Cut(foldCase(prefix+"\uFFFC"+suffix), "\uFFFC")
	used, err := column[string](ctx, &l.db, "SELECT identifier_fold FROM disks WHERE identifier_fold >= ?1 AND identifier_fold < ?1 || ':'", start)
	for _, identifier := range used {
		digits, ok := strings.CutSuffix(strings.TrimPrefix(identifier, start), rest)
		if number, err := strconv.ParseUint(digits, 10, 63); ok && err == nil {
			next = max(next, number+1)
		}
	}
	return fmt.Sprintf("%s%0*d%s", prefix, end-len(prefix), next, suffix), explain(err)
}
