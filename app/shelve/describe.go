package shelve

import (
	"fmt"
	"path"
	"slices"

	"halftrack/app/condition"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// DescribeCheck gives a summary and a line for each fault.
func DescribeCheck(c *catalog.Check) (summary string, lines []string) {
	summary = fmt.Sprintf("Checked %s of %s (%.1f MB): ", condition.Count(c.Files, "file"), condition.Count(c.Disks, "disk"), float64(c.Bytes)/1e6)
	if len(c.Faults) == 0 {
		return summary + "all are intact.", nil
	}
	return summary + condition.Count(len(c.Faults), "fault") + "." + adviceOn(c.Faults), faultLines("", c.Faults)
}

func adviceOn(faults []catalog.Fault) (advice string) {
	unlisted := func(f catalog.Fault) bool { return f.Kind == catalog.Unlisted }
	if len(slices.DeleteFunc(slices.Clone(faults), unlisted)) > 0 {
		advice = " Relink files that were moved, and repair the others from a backup."
	}
	if slices.ContainsFunc(faults, func(f catalog.Fault) bool { return f.Kind == catalog.Changed && path.Base(f.Path) == "record.json" }) {
		advice += " If you edited a record.json or put an older database back, rebuild instead: that takes the record from the folder."
	}
	if slices.ContainsFunc(faults, unlisted) {
		advice += " What is unlisted belongs to no record: rebuild takes in a disk's folder, and a file can be added, attached or moved out."
	}
	return advice
}

// DescribeBackup gives a summary and a line for each file that could not be copied.
func DescribeBackup(b catalog.BackedUp) (summary string, lines []string) {
	summary = fmt.Sprintf("The backup holds %s of %s (%.1f MB), verified; %d copied now.",
		condition.Count(b.Files, "file"), condition.Count(b.Disks, "disk"), float64(b.Bytes)/1e6, b.Copied)
	if len(b.Faults) > 0 {
		summary += " The library itself has " + condition.Count(len(b.Faults), "fault") + ", which the backup did not take over: repair the library from it."
	}
	return summary, faultLines("", b.Faults)
}

// DescribeRepair gives a summary and a line for each file.
func DescribeRepair(r catalog.Repaired) (summary string, lines []string) {
	if len(r.Mended)+len(r.Left) == 0 {
		return "Nothing needed mending.", nil
	}
	return fmt.Sprintf("%s mended, %d without a good copy there.", condition.Count(len(r.Mended), "file"), len(r.Left)),
		append(faultLines("", r.Left), faultLines("mended", r.Mended)...)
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
		line := fmt.Sprintf("%s: %s", f.Kind, f.Path)
		if f.Disk != 0 {
			line += fmt.Sprintf(" (#%d %s)", f.Disk, f.Name)
		}
		lines = append(lines, line)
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
		{"Settings", c.Settings}, {"Read as", c.Format}, {"Made with", c.Software}, {"Comments", c.Comments},
		{"Imported from", c.Source}, {"Decoder", c.Decoder},
	} {
		if fact[1] != "" {
			facts = append(facts, disk.Field{Name: fact[0], Value: fact[1]})
		}
	}
	return facts
}

// ContentsFacts lists what decoding found, beside the files.
func ContentsFacts(k catalog.Contents) (facts []disk.Field) {
	add := func(name, value string) {
		if value != "" {
			facts = append(facts, disk.Field{Name: name, Value: value})
		}
	}
	view := func(k catalog.Contents) string { return fmt.Sprintf("%s, %s", k.FormatTitle, k.Verdict) }
	add("Assessment", k.Assessment.Title())
	add("Format", k.FormatTitle)
	add("System", k.System)
	add("Disk name", k.Name)
	add("Signal", k.Signal)
	for _, other := range k.Others {
		add("Also holds", view(other))
	}
	if k.Back != nil {
		add("Back side", view(*k.Back))
	}
	for _, finding := range k.Findings {
		add("Finding", finding)
	}
	return facts
}
