package catalog

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"halftrack/formats/atomicfile"
)

// migrations lists the steps from each version of the database to the next. A
// released step is never changed.
func migrations() []string { return []string{version1} }

// In version1, records holds each disk's sidecar. The tables from disks to words
// are indexes of it, and moves and unsettled are the work that the folder is owed.
const version1 = `
CREATE TABLE records (id INTEGER PRIMARY KEY AUTOINCREMENT, sidecar TEXT NOT NULL);
CREATE TABLE disks (
	id INTEGER PRIMARY KEY, removed INTEGER NOT NULL, added INTEGER NOT NULL,
	identifier TEXT NOT NULL, title TEXT NOT NULL, publisher TEXT NOT NULL, year TEXT NOT NULL, box TEXT NOT NULL,
	format TEXT NOT NULL, format_title TEXT NOT NULL, system TEXT NOT NULL, quality TEXT NOT NULL, verdict TEXT NOT NULL,
	faulty INTEGER NOT NULL, needs_read INTEGER NOT NULL, captures INTEGER NOT NULL, fingerprint TEXT NOT NULL, file TEXT NOT NULL,
	identifier_fold TEXT NOT NULL, identifier_key TEXT NOT NULL, title_key TEXT NOT NULL, publisher_key TEXT NOT NULL,
	year_key TEXT NOT NULL, box_key TEXT NOT NULL, quality_key INTEGER NOT NULL
);
CREATE INDEX disks_added ON disks (removed, added);
CREATE INDEX disks_identifier ON disks (removed, identifier_key);
CREATE INDEX disks_title ON disks (removed, title_key);
CREATE INDEX disks_publisher ON disks (removed, publisher_key);
CREATE INDEX disks_year ON disks (removed, year_key);
CREATE INDEX disks_box ON disks (removed, box_key);
CREATE INDEX disks_format ON disks (removed, format_title);
CREATE INDEX disks_quality ON disks (removed, quality_key);
CREATE INDEX disks_fingerprint ON disks (removed, fingerprint);
CREATE INDEX disks_named ON disks (identifier_fold);
CREATE TABLE facets (
	kind TEXT NOT NULL, folded TEXT NOT NULL, removed INTEGER NOT NULL, disk INTEGER NOT NULL, value TEXT NOT NULL,
	PRIMARY KEY (removed, kind, folded, disk)
) WITHOUT ROWID;
CREATE INDEX facets_disk ON facets (disk);
CREATE TABLE captures (disk INTEGER NOT NULL, digest TEXT NOT NULL, PRIMARY KEY (disk, digest)) WITHOUT ROWID;
CREATE INDEX captures_digest ON captures (digest);
CREATE TABLE sketches (disk INTEGER PRIMARY KEY, sketch BLOB NOT NULL);
CREATE VIRTUAL TABLE words USING fts4 (text, matchinfo=fts3, prefix="1,2,3,4,5");
INSERT INTO words (words) VALUES ('automerge=4');
CREATE TABLE moves (disk INTEGER NOT NULL, source TEXT NOT NULL, target TEXT NOT NULL);
CREATE TABLE unsettled (disk INTEGER PRIMARY KEY);
CREATE TABLE revision (number INTEGER NOT NULL);
INSERT INTO revision VALUES (0);
`

// A marker says which release a library needs, without its database being opened.
type marker struct {
	Version int `json:"halftrack_library"`
}

func newer(what string, found, known int) error {
	return fmt.Errorf("%s was %w (format %d, and this one knows up to %d) and has been left as it is; update Halftrack", what, ErrNewer, found, known)
}

func checkMarker(dir string, known int) error {
	var m marker
	// If the marker is lost or spoilt, the database has the version too.
	if data, err := os.ReadFile(filepath.Join(dir, markerName)); err == nil && json.Unmarshal(data, &m) == nil && m.Version > known {
		return newer("it", m.Version, known)
	}
	return nil
}

func (l *Library) version(ctx context.Context, known int) (int, error) {
	version, err := one[int](ctx, l.db, "PRAGMA user_version")
	if err == nil && version > known {
		err = newer("it", version, known)
	}
	return version, err
}

// migrate brings the database to the last version, in one transaction.
func (l *Library) migrate(ctx context.Context, steps []string) error {
	if version, err := l.version(ctx, len(steps)); err != nil || version == len(steps) {
		return err
	}
	// SQLite does not wait for its own lock when it changes the journal mode.
	if err := os.MkdirAll(l.abs(workDir), 0o777); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(l.abs(workDir), "migration"))
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()
	version, err := l.version(ctx, len(steps))
	if err != nil || version == len(steps) {
		return err
	}
	if version > 0 {
		if err := l.backUp(ctx, fmt.Sprintf("version%d", version)); err != nil {
			return fmt.Errorf("no backup could be made, so it was not upgraded: %w", err)
		}
	}
	if err := l.useWAL(ctx); err != nil {
		return err
	}
	err = l.transact(ctx, func(tx *sql.Tx) error {
		for _, step := range append(steps[version:len(steps):len(steps)], fmt.Sprintf("PRAGMA user_version = %d", len(steps))) {
			if _, err := tx.ExecContext(ctx, step); err != nil {
				return err
			}
		}
		if version > 0 {
			return nil
		}
		_, err := l.newChange(ctx, tx).adoptSidecars()
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(l.abs(markerName), marker{len(steps)})
}

// useWAL lets readers work beside a writer. The switch fails at once while
// another process is reading the version, so it is tried for a while.
func (l *Library) useWAL(ctx context.Context) (err error) {
	for range 100 {
		if _, err = l.db.ExecContext(ctx, "PRAGMA journal_mode = WAL"); err == nil {
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	return err
}

// backupPath returns a new name in the folder of backups.
func backupPath(dir, reason string) (string, error) {
	name := fmt.Sprintf("catalog-%s-%s.db", timeName(time.Now()), reason)
	return filepath.Join(dir, backupsDir, name), os.MkdirAll(filepath.Join(dir, backupsDir), 0o777)
}

// timeName spells a time for a file name that sorts.
func timeName(t time.Time) string { return t.UTC().Format("2006-01-02T150405.000000Z") }

func (l *Library) backUp(ctx context.Context, reason string) error {
	target, err := backupPath(l.dir, reason)
	if err != nil {
		return err
	}
	partial := target + ".partial"
	defer os.Remove(partial)
	if _, err := l.db.ExecContext(ctx, "VACUUM INTO ?", partial); err != nil {
		return err
	}
	return os.Rename(partial, target)
}

func writeJSON[T any](path string, document T) error {
	data, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(data, '\n'))
}
