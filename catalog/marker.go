package catalog

import (
	"context"
	"database/sql"
	"encoding/json"
	"os"
	"path/filepath"
)

// A marker says which release a library needs, without its database being
// opened, and holds the library's settings.
type marker struct {
	Version      int  `json:"halftrack_library"`
	CompressFlux bool `json:"compress_flux,omitempty"`
	// Backup says that the library is kept as the second copy of another.
	Backup bool `json:"backup,omitempty"`
}

// readJSON returns the zero value for a file that is lost or spoilt.
func readJSON[T any](name string) T {
	var document, none T
	data, err := os.ReadFile(name)
	if err != nil || json.Unmarshal(data, &document) != nil {
		return none
	}
	return document
}

// readMarker needs no error, since the database has the version too.
func readMarker(dir string) marker { return readJSON[marker](filepath.Join(dir, markerName)) }

func (l *Library) updateMarker(ctx context.Context, edit func(*marker)) error {
	return explain(l.transact(ctx, func(*sql.Tx) error {
		m := readMarker(l.dir)
		edit(&m)
		removeLeftovers(l.dir)
		return writeJSON(l.abs(markerName), m)
	}))
}

// A stamp is what the folder knows of the database. A database with a lower
// revision is an older copy that was put back.
type stamp struct {
	Revision int64 `json:"revision"`
}

// writeStamp follows each commit. It is not synced: without it an old database
// is still noticed, disk by disk, when a record is changed or verified.
func (l *Library) writeStamp(revision int64) {
	data, _ := json.Marshal(stamp{revision}) // A number always has a spelling.
	_ = os.WriteFile(l.abs(stampName), append(data, '\n'), 0o666)
}

func (l *Library) stampedRevision() int64 { return readJSON[stamp](l.abs(stampName)).Revision }

// behind reports whether the folder has seen changes that the database has not.
func (l *Library) behind(ctx context.Context) bool {
	stamped := l.stampedRevision() // first, since another process may commit meanwhile
	revision, err := l.Revision(ctx)
	return err == nil && revision < stamped
}

// catchUp brings an older copy of the database up to the sidecars.
func (l *Library) catchUp(ctx context.Context) error {
	if !l.behind(ctx) {
		return nil
	}
	return l.transact(ctx, func(tx *sql.Tx) error {
		c := l.newChange(ctx, tx)
		c.recallFaults()
		_, err := c.adoptSidecars()
		return err
	})
}
