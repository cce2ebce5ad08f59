package catalog

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"slices"

	"halftrack/catalog/internal/wordindex"
)

// A wordSource names one of the two indexes of words. They are kept apart so
// that editing a record does not index the text in its files again.
type wordSource string

const (
	recordWords wordSource = "record"
	textWords   wordSource = "text"
)

// A disk's words wait in word_lists until this many lists, or bytes of them,
// make a segment. Larger segments would be fewer to search, but every search
// also reads all that waits.
const (
	segmentLists = 2048
	segmentBytes = 4 << 20
)

// A backlog is the size of the lists that wait.
type backlog struct{ lists, bytes int }

// putWords indexes a disk that is not in an index.
func (c *change) putWords(source wordSource, id int64, list []byte) {
	waiting, known := c.waiting[source]
	if !known && c.err == nil {
		c.err = c.tx.QueryRow("SELECT count(*), coalesce(sum(length(words)), 0) FROM word_lists WHERE source = ?", source).Scan(&waiting.lists, &waiting.bytes)
	}
	c.exec("INSERT INTO word_lists VALUES (?, ?, ?)", source, id, list)
	c.waiting[source] = backlog{waiting.lists + 1, waiting.bytes + len(list)}
	if waiting = c.waiting[source]; waiting.lists >= segmentLists || waiting.bytes >= segmentBytes {
		c.makeSegment(source)
	}
}

// makeSegment merges the lists that wait.
func (c *change) makeSegment(source wordSource) {
	if c.err != nil {
		return
	}
	disks, lists, err := waitingLists(c.ctx, c.tx, source)
	if c.err = err; err != nil || len(disks) == 0 {
		return
	}
	var segment int64
	segment, c.err = one[int64](c.ctx, c.tx, "INSERT INTO word_segments VALUES (NULL, ?, ?, ?, ?) RETURNING id",
		source, disks[0], disks[len(disks)-1], packDisks(disks))
	for i, bucket := range wordindex.Merge(lists) {
		c.exec("INSERT INTO word_common VALUES (?, ?)", commonTable.row(segment, i), bucket.Common)
		c.exec("INSERT INTO word_keys VALUES (?, ?)", keysTable.row(segment, i), bucket.Keys)
	}
	c.exec("DELETE FROM word_lists WHERE source = ?", source)
	c.waiting[source] = backlog{}
}

// A bucketTable holds one field of each [wordindex.Bucket].
type bucketTable string

const (
	commonTable bucketTable = "word_common"
	keysTable   bucketTable = "word_keys"
)

// row numbers a bucket. The common terms are small, and lie bucket by bucket so
// that a search reads them from a few pages. The keys lie in the order of writing.
func (t bucketTable) row(segment int64, bucket int) int64 {
	if t == commonTable {
		return int64(bucket)<<32 + segment
	}
	return segment*wordindex.Buckets + int64(bucket)
}

// rows numbers all the buckets of a segment.
func (t bucketTable) rows(segment int64) []int64 {
	rows := make([]int64, wordindex.Buckets)
	for i := range rows {
		rows[i] = t.row(segment, i)
	}
	return rows
}

// read calls visit with the entries of each of some rows, which are nil where the row is missing.
func (t bucketTable) read(ctx context.Context, q querier, ids []int64, visit func(i int, entries []byte) error) error {
	return each(ctx, q, func(rows *sql.Rows) error {
		var i int64
		var entries sql.RawBytes
		if err := rows.Scan(&i, &entries); err != nil {
			return err
		}
		return visit(int(i), entries)
	}, "SELECT wanted.key, entries FROM json_each(?) AS wanted LEFT JOIN "+string(t)+" AS bucket ON bucket.id = wanted.value", jsonList(ids))
}

// dropWords takes a disk out of an index. A segment's buckets never change: it
// only forgets which disk had a place, and goes when the last one does.
func (c *change) dropWords(source wordSource, id int64) {
	c.exec("DELETE FROM word_lists WHERE source = ? AND disk = ?", source, id)
	if c.err != nil {
		return
	}
	var segments []segment
	segments, c.err = readSegments(c.ctx, c.tx, "source = ? AND ? BETWEEN first_disk AND last_disk", source, id)
	for _, s := range segments {
		place := slices.Index(s.disks, id)
		if place < 0 {
			continue
		}
		s.disks[place] = 0
		if slices.Max(s.disks) > 0 {
			c.exec("UPDATE word_segments SET disks = ? WHERE id = ?", packDisks(s.disks), s.id)
			continue
		}
		c.exec("DELETE FROM word_segments WHERE id = ?", s.id)
		for _, table := range []bucketTable{commonTable, keysTable} {
			c.exec("DELETE FROM "+string(table)+" WHERE id IN (SELECT value FROM json_each(?))", jsonList(table.rows(s.id)))
		}
	}
}

func (c *change) dropAllWords() {
	for _, table := range []string{"word_lists", "word_segments", "word_common", "word_keys"} {
		c.exec("DELETE FROM " + table)
	}
	clear(c.waiting)
}

// waitingLists returns the disks that are in no segment yet, in order, and their words.
func waitingLists(ctx context.Context, q querier, source wordSource) (disks []int64, lists []wordindex.List, err error) {
	err = each(ctx, q, func(rows *sql.Rows) error {
		var id int64
		var data []byte
		if err := rows.Scan(&id, &data); err != nil {
			return err
		}
		list, err := wordindex.ParseList(data)
		disks, lists = append(disks, id), append(lists, list)
		return errors.Join(err, checkNumber(id))
	}, "SELECT disk, words FROM word_lists WHERE source = ? ORDER BY disk", source)
	return disks, lists, err
}

// A segment has a disk for each of its places, or 0 where that has changed or gone.
type segment struct {
	id    int64
	disks []int64
	// last is the highest of them.
	last int64
}

func readSegments(ctx context.Context, q querier, where string, args ...any) (segments []segment, err error) {
	err = each(ctx, q, func(rows *sql.Rows) error {
		var s segment
		var packed sql.RawBytes
		if err := rows.Scan(&s.id, &packed); err != nil {
			return err
		}
		if len(packed) < 4 {
			return wordindex.ErrDamaged
		}
		s.disks = make([]int64, len(packed)/4)
		for i := range s.disks {
			s.disks[i] = int64(binary.LittleEndian.Uint32(packed[4*i:]))
		}
		s.last = slices.Max(s.disks)
		segments = append(segments, s)
		return checkNumber(s.last)
	}, "SELECT id, disks FROM word_segments WHERE "+where, args...)
	return segments, err
}

// checkNumber refuses a number that no disk can have. New disks count on from
// the largest number that a sidecar brought.
func checkNumber(id int64) error {
	if id < 1 || id > 2*largestID {
		return wordindex.ErrDamaged
	}
	return nil
}

func packDisks(disks []int64) []byte {
	packed := make([]byte, 0, 4*len(disks))
	for _, id := range disks {
		packed = binary.LittleEndian.AppendUint32(packed, uint32(id))
	}
	return packed
}
