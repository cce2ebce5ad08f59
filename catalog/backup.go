package catalog

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"sync"
)

// BackedUp is the result of [Library.Backup].
type BackedUp struct {
	// Disks, Files and Bytes count what the second copy now holds, verified.
	Disks int   `json:"disks"`
	Files int   `json:"files"`
	Bytes int64 `json:"bytes"`
	// Copied counts the files that this run wrote.
	Copied int `json:"copied"`
	// Faults are the library's own files that are changed or missing. The second
	// copy keeps what it had of them.
	Faults []Fault `json:"faults"`
}

// Backup makes a second copy of the library in a folder, or brings it up to date.
// The copy is a library of its own, and also holds the files that are only linked
// here. Every file is hashed in both places, a faulty file never replaces a good
// copy, and nothing is deleted there: a disk that was purged is only removed.
func (l *Library) Backup(ctx context.Context, dir string, progress Progress) (BackedUp, error) {
	result := BackedUp{Faults: []Fault{}}
	second, err := l.openSecondCopy(ctx, dir)
	if err != nil {
		return result, err
	}
	defer second.Close()
	var mu sync.Mutex
	err = l.eachDisk(ctx, progress, func(ctx context.Context, r *Record) error {
		one, err := l.backUpDisk(ctx, second, r.ID)
		mu.Lock()
		defer mu.Unlock()
		result.Disks, result.Files, result.Bytes = result.Disks+one.Disks, result.Files+one.Files, result.Bytes+one.Bytes
		result.Copied, result.Faults = result.Copied+one.Copied, append(result.Faults, one.Faults...)
		return err
	})
	sortFaults(result.Faults)
	if err != nil {
		return result, fmt.Errorf("the backup in %s is not complete: %w", second.dir, explain(err))
	}
	kept, err := second.Search(ctx, Query{})
	if purged := slices.DeleteFunc(kept, func(id int64) bool { return !l.wasPurged(id) }); len(purged) > 0 {
		err = second.Remove(ctx, purged...)
	}
	return result, err
}

// selfContained returns a copy of a record whose linked files have names in its folder.
func (r *Record) selfContained() (*Record, error) {
	data, err := r.Sidecar()
	if err != nil {
		return nil, err
	}
	copied, err := parseSidecar(data)
	if err != nil {
		return nil, err
	}
	used := map[string]bool{sidecarName: true}
	copied.eachFile(func(f *File) { used[fold(f.Path)] = true })
	lists := [][]File{copied.Photos, copied.Attachments}
	for _, c := range copied.Captures {
		lists = append(lists, c.Files)
	}
	for _, files := range lists {
		var slots []*File
		var linked []File
		for i, f := range files {
			if f.Outside {
				f.Path, f.Outside = f.baseName(), false
				slots, linked = append(slots, &files[i]), append(linked, f)
			}
		}
		for i, f := range freeNames(linked, func(f File) bool { return used[fold(f.Path)] }) {
			*slots[i], used[fold(f.Path)] = f, true
		}
	}
	return copied, nil
}

func (l *Library) backUpDisk(ctx context.Context, second *Library, id int64) (result BackedUp, err error) {
	r, err := l.getLatest(ctx, id)
	if err != nil {
		return result, err
	}
	old, _ := second.getWithFiles(ctx, id) // A disk that is new there has none.
	if fault := l.sidecarFault(ctx, r); fault != "" {
		result.Faults = []Fault{l.faultAt(r, fault, l.abs(path.Join(r.Folder, sidecarName)))}
		// The record may be what is damaged, so it does not replace an earlier copy.
		if old != nil || r.placeholder() {
			return result, nil
		}
	}
	copied, err := r.selfContained()
	if err != nil {
		return result, err
	}
	if old != nil {
		copied.Folder = old.Folder
	}
	var staged stagedFiles
	defer func() { second.discard(staged) }()
	for i, f := range r.Files() {
		target := copied.Files()[i]
		present := second.fileFault(ctx, copied, target) == ""
		fault := l.fileFault(ctx, r, f)
		if fault == "" && !present {
			if err := second.stageCopy(ctx, l.Path(r, f), target, &staged); err != nil {
				return result, err
			}
			result.Copied++
		}
		if fault != "" {
			result.Faults = append(result.Faults, l.faultAt(r, fault, l.Path(r, f)))
		}
		if present || fault == "" {
			result.Files, result.Bytes = result.Files+1, result.Bytes+f.Size
		}
	}
	result.Disks = 1
	if len(result.Faults) > 0 {
		l.recheck(ctx, id)
	}
	stored, err := second.readSidecar(copied.Folder)
	if err == nil && old != nil && len(staged.files) == 0 && sameRecord(stored, copied) && sameRecord(old, copied) && old.Fault == "" {
		return result, ctx.Err()
	}
	return result, cmp.Or(ctx.Err(), second.write(ctx, func(c *change) error { return c.replaceRecord(old, copied, staged) }))
}

// sidecarFault says what is wrong with the sidecar of a record that [Library.getLatest] gave.
func (l *Library) sidecarFault(ctx context.Context, latest *Record) (kind FaultKind) {
	indexed, err := l.Get(ctx, latest.ID)
	if err != nil || latest.Revision > indexed.Revision {
		return "" // The database is what is behind.
	}
	faults, _ := l.checkFolder(ctx, latest.ID) // A database that fails has failed the steps before.
	return stateOf(faults)
}

// stageCopy stages a copy of a file, and reads it back to see that it is the one listed.
func (l *Library) stageCopy(ctx context.Context, source string, f File, staged *stagedFiles) error {
	data, err := readBounded(source, f.Size)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", source, err)
	}
	one, err := l.stageFiles([]blob{{f, data}})
	if err != nil {
		return err
	}
	staged.add(f, one.staged[0])
	sum, err := digestFile(ctx, l.abs(one.staged[0]))
	if err == nil && sum != f.SHA256 {
		err = fmt.Errorf("the copy of %s does not read back as it was written; check both drives", source)
	}
	return err
}

// replaceRecord stores a record from another library as it is. old may be nil.
// Whatever that replaces or no longer lists goes to the backups.
func (c *change) replaceRecord(old, r *Record, staged stagedFiles) error {
	listed := map[string]bool{}
	r.eachFile(func(f *File) { listed[f.Path] = true })
	if old != nil {
		old.eachFile(func(f *File) {
			if !f.Outside && !listed[f.Path] {
				c.setAside(old, f.Path)
			}
		})
	}
	if stored, err := c.l.readSidecar(r.Folder); err == nil && stored.Revision > r.Revision {
		c.setAside(r, sidecarName)
	}
	for i, f := range staged.files {
		c.setAside(r, f.Path)
		c.move(r.ID, staged.staged[i], path.Join(r.Folder, f.Path))
	}
	c.setFault(r.ID, "")
	c.unindex(r.ID)
	c.queue(r.ID)
	return c.index(r)
}
