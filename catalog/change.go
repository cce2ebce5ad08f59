package catalog

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path"
	"time"
)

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
// transaction, and done by [Library.applyPending] in this process or the next.
type change struct {
	ctx        context.Context
	l          *Library
	tx         *sql.Tx
	statements map[string]*sql.Stmt
	// err is the first failure of exec, after which it does nothing.
	err     error
	touched map[int64]bool
	// taken holds the numbers that have a folder, by their thousand.
	taken map[int64]map[int64]bool
	// operator is who makes the change, once asked.
	operator *string
	// waiting holds what is in no segment yet, for each index of words that the change has added to.
	waiting map[wordSource]backlog
}

func (l *Library) newChange(ctx context.Context, tx *sql.Tx) *change {
	return &change{
		ctx: ctx, l: l, tx: tx,
		statements: map[string]*sql.Stmt{}, touched: map[int64]bool{}, taken: map[int64]map[int64]bool{},
		waiting: map[wordSource]backlog{},
	}
}

// write makes a change, and returns once the folder has it too.
func (l *Library) write(ctx context.Context, work func(*change) error) error {
	var c *change
	var revision int64
	err := l.transact(ctx, func(tx *sql.Tx) (err error) {
		c = l.newChange(ctx, tx)
		if err := work(c); err != nil {
			return err
		}
		if c.err != nil {
			return c.err
		}
		revision, err = one[int64](ctx, tx, "UPDATE revision SET number = number + 1 RETURNING number")
		return err
	})
	if err != nil {
		return explain(err)
	}
	l.writeStamp(revision)
	if err := l.applyPending(context.WithoutCancel(ctx), c.touched); err != nil {
		return explain(fmt.Errorf("the change is in the database, and will reach the disk's folder once that can be written: %w", err))
	}
	l.keepReserve()
	return nil
}

func (c *change) exec(query string, args ...any) {
	if c.err == nil && c.statements[query] == nil {
		c.statements[query], c.err = c.tx.Prepare(query)
	}
	if c.err == nil {
		_, c.err = c.statements[query].Exec(args...)
	}
}

func (c *change) get(id int64) (*Record, error) { return c.l.latest(c.ctx, c.tx, id) }

// latest returns a record in order to change it. The sidecar is the truth, unless
// it is unreadable, or older than the database's copy.
func (l *Library) latest(ctx context.Context, q querier, id int64) (*Record, error) {
	r, err := getRecord(ctx, q, id)
	if err != nil {
		return nil, err
	}
	stored, err := l.readSidecar(r.Folder)
	if errors.Is(err, ErrNewer) {
		return nil, err
	}
	if err != nil || stored.ID != id || stored.Revision < r.Revision || stored.Revision == r.Revision && queued(ctx, q, id) {
		return r, nil
	}
	stored.Folder = r.Folder
	return stored, nil
}

// queued reports whether a disk's folder is still owed a change.
func queued(ctx context.Context, q querier, id int64) bool {
	owed, _ := one[bool](ctx, q, "SELECT EXISTS (SELECT 1 FROM unsettled WHERE disk = ?)", id) // The next query fails too.
	return owed
}

// nextID returns a number that no disk has had, in the database or in the folder.
func (c *change) nextID() (int64, error) {
	id, err := one[int64](c.ctx, c.tx, "SELECT coalesce(max(seq), 0) + 1 FROM sqlite_sequence WHERE name = 'records'")
	for c.hasFolder(id) || c.l.wasPurged(id) {
		id++
	}
	return id, err
}

func (c *change) hasFolder(id int64) bool {
	if c.taken[id/1000] == nil {
		c.taken[id/1000] = c.l.numbersIn(thousandOf(id))
	}
	return c.taken[id/1000][id]
}

// thousandOf is the folder that a thousand disks share.
func thousandOf(id int64) string { return fmt.Sprintf("%s/%03d", disksDir, id/1000) }

// create returns a new record, which must be put before another is created.
func (c *change) create(details Details) (*Record, error) {
	id, err := c.nextID()
	details.tidy()
	r := &Record{ID: id, Details: details, Added: now(), Contents: Contents{Quality: NotImaged}}
	r.Folder = path.Join(thousandOf(id), SafeName(fmt.Sprintf("%06d %s %s", id, r.Identifier, r.Title)))
	return r, err
}

func now() time.Time { return time.Now().UTC().Truncate(time.Second) }

// put stores a record and queues its sidecar.
func (c *change) put(r *Record) error {
	r.Revision++
	c.unindex(r.ID)
	c.queue(r.ID)
	return c.index(r)
}

// putHistory is put for a record of which only the history has changed.
func (c *change) putHistory(r *Record) error {
	r.Revision++
	data, err := r.compactSidecar()
	c.exec("UPDATE records SET sidecar = ? WHERE id = ?", data, r.ID)
	c.queue(r.ID)
	return errors.Join(err, c.err)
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

// setAside queues moving a file of a record to the backups, if it is there.
func (c *change) setAside(r *Record, name string) {
	stored := path.Join(r.Folder, name)
	if exists(c.l.abs(stored)) {
		c.move(r.ID, stored, asidePath(stored))
	}
}

// named returns the disk of the collection that has an identifier, or 0.
func named(ctx context.Context, q querier, identifier string) (int64, error) {
	return one[int64](ctx, q, `SELECT coalesce(min(id), 0) FROM disks INDEXED BY disks_named
		WHERE identifier_fold = ?1 AND ?1 != '' AND NOT removed`, foldCase(identifier))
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
