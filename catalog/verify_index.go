package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"halftrack/catalog/internal/wordindex"
)

func errIndex(what string) error {
	return explained{fmt.Errorf("%w (%s)", ErrDamaged, oneLine(what)), rebuildAdvice}
}

// checkDatabase has SQLite compare every index with its table.
func (l *Library) checkDatabase(ctx context.Context) error {
	verdict, err := one[string](ctx, &l.db, "PRAGMA integrity_check(1)")
	if err == nil && verdict != "ok" {
		return errIndex(verdict)
	}
	return err
}

func (l *Library) checkIndexSizes(ctx context.Context) error {
	agree, err := one[bool](ctx, &l.db, `SELECT count(*) = (SELECT count(*) FROM disks) FROM records`)
	if err == nil && !agree {
		return errIndex("its lists and its records differ in number")
	}
	return err
}

// checkWords reads all of both indexes of words, and checks that each has just the disks that it should.
func (l *Library) checkWords(ctx context.Context) error {
	return l.db.snapshot(ctx, func(q querier) error {
		for source, query := range map[wordSource]string{recordWords: "SELECT id FROM records", textWords: "SELECT disk AS id FROM texts"} {
			x, err := readWordIndex(ctx, q, source)
			if err != nil {
				return err
			}
			have := x.waiting
			for _, s := range x.segments {
				have = append(have, s.disks...)
				if err := checkBuckets(ctx, q, s); err != nil {
					return err
				}
			}
			have = slices.DeleteFunc(have, func(id int64) bool { return id == 0 })
			slices.Sort(have)
			want, err := idList(ctx, q, query+" ORDER BY id")
			if err != nil {
				return err
			}
			if !slices.Equal(have, want) {
				return errIndex("its index of words and its records do not have the same disks")
			}
		}
		return nil
	})
}

func checkBuckets(ctx context.Context, q querier, s segment) error {
	check := func(_ int, entries []byte) error { return wordindex.Check(entries) }
	return cmp.Or(commonTable.read(ctx, q, commonTable.rows(s.id), check), keysTable.read(ctx, q, keysTable.rows(s.id), check))
}

// checkIndexOf compares what lists, filters and imports see of a disk with its record.
func (l *Library) checkIndexOf(ctx context.Context, r *Record) error {
	if indexAgrees(ctx, &l.db, r) == nil {
		return nil
	}
	return l.withoutWriters(ctx, func(q querier) error {
		r, err := getRecord(ctx, q, r.ID)
		if errors.Is(err, ErrNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		return indexAgrees(ctx, q, r)
	})
}

func indexAgrees(ctx context.Context, q querier, r *Record) error {
	rows, err := rowsOf(ctx, q, []int64{r.ID})
	if err != nil {
		return err
	}
	keys, err := column[string](ctx, q, "SELECT digest FROM captures WHERE disk = ?1 UNION ALL SELECT kind || folded FROM facets WHERE disk = ?1", r.ID)
	if err != nil {
		return err
	}
	want := r.Row()
	agrees := len(rows) == 1 && rows[0].Added.Unix() == want.Added.Unix()
	if agrees {
		want.Added, want.Fault = rows[0].Added, rows[0].Fault
		agrees = rows[0] == want
	}
	for _, c := range r.Captures {
		agrees = agrees && slices.Contains(keys, c.digest())
	}
	for kind, values := range facetsOf(r) {
		for _, value := range values {
			agrees = agrees && (value == "" || slices.Contains(keys, kind+fold(value)))
		}
	}
	if !agrees {
		return errIndex(fmt.Sprintf("its list does not agree with the record of disk %d", r.ID))
	}
	return nil
}
