package catalog

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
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
	if err := errors.Join(l.settle(ctx, nil), l.checkDatabase(ctx)); err != nil {
		return Rebuilt{}, explain(err)
	}
	if err := l.backUp(ctx, "rebuild"); err != nil {
		return Rebuilt{}, explain(err)
	}
	return l.reindex(ctx)
}

func (l *Library) reindex(ctx context.Context) (result Rebuilt, err error) {
	err = l.write(ctx, func(c *change) (err error) {
		result, err = c.adoptSidecars()
		return err
	})
	return result, err
}

// sidecars lists the folders that have a sidecar, as stored paths.
func (l *Library) sidecars() (folders []string, problems []Problem) {
	problems = []Problem{}
	_ = fs.WalkDir(os.DirFS(l.dir), disksDir, func(name string, entry fs.DirEntry, err error) error {
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			problems = append(problems, Problem{l.abs(name), unwrapped(err).Error()})
		} else if err == nil && entry.Name() == sidecarName {
			folders = append(folders, path.Dir(name))
		}
		return nil
	})
	// Purging a disk deletes its folder, which therefore must not hold other disks.
	parents := map[string]bool{}
	for _, folder := range folders {
		for dir := path.Dir(folder); dir != "."; dir = path.Dir(dir) {
			parents[dir] = true
		}
	}
	return slices.DeleteFunc(folders, func(folder string) bool {
		shared := parents[folder] || strings.TrimRight(folder, "/0123456789") == disksDir && strings.Count(folder, "/") < 2
		if shared {
			problems = append(problems, Problem{l.abs(path.Join(folder, sidecarName)), "a disk needs a folder of its own"})
		}
		return shared
	}), problems
}

func (l *Library) readSidecar(folder string) (*Record, error) {
	data, err := os.ReadFile(l.abs(path.Join(folder, sidecarName)))
	if err != nil {
		return nil, unwrapped(err)
	}
	r, err := parseSidecar(data)
	if err != nil {
		return nil, err
	}
	r.eachFile(func(f *File) {
		if !f.Outside && !filepath.IsLocal(filepath.FromSlash(f.Path)) {
			err = fmt.Errorf("its file %q is not in the disk's folder", f.Path)
		}
	})
	if !slices.Contains(Qualities(), r.Contents.Quality) {
		err = fmt.Errorf("%q is not a quality", r.Contents.Quality)
	}
	return r, err
}

// largestID bounds the numbers that sidecars may bring, which size a search's memory.
const largestID = 50_000_000

// adoptSidecars indexes every sidecar in the library.
func (c *change) adoptSidecars() (Rebuilt, error) {
	folders, problems := c.l.sidecars()
	seen := map[int64]bool{}
	var strangers []*Record
	for _, folder := range folders {
		r, err := c.l.readSidecar(folder)
		if errors.Is(err, ErrNewer) || c.ctx.Err() != nil {
			return Rebuilt{}, errors.Join(err, c.ctx.Err())
		}
		if err != nil {
			problems = append(problems, Problem{c.l.abs(path.Join(folder, sidecarName)), err.Error()})
			continue
		}
		moved := r.Folder != folder
		r.Folder = folder
		old, _ := c.get(r.ID) // A record that cannot be read is as good as none.
		if r.ID < 1 || r.ID > largestID || old != nil && old.Folder != folder && exists(c.l.abs(old.Folder)) {
			strangers = append(strangers, r)
			continue
		}
		seen[r.ID] = true
		// An edit that has not reached its sidecar yet is the newer of the two.
		if ahead, _ := one[bool](c.ctx, c.tx, "SELECT EXISTS (SELECT 1 FROM unsettled WHERE disk = ?)", r.ID); ahead && old != nil {
			continue
		}
		if moved {
			c.queue(r.ID)
		}
		c.unindex(r.ID)
		if err := c.index(r); err != nil {
			return Rebuilt{}, err
		}
	}
	known, err := idList(c.ctx, c.tx, "SELECT id FROM disks")
	for _, id := range known {
		if !seen[id] {
			c.queue(id)
		}
	}
	for _, r := range strangers {
		if err == nil {
			err = c.renumber(r)
		}
	}
	return Rebuilt{len(known) + len(strangers), problems}, errors.Join(err, c.err)
}

// renumber adds a disk whose number another has.
func (c *change) renumber(r *Record) (err error) {
	if r.ID, err = c.nextID(); err != nil {
		return err
	}
	r.FlipSide = 0
	return errors.Join(c.freeIdentifier(r), c.put(r))
}
