package shelve

import (
	"fmt"
	"strings"

	"halftrack/app/condition"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// A Figure is a count of disks, and the query that lists them.
type Figure struct {
	Title string
	Disks int
	Query catalog.Query
}

// HealthFigures lists the figures of a collection: the disks by state, which
// together are all of them, then those that call for work, then the systems.
func HealthFigures(h catalog.Health) (figures []Figure) {
	addIfAny := func(f Figure) {
		if f.Disks > 0 {
			figures = append(figures, f)
		}
	}
	addIfAny(Figure{"Files changed or missing", h.Faulty, catalog.Query{Faulty: true}})
	for _, a := range disk.Assessments() {
		addIfAny(Figure{a.Title(), h.Assessments[a], catalog.Query{Assessment: a}})
	}
	addIfAny(Figure{"Not assessed until decoded again", h.Outdated, catalog.Query{Outdated: true}})
	addIfAny(Figure{"Not imaged", h.Qualities[catalog.NotImaged], catalog.Query{Quality: catalog.NotImaged}})
	figures = append(figures,
		Figure{"Needing another read", h.NeedsRead, catalog.Query{NeedsRead: true}},
		Figure{"Identified in lists", h.Identified, catalog.Query{Identified: true}},
		Figure{"Removed, and restorable", h.Removed, catalog.Query{Removed: true}})
	for _, system := range h.Systems {
		figures = append(figures, Figure{system.Value, system.Disks, catalog.Query{System: system.Value}})
	}
	return figures
}

// DescribeHealth gives the collection's state in a line, and its details.
func DescribeHealth(h catalog.Health) (summary string, lines []string) {
	var parts []string
	add := func(n int, words string) {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, words))
		}
	}
	if h.Outdated > 0 {
		// Only the quality is known of every disk.
		for _, quality := range catalog.Qualities() {
			add(h.Qualities[quality], strings.ReplaceAll(string(quality), "-", " "))
		}
	} else {
		for _, a := range disk.Assessments() {
			add(h.Assessments[a], string(a))
		}
		add(h.Qualities[catalog.NotImaged], "not imaged")
	}
	add(h.Faulty, "with changed or missing files")
	for _, figure := range HealthFigures(h) {
		lines = append(lines, fmt.Sprintf("%s: %d", figure.Title, figure.Disks))
	}
	summary = strings.TrimSuffix(condition.Count(h.Disks, "disk")+": "+strings.Join(parts, ", "), ": ")
	return summary, append(lines, "Files: "+LastCheck(h))
}

// LastCheck says when the library was last verified, and with what result.
func LastCheck(h catalog.Health) string {
	if h.LastCheck == nil {
		return "never verified"
	}
	return "verified " + h.LastCheck.Time.Local().Format("2 Jan 2006") + ", " + condition.Count(len(h.LastCheck.Faults), "fault")
}
