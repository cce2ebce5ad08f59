// Package condition sums up the state of a disk for people, and writes it as a
// one-page HTML report.
package condition

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/formats/survey"
)

// An Assessment is what there is to say about a disk beyond its verdict.
type Assessment struct {
	// Volume is nil without a known file system.
	Volume *filesys.Volume
	// Files says what the faults mean for the files, or is "".
	Files    string
	Problems []Problem
	Findings []survey.Finding
	// Warnings are those of the image and of its file system.
	Warnings []string
}

// A Problem is the faulty sectors that share a diagnosis.
type Problem struct {
	Cause   disk.Cause
	Sectors []*disk.Sector
	// Summary counts them and names their tracks, and Advice explains the cause.
	Summary, Advice string
}

// Assess reads a disk's files and surveys its tracks, which takes a moment.
func Assess(d *disk.Disk) Assessment {
	a := Assessment{Problems: problems(d), Findings: survey.Findings(d), Warnings: d.Warnings}
	if v, err := filesys.Read(d); err == nil {
		a.Volume, a.Files, a.Warnings = v, filesys.Verdict(d, v), slices.Concat(d.Warnings, v.Warnings)
	}
	return a
}

func problems(d *disk.Disk) []Problem {
	var all []Problem
	for _, s := range d.Sectors {
		if !s.Status.Faulty() {
			continue
		}
		i := slices.IndexFunc(all, func(p Problem) bool { return p.Cause == s.Cause })
		if i < 0 {
			i, all = len(all), append(all, Problem{Cause: s.Cause, Advice: cmp.Or(s.Cause.Explain(), "The cause is not known.")})
		}
		all[i].Sectors = append(all[i].Sectors, s)
	}
	for i, p := range all {
		all[i].Summary = Count(len(p.Sectors), "sector") + " on " + trackList(d.Format, p.Sectors)
	}
	return all
}

// trackList names the first few tracks that some sectors lie on.
func trackList(f *disk.Format, sectors []*disk.Sector) string {
	const most = 8
	var names []string
	for _, s := range sectors {
		names = append(names, disk.TrackPos(s.Cyl, s.Head).Label(f))
	}
	switch names = slices.Compact(names); {
	case len(names) == 1:
		return "track " + names[0]
	case len(names) > most+1:
		return fmt.Sprintf("tracks %s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return "tracks " + strings.Join(names, ", ")
}

// Count spells a number of things, as in "1 file" or "2 files".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
