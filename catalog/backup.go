package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"path/filepath"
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

func (l *Library) openSecondCopy(ctx context.Context, dir string) (*Library, error) {
	dir, err := filepath.Abs(dir)
	switch {
	case err != nil:
		return nil, err
	case !Holds(l.dir):
		return nil, fmt.Errorf("%w in %s", ErrNoLibrary, l.dir)
	case sameFile(dir, l.dir), l.Keeps(dir):
		return nil, fmt.Errorf("%s is part of the library; keep the backup in another place, best on another drive", dir)
	case !exists(filepath.Dir(dir)):
		return nil, fmt.Errorf("there is no folder %s; if it is on another drive, connect that first", filepath.Dir(dir))
	}
	options := l.options
	options.NoCreate = false
	second, err := Open(dir, options)
	if errors.Is(err, ErrDamaged) && readMarker(dir).Backup {
		if _, err = Rebuild(ctx, dir); err == nil {
			second, err = Open(dir, options)
		}
	}
	if err != nil {
		return nil, err
	}
	if err = l.checkIsCopy(ctx, second); err == nil {
		err = second.updateMarker(ctx, func(m *marker) { m.Backup, m.CompressFlux = true, l.CompressesFlux() })
	}
	if err != nil {
		_ = second.Close()
		return nil, err
	}
	return second, nil
}

// checkIsCopy refuses a library that is not a second copy of this one.
func (l *Library) checkIsCopy(ctx context.Context, second *Library) error {
	isBackup := readMarker(second.dir).Backup
	return second.eachDisk(ctx, nil, func(ctx context.Context, theirs *Record) error {
		if !isBackup {
			return fmt.Errorf("%s is a library, and not a backup; name a new folder, or that of an earlier backup", second.dir)
		}
		if ours, err := l.Get(ctx, theirs.ID); err == nil && !sameOrigin(ours, theirs) {
			return fmt.Errorf("%s is the backup of another library: its disk %d is “%s”; name a new folder", second.dir, theirs.ID, theirs.Name())
		}
		return nil
	})
}

// sameOrigin reports whether two records of one number are copies of one, however they were edited since.
func sameOrigin(a, b *Record) bool {
	if a.placeholder() || b.placeholder() {
		return true
	}
	if len(a.Captures) > 0 && len(b.Captures) > 0 {
		return a.Added.Equal(b.Added) && (a.Captures[0].digest() == b.Captures[0].digest() || len(a.Merges)+len(b.Merges) > 0)
	}
	return a.Added.Equal(b.Added)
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
	if r.placeholder() {
		result.Faults = []Fault{l.faultAt(r, Inaccessible, l.abs(path.Join(r.Folder, sidecarName)))}
		return result, nil
	}
	copied, err := r.selfContained()
	if err != nil {
		return result, err
	}
	old, _ := second.getWithFiles(ctx, id) // A disk that is new there has none.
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
