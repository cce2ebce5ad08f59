package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"
)

// Relinked is the result of looking for moved files.
type Relinked struct {
	// Found has each file under its present path, and Missing under its old one.
	Found   []Fault `json:"found"`
	Missing []Fault `json:"missing"`
}

// Relink looks for missing files in the library and under the given folders,
// by their size and SHA-256, whatever they are called now. One that belongs in a
// disk's folder is copied back there; for one that was imported in place the new
// path is noted. Lost sidecars are written again.
func (l *Library) Relink(ctx context.Context, folders []string, progress Progress) (Relinked, error) {
	result := Relinked{Found: []Fault{}, Missing: []Fault{}}
	var mu sync.Mutex
	var needy, marked []int64
	wanted := map[int64]bool{} // sizes
	err := l.eachDisk(ctx, progress, func(_ context.Context, r *Record) error {
		lost := slices.DeleteFunc(r.Files(), func(f File) bool { return !l.lost(r, f) })
		mu.Lock()
		defer mu.Unlock()
		for _, f := range lost {
			wanted[f.Size] = true
		}
		if len(lost) > 0 || !exists(l.abs(path.Join(r.Folder, sidecarName))) && !r.placeholder() {
			needy = append(needy, r.ID)
		} else if r.Fault == Missing {
			marked = append(marked, r.ID)
		}
		return nil
	})
	for _, id := range marked {
		l.recheck(ctx, id) // Its files have come back by themselves, as when a drive is plugged in.
	}
	if err != nil || needy == nil {
		return result, explain(err)
	}
	places, err := locate(ctx, append(slices.Clone(folders), l.abs(disksDir)), wanted)
	slices.Sort(needy)
	for _, id := range needy {
		if err == nil {
			err = l.relinkDisk(ctx, id, places, &result)
		}
	}
	return result, err
}

func (l *Library) lost(r *Record, f File) bool {
	_, err := os.Stat(l.Path(r, f))
	return errors.Is(err, fs.ErrNotExist)
}

// locate returns the paths of the files of certain sizes, by their SHA-256.
func locate(ctx context.Context, folders []string, sizes map[int64]bool) (map[string]string, error) {
	places := map[string]string{}
	for i, folder := range folders {
		root, err := filepath.Abs(folder)
		if err == nil {
			root, err = filepath.EvalSymlinks(root)
		}
		// The last is the library's own, which may be gone altogether.
		if err != nil && i < len(folders)-1 {
			return nil, fmt.Errorf("cannot look in %s: %w", folder, unwrapped(err))
		}
		_ = filepath.WalkDir(root, func(name string, _ fs.DirEntry, _ error) error {
			if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() && sizes[info.Size()] {
				if sum, err := digestFile(ctx, name); err == nil {
					places[sum] = cmp.Or(places[sum], name)
				}
			}
			return ctx.Err()
		})
	}
	return places, ctx.Err()
}

func (l *Library) relinkDisk(ctx context.Context, id int64, places map[string]string, result *Relinked) error {
	r, err := l.Get(ctx, id)
	if err != nil {
		return err
	}
	// A folder that was renamed as a whole is followed, not copied.
	folder := r.Folder
	var copies []blob
	var found []Fault
	for _, f := range r.Files() {
		place := places[f.SHA256]
		if there := l.portable(filepath.Dir(place)); place != "" && !f.Outside && !exists(l.abs(folder)) && filepath.IsLocal(there) {
			if moved, err := l.readSidecar(there); err == nil && moved.ID == id {
				r.Folder = there
			}
		}
	}
	for _, f := range r.Files() {
		place, fault := places[f.SHA256], Fault{id, r.Name(), Missing, l.portable(l.Path(r, f))}
		switch {
		case !l.lost(r, f):
			if r.Folder == folder || f.Outside {
				continue
			}
		case place == "", f.Outside && l.Keeps(place): // Another disk's copy may be purged.
			result.Missing = append(result.Missing, fault)
			continue
		case f.Outside:
			fault.Path = l.portable(place)
		default:
			data, err := os.ReadFile(place)
			if err != nil {
				return err
			}
			copies = append(copies, blob{f, data})
		}
		found = append(found, fault)
	}
	p, err := l.stageFiles(copies)
	if err != nil {
		return err
	}
	defer l.discard(p)
	err = l.alter(ctx, []int64{id}, func(c *change, present *Record) error {
		present.Folder = r.Folder
		present.eachFile(func(f *File) {
			if place := places[f.SHA256]; f.Outside && place != "" && !l.Keeps(place) && l.lost(present, *f) {
				f.Path = l.portable(place)
			}
		})
		for i, f := range p.files {
			c.move(id, p.staged[i], path.Join(r.Folder, f.Path))
		}
		if len(found) > 0 {
			c.log(present, EventRepaired, fmt.Sprintf("moved files found again: %d", len(found)))
		}
		return nil
	})
	if err == nil {
		result.Found = append(result.Found, found...)
		l.recheck(ctx, id)
	}
	return err
}
