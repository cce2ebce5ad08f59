package catalog

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

// FaultKind is what is wrong with a file.
type FaultKind string

// The kinds of fault.
const (
	Changed      FaultKind = "changed"
	Missing      FaultKind = "missing"
	Inaccessible FaultKind = "unreadable"
	// Unlisted is a file or folder among the disks that no record knows.
	Unlisted FaultKind = "unlisted"
)

// A Fault is a file that is not as it was catalogued.
type Fault struct {
	// Disk is 0 for what lies in no disk's folder.
	Disk int64     `json:"disk"`
	Name string    `json:"name"`
	Kind FaultKind `json:"fault"`
	// Path is relative to the library, unless the file lies outside it.
	Path string `json:"path"`
}

func sortFaults(faults []Fault) {
	slices.SortFunc(faults, func(a, b Fault) int { return cmp.Or(cmp.Compare(a.Disk, b.Disk), cmp.Compare(a.Path, b.Path)) })
}

func faultOf(err error, same bool) FaultKind {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return Missing
	case err != nil:
		return Inaccessible
	case !same:
		return Changed
	}
	return ""
}

// stateOf is the fault that a disk is marked with. An unlisted file costs it nothing.
func stateOf(faults []Fault) FaultKind {
	for _, fault := range faults {
		if fault.Kind != Unlisted {
			return fault.Kind
		}
	}
	return ""
}

// fileFault hashes a file of a record.
func (l *Library) fileFault(ctx context.Context, r *Record, f File) FaultKind {
	sum, err := digestFile(ctx, l.Path(r, f))
	return faultOf(err, sum == f.SHA256)
}

// SizeFault is a quick check of a file of a record, by its presence and size alone.
func (l *Library) SizeFault(r *Record, f File) FaultKind {
	info, err := os.Stat(l.Path(r, f))
	return faultOf(err, err == nil && info.Size() == f.Size)
}

// QuickFault returns the fault that a record is marked with, or else the first that [Library.SizeFault] finds.
func (l *Library) QuickFault(r *Record) FaultKind {
	fault := r.Fault
	for _, f := range r.Files() {
		if fault == "" {
			fault = l.SizeFault(r, f)
		}
	}
	return fault
}

func (l *Library) faultAt(r *Record, kind FaultKind, name string) Fault {
	return Fault{r.ID, r.Name(), kind, l.portable(name)}
}

// fileFaults hashes the files of a record.
func (l *Library) fileFaults(ctx context.Context, r *Record) (faults []Fault) {
	for _, f := range r.Files() {
		if kind := l.fileFault(ctx, r, f); kind != "" {
			faults = append(faults, l.faultAt(r, kind, l.Path(r, f)))
		}
	}
	return faults
}

// folderFaults compares a disk's sidecar with the database, and its folder with the record.
func (l *Library) folderFaults(ctx context.Context, q querier, id int64) (faults []Fault, err error) {
	r, want, err := sidecarOf(ctx, q, id)
	if errors.Is(err, sql.ErrNoRows) || err == nil && queued(ctx, q, id) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	name := l.abs(path.Join(r.Folder, sidecarName))
	data, err := readBounded(name, largestSidecar)
	if !bytes.Equal(data, want) {
		// Other line ends or spacing do no harm.
		stored, parseErr := parseSidecar(data)
		if kind := faultOf(err, parseErr == nil && sameRecord(stored, r)); kind != "" {
			faults = append(faults, l.faultAt(r, kind, name))
		}
	}
	listed := map[string]bool{fold(sidecarName): true}
	r.eachFile(func(f *File) {
		first, _, _ := strings.Cut(f.Path, "/")
		listed[fold(first)] = true
	})
	entries, _ := os.ReadDir(l.abs(r.Folder)) // Its files have been found missing.
	for _, entry := range entries {
		if !listed[fold(escapePath(entry.Name()))] && !harmless(entry.Name()) {
			faults = append(faults, l.faultAt(r, Unlisted, l.abs(path.Join(r.Folder, escapePath(entry.Name())))))
		}
	}
	return faults, nil
}

// harmless reports the files that operating systems and killed processes leave about.
func harmless(name string) bool {
	return halfWritten(name) || strings.HasPrefix(name, "._") || slices.Contains([]string{".DS_Store", "Thumbs.db", "desktop.ini", "@eaDir"}, name)
}

func (c *change) setFault(id int64, kind FaultKind) {
	if kind == "" {
		c.exec("DELETE FROM faults WHERE disk = ?", id)
	} else {
		c.exec("INSERT OR REPLACE INTO faults VALUES (?, ?)", id, kind)
	}
}

// recallFaults marks the disks that the last check found faulty, for a database that may not know.
func (c *change) recallFaults() {
	check := c.l.lastCheck()
	if check == nil {
		return
	}
	for _, fault := range check.Faults {
		if fault.Kind != Unlisted {
			c.setFault(fault.Disk, fault.Kind)
		}
	}
}

// recheck verifies one disk, and marks or clears its fault. The mark is only a
// note, so a library that cannot be written goes without.
func (l *Library) recheck(ctx context.Context, id int64) []Fault {
	r, err := l.Get(ctx, id)
	if err != nil {
		return nil
	}
	faults, err := l.verifyDisk(ctx, r)
	if state := stateOf(faults); err == nil && state != r.Fault {
		_ = l.write(ctx, func(c *change) error {
			c.setFault(id, state)
			return nil
		})
	}
	return faults
}
