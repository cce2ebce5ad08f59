package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"halftrack/app/condition"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// onDisks does something to the disks that the arguments name, and says so in a
// sentence that has %s for how many.
func (r *catalogRun) onDisks(sentence string, change func(context.Context, ...int64) error) error {
	ids, err := r.find(r.args...)
	if err == nil {
		err = change(r.ctx, ids...)
	}
	if err != nil {
		return err
	}
	return r.changed(ids, fmt.Sprintf(sentence, condition.Count(len(ids), "disk")))
}

func (f *catalogFlags) edit() *cobra.Command {
	cmd := &cobra.Command{
		Use: "edit DISK...", Short: "Change the details of one disk or many", Args: cobra.MinimumNArgs(1),
		Long: "Changes the details that have a flag, and leaves the others. Empty text clears one.",
		Example: `  halftrack catalog edit 12 --title "Tax 1987" --notes ""
  halftrack catalog edit 12 13 14 --box "Attic 3" --tag checked --untag unsorted
  halftrack catalog edit 12 --field "Donor=Aunt May" --system "Commodore 128"`,
	}
	edit := addDetailFlags(cmd)
	drop := cmd.Flags().StringSlice("untag", nil, "take a `TAG` off")
	var format formatFlag
	cmd.Flags().Var(&format, "format", "decode the disk as format `NAME`; empty text takes that back")
	system := cmd.Flags().String("system", "", "call the disk's system `NAME`; empty text takes that back")
	return f.on(cmd, func(r *catalogRun) error {
		given := cmd.Flags().Changed
		details := slices.ContainsFunc([]string{"tag", "untag", "field"}, given) ||
			slices.ContainsFunc(catalog.Fields(), func(field catalog.Field) bool { return given(field.Name) })
		corrected := given("format") || given("system")
		if !details && !corrected {
			return usagef("say what to change, as with --title or --box")
		}
		return r.onDisks("Saved %s.", func(ctx context.Context, ids ...int64) error {
			var err error
			if details {
				err = r.lib.Update(ctx, func(d *catalog.Details) {
					edit(d)
					d.Retag(nil, *drop)
				}, ids...)
			}
			if err != nil || !corrected {
				return err
			}
			return r.correct(ids, func(c *catalog.Correction) {
				if given("format") {
					c.Format = string(format)
				}
				if given("system") {
					c.System = *system
				}
			})
		})
	})
}

func (r *catalogRun) correct(ids []int64, edit func(*catalog.Correction)) error {
	for _, id := range ids {
		record, err := r.lib.Get(r.ctx, id)
		if err != nil {
			return err
		}
		edit(&record.Correction)
		if record, err = r.lib.Correct(r.ctx, id, record.Correction); err != nil {
			return err
		}
		r.progress.say(plainText(resultLine(record)))
	}
	return nil
}

func (f *catalogFlags) decode() *cobra.Command {
	cmd := &cobra.Command{
		Use: "decode [DISK...]", Short: "Decode disks again with this release",
		Long: `Decodes the captures of the disks named or selected, or of all, and derives their
images anew. The earlier result stays in each disk's history. Exit status 3 says
that a disk could not be decoded.`,
		Example: "  halftrack catalog decode --outdated\n  halftrack catalog decode --assessment damaged",
	}
	selected := addSelectionFlags(cmd)
	return f.on(cmd, func(r *catalogRun) error {
		ids, err := selected(r, r.args)
		if err != nil {
			return err
		}
		result, err := shelve.DecodeAgain(r.ctx, r.lib, ids, r.advance)
		return cmp.Or(answer(r, result, shelve.Decoded.Describe), err, incompleteIf(len(result.Problems)))
	})
}

func (f *catalogFlags) attach() *cobra.Command {
	cmd := &cobra.Command{
		Use: "attach DISK FILE...", Short: "Add notes, logs or other documents to a disk", Args: cobra.MinimumNArgs(2),
		Long:    `The text of a plain-text file is searched. "halftrack catalog photo --delete" deletes an attachment too.`,
		Example: "  halftrack catalog attach DISK-0012 deed-of-gift.pdf notes.txt",
	}
	return f.on(cmd, func(r *catalogRun) error {
		files := r.args[1:]
		r.args = r.args[:1]
		return r.onDisks("Saved %s.", func(ctx context.Context, ids ...int64) error { return r.lib.Attach(ctx, ids[0], files...) })
	})
}

func (f *catalogFlags) link() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "flip DISK [OTHER]", Short: "Link two records as the sides of one disk, or unlink one", Args: cobra.RangeArgs(1, 2),
		Example: "  halftrack catalog flip DISK-0012A DISK-0012B",
	}, func(r *catalogRun) error {
		if len(r.args) == 1 {
			return r.onDisks("Unlinked %s.", func(ctx context.Context, ids ...int64) error { return r.lib.LinkSides(ctx, ids[0], 0) })
		}
		return r.onDisks("Linked %s.", func(ctx context.Context, ids ...int64) error { return r.lib.LinkSides(ctx, ids[0], ids[len(ids)-1]) })
	})
}

func (f *catalogFlags) photo() *cobra.Command {
	cmd := &cobra.Command{
		Use: "photo DISK FILE...", Short: "Add photographs to a disk", Args: cobra.MinimumNArgs(2),
		Example: `  halftrack catalog photo DISK-0012 label.jpg sleeve.jpg
  halftrack catalog photo DISK-0012 --delete sleeve.jpg`,
	}
	remove := cmd.Flags().Bool("delete", false, "delete the library's photographs of these names instead")
	return f.on(cmd, func(r *catalogRun) error {
		files := r.args[1:]
		r.args = r.args[:1]
		return r.onDisks("Saved %s.", func(ctx context.Context, ids ...int64) error {
			if !*remove {
				return r.lib.AddPhotos(ctx, ids[0], files...)
			}
			for _, name := range files {
				if err := r.lib.DeletePhoto(ctx, ids[0], name); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

func (f *catalogFlags) remove() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "remove DISK...", Short: "Take disks out of the collection, keeping their files", Args: cobra.MinimumNArgs(1),
		Example: "  halftrack catalog remove DISK-0012",
	}, func(r *catalogRun) error {
		return r.onDisks(`Removed %s. No file was deleted, and "halftrack catalog restore" undoes it.`, r.lib.Remove)
	})
}

func (f *catalogFlags) restore() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "restore DISK...", Short: "Bring removed disks back", Args: cobra.MinimumNArgs(1),
		Example: "  halftrack catalog search --removed\n  halftrack catalog restore 12",
	}, func(r *catalogRun) error { return r.onDisks("Restored %s.", r.lib.Restore) })
}

func (f *catalogFlags) purge() *cobra.Command {
	cmd := &cobra.Command{
		Use: "purge DISK...", Short: "Delete removed disks and their captures for good", Args: cobra.MinimumNArgs(1),
		Example: "  halftrack catalog purge 12 --yes",
	}
	yes := cmd.Flags().Bool("yes", false, "confirm that their files in the library are to be deleted")
	return f.on(cmd, func(r *catalogRun) error {
		if !*yes {
			return usagef("this deletes captures and cannot be undone; add --yes if you mean it")
		}
		return r.onDisks("Deleted %s.", r.lib.Purge)
	})
}
