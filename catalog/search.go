package catalog

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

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
	conditions := l.conditions(ctx, q)
	found, err := l.meeting(ctx, conditions)
	if err != nil {
		return nil, err
	}
	order := " ORDER BY " + q.Order.column() + ", disks.id"
	if len(conditions) > 0 && len(found) <= fewDisks {
		list, _ := json.Marshal(append([]int64{}, found...)) // Numbers always have a spelling.
		found, err = idList(ctx, &l.db, `SELECT disks.id FROM json_each(?) AS found
			CROSS JOIN disks ON disks.id = found.value WHERE removed = ?`+order, string(list), q.Removed)
	} else {
		// A join would look up every disk that a common word finds, which is far slower.
		var all []int64
		all, err = l.cachedScan(ctx, scan{"SELECT id FROM disks WHERE removed = ?" + order, []any{q.Removed}})
		if len(conditions) == 0 {
			return all, err
		}
		found = intersect(all, found)
	}
	if err != nil || q.Quality == "" && q.Assessment == "" {
		return found, err
	}
	faulty, err := idList(ctx, &l.db, faultyScan+" ORDER BY disk")
	return slices.DeleteFunc(found, func(id int64) bool {
		_, is := slices.BinarySearch(faulty, id)
		return is
	}), err
}

// A scan is a query for the numbers of disks.
type scan struct {
	query string
	args  []any
}

// union adds to a scan the disks that a query finds in a full-text index.
func (s *scan) union(table, query string) {
	if s.query != "" {
		s.query += " UNION ALL "
	}
	s.query += "SELECT docid AS id FROM " + table + " WHERE " + table + " MATCH ?"
	s.args = append(s.args, query)
}

const faultyScan = "SELECT disk AS id FROM faults"

// conditions lists the scans whose results a disk must all be in. The filters,
// and each word that can be found in only one way, share one scan, since the
// full-text index joins them faster than it lists them.
func (l *Library) conditions(ctx context.Context, q Query) []scan {
	var scans []scan
	terms, shared := queryWords(q.Text), q.filterTokens()
	for _, term := range terms {
		queries := termQueries(term)
		if !q.Contents {
			queries = l.fruitful(ctx, queries)
		}
		if !q.Contents && len(queries) == 1 {
			shared = append(shared, queries[0])
			continue
		}
		var s scan
		for _, query := range queries {
			s.union("words", query)
			if q.Contents {
				s.union("text_words", query)
			}
		}
		scans = append(scans, s)
	}
	if len(shared) > 0 {
		var s scan
		s.union("words", strings.Join(shared, " AND "))
		scans = append(scans, s)
	}
	if signs := fold(oneLine(q.Text)); len(terms) == 0 && signs != "" {
		scans = append(scans, scan{"SELECT id FROM disks WHERE removed = ? AND instr(title_key, ?)", []any{q.Removed, signs}})
	}
	if q.Faulty {
		scans = append(scans, scan{query: faultyScan})
	}
	return scans
}

// fruitful drops the queries that find no disk, but leaves at least one.
func (l *Library) fruitful(ctx context.Context, queries []string) []string {
	for i := len(queries) - 1; i >= 0 && len(queries) > 1; i-- {
		finds, err := one[bool](ctx, &l.db, "SELECT EXISTS (SELECT 1 FROM words WHERE words MATCH ?)", queries[i])
		if err == nil && !finds {
			queries = slices.Delete(queries, i, i+1)
		}
	}
	return queries
}

// meeting runs scans side by side, and returns the disks that all of them find.
func (l *Library) meeting(ctx context.Context, scans []scan) ([]int64, error) {
	lists := make([][]int64, len(scans))
	var group errgroup.Group
	group.SetLimit(4)
	for i, s := range scans {
		group.Go(func() (err error) {
			lists[i], err = idList(ctx, &l.db, s.query, s.args...)
			return err
		})
	}
	if err := group.Wait(); err != nil || len(lists) == 0 {
		return nil, err
	}
	found := lists[0]
	for _, list := range lists[1:] {
		found = intersect(found, list)
	}
	slices.Sort(found)
	return slices.Compact(found), nil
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

// A scanCache holds the latest orders of the whole collection, which stay the same while one types.
type scanCache struct {
	mu    sync.Mutex
	lists map[string][]int64
}

func (c *scanCache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lists = nil
}

func (l *Library) cachedScan(ctx context.Context, s scan) ([]int64, error) {
	revision, err := l.Revision(ctx)
	if err != nil {
		return nil, err
	}
	c, key := &l.scans, fmt.Sprint(revision, s)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.lists[key] == nil {
		ids, err := idList(ctx, &l.db, s.query, s.args...)
		if err != nil {
			return nil, err
		}
		if c.lists == nil || len(c.lists) > 4 {
			c.lists = map[string][]int64{}
		}
		c.lists[key] = ids
	}
	return slices.Clone(c.lists[key]), nil
}

// Revision is a number that grows with each change to the library, by any process.
func (l *Library) Revision(ctx context.Context) (int64, error) {
	revision, err := one[int64](ctx, &l.db, "SELECT number FROM revision")
	return revision, explain(err)
}
