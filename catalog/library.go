// Package catalog keeps a collection of disks in a library: an ordinary folder
// with a subfolder and a JSON sidecar for each disk, and a SQLite database that
// indexes them and can be rebuilt from them. Any number of goroutines and
// processes may use one library at a time.
package catalog

import (
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"

	"github.com/mattn/go-sqlite3"

	"halftrack/catalog/internal/wordindex"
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
	purgedDir    = "purged"
	stampName    = "revision.json"
	reserveName  = "spare-room"
)

// Errors that callers may want to tell apart.
var (
	// ErrNewer marks a library or sidecar that a later release wrote.
	ErrNewer = errors.New("made by a newer release of Halftrack")
	// ErrNotFound marks a disk that is not in the catalog.
	ErrNotFound = errors.New("not in the catalog")
	// ErrDamaged marks a database that [Rebuild] must replace.
	ErrDamaged = errors.New("the catalog's database is damaged")
	// ErrReadOnly marks a change to a library whose drive is read-only or full.
	ErrReadOnly = errors.New("the library cannot be written")
	// ErrNoLibrary marks a change to a library that [Options.NoCreate] kept from being made.
	ErrNoLibrary = errors.New("there is no library")
)

// Options supply what the catalog cannot make itself.
type Options struct {
	// Thumbnail draws a disk. Without it no thumbnails are kept.
	Thumbnail func(*disk.Disk) image.Image
	// Version is the release to record as the decoder of derived images.
	Version string
	// Operator names the person to record in the history. It may be nil.
	Operator func() string
	// NoCreate opens a folder without a library as an empty collection, and leaves it alone.
	NoCreate bool
}

// A Library is an open library folder.
type Library struct {
	dir     string
	options Options
	db      database
	// writing queues this process's writers, which SQLite would have poll.
	writing sync.Mutex
	work    workArea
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

// Holds reports whether a folder is a library, or at least has the disks of one.
func Holds(dir string) bool { return Exists(dir) || exists(filepath.Join(dir, disksDir)) }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Open opens a library, and makes it if there is none. It migrates an older
// one after a backup, brings a missing or outdated database up to the sidecars,
// and finishes what a crash cut short. A library on a read-only or full drive
// opens for reading. A newer library is refused untouched with [ErrNewer].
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
	if version := readMarker(dir).Version; version > len(steps) {
		return nil, newer("it", version, len(steps))
	}
	if info, ok := debug.ReadBuildInfo(); ok && options.Version == "" {
		options.Version = info.Main.Version
	}
	l := &Library{dir: dir, options: options}
	err = l.connect(ctx, steps)
	if errors.Is(err, ErrNoLibrary) || cannotWrite(err) && Holds(dir) {
		err = l.connectReadOnly(ctx)
	}
	if err != nil {
		return nil, err
	}
	return l, nil
}

// Close closes the library.
func (l *Library) Close() error {
	l.leaveWorkArea()
	return l.db.Close()
}

// Dir is the library's folder.
func (l *Library) Dir() string { return l.dir }

// IncomingDir is the folder for journals of unfinished captures, which the
// catalog leaves alone. It may not exist yet.
func (l *Library) IncomingDir() string { return l.abs(incomingDir) }

const rebuildAdvice = `"halftrack catalog rebuild" makes it again from the sidecars`

// An explained error ends in what to do about it.
type explained struct {
	cause  error
	advice string
}

func (e explained) Error() string { return e.cause.Error() + "; " + e.advice }
func (e explained) Unwrap() error { return e.cause }

// explain adds what to do to the errors of the storage.
func explain(err error) error {
	var failure sqlite3.Error
	errors.As(err, &failure)
	switch {
	case errors.As(err, &explained{}):
		return err
	case driveFull(err):
		return explained{err, "make room on the library's drive and try again, nothing saved before is lost"}
	case failure.Code == sqlite3.ErrCorrupt, failure.Code == sqlite3.ErrNotADB, errors.Is(err, wordindex.ErrDamaged):
		return explained{fmt.Errorf("%w (%s)", ErrDamaged, err.Error()), rebuildAdvice}
	case failure.Code == sqlite3.ErrBusy:
		return explained{err, "another program has been writing to the library for a minute, try again when it has finished"}
	case errors.Is(err, ErrReadOnly), failure.Code == sqlite3.ErrReadonly, failure.Code == sqlite3.ErrCantOpen, failure.Code == sqlite3.ErrIoErr:
		return explained{err, "check that the library's drive has room and that you may write to it"}
	}
	return err
}
