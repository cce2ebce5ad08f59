package catalog

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// sidecarVersion is the version of the sidecar's format.
const sidecarVersion = 1

type sidecar struct {
	Version int `json:"halftrack_record"`
	*Record
}

// Sidecar returns the record as the file record.json holds it.
func (r *Record) Sidecar() ([]byte, error) {
	data, err := json.MarshalIndent(sidecar{sidecarVersion, r}, "", "  ")
	return append(data, '\n'), err
}

func parseSidecar(data []byte) (*Record, error) {
	s := sidecar{Record: &Record{}}
	err := json.Unmarshal(data, &s)
	switch {
	case s.Version > sidecarVersion:
		return nil, newer("a sidecar", s.Version, sidecarVersion)
	case err == nil && s.Version < 1:
		return nil, errors.New("it is not a Halftrack sidecar")
	}
	return s.Record, err
}

func getRecord(ctx context.Context, q querier, id int64) (*Record, error) {
	data, err := one[[]byte](ctx, q, "SELECT sidecar FROM records WHERE id = ?", id)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, fmt.Errorf("disk %d is %w", id, ErrNotFound)
	}
	if err != nil {
		return nil, err
	}
	return parseSidecar(data)
}

// A change is a transaction on the library. Its commit is the one moment at
// which it takes effect: what the folder needs is queued in the same
// transaction, and done by [Library.settle] in this process or the next.
type change struct {
	ctx        context.Context
	l          *Library
	tx         *sql.Tx
	statements map[string]*sql.Stmt
	// err is the first failure of exec, after which it does nothing.
	err     error
	touched map[int64]bool
}

func (l *Library) newChange(ctx context.Context, tx *sql.Tx) *change {
	return &change{ctx: ctx, l: l, tx: tx, statements: map[string]*sql.Stmt{}, touched: map[int64]bool{}}
}

// write makes a change, and returns once the folder has it too.
func (l *Library) write(ctx context.Context, work func(*change) error) error {
	var c *change
	err := l.transact(ctx, func(tx *sql.Tx) error {
		c = l.newChange(ctx, tx)
		if err := work(c); err != nil {
			return err
		}
		c.exec("UPDATE revision SET number = number + 1")
		return c.err
	})
	if err == nil {
		if err = l.settle(context.WithoutCancel(ctx), c.touched); err != nil {
			err = fmt.Errorf("the change is in the database, and will reach the disk's folder once that can be written: %w", err)
		}
	}
	return explain(err)
}

func (c *change) exec(query string, args ...any) {
	if c.err == nil && c.statements[query] == nil {
		c.statements[query], c.err = c.tx.Prepare(query)
	}
	if c.err == nil {
		_, c.err = c.statements[query].Exec(args...)
	}
}

func (c *change) get(id int64) (*Record, error) { return getRecord(c.ctx, c.tx, id) }

// nextID returns a number that no disk has had.
func (c *change) nextID() (int64, error) {
	return one[int64](c.ctx, c.tx, "SELECT coalesce(max(seq), 0) + 1 FROM sqlite_sequence WHERE name = 'records'")
}

// create returns a new record, which must be put before another is created.
func (c *change) create(details Details) (*Record, error) {
	id, err := c.nextID()
	details.tidy()
	r := &Record{ID: id, Details: details, Added: now(), Contents: Contents{Quality: NotImaged}}
	for ; err == nil; r.ID++ {
		// A thousand disks share a folder. One that is there already has lost its sidecar.
		r.Folder = fmt.Sprintf("%s/%03d/%s", disksDir, r.ID/1000, SafeName(fmt.Sprintf("%06d %s %s", r.ID, r.Identifier, r.Title)))
		if !exists(c.l.abs(r.Folder)) {
			break
		}
	}
	return r, err
}

func now() time.Time { return time.Now().UTC().Truncate(time.Second) }

// put stores a record and queues its sidecar.
func (c *change) put(r *Record) error {
	c.unindex(r.ID)
	c.queue(r.ID)
	return c.index(r)
}

func (c *change) queue(id int64) {
	c.touched[id] = true
	c.exec("INSERT OR IGNORE INTO unsettled VALUES (?)", id)
}

// move queues a rename between two stored paths.
func (c *change) move(id int64, source, target string) {
	c.queue(id)
	c.exec("INSERT INTO moves VALUES (?, ?, ?)", id, source, target)
}

// indexTables names each table that has rows of a disk, and the column of its number.
func indexTables() [][2]string {
	return [][2]string{{"disks", "id"}, {"facets", "disk"}, {"captures", "disk"}, {"sketches", "disk"}, {"words", "docid"}, {"records", "id"}}
}

func (c *change) unindex(id int64) {
	// Even a deletion that finds nothing makes the full-text index write a segment.
	if known, err := one[bool](c.ctx, c.tx, "SELECT EXISTS (SELECT 1 FROM records WHERE id = ?)", id); known || err != nil {
		for _, table := range indexTables() {
			c.exec("DELETE FROM "+table[0]+" WHERE "+table[1]+" = ?", id)
		}
	}
}

func (c *change) index(r *Record) error {
	data, err := json.Marshal(sidecar{sidecarVersion, r})
	if err != nil {
		return err
	}
	removed, k := !r.Removed.IsZero(), &r.Contents
	c.exec("INSERT INTO records VALUES (?, ?)", r.ID, string(data))
	c.exec("INSERT INTO disks VALUES (?"+strings.Repeat(", ?", 24)+")",
		r.ID, removed, r.Added.Unix(), r.Identifier, r.Title, r.Publisher, r.Year, r.Box,
		k.Format, k.FormatTitle, k.System, k.Quality, k.Verdict, k.Faulty, k.NeedsRead, len(r.Captures), k.Fingerprint, r.firstFile(),
		fold(r.Identifier), sortKey(r.Identifier), sortKey(r.Title), sortKey(r.Publisher), sortKey(r.Year), sortKey(r.Box),
		slices.Index(Qualities(), k.Quality)<<20+k.Faulty)
	for kind, values := range facetsOf(r) {
		for _, value := range values {
			if value != "" {
				c.exec("INSERT OR IGNORE INTO facets VALUES (?, ?, ?, ?, ?)", kind, fold(value), removed, r.ID, value)
			}
		}
	}
	for _, capture := range r.Captures {
		c.exec("INSERT OR IGNORE INTO captures VALUES (?, ?)", r.ID, captureDigest(capture.Files))
	}
	if sketch := parsePrints(k.Sectors).sketch(); sketch != nil && !removed {
		c.exec("INSERT INTO sketches VALUES (?, ?)", r.ID, sketch)
	}
	c.exec("INSERT INTO words (docid, text) VALUES (?, ?)", r.ID, strings.Join(indexWords(searchText(r)), " "))
	return c.err
}

// named returns the disk of the collection that has an identifier, or 0.
func named(ctx context.Context, q querier, identifier string) (int64, error) {
	return one[int64](ctx, q, "SELECT coalesce(min(id), 0) FROM disks WHERE identifier_fold = ?1 AND ?1 != '' AND NOT removed", fold(oneLine(identifier)))
}

// freeIdentifier numbers a record's identifier if another disk has it, for
// changes that must not fail over a name.
func (c *change) freeIdentifier(r *Record) error {
	wanted := r.Identifier
	for n := 2; ; n++ {
		other, err := named(c.ctx, c.tx, r.Identifier)
		if err != nil || other == 0 || other == r.ID {
			return err
		}
		r.Identifier = fmt.Sprintf("%s (%d)", wanted, n)
	}
}
