package catalog

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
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
)

// Orders lists the orders.
func Orders() []Order {
	return []Order{ByAdded, ByIdentifier, ByTitle, ByFormat, ByQuality, ByPublisher, ByYear, ByBox}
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
	// Text is any text. Each of its words must start a word of a disk's details
	// or file names, whatever the case and accents.
	Text string
	// The filters that are not empty must all hold.
	System, Tag, Box, Set string
	Quality               Quality
	NeedsRead             bool
	// Removed selects the removed disks instead of the collection.
	Removed    bool
	Order      Order
	Descending bool
}

// Search returns the numbers of all the disks that a query selects, in order.
func (l *Library) Search(ctx context.Context, q Query) ([]int64, error) {
	if q.Order != "" && !slices.Contains(Orders(), q.Order) {
		return nil, fmt.Errorf("disks cannot be sorted by %q", q.Order)
	}
	revision, err := l.Revision(ctx)
	if err != nil {
		return nil, err
	}
	// Each condition is one scan of an index, and they run side by side. A join
	// would look up every disk that a common word finds, which is far slower.
	scans := q.scans()
	lists := make([][]int64, len(scans))
	var group errgroup.Group
	for i, s := range scans {
		group.Go(func() (err error) {
			if lists[i] = l.scans.get(revision, s); lists[i] == nil {
				if lists[i], err = idList(ctx, l.db, s.query, s.args...); err == nil {
					l.scans.put(revision, s, lists[i])
				}
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, explain(err)
	}
	ids := slices.Clone(lists[0])
	for _, found := range lists[1:] {
		ids = intersect(ids, found)
	}
	if q.Descending {
		slices.Reverse(ids)
	}
	return ids, nil
}

// A scan is a query for the numbers of disks.
type scan struct {
	query string
	args  []any
	// lasting says that it stays the same while one types.
	lasting bool
}

// scans lists the scan that gives the order, and then one for each condition.
func (q Query) scans() []scan {
	scans := []scan{{"SELECT id FROM disks WHERE removed = ? ORDER BY " + q.Order.column() + ", id", []any{q.Removed}, true}}
	if terms := queryWords(q.Text); len(terms) > 0 {
		scans = append(scans, scan{"SELECT docid AS id FROM words WHERE words MATCH ?", []any{strings.Join(terms, "* ") + "*"}, false})
	} else if signs := fold(oneLine(q.Text)); signs != "" {
		scans = append(scans, scan{"SELECT id FROM disks WHERE removed = ? AND instr(title_key, ?)", []any{q.Removed, signs}, false})
	}
	for kind, value := range q.filters() {
		if value != "" {
			scans = append(scans, scan{"SELECT disk AS id FROM facets WHERE removed = ? AND kind = ? AND folded = ?", []any{q.Removed, kind, fold(oneLine(value))}, true})
		}
	}
	return scans
}

// queryWords drops the words that another implies, and bounds a pasted page.
func queryWords(text string) []string {
	all := words(text)
	slices.Sort(all)
	var terms []string
	for i, word := range all {
		if i+1 == len(all) || !strings.HasPrefix(all[i+1], word) {
			terms = append(terms, word)
		}
	}
	return terms[:min(len(terms), 64)]
}

// intersect keeps, in their order, the disks that were found too.
func intersect(ids, found []int64) []int64 {
	if len(found) == 0 {
		return nil
	}
	wanted := make([]bool, slices.Max(found)+1)
	for _, id := range found {
		wanted[id] = true
	}
	return slices.DeleteFunc(ids, func(id int64) bool { return id >= int64(len(wanted)) || !wanted[id] })
}

// A scanCache holds the results of the latest lasting scans, which must not be changed.
type scanCache struct {
	mu    sync.Mutex
	lists map[string][]int64
}

func (c *scanCache) get(revision int64, s scan) []int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.lists[fmt.Sprint(revision, s)]
}

func (c *scanCache) put(revision int64, s scan, ids []int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.lists == nil || len(c.lists) > 10 {
		c.lists = map[string][]int64{}
	}
	if s.lasting {
		c.lists[fmt.Sprint(revision, s)] = ids
	}
}

// Revision is a number that grows with each change to the library, by any process.
func (l *Library) Revision(ctx context.Context) (int64, error) {
	revision, err := one[int64](ctx, l.db, "SELECT number FROM revision")
	return revision, explain(err)
}

// searchText is everything by which a disk can be found.
func searchText(r *Record) string {
	k := &r.Contents
	texts := []string{k.Name, k.Format, k.FormatTitle, k.System, k.FileSystem}
	for _, field := range Fields() {
		texts = append(texts, field.Get(&r.Details))
	}
	for _, c := range r.Captures {
		texts = append(texts, c.Operator, path.Base(c.Source))
	}
	for _, match := range r.Matches {
		texts = append(texts, match.Name)
	}
	for _, entry := range k.Entries {
		texts = append(texts, entry.Path)
	}
	return strings.Join(texts, " ")
}

// Hits lists the files on a disk whose names hold a word of a query.
func (r *Record) Hits(query string) (paths []string) {
	terms := queryWords(query)
	for _, entry := range r.Contents.Entries {
		if slices.ContainsFunc(indexWords(entry.Path), func(word string) bool {
			return slices.ContainsFunc(terms, func(term string) bool { return strings.HasPrefix(word, term) })
		}) {
			paths = append(paths, entry.Path)
		}
	}
	return paths
}
