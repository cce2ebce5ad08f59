package catalog

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"halftrack/formats/disk"
)

// The kinds of facet: the values by which disks are filtered and counted.
const (
	systemFacet     = "system"
	qualityFacet    = "quality"
	assessmentFacet = "assessment"
	tagFacet        = "tag"
	boxFacet        = "box"
	setFacet        = "set"
	customFacet     = "custom" // the name of a custom field
	flagFacet       = "flag"

	needsReadFlag  = "needs-read"
	identifiedFlag = "identified"
	outdatedFlag   = "outdated"
)

func flag(name string, set bool) string {
	if set {
		return name
	}
	return ""
}

func facetsOf(r *Record) map[string][]string {
	k := &r.Contents
	facets := map[string][]string{
		qualityFacet: {string(k.Quality)}, assessmentFacet: {string(k.Assessment)}, tagFacet: r.Tags, boxFacet: {r.Box}, setFacet: {r.Set},
		flagFacet: {flag(needsReadFlag, k.NeedsRead), flag(identifiedFlag, len(r.Matches) > 0), flag(outdatedFlag, r.outdated())},
	}
	for _, view := range k.views() {
		facets[systemFacet] = append(facets[systemFacet], view.System)
	}
	for name := range r.Custom {
		facets[customFacet] = append(facets[customFacet], name)
	}
	return facets
}

// filterTokens returns a term of the index of words for each filter that is set.
func (q Query) filterTokens() (tokens []string) {
	for _, filter := range [][2]string{
		{systemFacet, q.System}, {qualityFacet, string(q.Quality)}, {assessmentFacet, string(q.Assessment)},
		{tagFacet, q.Tag}, {boxFacet, q.Box}, {setFacet, q.Set},
		{flagFacet, flag(needsReadFlag, q.NeedsRead)}, {flagFacet, flag(identifiedFlag, q.Identified)}, {flagFacet, flag(outdatedFlag, q.Outdated)},
	} {
		if filter[1] != "" {
			tokens = append(tokens, facetToken(filter[0], filter[1]))
		}
	}
	return tokens
}

// A Count is a value and how many disks have it.
type Count struct {
	Value string `json:"value"`
	Disks int    `json:"disks"`
}

// Health sums up the collection.
type Health struct {
	Disks int `json:"disks"`
	// Faulty counts the disks with a changed or missing file, which Qualities and Assessments leave out.
	Faulty      int                     `json:"faulty"`
	Qualities   map[Quality]int         `json:"qualities"`
	Assessments map[disk.Assessment]int `json:"assessments"`
	NeedsRead   int                     `json:"needs_read"`
	Identified  int                     `json:"identified"`
	// Outdated counts the disks that have no assessment until they are decoded again.
	Outdated int `json:"outdated"`
	Removed  int `json:"removed"`
	// These list the values that the filters can take.
	Systems []Count `json:"systems"`
	Tags    []Count `json:"tags"`
	Boxes   []Count `json:"boxes"`
	// LastCheck is nil if the library has never been verified.
	LastCheck *Check `json:"last_check"`
}

// Health returns the state of the collection.
func (l *Library) Health(ctx context.Context) (Health, error) {
	h := Health{
		Qualities: map[Quality]int{}, Assessments: map[disk.Assessment]int{},
		Systems: []Count{}, Tags: []Count{}, Boxes: []Count{}, LastCheck: l.lastCheck(),
	}
	lists := map[string]*[]Count{systemFacet: &h.Systems, tagFacet: &h.Tags, boxFacet: &h.Boxes}
	flags := map[string]*int{needsReadFlag: &h.NeedsRead, identifiedFlag: &h.Identified, outdatedFlag: &h.Outdated}
	err := each(ctx, &l.db, func(rows *sql.Rows) error {
		var kind string
		var c Count
		err := rows.Scan(&kind, &c.Value, &c.Disks)
		switch {
		case lists[kind] != nil:
			*lists[kind] = append(*lists[kind], c)
		case kind == qualityFacet:
			h.Qualities[Quality(c.Value)] = c.Disks
			h.Disks += c.Disks
		case kind == assessmentFacet:
			h.Assessments[disk.Assessment(c.Value)] = c.Disks
		case flags[c.Value] != nil:
			*flags[c.Value] = c.Disks
		}
		return err
	}, "SELECT kind, value, count(*) FROM facets WHERE removed = 0 AND kind IN (?, ?, ?, ?, ?, ?) GROUP BY kind, folded",
		systemFacet, tagFacet, boxFacet, qualityFacet, assessmentFacet, flagFacet)
	for _, list := range lists {
		keys := make(map[string]string, len(*list))
		for _, c := range *list {
			keys[c.Value] = sortKey(c.Value)
		}
		slices.SortFunc(*list, func(a, b Count) int { return cmp.Compare(keys[a.Value], keys[b.Value]) })
	}
	if err == nil {
		err = l.countFaulty(ctx, &h)
	}
	if err == nil {
		h.Removed, err = one[int](ctx, &l.db, "SELECT count(*) FROM disks WHERE removed = 1")
	}
	return h, explain(err)
}

func (l *Library) countFaulty(ctx context.Context, h *Health) error {
	return each(ctx, &l.db, func(rows *sql.Rows) error {
		var quality Quality
		var assessment disk.Assessment
		err := rows.Scan(&quality, &assessment)
		h.Faulty++
		countDown(h.Qualities, quality)
		countDown(h.Assessments, assessment)
		return err
	}, "SELECT quality, assessment FROM faults CROSS JOIN disks ON id = disk WHERE NOT removed")
}

func countDown[K comparable](counts map[K]int, key K) {
	counts[key]--
	if counts[key] <= 0 {
		delete(counts, key)
	}
}

// CustomNames lists the names of the custom fields that the collection uses.
func (l *Library) CustomNames(ctx context.Context) ([]string, error) {
	names, err := column[string](ctx, &l.db, "SELECT min(value) FROM facets WHERE removed = 0 AND kind = ? GROUP BY folded", customFacet)
	slices.SortFunc(names, compareNames)
	return names, explain(err)
}
