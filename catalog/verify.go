package catalog

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// Progress is told how much of a long task is done, from any goroutine but from
// one at a time. It may be nil.
type Progress func(done, total int)

func (p Progress) report(done, total int) {
	if p != nil {
		p(done, total)
	}
}

// FaultKind is what is wrong with a file.
type FaultKind string

// The kinds of fault.
const (
	Changed      FaultKind = "changed"
	Missing      FaultKind = "missing"
	Inaccessible FaultKind = "unreadable"
)

// A Fault is a file that is not as it was catalogued.
type Fault struct {
	Disk int64     `json:"disk"`
	Name string    `json:"name"`
	Kind FaultKind `json:"fault"`
	// Path is relative to the library, unless the file lies outside it.
	Path string `json:"path"`
}

// A Check is the result of verifying a library.
type Check struct {
	Version int       `json:"halftrack_check"`
	Time    time.Time `json:"time"`
	Disks   int       `json:"disks"`
	Files   int       `json:"files"`
	Bytes   int64     `json:"bytes"`
	Faults  []Fault   `json:"faults"`
}

// Verify hashes every file again, also those of removed disks, compares each
// sidecar with the database, and records the check in the library. If only that
// last step fails, the check comes with the error.
func (l *Library) Verify(ctx context.Context, progress Progress) (*Check, error) {
	if err := l.checkDatabase(ctx); err != nil {
		return nil, explain(err)
	}
	check := &Check{Version: 1, Time: now(), Faults: []Fault{}}
	var mu sync.Mutex
	err := l.eachDisk(ctx, progress, func(ctx context.Context, r *Record) error {
		faults, err := l.verifyDisk(ctx, r)
		mu.Lock()
		defer mu.Unlock()
		check.Disks++
		check.Faults = append(check.Faults, faults...)
		r.eachFile(func(f *File) { check.Files, check.Bytes = check.Files+1, check.Bytes+f.Size })
		return err
	})
	if err != nil {
		return nil, explain(err)
	}
	slices.SortFunc(check.Faults, func(a, b Fault) int { return cmp.Or(cmp.Compare(a.Disk, b.Disk), cmp.Compare(a.Path, b.Path)) })
	if err = makeDir(l.abs(checksDir)); err == nil {
		err = writeJSON(l.abs(path.Join(checksDir, timeName(time.Now())+".json")), check)
	}
	if err != nil {
		return check, explain(fmt.Errorf("the check could not be recorded: %w", err))
	}
	return check, nil
}

func (l *Library) checkDatabase(ctx context.Context) error {
	verdict, err := one[string](ctx, l.db, "PRAGMA quick_check(1)")
	if err == nil && verdict != "ok" {
		err = fmt.Errorf("%w (%s); %s", ErrDamaged, oneLine(verdict), rebuildAdvice)
	}
	return err
}

// eachDisk visits every record, several at a time.
func (l *Library) eachDisk(ctx context.Context, progress Progress, visit func(context.Context, *Record) error) error {
	ids, err := idList(ctx, l.db, "SELECT id FROM disks ORDER BY id")
	if err != nil {
		return err
	}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 4))
	var mu sync.Mutex
	done := 0
	for _, id := range ids {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			r, err := l.settled(running, id)
			if r != nil {
				err = visit(running, r)
			} else if errors.Is(err, ErrNotFound) {
				err = nil // It was purged meanwhile.
			}
			mu.Lock()
			defer mu.Unlock()
			done++
			progress.report(done, len(ids))
			return err
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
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

func (l *Library) verifyDisk(ctx context.Context, r *Record) (faults []Fault, err error) {
	note := func(kind FaultKind, path string) {
		if kind != "" {
			faults = append(faults, Fault{r.ID, r.Name(), kind, l.portable(path)})
		}
	}
	for _, f := range r.Files() {
		sum, err := digestFile(ctx, l.Path(r, f))
		note(faultOf(err, sum == f.SHA256), l.Path(r, f))
	}
	kind := l.verifySidecar(ctx, l.db, r.ID)
	if kind != "" {
		// Another process may have been writing it. None can while the lock is held.
		err = l.transact(ctx, func(tx *sql.Tx) error {
			kind = l.verifySidecar(ctx, tx, r.ID)
			return nil
		})
	}
	note(kind, l.abs(path.Join(r.Folder, sidecarName)))
	return faults, cmp.Or(err, ctx.Err())
}

func (l *Library) verifySidecar(ctx context.Context, q querier, id int64) FaultKind {
	r, want, err := sidecarOf(ctx, q, id)
	if errors.Is(err, sql.ErrNoRows) {
		return ""
	}
	if err != nil {
		return Inaccessible
	}
	if queued, _ := one[bool](ctx, q, "SELECT EXISTS (SELECT 1 FROM unsettled WHERE disk = ?)", id); queued {
		return ""
	}
	data, err := os.ReadFile(l.abs(path.Join(r.Folder, sidecarName)))
	if bytes.Equal(data, want) {
		return ""
	}
	// Other line ends or spacing do no harm.
	stored, parseErr := parseSidecar(data)
	return faultOf(err, parseErr == nil && reflect.DeepEqual(stored, r))
}

// lastCheck returns the latest check that can be read, or nil.
func (l *Library) lastCheck() *Check {
	entries, _ := os.ReadDir(l.abs(checksDir))
	for _, entry := range slices.Backward(entries) {
		var check Check
		data, err := os.ReadFile(filepath.Join(l.abs(checksDir), entry.Name()))
		if err == nil && strings.HasSuffix(entry.Name(), ".json") && json.Unmarshal(data, &check) == nil && check.Version == 1 {
			return &check
		}
	}
	return nil
}
