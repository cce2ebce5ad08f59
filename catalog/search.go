package catalog

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"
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
	// Each condition is one scan of an index. A join would look up every disk
	// that a common word finds, which takes several times as long.
	ids, err := l.ordered(ctx, q)
	if terms := queryWords(q.Text); err == nil && len(terms) > 0 {
		ids, err = l.narrow(ctx, ids, "SELECT docid AS id FROM words WHERE words MATCH ?", strings.Join(terms, "* ")+"*")
	} else if signs := fold(oneLine(q.Text)); err == nil && signs != "" {
		ids, err = l.narrow(ctx, ids, "SELECT id FROM disks WHERE removed = ? AND instr(title_key, ?)", q.Removed, signs)
	}
	for kind, value := range q.filters() {
		if err == nil && value != "" {
			ids, err = l.narrow(ctx, ids, "SELECT disk AS id FROM facets WHERE removed = ? AND kind = ? AND folded = ?", q.Removed, kind, fold(oneLine(value)))
		}
	}
	if q.Descending {
		slices.Reverse(ids)
	}
	return ids, explain(err)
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

// narrow keeps the disks that a query gives too.
func (l *Library) narrow(ctx context.Context, ids []int64, query string, args ...any) ([]int64, error) {
	found, err := idList(ctx, l.db, query, args...)
	if len(found) == 0 {
		return nil, err
	}
	wanted := make([]bool, slices.Max(found)+1)
	for _, id := range found {
		wanted[id] = true
	}
	return slices.DeleteFunc(ids, func(id int64) bool { return id >= int64(len(wanted)) || !wanted[id] }), err
}

// An orderCache holds the last order used, which stays the same while one types.
type orderCache struct {
	mu       sync.Mutex
	query    string
	revision int64
	ids      []int64
}

// Revision is a number that grows with each change to the library, by any process.
func (l *Library) Revision(ctx context.Context) (int64, error) {
	revision, err := one[int64](ctx, l.db, "SELECT number FROM revision")
	return revision, explain(err)
}

func (l *Library) ordered(ctx context.Context, q Query) ([]int64, error) {
	revision, err := one[int64](ctx, l.db, "SELECT number FROM revision")
	if err != nil {
		return nil, err
	}
	query := fmt.Sprintf("SELECT id FROM disks WHERE removed = %t ORDER BY %s, id", q.Removed, q.Order.column())
	cache := &l.orders
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if cache.query != query || cache.revision != revision {
		ids, err := idList(ctx, l.db, query)
		if err != nil {
			return nil, err
		}
		cache.query, cache.revision, cache.ids = query, revision, ids
	}
	return slices.Clone(cache.ids), nil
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
