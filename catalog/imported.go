package catalog

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// Outcome is what became of a file.
type Outcome string

// The outcomes.
const (
	Added    Outcome = "added"
	Known    Outcome = "known"   // the library has these very bytes, intact
	Skipped  Outcome = "skipped" // it lay in a folder or an archive, and is no disk image
	Failed   Outcome = "failed"
	Joined   Outcome = "joined"   // it is a further file of a disk that has a record
	Attached Outcome = "attached" // it is a picture or note of a disk
	Mended   Outcome = "mended"   // the library listed it, and had only a link or a faulty copy
)

// Imported is the outcome for one file.
type Imported struct {
	Path    string  `json:"path"`
	Outcome Outcome `json:"outcome"`
	// Reason says why it was not added.
	Reason string `json:"reason,omitempty"`
	// These describe the disk that has it.
	ID         int64   `json:"id,omitempty"`
	Title      string  `json:"title,omitempty"`
	Quality    Quality `json:"quality,omitempty"`
	Verdict    string  `json:"verdict,omitempty"`
	Assessment string  `json:"assessment,omitempty"`
	// InArchive says that the file is a member of a zip or the like.
	InArchive bool `json:"in_archive,omitempty"`
}

func (file *Imported) describe(r *Record) {
	k := &r.Contents
	file.ID, file.Title, file.Quality, file.Verdict, file.Assessment = r.ID, r.Title, k.Quality, k.Verdict, string(k.Assessment)
}

// ImportSummary counts outcomes, as in "3 added, 1 unreadable, 5 skipped (4 TXT, 1 PDF)".
func ImportSummary(files []Imported) string {
	counts, skipped := map[Outcome]int{}, map[string]int{}
	for _, f := range files {
		counts[f.Outcome]++
		if f.Outcome == Skipped {
			skipped[strings.ToUpper(oneLine(strings.TrimPrefix(filepath.Ext(f.Path), ".")))]++
		}
	}
	text := fmt.Sprintf("%d added", counts[Added])
	for _, part := range []struct {
		outcome Outcome
		words   string
	}{
		{Joined, "joined to a disk"}, {Attached, "attached"}, {Mended, "mended or copied in"},
		{Known, "already in the library"}, {Failed, "unreadable"}, {Skipped, "skipped"},
	} {
		if n := counts[part.outcome]; n > 0 {
			text += fmt.Sprintf(", %d %s", n, part.words)
		}
	}
	if len(skipped) > 0 {
		text += " (" + commonestKinds(skipped) + ")"
	}
	return text
}

func commonestKinds(counts map[string]int) string {
	const shown = 8
	kinds := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	var parts []string
	others := 0
	for i, kind := range kinds {
		if i < shown {
			parts = append(parts, fmt.Sprintf("%d %s", counts[kind], cmp.Or(kind, "without an extension")))
		} else {
			others += counts[kind]
		}
	}
	if others > 0 {
		parts = append(parts, fmt.Sprintf("%d of other kinds", others))
	}
	return strings.Join(parts, ", ")
}
