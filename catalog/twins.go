package catalog

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// A Twin is a disk of the collection that holds the same as another, or nearly.
type Twin struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	// Percent is the share of equal sectors among the used ones that both could read.
	Percent int `json:"percent"`
	// Gain is how many more sectors the other copy has trusted than this twin.
	Gain int `json:"gain"`
	// Mergeable says that both are damaged, and each has sectors that the other lacks.
	Mergeable bool `json:"mergeable"`
	// Partial says that the other copy is still being read, so that Gain may grow.
	Partial bool `json:"partial"`
	// Unverified says that the twin is a sector image that could not show a fault,
	// so that its sectors do not count against the other copy.
	Unverified bool `json:"unverified"`
}

// String is a warning about the other copy, which says whether that is better.
func (t Twin) String() string {
	text := fmt.Sprintf("This disk is already in the collection as “%s”.", t.Name)
	if t.Percent < 100 {
		text = fmt.Sprintf("This disk is %d%% the same as “%s” in the collection.", t.Percent, t.Name)
	}
	switch {
	case t.Partial:
		return text
	case t.Unverified && t.Gain < 0:
		return text + " That is a sector image that records no faults, so it cannot be said which is better."
	case t.Gain > 0:
		text += fmt.Sprintf(" This copy is better (good sectors: %d more).", t.Gain)
	case t.Gain < 0:
		text += fmt.Sprintf(" This copy is worse (good sectors: %d fewer).", -t.Gain)
	default:
		text += " This copy is equally good."
	}
	if t.Mergeable {
		text += " Each has sectors that the other lacks: merge them under Duplicates in the catalog."
	}
	return text
}

// Twins finds the disks of the collection that are at least 90% the same as a
// disk, the closest and best first. The disk may be partly read; less than a
// quarter of it has no twins, since many disks start with the same system.
func (l *Library) Twins(ctx context.Context, d *disk.Disk) ([]Twin, error) {
	unread := 0
	for _, s := range d.Sectors {
		if s.Cause == disk.NotCaptured {
			unread++
		}
	}
	if 4*unread > 3*len(d.Sectors) {
		return nil, nil
	}
	twins, err := l.twins(ctx, sectorHashesOf(d), 0)
	for i := range twins {
		twins[i].Partial = unread > 0
	}
	return twins, explain(err)
}

func (l *Library) twins(ctx context.Context, own sectorHashes, except int64) ([]Twin, error) {
	ids, err := l.likeliest(ctx, own.sketch())
	if err != nil {
		return nil, err
	}
	var twins []Twin
	for _, id := range ids {
		r, err := l.Get(ctx, id)
		if err != nil {
			return nil, err
		}
		if o := compare(own, parseSectorHashes(r.Contents.Sectors)); id != except && o.percent() >= 90 {
			twins = append(twins, Twin{
				ID: id, Name: r.Name(), Percent: o.percent(), Gain: o.only[0] - o.only[1],
				Mergeable: o.mergeable() && !r.provesNothing(), Unverified: r.provesNothing(),
			})
		}
	}
	slices.SortStableFunc(twins, func(a, b Twin) int { return cmp.Or(cmp.Compare(b.Percent, a.Percent), cmp.Compare(a.Gain, b.Gain)) })
	return twins, nil
}

func (o overlap) mergeable() bool { return o.oneDisk() && o.only[0] > 0 && o.only[1] > 0 }

// likeliest returns the few disks whose sketches agree most with one. It scans
// them all, since a partly read disk shares too little to meet its twin in a band.
func (l *Library) likeliest(ctx context.Context, sketch []byte) ([]int64, error) {
	if sketch == nil {
		return nil, nil
	}
	var ids []int64
	agreement := map[int64]int{}
	err := each(ctx, &l.db, func(rows *sql.Rows) error {
		var id int64
		var other sql.RawBytes
		err := rows.Scan(&id, &other)
		if n := agreeing(sketch, other); n >= 4 {
			ids, agreement[id] = append(ids, id), n
		}
		return err
	}, "SELECT disk, sketch FROM sketches")
	slices.SortStableFunc(ids, func(a, b int64) int { return cmp.Compare(agreement[b], agreement[a]) })
	return ids[:min(len(ids), 20)], err
}

// agreeing counts the equal entries of two sketches.
func agreeing(a, b []byte) (n int) {
	for i := 0; i+1 < min(len(a), len(b)); i += 2 {
		if a[i] == b[i] && a[i+1] == b[i+1] {
			n++
		}
	}
	return n
}
