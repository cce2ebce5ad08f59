package catalog

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

// Duplicates are the disks of a collection that hold the same, or nearly.
type Duplicates struct {
	// Identical holds groups of disks whose decoded contents are equal, the best read first.
	Identical [][]Row `json:"identical"`
	// Similar holds pairs, the closest first. A group takes part through its first disk.
	Similar []Pair `json:"similar"`
}

// A Pair is two similar disks.
type Pair struct {
	A Row `json:"a"`
	B Row `json:"b"`
	// Percent is the share of equal sectors among the used ones that both could
	// read. It is 100 where the two differ only in what is damaged.
	Percent int `json:"percent"`
	// Mergeable says that they are damaged captures of one disk, and that each
	// has sectors that the other lacks.
	Mergeable bool `json:"mergeable"`
	// Export says that one is a sector image that records no fault, and the other
	// a read of the disk. The image may have been made from that read, with its
	// guesses, so it is no second read and confirms nothing.
	Export bool `json:"export"`
	// The paths of the files that differ, or are on one disk only.
	Differ []string `json:"differ"`
	OnlyA  []string `json:"only_a"`
	OnlyB  []string `json:"only_b"`
}

// Advice says in a sentence whether merging the two would bring anything, or is "".
func (p Pair) Advice() string {
	switch {
	case p.Mergeable:
		return "Each has sectors that the other lacks. Merging them decodes both reads together."
	case p.Export:
		return "One is a sector image that records no faults, and may have been exported from the other. It is not a second read, and cannot mend a bad sector."
	}
	return ""
}

// provesNothing reports whether a disk is only a sector image that could not show a fault.
func (r *Record) provesNothing() bool {
	if r.Contents.Assessment != "" {
		return r.Contents.Assessment == disk.Unverified
	}
	_, derived := r.Derived(ImageFile)
	return !derived && r.Contents.Faulty == 0
}

// Differences says in a line for each kind which files differ.
func (p Pair) Differences() (lines []string) {
	for i, paths := range [][]string{p.Differ, p.OnlyA, p.OnlyB} {
		if len(paths) > 0 {
			heading := []string{"Files that differ", fmt.Sprintf("Only on #%d", p.A.ID), fmt.Sprintf("Only on #%d", p.B.ID)}[i]
			lines = append(lines, heading+": "+strings.Join(paths, ", "))
		}
	}
	return lines
}

const (
	// leastPercent is how alike two disks must be to be reported.
	leastPercent = 50
	// neighbours bounds the comparisons in a bucket, and the pairs kept for each
	// disk, so that a thousand near copies do not make half a million pairs.
	neighbours = 8
)

// Duplicates finds equal disks by their fingerprints, and similar ones by the
// bands of their sketches: the work grows with the disks, not with their pairs.
func (l *Library) Duplicates(ctx context.Context) (Duplicates, error) {
	found := Duplicates{Identical: [][]Row{}, Similar: []Pair{}}
	fingerprints, err := column[string](ctx, &l.db,
		"SELECT fingerprint FROM disks WHERE removed = 0 AND fingerprint != '' GROUP BY fingerprint HAVING count(*) > 1 ORDER BY min(id)")
	if err != nil {
		return found, explain(err)
	}
	copies := map[int64]bool{}
	for _, fingerprint := range fingerprints {
		ids, err := column[int64](ctx, &l.db,
			"SELECT id FROM disks INDEXED BY disks_fingerprint WHERE removed = 0 AND fingerprint = ? ORDER BY assessment = ?, quality_key, id",
			fingerprint, disk.Unverified)
		if err != nil {
			return found, explain(err)
		}
		group, err := l.Rows(ctx, ids)
		if err != nil {
			return found, err
		}
		for i, id := range ids {
			copies[id] = i > 0
		}
		if len(group) > 1 {
			found.Identical = append(found.Identical, group)
		}
	}
	found.Similar, err = l.similar(ctx, copies)
	return found, explain(err)
}

