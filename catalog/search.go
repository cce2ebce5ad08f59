package catalog

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"halftrack/catalog/internal/wordindex"
	"halftrack/formats/disk"
)

// Order is a column to sort by.
type Order string

// The orders.
const (
	ByAdded      Order = "added"
	ByIdentifier Order = "identifier"
	ByTitle      Order = "title"
	ByFormat     Order = "format"
	ByQuality    Order = "quality"
	ByPublisher  Order = "publisher"
	ByYear       Order = "year"
	ByBox        Order = "box"
	ByAssessment Order = "assessment"
	ByFile       Order = "file"
)

// Orders lists the orders.
func Orders() []Order {
	return []Order{ByAdded, ByIdentifier, ByTitle, ByFormat, ByQuality, ByPublisher, ByYear, ByBox, ByAssessment, ByFile}
}

func (o Order) column() string {
	switch o {
	case "", ByAdded:
		return "added"
	case ByFormat:
		return "format_title"
	}
	return string(o) + "_key"
}

// A Query selects and orders disks. The zero value lists the collection, oldest first.
type Query struct {
	// Text is any text. Each of its words must occur in a disk's details, file
	// names or notes, whatever the case and accents. One of fewer than three
	// characters must start a word there.
	Text string
	// The filters that are not empty must all hold. A disk with a changed or
	// missing file has neither a quality nor an assessment.
	System, Tag, Box, Set string
	Quality               Quality
	NeedsRead             bool
	// Removed selects the removed disks instead of the collection.
	Removed    bool
	Order      Order
	Descending bool
	// Contents also looks for the words inside the disks' files. See [Library.IndexContents].
	Contents   bool
	Assessment disk.Assessment
	// Faulty selects the disks with a changed or missing file, Identified those
	// that a list knows, and Outdated those that [Library.DecodeAgain] has yet to assess.
	Faulty, Identified, Outdated bool
}

// fewDisks is how many can be sorted sooner than the whole collection can be listed.
const fewDisks = 3000

// Search returns the numbers of all the disks that a query selects, in order.
func (l *Library) Search(ctx context.Context, q Query) ([]int64, error) {
	if q.Order != "" && !slices.Contains(Orders(), q.Order) {
		return nil, fmt.Errorf("disks cannot be sorted by %q", q.Order)
	}
	ids, err := l.search(ctx, q)
	if q.Descending {
		slices.Reverse(ids)
	}
	return ids, explain(err)
}

func (l *Library) search(ctx context.Context, q Query) ([]int64, error) {
	found, all, err := l.selection(ctx, q)
	if err != nil {
		return nil, err
	}
	var ids []int64
	order := " ORDER BY " + q.Order.column() + ", disks.id"
	if !all && found.Count() <= fewDisks {
		for id := range found.All() {
			ids = append(ids, int64(id))
		}
		ids, err = idList(ctx, &l.db, `SELECT disks.id FROM json_each(?) AS found
			CROSS JOIN disks ON disks.id = found.value WHERE removed = ?`+order, jsonList(ids), q.Removed)
	} else {
		// A join would look up every disk that a common word finds, which is far slower.
		ids, err = l.scans.orders.get(ctx, &l.db, fmt.Sprint(order, q.Removed), func() ([]int64, error) {
			return idList(ctx, &l.db, "SELECT id FROM disks WHERE removed = ?"+order, q.Removed)
		})
		ids = slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return !all && !found.Has(int(id)) })
	}
	if err != nil || q.Quality == "" && q.Assessment == "" {
		return ids, err
	}
	faulty, err := idList(ctx, &l.db, faultyScan+" ORDER BY disk")
	return slices.DeleteFunc(ids, func(id int64) bool {
		_, is := slices.BinarySearch(faulty, id)
		return is
	}), err
}

const faultyScan = "SELECT disk AS id FROM faults"

// selection returns the disks that a query's words and filters find, or that it has none and so selects all.
func (l *Library) selection(ctx context.Context, q Query) (found wordindex.Set, all bool, err error) {
	terms, filters := queryWords(q.Text), q.filterTokens()
	if all = len(terms)+len(filters) == 0; !all {
		found, err = l.lookUp(ctx, filters, terms, q.Contents)
	}
	narrow := func(query string, args ...any) {
		if err != nil {
			return
		}
		var ids []int64
		ids, err = idList(ctx, &l.db, query, args...)
		kept := wordindex.NewSet(int(slices.Max(append(ids, 0))) + 1)
		for _, id := range ids {
			if all || found.Has(int(id)) {
				kept.Add(int(id))
			}
		}
		found, all = kept, false
	}
	if signs := fold(oneLine(q.Text)); len(terms) == 0 && signs != "" {
		narrow("SELECT id FROM disks WHERE removed = ? AND instr(title_key, ?)", q.Removed, signs)
	}
	if q.Faulty {
		narrow(faultyScan)
	}
	return found, all, err
}

// A scanCache holds what stays the same while one types: the latest orders of
// the whole collection, and which disks the indexes of words have.
type scanCache struct {
	orders  revisionCache[[]int64]
	indexes revisionCache[wordIndex]
}

func (c *scanCache) clear() {
	c.orders.clear()
	c.indexes.clear()
}

// A revisionCache holds a few values until the library changes.
type revisionCache[T any] struct {
	mu       sync.Mutex
	revision int64
	values   map[string]T
}

func (c *revisionCache[T]) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.values = nil
}

// get returns the value for the revision that q sees. The caller must not change it.
func (c *revisionCache[T]) get(ctx context.Context, q querier, key string, read func() (T, error)) (value T, err error) {
	revision, err := revisionOf(ctx, q)
	if err != nil {
		return value, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	value, known := c.values[key]
	if known && c.revision == revision {
		return value, nil
	}
	if value, err = read(); err != nil {
		return value, err
	}
	if c.values == nil || c.revision != revision || len(c.values) > 4 {
		c.values, c.revision = map[string]T{}, revision
	}
	c.values[key] = value
	return value, nil
}

func revisionOf(ctx context.Context, q querier) (int64, error) {
	return one[int64](ctx, q, "SELECT number FROM revision")
}

// Revision is a number that grows with each change to the library, by any process.
func (l *Library) Revision(ctx context.Context) (int64, error) {
	revision, err := revisionOf(ctx, &l.db)
	return revision, explain(err)
}
