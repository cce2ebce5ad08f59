package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// Repaired is the result of [Library.Repair].
type Repaired struct {
	// Mended has the faults that are gone, and Left those for which there was no good copy.
	Mended []Fault `json:"mended"`
	Left   []Fault `json:"left"`
}

// A repairer is one run of [Library.Repair].
type repairer struct {
	*Library
	// second is the other folder, read through its sidecars alone.
	second  *Library
	records map[int64]*Record
	// listed has the paths at which its sidecars list each SHA-256.
	listed map[string][]string
	result Repaired
}

// Repair mends the library from a backup, or from any folder that has copies of
// its files. It brings back changed and missing files, sidecars and whole disks,
// but not those that were purged. Only a file with the recorded SHA-256 is taken,
// what it replaces is kept in the library's backups, and the other folder is only read.
func (l *Library) Repair(ctx context.Context, from string, progress Progress) (Repaired, error) {
	p := &repairer{Library: l, records: map[int64]*Record{}, listed: map[string][]string{}, result: Repaired{[]Fault{}, []Fault{}}}
	if err := cmp.Or(p.readSecondCopy(from), l.reconnect(ctx)); err != nil {
		return p.result, explain(err)
	}
	if err := p.restoreRecords(ctx); err != nil {
		return p.result, explain(err)
	}
	var mu sync.Mutex
	faulty, sizes := map[int64]bool{}, map[int64]bool{}
	err := l.eachDisk(ctx, progress, func(ctx context.Context, r *Record) error {
		files := slices.DeleteFunc(r.Files(), func(f File) bool { return l.fileFault(ctx, r, f) == "" })
		inFolder, err := l.checkFolder(ctx, r.ID)
		mu.Lock()
		defer mu.Unlock()
		if len(files) > 0 || stateOf(inFolder) != "" || r.Fault != "" {
			faulty[r.ID] = true
		}
		for _, f := range files {
			sizes[f.Size] = true
		}
		return err
	})
	// Hashing the other folder is needed only for files that its sidecars do not lead to.
	elsewhere := sync.OnceValue(func() map[string]string {
		places, _ := locate(ctx, []string{p.second.dir}, sizes) // A cancellation shows in the next step.
		return places
	})
	for _, id := range slices.Sorted(maps.Keys(faulty)) {
		if err == nil {
			err = p.repairDisk(ctx, id, elsewhere)
		}
	}
	sortFaults(p.result.Mended)
	return p.result, explain(err)
}

func (p *repairer) readSecondCopy(from string) error {
	dir, err := filepath.Abs(from)
	if err == nil {
		_, err = os.ReadDir(dir)
	}
	switch version := readMarker(dir).Version; {
	case err != nil:
		return fmt.Errorf("cannot look in %s: %w", from, unwrapped(err))
	case sameFile(dir, p.dir):
		return fmt.Errorf("%s is the library itself; name its backup", dir)
	case version > len(migrations()):
		return newer("the backup", version, len(migrations()))
	}
	p.second = &Library{dir: dir}
	folders, _ := p.second.diskFolders()
	for _, folder := range folders {
		r, err := p.second.readSidecar(folder)
		if err != nil || r.ID < 1 || r.ID > largestID {
			continue // Its files are still found by their contents.
		}
		r.Folder, p.records[r.ID] = folder, r
		r.eachFile(func(f *File) { p.listed[f.SHA256] = append(p.listed[f.SHA256], p.second.Path(r, *f)) })
	}
	return nil
}