func (l *Library) similar(ctx context.Context, except map[int64]bool) ([]Pair, error) {
	var ids []int64
	var sketches [][]byte
	err := each(ctx, &l.db, func(rows *sql.Rows) error {
		var id int64
		var sketch []byte
		err := rows.Scan(&id, &sketch)
		if !except[id] && len(sketch) == sketchBytes {
			ids, sketches = append(ids, id), append(sketches, sketch)
		}
		return err
	}, "SELECT disk, sketch FROM sketches ORDER BY disk")
	if err != nil {
		return nil, err
	}
	pairs := []Pair{}
	for _, candidate := range candidates(sketches) {
		a, err := l.Get(ctx, ids[candidate[0]])
		b, other := l.Get(ctx, ids[candidate[1]])
		if err = cmp.Or(err, other); err != nil {
			return nil, err
		}
		if pair := pairOf(a, b); pair.Percent >= leastPercent {
			pairs = append(pairs, pair)
		}
	}
	slices.SortStableFunc(pairs, func(a, b Pair) int {
		return cmp.Or(cmp.Compare(b.Percent, a.Percent), cmp.Compare(a.A.ID, b.A.ID), cmp.Compare(a.B.ID, b.B.ID))
	})
	return pairs, nil
}

// candidates returns the pairs of sketches that share a band and agree well overall.
func candidates(sketches [][]byte) [][2]int {
	agreement := map[[2]int]int{}
	before := make([]int, len(sketches)) // the previous sketch in the same bucket, or -1
	buckets := make(map[uint64]int, len(sketches))
	for band := range sketchBands {
		clear(buckets)
		for i, sketch := range sketches {
			var key [8]byte
			copy(key[:], sketch[band*bandBytes:][:bandBytes])
			bucket := binary.BigEndian.Uint64(key[:])
			before[i], buckets[bucket] = buckets[bucket]-1, i+1
			for j, n := before[i], 0; j >= 0 && n < neighbours; j, n = before[j], n+1 {
				if equal := agreeing(sketch, sketches[j]); equal >= sketchBytes/2/5 {
					agreement[[2]int{j, i}] = equal
				}
			}
		}
	}
	pairs := slices.SortedFunc(maps.Keys(agreement), func(a, b [2]int) int {
		return cmp.Or(cmp.Compare(agreement[b], agreement[a]), slices.Compare(a[:], b[:]))
	})
	partners := make([]int, len(sketches))
	return slices.DeleteFunc(pairs, func(pair [2]int) bool {
		if min(partners[pair[0]], partners[pair[1]]) >= neighbours {
			return true
		}
		partners[pair[0]]++
		partners[pair[1]]++
		return false
	})
}

func pairOf(a, b *Record) Pair {
	o := compare(parseSectorHashes(a.Contents.Sectors), parseSectorHashes(b.Contents.Sectors))
	p := Pair{A: a.Row(), B: b.Row(), Percent: o.percent(), Mergeable: o.mergeable(), Differ: []string{}, OnlyA: []string{}, OnlyB: []string{}}
	p.Export = o.oneDisk() && a.provesNothing() != b.provesNothing()
	p.Mergeable = p.Mergeable && !a.provesNothing() && !b.provesNothing()
	inA, inB := digestsByPath(a), digestsByPath(b)
	for _, path := range slices.Sorted(maps.Keys(inA)) {
		if inB[path] == "" {
			p.OnlyA = append(p.OnlyA, path)
		} else if inA[path] != inB[path] {
			p.Differ = append(p.Differ, path)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(inB)) {
		if inA[path] == "" {
			p.OnlyB = append(p.OnlyB, path)
		}
	}
	return p
}

// digestsByPath joins the digests of files that share a name, as a 1541 allows.
func digestsByPath(r *Record) map[string]string {
	digests := map[string]string{}
	for _, entry := range r.Contents.Entries {
		digests[entry.Path] += entry.Digest
	}
	return digests
}
