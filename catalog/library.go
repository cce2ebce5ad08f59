// Package catalog keeps a collection of disks in a library: an ordinary folder
// with a subfolder and a JSON sidecar for each disk, and a SQLite database that
// indexes them and can be rebuilt from them. Any number of goroutines and
// processes may use one library at a time.
package catalog

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"image"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"

	"github.com/mattn/go-sqlite3"

	"halftrack/formats/disk"
)

// The names in a library folder.
const (
	databaseName = "catalog.db"
	markerName   = "library.json"
	sidecarName  = "record.json"
	disksDir     = "disks"
	backupsDir   = "backups"
	checksDir    = "checks"
	incomingDir  = "incoming"
	workDir      = "work"
)

// Errors that callers may want to tell apart.
var (
	// ErrNewer marks a library or sidecar that a later release wrote.
	ErrNewer = errors.New("made by a newer release of Halftrack")
	// ErrNotFound marks a disk that is not in the catalog.
	ErrNotFound = errors.New("not in the catalog")
	// ErrDamaged marks a database that [Rebuild] must replace.
	ErrDamaged = errors.New("the catalog's database is damaged")
)

// Options supply what the catalog cannot make itself.
type Options struct {
	// Thumbnail draws a disk. Without it no thumbnails are kept.
	Thumbnail func(*disk.Disk) image.Image
	// Version is the release to record as the decoder of derived images.
	Version string
}

// A Library is an open library folder.
type Library struct {
	dir     string
	options Options
	db      *sql.DB
	// writing queues this process's writers, which SQLite would have poll.
	writing sync.Mutex
	stage   stage
	scans   scanCache
}

// DefaultDir is $HALFTRACK_LIBRARY, or "Halftrack Library" in the home folder.
func DefaultDir() string {
	if dir := os.Getenv("HALFTRACK_LIBRARY"); dir != "" {
		return dir
	}
	home, _ := os.UserHomeDir() // Without a home, the working folder serves.
	return filepath.Join(home, "Halftrack Library")
}

// Exists reports whether a folder is a library.
func Exists(dir string) bool {
	return exists(filepath.Join(dir, markerName)) || exists(filepath.Join(dir, databaseName))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Open opens a library, and makes it if there is none. It migrates an older
// one after a backup, rebuilds a missing database, and finishes what a crash
// cut short. A newer library is refused untouched with [ErrNewer].
func Open(dir string, options Options) (*Library, error) {
	l, err := open(context.Background(), dir, options, migrations())
	if err != nil {
		return nil, fmt.Errorf("cannot open the library %s: %w", dir, explain(err))
	}
	return l, nil
}

func open(ctx context.Context, dir string, options Options, steps []string) (*Library, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if err := checkMarker(dir, len(steps)); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	if info, ok := debug.ReadBuildInfo(); ok && options.Version == "" {
		options.Version = info.Main.Version
	}
	address := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(dir, databaseName)), "/"),
		RawQuery: "_txlock=immediate&_busy_timeout=60000&_synchronous=FULL&_cache_size=-8000",
	}
	db, err := sql.Open("sqlite3", address.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxIdleConns(6)
	l := &Library{dir: dir, options: options, db: db}
	if err := l.migrate(ctx, steps); err != nil {
		_ = db.Close()
		return nil, err
	}
	// A folder that cannot be written must not keep the library shut; its work stays queued.
	_ = l.settle(ctx, nil)
	l.sweep(ctx)
	return l, nil
}

// Close closes the library.
func (l *Library) Close() error {
	l.leaveStage()
	return l.db.Close()
}

// Dir is the library's folder.
func (l *Library) Dir() string { return l.dir }

// IncomingDir is the folder for journals of unfinished captures, which the
// catalog leaves alone. It may not exist yet.
func (l *Library) IncomingDir() string { return l.abs(incomingDir) }

// Path is where a file of a record lies on this machine.
func (l *Library) Path(r *Record, f File) string {
	if f.Outside {
		return l.abs(f.Path)
	}
	return l.abs(path.Join(r.Folder, f.Path))
}

// abs resolves a stored path.
func (l *Library) abs(stored string) string {
	if stored = filepath.FromSlash(stored); filepath.IsAbs(stored) {
		return stored
	}
	return filepath.Join(l.dir, stored)
}

// portable spells an absolute path for storing: relative if it is in the library.
func (l *Library) portable(path string) string {
	if rel, err := filepath.Rel(l.dir, path); err == nil && filepath.IsLocal(rel) {
		path = rel
	}
	return filepath.ToSlash(path)
}

const rebuildAdvice = `"halftrack catalog rebuild" makes it again from the sidecars`

// explain adds what to do to the errors of the storage.
func explain(err error) error {
	var failure sqlite3.Error
	errors.As(err, &failure)
	switch {
	case failure.Code == sqlite3.ErrFull, errors.Is(failure.SystemErrno, syscall.ENOSPC), errors.Is(err, syscall.ENOSPC):
		return fmt.Errorf("%w; make room on the library's drive and try again, nothing saved before is lost", err)
	case failure.Code == sqlite3.ErrCorrupt, failure.Code == sqlite3.ErrNotADB:
		return fmt.Errorf("%w (%w); %s", ErrDamaged, err, rebuildAdvice)
	case failure.Code == sqlite3.ErrBusy:
		return fmt.Errorf("%w; another program has been writing to the library for a minute, try again when it has finished", err)
	case failure.Code == sqlite3.ErrReadonly, failure.Code == sqlite3.ErrCantOpen, failure.Code == sqlite3.ErrIoErr:
		return fmt.Errorf("%w; check that the library's drive has room and that you may write to it", err)
	}
	return err
}
