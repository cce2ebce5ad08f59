// Package condition sums up the state of a disk for people, and writes it as a
// one-page HTML report.
package condition

import (
	"cmp"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/formats/margin"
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
	a := Assessment{Findings: survey.Findings(d), Warnings: d.Warnings}
	v, err := filesys.Read(d)
	if err == nil {
		a.Volume, a.Warnings = v, slices.Concat(d.Warnings, v.Warnings)
	}
	// What an intact original has in place of sectors is a finding, and no fault.
	if d.Assessment() != disk.Protected {
		a.Problems, a.Files = problems(d), filesys.Verdict(d, a.Volume)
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
		var tracks []disk.Pos
		for _, s := range p.Sectors {
			tracks = append(tracks, disk.TrackPos(s.Cyl, s.Head))
		}
		all[i].Summary = Count(len(p.Sectors), "sector") + " on " + margin.NameTracks(d.Format, tracks)
		if p.Cause == disk.NotCaptured {
			all[i].Summary = "Not read: " + all[i].Summary
		}
	}
	return all
}

// Count spells a number of things, as in "1 file" or "2 files".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
