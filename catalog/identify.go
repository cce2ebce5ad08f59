package catalog

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"sync"

	"halftrack/catalog/dat"
)

// Identified is a disk that a list knows.
type Identified struct {
	ID int64 `json:"id"`
	// Title is the disk's name before any details were filled in.
	Title   string  `json:"title"`
	Matches []Match `json:"matches"`
}

// Identify looks up every disk of the collection in some lists, by the checksums
// of its files and of its derived image, and notes the matches in its record.
// With fill, a disk also gets the year and publisher that it lacks, and the
// list's title in place of one that nobody chose.
func (l *Library) Identify(ctx context.Context, lists []*dat.List, fill bool, progress Progress) ([]Identified, error) {
	index := dat.NewIndex(lists)
	results := []Identified{}
	first := map[int64]*dat.Image{}
	var mu sync.Mutex
	err := l.eachDisk(ctx, progress, func(_ context.Context, r *Record) error {
		var matches []Match
		var best *dat.Image
		for _, sums := range l.checksums(r) {
			for _, hit := range index.Find(dat.Checksums{Size: sums.Size, CRC32: sums.CRC32, MD5: sums.MD5, SHA1: sums.SHA1, SHA256: sums.SHA256}) {
				matches = withMatch(matches, Match{List: hit.List, Name: hit.Name, File: hit.File, By: hit.By, BadDump: hit.BadDump})
				best = cmp.Or(best, hit.Image)
			}
		}
		if mu.Lock(); best != nil && r.Removed.IsZero() {
			results, first[r.ID] = append(results, Identified{r.ID, r.Name(), matches}), best
		}
		mu.Unlock()
		return nil
	})
	if err != nil {
		return nil, explain(err)
	}
	slices.SortFunc(results, func(a, b Identified) int { return cmp.Compare(a.ID, b.ID) })
	for batch := range slices.Chunk(results, settleBatch) {
		err := l.write(ctx, func(c *change) (err error) {
			for _, found := range batch {
				err = cmp.Or(err, c.alter(found.ID, func(_ *change, r *Record) error {
					for _, match := range found.Matches {
						r.Matches = withMatch(r.Matches, match)
					}
					if fill {
						fillFrom(r, first[r.ID])
					}
					return nil
				}))
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}

func withMatch(matches []Match, match Match) []Match {
	if slices.ContainsFunc(matches, func(m Match) bool { return m.List == match.List && m.Name == match.Name }) {
		return matches
	}
	return append(matches, match)
}

// checksums lists what a list might know a disk by.
func (l *Library) checksums(r *Record) []Checksums {
	var sums []Checksums
	for _, f := range r.Files() {
		if f.Role != CaptureFile && f.Role != ImageFile {
			continue
		}
		sums = append(sums, f.Checksums)
		// A zip's directory has the CRC of a track image in it, which no derived image equals.
		for _, member := range zipDirectory(l.Path(r, f)) {
			if imageExtension(member.Name) {
				sums = append(sums, Checksums{Size: int64(member.UncompressedSize64), CRC32: fmt.Sprintf("%08x", member.CRC32)})
			}
		}
	}
	return append(sums, r.Contents.Variants...)
}

func fillFrom(r *Record, image *dat.Image) {
	r.Year, r.Publisher = cmp.Or(r.Year, image.Year), cmp.Or(r.Publisher, image.Publisher)
	if r.Title == "" || r.Title == r.Contents.Name || slices.ContainsFunc(r.Captures, func(c Capture) bool {
		return c.Source != "" && r.Title == oneLine(stem(path.Base(c.Source)))
	}) {
		r.Title = image.Title
	}
	r.tidy()
}
