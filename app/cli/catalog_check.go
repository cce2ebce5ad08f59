package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"halftrack/app/condition"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

func incompleteIf(faults int) error {
	if faults > 0 {
		return errIncomplete
	}
	return nil
}

func (f *catalogFlags) verify() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "verify", Short: "Hash every file again, and name those changed or missing", Args: cobra.NoArgs,
		Long:    "Checks every file and sidecar, and records the check in the library. Exit status 3 says that there is a fault.",
		Example: "  halftrack catalog verify --library /mnt/archive",
	}, func(r *catalogRun) error {
		check, err := r.lib.Verify(r.ctx, r.advance)
		if check == nil {
			return err
		}
		if err != nil { // The result stands, also on a drive that cannot be written.
			r.progress.say("Warning: " + err.Error())
		}
		return cmp.Or(answer(r, check, shelve.DescribeCheck), incompleteIf(len(check.Faults)))
	})
}

func (f *catalogFlags) relink() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "relink [FOLDER...]", Short: "Find moved files again",
		Long:    "Looks for missing files by their contents, in the library and under each FOLDER. Exit status 3 says that some are still missing.",
		Example: "  halftrack catalog relink /mnt/new-nas",
	}, func(r *catalogRun) error {
		result, err := r.lib.Relink(r.ctx, r.args, r.advance)
		if err != nil {
			return err
		}
		return cmp.Or(answer(r, result, shelve.DescribeRelink), incompleteIf(len(result.Missing)))
	})
}

func (f *catalogFlags) rebuild() *cobra.Command {
	return &cobra.Command{
		Use: "rebuild", Short: "Make the database again from the sidecars", Args: cobra.NoArgs,
		Long: `Backs the database up, however damaged, and reads every disk's record.json again.
This also takes in disk folders that were copied from another library.`,
		Example: "  halftrack catalog rebuild",
		RunE: func(cmd *cobra.Command, _ []string) error {
			dir, err := f.dir(false)
			if err != nil {
				return err
			}
			result, err := catalog.Rebuild(cmd.Context(), dir)
			if err != nil {
				return err
			}
			r := &catalogRun{catalogFlags: f, out: cmd.OutOrStdout(), progress: newProgress(cmd.ErrOrStderr())}
			return cmp.Or(answer(r, result, shelve.DescribeRebuild), incompleteIf(len(result.Problems)))
		},
	}
}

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
		if pair.Mergeable {
			lines = append(lines, fmt.Sprintf("  Each has sectors that the other lacks. To join them: halftrack catalog merge %d %d", pair.A.ID, pair.B.ID))
		}
	}
	return condition.Count(len(found.Identical), "identical group") + ", " + condition.Count(len(found.Similar), "similar pair") + ".", lines
}
