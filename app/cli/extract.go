package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/formats/engine"
	"halftrack/formats/filesys"
)

func init() { commands["extract"] = newExtractCommand }

func newExtractCommand() *cobra.Command {
	var options engine.Options
	var extras filesys.Extras
	cmd := &cobra.Command{
		Use:   "extract FILE DIR [NAME...]",
		Short: "Copy the files on a disk into a folder",
		Long: `Extract copies a disk's files into DIR: all of them, or the files and folders
named as ls shows them. It never writes outside DIR and never replaces a file; a
name that is taken gets a number. Damaged files are written as far as they could
be read and are named, and the exit status is then 3.

Deleted files are written only with --deleted, and go into DIR/deleted.`,
		Example: `  halftrack extract games.scp games
  halftrack extract system.woz out SYSTEM/FINDER`,
		Args: cobra.MinimumNArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[1] == "" {
				return usagef("DIR is empty; give . for the current folder")
			}
			d, v, err := loadVolume(cmd, options, args[0])
			if err != nil {
				return err
			}
			chosen, err := filesNamed(v, args[2:], extras.Deleted)
			if err != nil {
				return err
			}
			printEach(cmd.ErrOrStderr(), "Warning: ", v.Warnings)
			written, err := filesys.ExtractWith(v, chosen, args[1], extras)
			damaged := printExtracted(cmd, written)
			if err != nil {
				return err
			}
			printEach(cmd.OutOrStdout(), "", []string{fmt.Sprintf("Wrote %s to %s", fileCount(len(written)), args[1]), filesVerdict(d, v)})
			if damaged || !d.Complete() {
				return errIncomplete
			}
			return nil
		},
	}
	addDecodeFlags(cmd, &options)
	cmd.Flags().BoolVar(&extras.Deleted, "deleted", false, "also write the deleted files that are still whole")
	cmd.Flags().BoolVar(&extras.Excess, "excess", false, "also write the sectors beyond an Apple II file's stated length, as NAME.excess")
	return cmd
}

// filesNamed returns the files with the given paths, in any letter case, or nil for no paths.
func filesNamed(v *filesys.Volume, paths []string, deleted bool) ([]*filesys.File, error) {
	var chosen []*filesys.File
	for _, path := range paths {
		matches := slices.DeleteFunc(slices.Concat(v.Files, v.Deleted), func(f *filesys.File) bool {
			return !strings.EqualFold(f.Path, path) && (!f.Dir || !strings.EqualFold(f.Path+"/", path))
		})
		if len(matches) == 0 {
			return nil, fmt.Errorf("the disk has no file %q; 'halftrack ls' lists them", path)
		}
		matches = slices.DeleteFunc(matches, func(f *filesys.File) bool { return f.Deleted && !deleted })
		if len(matches) == 0 {
			return nil, fmt.Errorf("the file %q has been deleted; add --deleted to extract it", path)
		}
		chosen = append(chosen, matches...)
	}
	return chosen, nil
}

// printExtracted lists what was written, and reports whether any of it is damaged.
func printExtracted(cmd *cobra.Command, written []filesys.Extracted) (damaged bool) {
	for _, w := range written {
		line := w.Path
		if w.Renamed {
			line += "  (its name was taken)"
		}
		if w.File.Damaged {
			line, damaged = line+"  "+problemNote(w.File), true
		}
		printEach(cmd.OutOrStdout(), "", []string{line})
	}
	return damaged
}
