package catalog

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// A Check is the result of verifying a library.
type Check struct {
	Version int       `json:"halftrack_check"`
	Time    time.Time `json:"time"`
	By      string    `json:"by,omitempty"`
	Disks   int       `json:"disks"`
	Files   int       `json:"files"`
	Bytes   int64     `json:"bytes"`
	Faults  []Fault   `json:"faults"`
}

// Verify hashes every file again, also those of removed disks, compares each
// sidecar with the database, checks the database's indexes, and looks for files
// and folders that no record knows. It records the check in the library and in
// each disk's history. If only that last step fails, the check comes with the error.
func (l *Library) Verify(ctx context.Context, progress Progress) (*Check, error) {
	if !Holds(l.dir) {
		return nil, fmt.Errorf("%w in %s", ErrNoLibrary, l.dir)
	}
	if err := cmp.Or(l.checkDatabase(ctx), l.checkIndexSizes(ctx), l.checkWords(ctx)); err != nil {
		return nil, explain(err)
	}
	check := &Check{Version: 1, Time: now(), By: l.operator(), Faults: []Fault{}}
	var mu sync.Mutex
	outcomes, folders := map[int64][]Fault{}, map[string]bool{}
	err := l.eachDisk(ctx, progress, func(ctx context.Context, r *Record) error {
		faults, err := l.verifyDisk(ctx, r)
		err = cmp.Or(err, l.checkIndexOf(ctx, r))
		mu.Lock()
		defer mu.Unlock()
		check.Disks++
		check.Faults = append(check.Faults, faults...)
		outcomes[r.ID], folders[r.Folder] = faults, true
		r.eachFile(func(f *File) { check.Files, check.Bytes = check.Files+1, check.Bytes+f.Size })
		return err
	})
	if err != nil {
		return nil, explain(err)
	}
	check.Faults = append(check.Faults, l.unlisted(ctx, folders)...)
	sortFaults(check.Faults)
	if err := l.recordCheck(ctx, check, outcomes); err != nil {
		return check, explain(fmt.Errorf("the check could not be recorded: %w", err))
	}
	return check, nil
}

// withoutWriters runs a check again while no other process can be in the middle of a change.
func (l *Library) withoutWriters(ctx context.Context, check func(querier) error) error {
	ran := false
	err := l.transact(ctx, func(tx *sql.Tx) error {
		ran = true
		return check(tx)
	})
	if !ran && cannotWrite(err) {
		return check(&l.db)
	}
	return err
}

func (l *Library) verifyDisk(ctx context.Context, r *Record) ([]Fault, error) {
	faults := l.fileFaults(ctx, r)
	if len(faults) > 0 {
		// Another process may have replaced or deleted the files on purpose.
		present, err := l.getWithFiles(ctx, r.ID)
		if errors.Is(err, ErrNotFound) {
			return nil, nil
		}
		if err == nil && present.Revision != r.Revision {
			faults = l.fileFaults(ctx, present)
		}
	}
	inFolder, err := l.checkFolder(ctx, r.ID)
	return append(faults, inFolder...), cmp.Or(err, ctx.Err())
}

func (l *Library) checkFolder(ctx context.Context, id int64) ([]Fault, error) {
	faults, err := l.folderFaults(ctx, &l.db, id)
	if len(faults) > 0 {
		err = l.withoutWriters(ctx, func(q querier) (err error) {
			faults, err = l.folderFaults(ctx, q, id)
			return err
		})
	}
	return faults, err
}

// unlisted finds the folders and files among the disks that lie in none of theirs.
func (l *Library) unlisted(ctx context.Context, folders map[string]bool) (faults []Fault) {
	above := map[string]bool{disksDir: true}
	for folder := range folders {
		for dir := path.Dir(folder); !above[dir] && dir != "."; dir = path.Dir(dir) {
			above[dir] = true
		}
	}
	l.walkDisks(func(name string, entry fs.DirEntry, err error) error {
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil
		case err != nil:
			faults = append(faults, Fault{Kind: Inaccessible, Path: name})
			return nil
		case above[name], entry.IsDir() && path.Dir(name) == disksDir && strings.Trim(entry.Name(), "0123456789") == "" && !folders[name]:
			return nil
		}
		if !folders[name] && !harmless(entry.Name()) && !l.addedMeanwhile(ctx, name) {
			faults = append(faults, Fault{Kind: Unlisted, Path: name})
		}
		if entry.IsDir() {
			return filepath.SkipDir
		}
		return nil
	})
	return faults
}

// addedMeanwhile reports whether a folder is that of a disk which another process has just added.
func (l *Library) addedMeanwhile(ctx context.Context, folder string) bool {
	r, err := getRecord(ctx, &l.db, numberOf(path.Base(folder)))
	return err == nil && r.Folder == folder
}

func (l *Library) recordCheck(ctx context.Context, check *Check, outcomes map[int64][]Fault) error {
	if err := cmp.Or(l.reconnect(ctx), makeDir(l.abs(checksDir))); err != nil {
		return err
	}
	if err := writeJSON(l.abs(path.Join(checksDir, timeName(time.Now())+".json")), check); err != nil {
		return err
	}
	for batch := range slices.Chunk(slices.Sorted(maps.Keys(outcomes)), batchSize) {
		err := l.write(ctx, func(c *change) (err error) {
			for _, id := range batch {
				err = cmp.Or(err, c.logCheck(id, outcomes[id]))
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// logCheck marks a disk and adds to its history. Of a run of like results only the first and the last are kept.
func (c *change) logCheck(id int64, faults []Fault) error {
	r, err := getRecord(c.ctx, c.tx, id)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	state := stateOf(faults)
	c.setFault(id, state)
	var named []string
	for _, fault := range faults {
		if fault.Kind == Unlisted {
			continue
		}
		if path.Base(fault.Path) == sidecarName {
			return nil // Writing the history would replace it, and hide the fault.
		}
		named = append(named, path.Base(fault.Path)+" "+string(fault.Kind))
	}
	detail := oneLine(cmp.Or(strings.Join(named, ", "), "all files intact"))
	repeats := func(e Event) bool { return e.Kind == EventVerified && e.Detail == detail }
	if n := len(r.History); n >= 2 && repeats(r.History[n-1]) && repeats(r.History[n-2]) {
		r.History = r.History[:n-1]
	}
	c.log(r, EventVerified, detail).Failed = state != ""
	return c.putHistory(r)
}

// lastCheck returns the latest check that can be read, or nil.
func (l *Library) lastCheck() *Check {
	entries, _ := os.ReadDir(l.abs(checksDir))
	for _, entry := range slices.Backward(entries) {
		check := readJSON[Check](filepath.Join(l.abs(checksDir), entry.Name()))
		if strings.HasSuffix(entry.Name(), ".json") && check.Version == 1 {
			return &check
		}
	}
	return nil
}
