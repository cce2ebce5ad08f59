package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// Merged notes what a merge brought to a record, so that it can be undone.
type Merged struct {
	// From is the record that was removed.
	From int64 `json:"from"`
	// Before and After are the record's details around the merge.
	Before Details `json:"before"`
	After  Details `json:"after"`
	// Captures and Documents hold the digests of what was copied.
	Captures  []string `json:"captures,omitempty"`
	Documents []string `json:"documents,omitempty"`
	Matches   []Match  `json:"matches,omitempty"`
	// FlipSide is the link that was taken over, and Correction the record's own.
	FlipSide   int64      `json:"flip_side,omitempty"`
	Correction Correction `json:"correction,omitzero"`
}

func (m *Merged) broughtCapture(c Capture) bool { return slices.Contains(m.Captures, c.digest()) }
func (m *Merged) broughtDocument(f File) bool   { return slices.Contains(m.Documents, f.SHA256) }

// UndoMerge takes back a record's latest merge, and restores the other record.
// A detail that has been edited since, and a capture that has been added, stay.
func (l *Library) UndoMerge(ctx context.Context, into int64) (*Record, error) {
	r, err := l.getLatest(ctx, into)
	if err != nil {
		return nil, err
	}
	if len(r.Merges) == 0 {
		return nil, fmt.Errorf("“%s” has no merge to undo", r.Name())
	}
	merged, captures := r.Merges[len(r.Merges)-1], len(r.Captures)
	if err := l.checkOtherIsWhole(ctx, &merged); err != nil {
		return nil, err
	}
	laterCapture := len(merged.Captures) > 0 && !merged.broughtCapture(r.Captures[captures-1])
	described := description{Contents: Contents{Quality: NotImaged}}
	r.Captures, r.Correction = slices.DeleteFunc(r.Captures, merged.broughtCapture), merged.Correction
	if len(merged.Captures) > 0 && len(r.Captures) > 0 {
		d, err := l.decodeWhole(ctx, r)
		if err != nil {
			return nil, err
		}
		described = describe(d)
	}
	var bins stagedFiles
	defer func() { l.discard(bins) }()
	err = l.write(ctx, func(c *change) error {
		present, err := c.get(into)
		if err != nil {
			return err
		}
		if len(present.Captures) != captures || len(present.Merges) != len(r.Merges) {
			return errOvertaken
		}
		if len(merged.Captures) > 0 {
			present.Correction = merged.Correction
			c.setContents(present, described)
		}
		return c.unmerge(present, &merged, &bins)
	})
	if err != nil {
		return nil, err
	}
	if laterCapture {
		return l.DecodeAgain(ctx, into) // Its image was derived from the other record's captures too.
	}
	return l.Get(ctx, into)
}

// checkOtherIsWhole makes sure that the copies which undoing deletes are not the only ones.
func (l *Library) checkOtherIsWhole(ctx context.Context, merged *Merged) error {
	other, err := l.getLatest(ctx, merged.From)
	if errors.Is(err, ErrNotFound) {
		return fmt.Errorf("the merge cannot be undone: disk %d has been deleted for good", merged.From)
	}
	if err != nil {
		return err
	}
	if faults := l.fileFaults(ctx, other); len(faults) > 0 {
		return fmt.Errorf("the merge cannot be undone while %s is %s; repair it first", faults[0].Path, faults[0].Kind)
	}
	var held []string
	for _, c := range other.Captures {
		held = append(held, c.digest())
	}
	other.eachFile(func(f *File) { held = append(held, f.SHA256) })
	lacks := func(digest string) bool { return !slices.Contains(held, digest) }
	if slices.ContainsFunc(merged.Captures, lacks) {
		return fmt.Errorf("the merge cannot be undone: disk %d no longer has the capture that was copied", merged.From)
	}
	merged.Documents = slices.DeleteFunc(merged.Documents, lacks)
	return nil
}

func (c *change) unmerge(r *Record, merged *Merged, bins *stagedFiles) (err error) {
	before := r.Files()
	r.Captures = slices.DeleteFunc(r.Captures, merged.broughtCapture)
	r.Photos = slices.DeleteFunc(r.Photos, merged.broughtDocument)
	r.Attachments = slices.DeleteFunc(r.Attachments, merged.broughtDocument)
	r.Matches = slices.DeleteFunc(r.Matches, func(m Match) bool { return slices.Contains(merged.Matches, m) })
	for _, f := range before {
		if r.slotOf(f) == nil {
			err = cmp.Or(err, c.bin(r, f, bins))
		}
	}
	for _, field := range fieldsOf(&merged.After) {
		if field.Get(&r.Details) == field.Get(&merged.After) {
			field.Set(&r.Details, field.Get(&merged.Before))
		}
	}
	r.Merges = r.Merges[:len(r.Merges)-1]
	c.log(r, EventUnmerged, fmt.Sprintf("from #%d", merged.From))
	if err := cmp.Or(err, c.freeIdentifier(r), c.put(r)); err != nil {
		return err
	}
	err = c.alter(merged.From, func(c *change, other *Record) error {
		other.Removed = time.Time{}
		c.log(other, EventUnmerged, fmt.Sprintf("from #%d", r.ID))
		return c.freeIdentifier(other)
	})
	if err != nil || r.FlipSide != merged.FlipSide {
		return err
	}
	return c.linkToFront(merged.From, merged.FlipSide)
}
