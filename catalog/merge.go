package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

// A MergePreview says what [Library.Merge] would do.
type MergePreview struct {
	// Changes has a sentence for each.
	Changes []string `json:"changes"`
	// Details and Contents are those that the remaining record would have.
	Details  Details  `json:"details"`
	Contents Contents `json:"contents"`
}

// A merger is what one record is to get from another.
type merger struct {
	into, from *Record
	// captures and documents are those that into lacks.
	captures  []Capture
	documents []File
	// disk is all the captures decoded together, or nil if there are no new ones.
	disk      *disk.Disk
	described description
}

// planMerge reads two records, and decodes their captures together.
func (l *Library) planMerge(ctx context.Context, into, from int64) (*merger, error) {
	a, err := l.getLatest(ctx, into)
	b, other := l.getLatest(ctx, from)
	err = cmp.Or(err, other)
	switch {
	case err != nil:
		return nil, err
	case into == from:
		return nil, errors.New("a disk cannot be merged with itself")
	case !a.Removed.IsZero() || !b.Removed.IsZero():
		return nil, errors.New("a removed disk cannot be merged; restore it first")
	}
	m := &merger{into: a, from: b, described: description{Contents: a.Contents}}
	// A read that counted twice would seem to confirm itself.
	m.captures = slices.DeleteFunc(slices.Clone(b.Captures), func(theirs Capture) bool {
		return slices.ContainsFunc(a.Captures, func(ours Capture) bool { return ours.digest() == theirs.digest() })
	})
	m.documents = slices.DeleteFunc(slices.Concat(b.Photos, b.Attachments), a.hasDocument)
	if len(m.captures) == 0 {
		return m, nil
	}
	ours, problems := l.images(a)
	theirs, more := l.images(&Record{Folder: b.Folder, Captures: m.captures})
	if err := errors.Join(append(problems, more...)...); err != nil {
		return nil, err
	}
	correction := cmp.Or(a.Correction, b.Correction)
	if m.disk, err = decode(ctx, correction, slices.Concat(a.Captures, m.captures), append(ours, theirs...)); err != nil {
		return nil, err
	}
	m.described = describe(m.disk)
	return m, nil
}

// joinDetails returns the details of a merged record. Texts and tags are joined,
// a typed title goes before an automatic one, and otherwise the first record's
// value stays. passedOver describes the second's values that lose.
func joinDetails(a, b *Record) (joined Details, passedOver []string) {
	joined = overlaid(b.Details, a.Details)
	joined.Retag(b.Tags, nil)
	if a.TitleIsAutomatic() && b.Title != "" && (!b.TitleIsAutomatic() || !tellingName(a.Title) && tellingName(b.Title)) {
		joined.Title = b.Title
	}
	for _, field := range fieldsOf(&b.Details) {
		ours, theirs := field.Get(&joined), field.Get(&b.Details)
		switch {
		case theirs == ours, theirs == "", field.Name == "tags" && !field.Custom(), field.Name == "title" && !field.Long && b.TitleIsAutomatic():
		case !field.Long:
			passedOver = append(passedOver, fmt.Sprintf("%s “%s”", field.Title, theirs))
		case strings.Contains("\n"+theirs+"\n", "\n"+ours+"\n"):
			field.Set(&joined, theirs)
		case !strings.Contains("\n"+ours+"\n", "\n"+theirs+"\n"):
			field.Set(&joined, ours+"\n"+theirs)
		}
	}
	return joined, passedOver
}

// PreviewMerge says what merging two records would change, or why it cannot be done.
func (l *Library) PreviewMerge(ctx context.Context, into, from int64) (MergePreview, error) {
	m, err := l.planMerge(ctx, into, from)
	if err != nil {
		return MergePreview{}, err
	}
	details, passedOver := joinDetails(m.into, m.from)
	preview := MergePreview{Details: details, Contents: m.described.Contents}
	preview.Contents.Sectors = nil
	say := func(format string, args ...any) {
		preview.Changes = append(preview.Changes, fmt.Sprintf(format, args...))
	}
	for _, c := range m.captures {
		say("“%s” gets the capture %s.", m.into.Name(), (&Record{Captures: []Capture{c}}).firstFile())
	}
	for _, f := range m.documents {
		say("“%s” gets the %s %s.", m.into.Name(), f.Role, f.baseName())
	}
	switch before, after := m.into.Contents.Verdict, preview.Contents.Verdict; {
	case before == after && after != "":
		say("The result stays: %s.", after)
	case after != "":
		say("The result becomes: %s (now: %s).", after, cmp.Or(before, "not imaged"))
	}
	for _, change := range describeChanges(m.into.Details, details) {
		say("%s.", change)
	}
	for _, value := range passedOver {
		say("%s of the other record is not taken, and is noted in the history.", value)
	}
	say("“%s” (#%d) is removed. The merge can be undone until that record is deleted for good.", m.from.Name(), from)
	return preview, nil
}

