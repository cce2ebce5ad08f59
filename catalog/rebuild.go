package catalog

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// Rebuilt is the result of [Rebuild].
type Rebuilt struct {
	Disks int `json:"disks"`
	// Problems names the sidecars that could not be used.
	Problems []Problem `json:"problems"`
}

// A Problem is a file that could not be used, and why.
type Problem struct {
	Path   string `json:"path"`
	Reason string `json:"reason"`
}

// Rebuild makes the database of a library again from its sidecars. The old one
// is kept among the backups, however damaged it is.
func Rebuild(ctx context.Context, dir string) (Rebuilt, error) {
	l, err := Open(dir, Options{})
	if err == nil {
		result, err := l.Rebuild(ctx)
		if err = errors.Join(err, l.Close()); !errors.Is(err, ErrDamaged) {
			return result, err
		}
	} else if !errors.Is(err, ErrDamaged) {
		return Rebuilt{}, err
	}
	aside, err := backupPath(dir, "damaged")
	for _, suffix := range []string{"-wal", "-shm", ""} {
		if name := filepath.Join(dir, databaseName+suffix); err == nil && exists(name) {
			err = os.Rename(name, aside+suffix)
		}
	}
	if err == nil {
		l, err = Open(dir, Options{})
	}
	if err != nil {
		return Rebuilt{}, err
	}
	defer l.Close()
	return l.reindex(ctx)
}

// Rebuild is the function [Rebuild] for a library that opens. It takes in disk
// folders that were copied from another library. A disk whose sidecar is lost
// keeps its record, and gets a new sidecar.
func (l *Library) Rebuild(ctx context.Context) (Rebuilt, error) {
	if err := errors.Join(l.reconnect(ctx), l.applyPending(ctx, nil), l.checkDatabase(ctx)); err != nil {
		return Rebuilt{}, explain(err)
	}
	if err := l.backUp(ctx, "rebuild"); err != nil {
		return Rebuilt{}, explain(err)
	}
	return l.reindex(ctx)
}

func (l *Library) reindex(ctx context.Context) (result Rebuilt, err error) {
	err = l.write(ctx, func(c *change) error {
		if err := c.reindexRecords(); err != nil {
			return err
		}
		found, err := c.adoptSidecars()
		for _, id := range found.withoutSidecar {
			c.queue(id)
		}
		result = found.Rebuilt
		return err
	})
	if err != nil {
		return result, err
	}
	// A disk that was marked because its sidecar differed from the database is whole again.
	faulty, err := idList(ctx, &l.db, faultyScan+" WHERE kind != ?", Inaccessible)
	for _, id := range faulty {
		l.recheck(ctx, id)
	}
	return result, err
}

// An adoption is the result of reading every sidecar.
type adoption struct {
	Rebuilt
	// withoutSidecar lists the disks that only the database has a record of.
	withoutSidecar []int64
}

// adoptSidecars makes the database agree with every sidecar in the library.
func (c *change) adoptSidecars() (adoption, error) {
	folders, problems := c.l.diskFolders()
	seen := map[int64]bool{}
	var strangers []*Record
	var unusable []string
	for _, folder := range folders {
		r, err := c.l.readSidecar(folder)
		if errors.Is(err, ErrNewer) || c.ctx.Err() != nil {
			return adoption{}, errors.Join(err, c.ctx.Err())
		}
		switch {
		case errors.Is(err, fs.ErrNotExist) && queued(c.ctx, c.tx, numberOf(path.Base(folder))):
		case err != nil:
			problems = append(problems, Problem{c.l.abs(path.Join(folder, sidecarName)), err.Error()})
			unusable = append(unusable, folder)
		case c.adopt(r, folder):
			seen[r.ID] = true
		default:
			strangers = append(strangers, r)
		}
	}
	for _, folder := range unusable {
		c.keepPlace(folder)
	}
	known, err := idList(c.ctx, c.tx, "SELECT id FROM records")
	result := adoption{Rebuilt: Rebuilt{len(known) + len(strangers), problems}}
	for _, id := range known {
		switch {
		case seen[id], c.isPlaceholder(id):
		case c.l.wasPurged(id):
			c.forget(id)
			result.Disks--
		default:
			result.withoutSidecar = append(result.withoutSidecar, id)
		}
	}
	for _, r := range strangers {
		if err == nil {
			err = c.renumber(r)
		}
	}
	c.exec("DELETE FROM faults WHERE disk NOT IN (SELECT id FROM records)")
	c.exec("UPDATE revision SET number = max(number, ?) + 1", c.l.stampedRevision())
	return result, errors.Join(err, c.err)
}

// adopt indexes the sidecar of a folder. It reports false if another disk has its number.
func (c *change) adopt(r *Record, folder string) bool {
	moved := r.Folder != folder
	r.Folder = folder
	old, _ := getRecord(c.ctx, c.tx, r.ID) // A record that cannot be read is as good as none.
	switch {
	case r.ID < 1 || r.ID > largestID, old != nil && old.Folder != folder && exists(c.l.abs(old.Folder)):
		return false
	case old != nil && queued(c.ctx, c.tx, r.ID) && old.Revision >= r.Revision:
		return true // An edit that has not reached its sidecar yet is the newer of the two.
	case moved:
		c.queue(r.ID)
	}
	if old == nil || !sameRecord(old, r) {
		c.unindex(r.ID)
		c.err = errors.Join(c.err, c.index(r))
	}
	return true
}

// placeholderNote marks the record of a disk whose sidecar is lost.
const placeholderNote = "The sidecar of this disk is missing or broken, and its files are still in its folder. " +
	"Repair the library from a backup, or add the disk's capture to this record again."

// keepPlace gives a numbered folder with an unusable sidecar a record in the
// database alone, so that the disk stays in the list and keeps its number.
func (c *change) keepPlace(folder string) {
	id := numberOf(path.Base(folder))
	if id == 0 || c.l.wasPurged(id) {
		return
	}
	if _, err := getRecord(c.ctx, c.tx, id); !errors.Is(err, ErrNotFound) {
		return
	}
	_, title, _ := strings.Cut(path.Base(folder), " ")
	r := &Record{ID: id, Added: now(), Folder: folder, Contents: Contents{Quality: NotImaged}}
	r.Title, r.AutomaticTitle, r.Notes = oneLine(title), oneLine(title), placeholderNote
	c.err = errors.Join(c.err, c.index(r))
	c.setFault(id, Inaccessible)
}

// placeholder reports whether keepPlace made a record, and nothing has been added to it.
func (r *Record) placeholder() bool { return r.Notes == placeholderNote && len(r.Files()) == 0 }

func (c *change) isPlaceholder(id int64) bool {
	r, err := getRecord(c.ctx, c.tx, id)
	return err == nil && r.placeholder()
}

// renumber adds a disk whose number another has.
func (c *change) renumber(r *Record) (err error) {
	if r.ID, err = c.nextID(); err != nil {
		return err
	}
	r.FlipSide, r.Merges = 0, nil // They name disks of the other library.
	return errors.Join(c.freeIdentifier(r), c.put(r))
}