// restoreRecords brings back the records that the library has lost. Their files are then found missing, and mended.
func (p *repairer) restoreRecords(ctx context.Context) error {
	var lost []*Record
	for _, id := range slices.Sorted(maps.Keys(p.records)) {
		theirs := p.records[id]
		ours, err := p.Get(ctx, id)
		switch {
		case errors.Is(err, ErrNotFound) && p.wasPurged(id):
		case errors.Is(err, ErrNotFound):
			lost = append(lost, theirs)
		case err != nil:
			return err
		case ours.placeholder():
			restored := *theirs
			restored.Folder, restored.Revision = ours.Folder, max(theirs.Revision, ours.Revision)
			lost = append(lost, &restored)
		case !sameOrigin(ours, theirs):
			return nil // It is another library, whose files may serve but whose disks are not ours.
		}
	}
	for batch := range slices.Chunk(lost, batchSize) {
		err := p.write(ctx, func(c *change) (err error) {
			for _, r := range batch {
				c.log(r, EventRepaired, "record brought back from a backup")
				c.setFault(r.ID, Missing) // until its files are checked
				err = cmp.Or(err, c.freeIdentifier(r), c.put(r))
			}
			return err
		})
		if err != nil {
			return err
		}
		for _, r := range batch {
			p.result.Mended = append(p.result.Mended, p.faultAt(r, Missing, p.abs(path.Join(r.Folder, sidecarName))))
		}
	}
	return nil
}

func (p *repairer) repairDisk(ctx context.Context, id int64, elsewhere func() map[string]string) error {
	r, err := p.Get(ctx, id)
	if err != nil {
		return err
	}
	before, err := p.verifyDisk(ctx, r)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(before, func(f Fault) bool { return path.Base(f.Path) == sidecarName }) && !r.placeholder() {
		if r, err = p.repairSidecar(ctx, id); err != nil {
			return err
		}
	}
	var replacements []replacement
	for _, f := range r.Files() {
		if p.fileFault(ctx, r, f) == "" {
			continue
		}
		if b, found := p.goodCopy(f, elsewhere); found {
			replacements = append(replacements, replacement{f, b})
		}
	}
	if len(replacements) > 0 {
		var names []string
		for _, each := range replacements {
			names = append(names, each.baseName())
		}
		if err := p.replaceFiles(ctx, id, replacements, EventRepaired, "from a backup: "+shortened(joinFilled(", ", names...))); err != nil {
			return err
		}
	}
	after := slices.DeleteFunc(p.recheck(ctx, id), func(f Fault) bool { return f.Kind == Unlisted })
	p.result.Left = append(p.result.Left, after...)
	p.result.Mended = append(p.result.Mended, slices.DeleteFunc(before, func(f Fault) bool { return f.Kind == Unlisted || slices.Contains(after, f) })...)
	return ctx.Err()
}

// repairSidecar writes a sidecar again. One that differs from the database
// without being newer has been damaged or edited by hand, and is kept aside.
func (p *repairer) repairSidecar(ctx context.Context, id int64) (*Record, error) {
	err := p.write(ctx, func(c *change) error {
		r, err := getRecord(ctx, c.tx, id)
		if err != nil {
			return err
		}
		if stored, err := c.get(id); err == nil && stored.Revision > r.Revision {
			return c.put(stored)
		}
		c.setAside(r, sidecarName)
		c.log(r, EventRepaired, sidecarName+" written again")
		return c.put(r)
	})
	if err != nil {
		return nil, err
	}
	return p.Get(ctx, id)
}

// goodCopy reads a file from the other folder. A linked file is copied into the library.
func (p *repairer) goodCopy(f File, elsewhere func() map[string]string) (blob, bool) {
	if f.Outside {
		f.Path, f.Outside = f.baseName(), false
	}
	read := func(name string, sums Checksums) []byte {
		data, err := readBounded(name, sums.Size)
		if err != nil || digest(data) != sums.SHA256 {
			return nil
		}
		return data
	}
	for _, name := range p.listed[f.SHA256] {
		if data := read(name, f.Checksums); data != nil {
			return blob{f, data}, true
		}
	}
	// The backup may be from before the file was compressed.
	for _, name := range p.listed[f.Unpacked.SHA256] {
		if data := read(name, f.Unpacked); data != nil {
			return gzipped(blob{File{Role: f.Role, Path: strings.TrimSuffix(f.Path, gzipExt), Checksums: f.Unpacked}, data}), true
		}
	}
	data := read(elsewhere()[f.SHA256], f.Checksums)
	return blob{f, data}, data != nil
}
