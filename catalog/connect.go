package catalog

import (
	"context"
	"crypto/rand"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/mattn/go-sqlite3"
)

// A database is the connections to SQLite. Read-only ones give way to writable
// ones when the drive allows, and stay open for the queries under way.
type database struct {
	pool     atomic.Pointer[sql.DB]
	readOnly atomic.Bool
	// mu is held while connecting.
	mu     sync.Mutex
	opened []*sql.DB
}

func (d *database) current() *sql.DB { return d.pool.Load() }

func (d *database) use(pool *sql.DB, readOnly bool) {
	d.opened = append(d.opened, pool)
	d.pool.Store(pool)
	d.readOnly.Store(readOnly)
}

func (d *database) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	return d.current().QueryContext(ctx, query, args...)
}

func (d *database) QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row {
	return d.current().QueryRowContext(ctx, query, args...)
}

// snapshot runs queries that all see one revision, and keeps no writer waiting.
func (d *database) snapshot(ctx context.Context, read func(querier) error) error {
	conn, err := d.current().Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	// BeginTx would take the write lock.
	always := context.WithoutCancel(ctx)
	if _, err := conn.ExecContext(always, "BEGIN DEFERRED"); err != nil {
		return err
	}
	err = read(conn)
	if _, stuck := conn.ExecContext(always, "ROLLBACK"); stuck != nil {
		_ = conn.Raw(func(any) error { return driver.ErrBadConn }) // It would go on seeing that revision.
	}
	return err
}

func (d *database) Close() (err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, pool := range d.opened {
		err = errors.Join(err, pool.Close())
	}
	d.readOnly.Store(false) // A closed library must not connect again.
	return err
}

// ReadOnly reports whether the library's drive was read-only or full when it
// was last tried. Each change tries it again.
func (l *Library) ReadOnly() bool { return l.db.readOnly.Load() }

// dial returns a library on the same folder with connections of its own, for
// preparing a database before the library's users see it.
func (l *Library) dial(file, parameters string) (*Library, error) {
	address := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/"),
		RawQuery: "_txlock=immediate&_busy_timeout=60000&_synchronous=FULL&_cache_size=-8000&_stmt_cache_size=64" + parameters,
	}
	pool, err := sql.Open("sqlite3", address.String())
	if err != nil {
		return nil, err
	}
	pool.SetMaxIdleConns(6)
	trial := &Library{dir: l.dir, options: l.options}
	trial.db.use(pool, false)
	return trial, nil
}

// connect opens the database for writing, and brings it and the folder up to date.
func (l *Library) connect(ctx context.Context, steps []string) error {
	if l.options.NoCreate && !Holds(l.dir) {
		return fmt.Errorf("%w in %s", ErrNoLibrary, l.dir)
	}
	if err := os.MkdirAll(l.dir, 0o777); err != nil {
		return err
	}
	trial, err := l.dial(l.abs(databaseName), "")
	if err != nil {
		return err
	}
	err = trial.migrate(ctx, steps)
	if err == nil {
		err = trial.catchUp(ctx)
	}
	if err != nil {
		_ = trial.Close()
		return err
	}
	// A folder that cannot be written must not keep the library shut; its work stays queued.
	_ = trial.applyPending(ctx, nil)
	if readMarker(l.dir).Version != len(steps) {
		_ = trial.updateMarker(ctx, func(m *marker) { m.Version = len(steps) })
	}
	trial.sweep(ctx)
	l.db.use(trial.db.current(), false)
	l.scans.clear()
	return nil
}

// connectReadOnly reads the database as it lies. One that is missing, of an
// older version or behind the sidecars is made from them in memory instead.
func (l *Library) connectReadOnly(ctx context.Context) error {
	// SQLite cannot make its files of shared memory here, which an immutable database does not need.
	parameters := "&mode=ro&immutable=1"
	if log, err := os.Stat(l.abs(databaseName + "-wal")); err == nil && log.Size() > 0 {
		parameters = "&mode=ro"
	}
	steps := migrations()
	trial, err := l.dial(l.abs(databaseName), parameters)
	if err != nil {
		return err
	}
	version, err := trial.version(ctx, len(steps))
	if err == nil && version == len(steps) && !trial.behind(ctx) {
		l.db.use(trial.db.current(), true)
		return nil
	}
	_ = trial.Close()
	if errors.Is(err, ErrNewer) {
		return err
	}
	if trial, err = l.dial(rand.Text(), "&vfs=memdb"); err != nil {
		return err
	}
	if err := trial.upgrade(ctx, steps, 0); err != nil {
		_ = trial.Close()
		return err
	}
	l.db.use(trial.db.current(), true)
	l.scans.clear()
	return nil
}

// reconnect makes a read-only library writable, or says why it cannot be.
func (l *Library) reconnect(ctx context.Context) error {
	l.db.mu.Lock()
	defer l.db.mu.Unlock()
	if !l.ReadOnly() {
		return nil
	}
	err := l.connect(ctx, migrations())
	if cannotWrite(err) {
		return readOnlyError{err}
	}
	return err
}

// A readOnlyError is [ErrReadOnly] with its cause, which SQLite words misleadingly.
type readOnlyError struct{ cause error }

func (e readOnlyError) Unwrap() []error { return []error{ErrReadOnly, e.cause} }

func (e readOnlyError) Error() string {
	if driveFull(e.cause) {
		return ErrReadOnly.Error() + ": its drive is full"
	}
	return ErrReadOnly.Error() + ": its drive or folder is read-only"
}

func driveFull(err error) bool {
	var failure sqlite3.Error
	errors.As(err, &failure)
	cause := errors.Join(err, failure.SystemErrno)
	const windowsDiskFull = syscall.Errno(112)
	return failure.Code == sqlite3.ErrFull || failure.ExtendedCode == sqlite3.ErrIoErrSHMSize ||
		errors.Is(cause, syscall.ENOSPC) || errors.Is(cause, syscall.EDQUOT) ||
		filepath.Separator == '\\' && errors.Is(cause, windowsDiskFull)
}

// cannotWrite reports whether an error may come of a read-only or full drive.
func cannotWrite(err error) bool {
	var failure sqlite3.Error
	errors.As(err, &failure)
	return driveFull(err) || errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) || errors.Is(err, syscall.EFBIG) ||
		slices.Contains([]sqlite3.ErrNo{sqlite3.ErrReadonly, sqlite3.ErrCantOpen, sqlite3.ErrIoErr}, failure.Code)
}
