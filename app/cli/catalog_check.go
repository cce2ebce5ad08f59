package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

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
		Long: `Checks every file and sidecar and the database, names what lies among the disks without
a record, and records the check. Exit status 3 says that there is a fault.`,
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

func (f *catalogFlags) backup() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "backup DIR", Short: "Make a verified second copy of the library, or bring it up to date", Args: cobra.ExactArgs(1),
		Long: `Copies what is new or differs, also the files that are only linked, and hashes every
file in both places. A changed file never replaces a good copy, and nothing is deleted
in DIR. Exit status 3 says that the library itself has a changed or missing file.`,
		Example: "  halftrack catalog backup /mnt/usb/floppies",
	}, func(r *catalogRun) error {
		result, err := r.lib.Backup(r.ctx, r.args[0], r.advance)
		if err != nil {
			return err
		}
		return cmp.Or(answer(r, result, shelve.DescribeBackup), incompleteIf(len(result.Faults)))
	})
}

func (f *catalogFlags) repair() *cobra.Command {
	cmd := &cobra.Command{
		Use: "repair --from DIR", Short: "Mend the library from a backup", Args: cobra.NoArgs,
		Long: `Brings back changed and missing files, sidecars and whole disks from a backup, or files
from any folder that has copies. DIR is only read. Exit status 3 says that a fault is left.`,
		Example: "  halftrack catalog repair --from /mnt/usb/floppies",
	}
	from := cmd.Flags().String("from", "", "the backup's folder `DIR`")
	f.on(cmd, func(r *catalogRun) error {
		result, err := r.lib.Repair(r.ctx, *from, r.advance)
		if err != nil {
			return err
		}
		return cmp.Or(answer(r, result, shelve.DescribeRepair), incompleteIf(len(result.Left)))
	})
	repair := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *from == "" {
			return usagef("name the backup with --from DIR")
		}
		// A library that is lost altogether is made anew, but only from a backup that is there.
		dir := cmp.Or(f.library, shelve.DefaultDir())
		if !catalog.Holds(dir) && !catalog.Holds(*from) {
			return fmt.Errorf("there is no library in %s, and no backup in %s; check the paths", dir, *from)
		}
		err := repair(cmd, args)
		if !errors.Is(err, catalog.ErrDamaged) {
			return err
		}
		if _, err := catalog.Rebuild(cmd.Context(), dir); err != nil {
			return err
		}
		return repair(cmd, args)
	}
	return cmd
}

func (f *catalogFlags) compress() *cobra.Command {
	cmd := &cobra.Command{
		Use: "compress", Short: "Store flux with gzip, which saves about half", Args: cobra.NoArgs,
		Long: `Compresses the flux in the library, and has all that comes later compressed too. Any
unpacking program gives the original back, whose checksums stay in the record.`,
		Example: "  halftrack catalog compress\n  halftrack catalog compress --off",
	}
	off := cmd.Flags().Bool("off", false, "store later flux as it comes, and leave the rest as it is")
	type compression struct {
		On    bool  `json:"compress_flux"`
		Saved int64 `json:"bytes_saved"`
	}
	return f.on(cmd, func(r *catalogRun) error {
		if err := r.lib.SetCompressFlux(!*off); err != nil {
			return err
		}
		if *off {
			return answer(r, compression{}, func(compression) (string, []string) { return "New flux will be stored as it comes.", nil })
		}
		ids, err := r.lib.Search(r.ctx, catalog.Query{})
		if err != nil {
			return err
		}
		saved, err := r.lib.Compress(r.ctx, ids, r.advance)
		if err != nil {
			return err
		}
		return answer(r, compression{true, saved}, func(compression) (string, []string) {
			return fmt.Sprintf("Saved %.1f MB. New flux will be compressed too.", float64(saved)/1e6), nil
		})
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
			dir, err := f.dir(cmd)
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
