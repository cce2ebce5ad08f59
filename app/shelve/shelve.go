// Package shelve holds the catalog's workflows that need more than the catalog
// itself, and the wording of results that the window and the command line share.
package shelve

import (
	"context"
	"fmt"
	"strings"
	"time"

	"halftrack/app/condition"
	"halftrack/app/version"
	"halftrack/catalog"
	"halftrack/catalog/bagit"
	"halftrack/catalog/dat"
	"halftrack/formats/disk"
	"halftrack/widgets/diskdraw"
)

// Open opens a library with this program's thumbnails and version.
func Open(dir string) (*catalog.Library, error) {
	return catalog.Open(dir, catalog.Options{Thumbnail: diskdraw.Thumbnail, Version: version.Number})
}

// Bag packs disks with their condition reports: in one bag, or in one for each.
func Bag(ctx context.Context, dir string, l *catalog.Library, ids []int64, each bool, progress catalog.Progress) error {
	options := bagit.Options{Agent: "Halftrack " + version.Number, Progress: progress}
	options.Report = func(r *catalog.Record, d *disk.Disk) ([]byte, error) {
		return condition.Report(diskdraw.NewScene(d), r.Name(), time.Now())
	}
	if each {
		return bagit.WriteEach(ctx, dir, l, ids, options)
	}
	return bagit.Write(ctx, dir, l, ids, options)
}

// An Identification is the result of looking the collection up in lists.
type Identification struct {
	// Images counts the entries of the lists.
	Images   int                  `json:"images"`
	Disks    []catalog.Identified `json:"disks"`
	Warnings []string             `json:"warnings,omitempty"`
}

// Identify reads lists from files, folders and zips, and looks the collection up in them.
func Identify(ctx context.Context, l *catalog.Library, paths []string, fill bool, progress catalog.Progress) (result Identification, err error) {
	var lists []*dat.List
	for _, path := range paths {
		more, err := dat.Read(path)
		if err != nil {
			return result, err
		}
		lists = append(lists, more...)
	}
	for _, list := range lists {
		if result.Images += len(list.Images); list.Warning != "" {
			result.Warnings = append(result.Warnings, list.Warning)
		}
	}
	result.Disks, err = l.Identify(ctx, lists, fill, progress)
	return result, err
}

// Describe gives a summary and a line for each match.
func (i Identification) Describe() (summary string, lines []string) {
	for _, d := range i.Disks {
		for _, match := range d.Matches {
			lines = append(lines, fmt.Sprintf("#%d %s is %s", d.ID, d.Title, MatchText(match)))
		}
	}
	return fmt.Sprintf("%s identified among %s.", condition.Count(len(i.Disks), "disk"), condition.Count(i.Images, "listed image")), append(lines, i.Warnings...)
}

// MatchText names a match.
func MatchText(m catalog.Match) string {
	text := fmt.Sprintf("%s (%s, by %s)", m.Name, m.List, m.By)
	if m.BadDump {
		text += ", a known bad dump"
	}
	return text
}

// DescribeCheck gives a summary and a line for each fault.
func DescribeCheck(c *catalog.Check) (summary string, lines []string) {
	summary = fmt.Sprintf("Checked %s of %s (%.1f MB): ", condition.Count(c.Files, "file"), condition.Count(c.Disks, "disk"), float64(c.Bytes)/1e6)
	if len(c.Faults) == 0 {
		return summary + "all are intact.", nil
	}
	return summary + condition.Count(len(c.Faults), "fault") + ". Relink files that were moved, and restore the others from a backup.", faultLines("", c.Faults)
}

// DescribeRelink gives a summary and a line for each file.
func DescribeRelink(r catalog.Relinked) (summary string, lines []string) {
	return fmt.Sprintf("%s found again, %d still missing.", condition.Count(len(r.Found), "file"), len(r.Missing)),
		append(faultLines("", r.Missing), faultLines("found", r.Found)...)
}

func faultLines(state catalog.FaultKind, faults []catalog.Fault) (lines []string) {
	for _, f := range faults {
		if state != "" {
			f.Kind = state
		}
		lines = append(lines, fmt.Sprintf("%s: %s (#%d %s)", f.Kind, f.Path, f.Disk, f.Name))
	}
	return lines
}

// DescribeRebuild gives a summary and a line for each sidecar that was of no use.
func DescribeRebuild(r catalog.Rebuilt) (summary string, lines []string) {
	for _, problem := range r.Problems {
		lines = append(lines, "unusable: "+problem.Path+": "+problem.Reason)
	}
	return "The database was rebuilt, and has " + condition.Count(r.Disks, "disk") + ".", lines
}

// DescribeInventory sums up what an inventory did.
func DescribeInventory(r catalog.InventoryResult) string {
	return fmt.Sprintf("%d added, %d updated, %d unchanged.", r.Added, r.Updated, r.Unchanged)
}

// DescribeHealth gives the collection's state in a line, and its details.
func DescribeHealth(h catalog.Health) (summary string, lines []string) {
	parts := []string{}
	for _, quality := range catalog.Qualities() {
		if n := h.Qualities[quality]; n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, strings.ReplaceAll(string(quality), "-", " ")))
		}
	}
	summary = strings.TrimSuffix(condition.Count(h.Disks, "disk")+": "+strings.Join(parts, ", "), ": ")
	lines = []string{
		fmt.Sprintf("Needing another read: %d", h.NeedsRead), fmt.Sprintf("Identified in lists: %d", h.Identified),
		fmt.Sprintf("Removed, and restorable: %d", h.Removed), "Files: " + LastCheck(h),
	}
	for _, system := range h.Systems {
		lines = append(lines, fmt.Sprintf("%s: %d", system.Value, system.Disks))
	}
	return summary, lines
}

// LastCheck says when the library was last verified, and with what result.
func LastCheck(h catalog.Health) string {
	if h.LastCheck == nil {
		return "never verified"
	}
	return "verified " + h.LastCheck.Time.Local().Format("2 Jan 2006") + ", " + condition.Count(len(h.LastCheck.Faults), "fault")
}

// Likeness says how alike a pair is.
func Likeness(p catalog.Pair) string {
	if p.Percent == 100 {
		return "100% the same where both could be read"
	}
	return fmt.Sprintf("%d%% the same", p.Percent)
}

// CaptureFacts lists what is known of a capture.
func CaptureFacts(c catalog.Capture) (facts []disk.Field) {
	for _, fact := range [][2]string{
		{"Result", c.Verdict}, {"Operator", c.Operator}, {"Board", c.Board}, {"Firmware", c.Firmware}, {"Drive", c.Drive},
		{"Settings", c.Settings}, {"Read as", c.Format}, {"Imported from", c.Source}, {"Decoder", c.Decoder},
	} {
		if fact[1] != "" {
			facts = append(facts, disk.Field{Name: fact[0], Value: fact[1]})
		}
	}
	return facts
}
