package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Merge joins two records of one disk. The first gets copies of the second's
// captures and photographs, the details that it lacks, and an image derived
// from all the captures. The second is removed whole, so it can be restored.
func (l *Library) Merge(ctx context.Context, into, from int64) (*Record, error) {
	a, err := l.settled(ctx, into)
	b, other := l.settled(ctx, from)
	switch err = cmp.Or(err, other); {
	case err != nil:
		return nil, err
	case into == from:
		return nil, errors.New("a disk cannot be merged with itself")
	case !a.Removed.IsZero() || !b.Removed.IsZero():
		return nil, errors.New("a removed disk cannot be merged; restore it first")
	}
	m := &merger{earlier: len(a.Captures), theirs: len(b.Captures) + len(b.Photos)}
	defer func() {
		for _, p := range m.parcels {
			l.discard(p)
		}
	}()
	if err := l.prepareMerger(ctx, m, a, b); err != nil {
		return nil, err
	}
	if err := l.write(ctx, func(c *change) error { return c.merge(m, into, from) }); err != nil {
		return nil, err
	}
	return l.Get(ctx, into)
}

// A merger is what one record is to get from another.
type merger struct {
	// earlier and theirs count what each had when it was read.
	earlier, theirs int
	captures        []Capture
	// parcels has one for each capture, and then one for the photographs.
	parcels  []parcel
	contents Contents
}

func (l *Library) prepareMerger(ctx context.Context, m *merger, a, b *Record) error {
	// A read that counted twice would seem to confirm itself.
	b.Captures = slices.DeleteFunc(b.Captures, func(theirs Capture) bool {
		return slices.ContainsFunc(a.Captures, func(ours Capture) bool { return captureDigest(ours.Files) == captureDigest(theirs.Files) })
	})
	m.captures, m.contents = b.Captures, a.Contents
	var derived []blob
	if len(b.Captures) > 0 {
		ours, problems := l.images(a)
		theirs, more := l.images(b)
		if err := errors.Join(append(problems, more...)...); err != nil {
			return err
		}
		d, err := decode(ctx, slices.Concat(a.Captures, b.Captures), append(ours, theirs...))
		if err != nil {
			return err
		}
		m.contents, derived = describe(d), l.derive(d, SafeName(a.Name())+" merged")
		l.judge(&m.captures[len(m.captures)-1], d)
	}
	for i, c := range append(slices.Clone(b.Captures), Capture{Files: b.Photos}) {
		blobs, err := l.readAll(b, slices.DeleteFunc(slices.Clone(c.Files), func(f File) bool {
			return f.Role != CaptureFile && f.Role != LogFile && f.Role != PhotoFile
		}))
		if err != nil {
			return err
		}
		if i == len(b.Captures)-1 {
			blobs = append(blobs, derived...)
		}
		p, err := l.pack(blobs)
		if err != nil {
			return err
		}
		m.parcels = append(m.parcels, p)
	}
	return nil
}

func (c *change) merge(m *merger, into, from int64) error {
	a, err := c.get(into)
	b, other := c.get(from)
	if err = cmp.Or(err, other); err != nil {
		return err
	}
	if len(a.Captures) != m.earlier || len(b.Captures)+len(b.Photos) != m.theirs {
		return errOvertaken
	}
	for i, capture := range m.captures {
		capture.Files = c.deliver(a, m.parcels[i])
		a.Captures = append(a.Captures, capture)
	}
	a.Photos = append(a.Photos, c.deliver(a, m.parcels[len(m.captures)])...)
	a.Contents, a.Details = m.contents, overlaid(b.Details, a.Details)
	a.Retag(b.Tags, nil)
	b.Removed, b.Notes = now(), strings.TrimSpace(fmt.Sprintf("%s\nMerged into #%d, %s.", b.Notes, a.ID, a.Name()))
	if err := cmp.Or(c.put(b), c.put(a)); err != nil || a.FlipSide != 0 || b.FlipSide == 0 || b.FlipSide == into {
		return err
	}
	return cmp.Or(c.link(b.FlipSide, into), c.link(into, b.FlipSide))
}
