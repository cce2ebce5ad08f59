package catalog

import (
	"context"
	"slices"

	"halftrack/catalog/internal/wordindex"
)

// A wordIndex is one index at one revision, without its buckets.
type wordIndex struct {
	segments []segment
	// waiting holds the disks that are in no segment, and lists their words.
	waiting []int64
	lists   []wordindex.List
	// limit is above the number of every disk.
	limit int
}

func readWordIndex(ctx context.Context, q querier, source wordSource) (x wordIndex, err error) {
	if x.segments, err = readSegments(ctx, q, "source = ?", source); err != nil {
		return x, err
	}
	x.waiting, x.lists, err = waitingLists(ctx, q, source)
	for _, s := range x.segments {
		x.limit = max(x.limit, int(s.last)+1)
	}
	for _, id := range x.waiting {
		x.limit = max(x.limit, int(id)+1)
	}
	return x, err
}

// A lookup is the search for one term.
type lookup struct {
	term string
	// among holds the disks that the terms before have left.
	among, found wordindex.Set
}

// wants reports whether the term has yet to be looked for in a disk.
func (k *lookup) wants(id int64) bool { return k.among.Has(int(id)) && !k.found.Has(int(id)) }

// find adds the disks that have a lookup's term. It reads only the segments that can add one.
func (x wordIndex) find(ctx context.Context, q querier, k *lookup) error {
	for i, id := range x.waiting {
		if k.wants(id) && x.lists[i].Has(k.term) {
			k.found.Add(int(id))
		}
	}
	var segments []segment
	for _, s := range x.segments {
		if slices.ContainsFunc(s.disks, k.wants) {
			segments = append(segments, s)
		}
	}
	segments, err := k.findIn(ctx, q, segments, commonTable)
	if err == nil {
		_, err = k.findIn(ctx, q, segments, keysTable)
	}
	return err
}

// findIn looks in one field of the term's buckets, and returns the segments in which that has nothing.
func (k *lookup) findIn(ctx context.Context, q querier, segments []segment, table bucketTable) (fruitless []segment, err error) {
	if len(segments) == 0 {
		return nil, nil
	}
	buckets := make([]int64, len(segments))
	for i, s := range segments {
		buckets[i] = table.row(s.id, wordindex.BucketOf(k.term))
	}
	err = table.read(ctx, q, buckets, func(i int, entries []byte) error {
		disks := segments[i].disks
		places, err := wordindex.Find(entries, k.term, len(disks))
		if places.Count() == 0 {
			fruitless = append(fruitless, segments[i])
		}
		for place := range places.All() {
			if place < len(disks) && k.among.Has(int(disks[place])) {
				k.found.Add(int(disks[place]))
			}
		}
		return err
	})
	return fruitless, err
}

// lookUp returns the disks that pass all the filters and have all the terms.
func (l *Library) lookUp(ctx context.Context, filters, terms []string, contents bool) (found wordindex.Set, err error) {
	sources := []wordSource{recordWords}
	if contents && len(terms) > 0 {
		sources = append(sources, textWords)
	}
	err = l.db.snapshot(ctx, func(q querier) error {
		var indexes []wordIndex
		limit := 1
		for _, source := range sources {
			x, err := l.scans.indexes.get(ctx, q, string(source), func() (wordIndex, error) { return readWordIndex(ctx, q, source) })
			if err != nil {
				return err
			}
			indexes, limit = append(indexes, x), max(limit, x.limit)
		}
		found = wordindex.NewSet(limit)
		found.Fill()
		found.Remove(0) // It stands for the disks that have left a segment.
		for i, term := range slices.Concat(filters, terms) {
			k := &lookup{term, found, wordindex.NewSet(limit)}
			searched := indexes
			if i < len(filters) {
				searched = indexes[:1]
			}
			// The texts go first, since a word that is common there leaves few records to look at.
			for _, x := range slices.Backward(searched) {
				if err := x.find(ctx, q, k); err != nil {
					return err
				}
			}
			found = k.found
		}
		return nil
	})
	return found, err
}
