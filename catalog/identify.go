package catalog

import (
	"archive/zip"
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"halftrack/catalog/dat"
	"halftrack/formats/imagefile"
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
		mu.Lock()
		defer mu.Unlock()
		if best != nil && r.Removed.IsZero() {
			results, first[r.ID] = append(results, Identified{r.ID, r.Name(), matches}), best
		}
		return nil
	})
	if err != nil {
		return nil, explain(err)
	}
	slices.SortFunc(results, func(a, b Identified) int { return cmp.Compare(a.ID, b.ID) })
	for batch := range slices.Chunk(results, batchSize) {
		err := l.write(ctx, func(c *change) (err error) {
			for _, found := range batch {
				err = cmp.Or(err, c.alter(found.ID, func(c *change, r *Record) error {
					c.addMatches(r, found.Matches)
					if fill {
						c.fillFrom(r, first[r.ID])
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

func (c *change) addMatches(r *Record, matches []Match) {
	for _, match := range matches {
		if joined := withMatch(r.Matches, match); len(joined) > len(r.Matches) {
			r.Matches = joined
			c.log(r, EventIdentified, match.Name+" in "+match.List)
		}
	}
}

func (c *change) fillFrom(r *Record, image *dat.Image) {
	before := r.Details
	r.Year, r.Publisher = cmp.Or(r.Year, image.Year), cmp.Or(r.Publisher, image.Publisher)
	if r.TitleIsAutomatic() {
		r.Title = cmp.Or(image.Title, r.Title)
	}
	r.tidy()
	c.logEdit(r, before)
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
		if f.Role != CaptureFile && f.Role != ImageFile && f.Role != TrackFile {
			continue
		}
		sums = append(append(sums, f.original()), zipChecksums(l.Path(r, f))...)
	}
	return append(sums, r.Contents.Variants...)
}

// zipChecksums returns those that a zip's directory gives its images. They
// identify a track image in it, which no derived image equals.
func zipChecksums(name string) (sums []Checksums) {
	if !strings.EqualFold(filepath.Ext(name), ".zip") {
		return nil
	}
	archive, err := zip.OpenReader(name)
	if err != nil {
		return nil
	}
	defer archive.Close()
	for _, member := range archive.File {
		if imagefile.IsImageName(member.Name) {
			sums = append(sums, Checksums{Size: int64(member.UncompressedSize64), CRC32: fmt.Sprintf("%08x", member.CRC32)})
		}
	}
	return sums
}
