package catalog

import (
	"cmp"
	"context"
	"database/sql"
	"slices"
)

// The kinds of facet: the values by which disks are filtered and counted.
const (
	systemFacet  = "system"
	qualityFacet = "quality"
	tagFacet     = "tag"
	boxFacet     = "box"
	setFacet     = "set"
	flagFacet    = "flag"

	needsReadFlag  = "needs-read"
	identifiedFlag = "identified"
)

func flag(name string, set bool) string {
	if set {
		return name
	}
	return ""
}

func facetsOf(r *Record) map[string][]string {
	return map[string][]string{
		systemFacet: {r.Contents.System}, qualityFacet: {string(r.Contents.Quality)}, tagFacet: r.Tags, boxFacet: {r.Box}, setFacet: {r.Set},
		flagFacet: {flag(needsReadFlag, r.Contents.NeedsRead), flag(identifiedFlag, len(r.Matches) > 0)},
	}
}

func (q Query) filters() map[string]string {
	return map[string]string{
		systemFacet: q.System, qualityFacet: string(q.Quality), tagFacet: q.Tag, boxFacet: q.Box, setFacet: q.Set,
		flagFacet: flag(needsReadFlag, q.NeedsRead),
	}
}

// A Count is a value and how many disks have it.
type Count struct {
	Value string `json:"value"`
	Disks int    `json:"disks"`
}

// Health sums up the collection.
type Health struct {
	Disks      int             `json:"disks"`
	Qualities  map[Quality]int `json:"qualities"`
	NeedsRead  int             `json:"needs_read"`
	Identified int             `json:"identified"`
	Removed    int             `json:"removed"`
	// These list the values that the filters can take.
	Systems []Count `json:"systems"`
	Tags    []Count `json:"tags"`
	Boxes   []Count `json:"boxes"`
	// LastCheck is nil if the library has never been verified.
	LastCheck *Check `json:"last_check"`
}

// Health returns the state of the collection.
func (l *Library) Health(ctx context.Context) (Health, error) {
	h := Health{Qualities: map[Quality]int{}, Systems: []Count{}, Tags: []Count{}, Boxes: []Count{}, LastCheck: l.lastCheck()}
	lists := map[string]*[]Count{systemFacet: &h.Systems, tagFacet: &h.Tags, boxFacet: &h.Boxes}
	err := each(ctx, l.db, func(rows *sql.Rows) error {
		var kind string
		var c Count
		err := rows.Scan(&kind, &c.Value, &c.Disks)
		switch {
		case lists[kind] != nil:
			*lists[kind] = append(*lists[kind], c)
		case kind == qualityFacet:
			h.Qualities[Quality(c.Value)] = c.Disks
			h.Disks += c.Disks
		case kind == flagFacet && c.Value == needsReadFlag:
			h.NeedsRead = c.Disks
		case kind == flagFacet && c.Value == identifiedFlag:
			h.Identified = c.Disks
		}
		return err
	}, "SELECT kind, value, count(*) FROM facets WHERE removed = 0 GROUP BY kind, folded")
	for _, list := range lists {
		slices.SortFunc(*list, func(a, b Count) int { return cmp.Compare(sortKey(a.Value), sortKey(b.Value)) })
	}
	if err == nil {
		h.Removed, err = one[int](ctx, l.db, "SELECT count(*) FROM disks WHERE removed = 1")
	}
	return h, explain(err)
}
