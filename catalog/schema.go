package catalog

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"halftrack/formats/atomicfile"
)

// migrations lists the steps from each version of the database to the next. A
// released step is never changed.
func migrations() []string { return []string{version1, version2, version3} }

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

// In version2 the indexes are made anew from the records. The text inside the
// disks' files is a cache, and texts_owed lists the disks that it lacks. faults
// has the disks of which a file was last seen changed or missing.
const version2 = `
DELETE FROM disks;
DELETE FROM facets;
DELETE FROM captures;
DELETE FROM sketches;
ALTER TABLE disks ADD COLUMN assessment TEXT NOT NULL DEFAULT '';
ALTER TABLE disks ADD COLUMN tags TEXT NOT NULL DEFAULT '';
ALTER TABLE disks ADD COLUMN kinds TEXT NOT NULL DEFAULT '';
ALTER TABLE disks ADD COLUMN set_name TEXT NOT NULL DEFAULT '';
ALTER TABLE disks ADD COLUMN photos INTEGER NOT NULL DEFAULT 0;
ALTER TABLE disks ADD COLUMN assessment_key INTEGER NOT NULL DEFAULT 0;
ALTER TABLE disks ADD COLUMN file_key TEXT NOT NULL DEFAULT '';
CREATE INDEX disks_assessment ON disks (removed, assessment_key);
CREATE INDEX disks_file ON disks (removed, file_key);
DROP TABLE words;
CREATE VIRTUAL TABLE words USING fts4 (text, matchinfo=fts3, prefix="2");
INSERT INTO words (words) VALUES ('automerge=4');
CREATE TABLE texts (disk INTEGER PRIMARY KEY, contents TEXT NOT NULL, files TEXT NOT NULL);
CREATE TABLE texts_owed (disk INTEGER PRIMARY KEY);
CREATE VIRTUAL TABLE text_words USING fts4 (text, matchinfo=fts3);
INSERT INTO text_words (text_words) VALUES ('automerge=4');
CREATE TABLE faults (disk INTEGER PRIMARY KEY, kind TEXT NOT NULL);
CREATE INDEX moves_disk ON moves (disk);
`

// In version3 the two full-text indexes give way to those of segments.go.
const version3 = `
DROP TABLE words;
DROP TABLE text_words;
CREATE TABLE word_lists (source TEXT NOT NULL, disk INTEGER NOT NULL, words BLOB NOT NULL, PRIMARY KEY (source, disk));
CREATE TABLE word_segments (
	id INTEGER PRIMARY KEY, source TEXT NOT NULL, first_disk INTEGER NOT NULL, last_disk INTEGER NOT NULL, disks BLOB NOT NULL
);
CREATE TABLE word_common (id INTEGER PRIMARY KEY, entries BLOB NOT NULL);
CREATE TABLE word_keys (id INTEGER PRIMARY KEY, entries BLOB NOT NULL);
`

func newer(what string, found, known int) error {
	return fmt.Errorf("%s was %w (format %d, and this one knows up to %d) and has been left as it is; update Halftrack", what, ErrNewer, found, known)
}

func (l *Library) version(ctx context.Context, known int) (int, error) {
	version, err := one[int](ctx, &l.db, "PRAGMA user_version")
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
		l.removePartialBackups()
		if err := l.backUp(ctx, fmt.Sprintf("version%d", version)); err != nil {
			return fmt.Errorf("no backup could be made, so it was not upgraded: %w", err)
		}
	}
	if err := l.useWAL(ctx); err != nil {
		return err
	}
	return l.upgrade(ctx, steps, version)
}

// upgrade runs the steps from a version, and indexes the records and sidecars again.
func (l *Library) upgrade(ctx context.Context, steps []string, version int) error {
	return l.transact(ctx, func(tx *sql.Tx) error {
		for _, step := range append(slices.Clone(steps[version:]), fmt.Sprintf("PRAGMA user_version = %d", len(steps))) {
			if _, err := tx.ExecContext(ctx, step); err != nil {
				return err
			}
		}
		c := l.newChange(ctx, tx)
		c.recallFaults()
		if err := c.reindexRecords(); err != nil {
			return err
		}
		_, err := c.adoptSidecars()
		return err
	})
}

// useWAL lets readers work beside a writer. The switch fails at once while
// another process is reading the version, so it is tried for a while.
func (l *Library) useWAL(ctx context.Context) (err error) {
	for range 100 {
		if _, err = l.db.current().ExecContext(ctx, "PRAGMA journal_mode = WAL"); err == nil {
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
	if _, err := l.db.current().ExecContext(ctx, "VACUUM INTO ?", partial); err != nil {
		return err
	}
	return os.Rename(partial, target)
}

// removePartialBackups deletes what a killed migration left.
func (l *Library) removePartialBackups() {
	entries, _ := os.ReadDir(l.abs(backupsDir)) // There is no folder before the first backup.
	for _, entry := range entries {
		if strings.Contains(entry.Name(), ".db.partial") {
			_ = os.Remove(filepath.Join(l.abs(backupsDir), entry.Name()))
		}
	}
}

func writeJSON[T any](path string, document T) error {
	data, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(data, '\n'))
}
