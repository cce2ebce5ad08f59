package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"halftrack/app/condition"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

func (f *catalogFlags) identify() *cobra.Command {
	cmd := &cobra.Command{
		Use: "identify LIST...", Short: "Look disks up in DAT files and MAME software lists", Args: cobra.MinimumNArgs(1),
		Long:    "A LIST is a Logiqx XML or ClrMamePro DAT file, a MAME software list, or a folder or zip of them.",
		Example: "  halftrack catalog identify TOSEC.zip mame/hash --fill",
	}
	fill := cmd.Flags().Bool("fill", false, "fill in title, year and publisher where nobody has")
	return f.on(cmd, func(r *catalogRun) error {
		result, err := shelve.Identify(r.ctx, r.lib, r.args, *fill, r.advance)
		if err != nil {
			return err
		}
		return answer(r, result, shelve.Identification.Describe)
	})
}

func (f *catalogFlags) duplicates() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "duplicates", Short: "List disks that hold the same, or nearly", Args: cobra.NoArgs,
		Long:    "Compares decoded contents, so that an SCP, a G64 and a D64 of one disk match.",
		Example: "  halftrack catalog duplicates --json",
	}, func(r *catalogRun) error {
		found, err := r.lib.Duplicates(r.ctx)
		if err != nil {
			return err
		}
		return answer(r, found, describeDuplicates)
	})
}

func describeDuplicates(found catalog.Duplicates) (summary string, lines []string) {
	list := func(heading string, rows ...catalog.Row) {
		lines = append(lines, heading+":")
		for _, row := range rows {
			lines = append(lines, fmt.Sprintf("  #%d %s (%s), %s", row.ID, row.Name(), row.File, row.Verdict))
		}
	}
	for _, group := range found.Identical {
		list("Identical", group...)
	}
	for _, pair := range found.Similar {
		list(shelve.Likeness(pair), pair.A, pair.B)
		for _, line := range pair.Differences() {
			lines = append(lines, "  "+line)
		}
		if advice := pair.Advice(); advice != "" {
			lines = append(lines, "  "+advice)
		}
		if pair.Mergeable {
			lines = append(lines, fmt.Sprintf("  To join them: halftrack catalog merge '#%d' '#%d'", pair.A.ID, pair.B.ID))
		}
	}
	return condition.Count(len(found.Identical), "identical group") + ", " + condition.Count(len(found.Similar), "similar pair") + ".", lines
}

func (f *catalogFlags) merge() *cobra.Command {
	cmd := &cobra.Command{
		Use: "merge DISK OTHER", Short: "Join two records of one disk, and decode their captures together", Args: cobra.ExactArgs(2),
		Long: `DISK gets the captures, photographs, notes and tags of OTHER, which is then removed.
"halftrack catalog unmerge DISK" undoes it.`,
		Example: "  halftrack catalog merge 12 40 --dry-run\n  halftrack catalog merge 12 40",
	}
	dry := cmd.Flags().Bool("dry-run", false, "only say what would change")
	return f.on(cmd, func(r *catalogRun) error {
		ids, err := r.find(r.args...)
		if err != nil {
			return err
		}
		if *dry {
			preview, err := r.lib.PreviewMerge(r.ctx, ids[0], ids[len(ids)-1])
			if err != nil {
				return err
			}
			return answer(r, preview, func(p catalog.MergePreview) (string, []string) { return "Nothing was changed.", p.Changes })
		}
		merged, err := r.lib.Merge(r.ctx, ids[0], ids[len(ids)-1])
		if err != nil {
			return err
		}
		err = r.changed(ids[:1], resultLine(merged))
		if err == nil && merged.Contents.Faulty > 0 && lacksSectors(merged.Contents.Quality, merged.Contents.Assessment) {
			return errIncomplete
		}
		return err
	})
}

func resultLine(r *catalog.Record) string {
	return fmt.Sprintf("#%d %s: %s.", r.ID, r.Name(), cmp.Or(r.Contents.Verdict, "not imaged yet"))
}

func (f *catalogFlags) unmerge() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "unmerge DISK", Short: "Undo the latest merge into a disk", Args: cobra.ExactArgs(1), Example: "  halftrack catalog unmerge 12",
	}, func(r *catalogRun) error {
		ids, err := r.find(r.args...)
		if err != nil {
			return err
		}
		record, err := r.lib.UndoMerge(r.ctx, ids[0])
		if err != nil {
			return err
		}
		return r.changed(ids, resultLine(record)+" The other record is back in the collection.")
	})
}
