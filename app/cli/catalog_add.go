package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/catalog/exchange"
	"halftrack/formats/disk"
)

func (f *catalogFlags) add() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add FILE|FOLDER...",
		Short: "Import images, and folder trees of them",
		Long: `Imports every image that Halftrack can read. A file that the library has already
is not added again, but it replaces a copy that is changed, missing or only linked.
One that cannot be read is listed and stops nothing.
Exit status 3 says that a file was unreadable, or that a disk has bad sectors.`,
		Example: `  halftrack catalog add ~/floppies --group --box "Attic 3" --tag unsorted
  halftrack catalog add /mnt/nas/images --in-place
  halftrack catalog add second-try.scp --to DISK-0012`,
		Args: cobra.MinimumNArgs(1),
	}
	var options catalog.ImportOptions
	edit := addDetailFlags(cmd)
	cmd.Flags().BoolVar(&options.InPlace, "in-place", false, "leave the files where they are instead of copying them")
	cmd.Flags().BoolVar(&options.Group, "group", false, "make the files of one disk one record, with the pictures and notes beside them")
	cmd.Flags().Var((*formatFlag)(&options.Format), "format", "read the images as format `NAME` (default: detect it)")
	to := cmd.Flags().String("to", "", "add the images as further captures of `DISK`")
	return f.on(cmd, func(r *catalogRun) error {
		edit(&options.Details)
		if *to != "" {
			ids, err := r.find(*to)
			if err != nil {
				return err
			}
			options.Disk = ids[0]
		}
		options.Report = func(file catalog.Imported, done, total int) {
			// What a folder holds beside images is summed up at the end.
			if !r.json && (file.Outcome != catalog.Skipped || file.InArchive) {
				r.progress.clear()
				printEach(r.out, "", []string{importedLine(file)})
			}
			r.advance(done, total)
		}
		files, err := r.lib.Import(r.ctx, r.args, options)
		if errors.Is(err, context.Canceled) {
			err = errors.New("cancelled; what was added stays, and the same command adds the rest")
		}
		printed := answer(r, files, func(files []catalog.Imported) (string, []string) { return catalog.ImportSummary(files) + ".", nil })
		return cmp.Or(err, printed, importStatus(files))
	})
}

func importedLine(file catalog.Imported) string {
	if file.Outcome == catalog.Added || file.Outcome == catalog.Joined {
		file.Reason = fmt.Sprintf("#%d %s, %s", file.ID, file.Title, file.Verdict)
	}
	return fmt.Sprintf("%-8s %s: %s", file.Outcome, file.Path, file.Reason)
}

func importStatus(files []catalog.Imported) error {
	failed := slices.IndexFunc(files, func(f catalog.Imported) bool { return f.Outcome == catalog.Failed })
	switch {
	case failed >= 0 && !slices.ContainsFunc(files, func(f catalog.Imported) bool { return f.ID != 0 }):
		return errors.New(plainText("nothing could be imported: " + files[failed].Path + ": " + files[failed].Reason))
	case failed >= 0:
		return errIncomplete
	}
	// A disk counts as its last file left it.
	faulty := map[int64]bool{}
	for _, f := range files {
		if f.Outcome == catalog.Added || f.Outcome == catalog.Joined {
			faulty[f.ID] = lacksSectors(f.Quality, disk.Assessment(f.Assessment))
		}
	}
	if slices.Contains(slices.Collect(maps.Values(faulty)), true) {
		return errIncomplete
	}
	return nil
}

// lacksSectors reports whether a disk has bad sectors that are not its protection.
func lacksSectors(quality catalog.Quality, assessment disk.Assessment) bool {
	return assessment == disk.Incomplete || assessment != disk.Protected && (quality == catalog.Damaged || quality == catalog.Unreadable)
}

func (f *catalogFlags) newRecord() *cobra.Command {
	cmd := &cobra.Command{
		Use: "new", Short: "Add the record of a disk that is not imaged yet", Args: cobra.NoArgs,
		Example: `  halftrack catalog new --identifier DISK-0012 --title "Tax 1987"`,
	}
	edit := addDetailFlags(cmd)
	return f.on(cmd, func(r *catalogRun) error {
		var details catalog.Details
		edit(&details)
		id, err := r.lib.AddRecord(r.ctx, details)
		if err != nil {
			return err
		}
		return r.changed([]int64{id}, fmt.Sprintf("Added #%d.", id))
	})
}

func (f *catalogFlags) inventory() *cobra.Command {
	cmd := &cobra.Command{
		Use: "inventory FILE.csv|FILE.xlsx", Aliases: []string{"import-csv"}, Short: "Import an inventory from a spreadsheet", Args: cobra.ExactArgs(1),
		Long: `Reads CSV or xlsx as spreadsheets save it. A row whose identifier is known updates
that disk where its cells are filled; the others become records that wait for their
capture. Other columns become custom fields. If any row is unclear, nothing is imported.`,
		Example: `  halftrack catalog inventory boxes.csv
  halftrack catalog inventory old.csv --encoding windows-1252`,
	}
	codePage := cmd.Flags().String("encoding", "", "the code page `NAME` of a file that is not Unicode")
	return f.on(cmd, func(r *catalogRun) error {
		inventory, err := exchange.LoadInventory(r.args[0], *codePage)
		if errors.As(err, new(*fs.PathError)) {
			return err
		}
		if unknown := (*exchange.CodePageError)(nil); errors.As(err, &unknown) {
			err = fmt.Errorf("%w; if that is right add --encoding windows-1252, or else name another, such as macintosh or cp850", err)
		}
		if err != nil {
			return errors.New(plainText(r.args[0] + ": " + err.Error()))
		}
		for _, warning := range inventory.Warnings {
			r.progress.say(plainText(warning))
		}
		result, err := r.lib.ApplyInventory(r.ctx, inventory.Items)
		if err != nil {
			return err
		}
		return answer(r, result, func(result catalog.InventoryResult) (string, []string) { return shelve.DescribeInventory(result), nil })
	})
}

func (f *catalogFlags) nextIdentifier() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "next PATTERN", Short: "Print the next free identifier of a pattern", Args: cobra.ExactArgs(1),
		Example: `  id=$(halftrack catalog next 'BOX1-###')
  halftrack read "$id.scp"; halftrack catalog add "$id.scp" --identifier "$id"`,
	}, func(r *catalogRun) error {
		identifier, err := r.lib.NextIdentifier(r.ctx, r.args[0])
		if err != nil {
			return err
		}
		return answer(r, identifier, func(identifier string) (string, []string) { return identifier, nil })
	})
}