// Merge joins two records of one disk. The first gets copies of the second's
// captures, photographs and attachments, its notes and tags, the details that it
// lacks, and an image derived from all the captures. The second is removed whole.
// [Library.UndoMerge] takes it all back.
func (l *Library) Merge(ctx context.Context, into, from int64) (*Record, error) {
	m, err := l.planMerge(ctx, into, from)
	if err != nil {
		return nil, err
	}
	// There is one set of files for each capture, and then one for the documents.
	var sets []stagedFiles
	defer func() {
		for _, set := range sets {
			l.discard(set)
		}
	}()
	for i, c := range append(slices.Clone(m.captures), Capture{Files: m.documents}) {
		blobs, err := l.readAll(m.from, withRole(c.Files, CaptureFile, LogFile, PhotoFile, NoteFile))
		if err != nil {
			return nil, err
		}
		if i == len(m.captures)-1 {
			details, _ := joinDetails(m.into, m.from)
			blobs = append(blobs, l.derive(m.disk, &Record{Details: details, Captures: slices.Concat(m.into.Captures, m.captures)}, SafeName(m.into.Name())+" merged")...)
			l.noteResult(&m.captures[i], m.disk)
		}
		set, err := l.stageFiles(blobs)
		if err != nil {
			return nil, err
		}
		sets = append(sets, set)
	}
	if err := l.write(ctx, func(c *change) error { return c.merge(m, sets) }); err != nil {
		return nil, err
	}
	return l.Get(ctx, into)
}

func (c *change) merge(m *merger, sets []stagedFiles) error {
	a, err := c.get(m.into.ID)
	b, other := c.get(m.from.ID)
	if err = cmp.Or(err, other); err != nil {
		return err
	}
	if len(a.Captures) != len(m.into.Captures) || len(b.Files()) != len(m.from.Files()) || !a.Removed.IsZero() || !b.Removed.IsZero() {
		return errOvertaken
	}
	merged := Merged{From: b.ID, Before: a.Details, Correction: a.Correction}
	for i, capture := range m.captures {
		capture.Files = c.deliver(a, sets[i])
		a.Captures, merged.Captures = append(a.Captures, capture), append(merged.Captures, capture.digest())
	}
	for _, f := range c.deliver(a, sets[len(m.captures)]) {
		a.addDocument(f)
		merged.Documents = append(merged.Documents, f.SHA256)
	}
	for _, match := range b.Matches {
		if joined := withMatch(a.Matches, match); len(joined) > len(a.Matches) {
			a.Matches, merged.Matches = joined, append(merged.Matches, match)
		}
	}
	if m.disk != nil {
		a.Correction = cmp.Or(a.Correction, b.Correction)
		c.setContents(a, m.described)
	}
	var passedOver []string
	a.Details, passedOver = joinDetails(a, b)
	if a.FlipSide == 0 && b.FlipSide != a.ID {
		merged.FlipSide = b.FlipSide
	}
	merged.After = a.Details
	a.Merges, b.Removed = append(a.Merges, merged), now()
	detail := fmt.Sprintf("with #%d, %s", b.ID, b.Name())
	if passedOver != nil {
		detail += ", which had " + strings.Join(passedOver, ", ")
	}
	c.log(a, EventMerged, detail)
	c.log(b, EventMerged, fmt.Sprintf("into #%d, %s", a.ID, a.Name()))
	if err := cmp.Or(c.put(b), c.put(a)); err != nil {
		return err
	}
	return c.linkToFront(a.ID, merged.FlipSide)
}
