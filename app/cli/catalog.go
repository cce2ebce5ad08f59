package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"halftrack/app/shelve"
	"halftrack/catalog"
)

func init() { commands["catalog"] = newCatalogCommand }

// catalogFlags are those of every catalog command.
type catalogFlags struct {
	library string
	json    bool
}

func newCatalogCommand() *cobra.Command {
	f := &catalogFlags{}
	cmd := &cobra.Command{
		Use:   "catalog COMMAND",
		Short: "Keep, search and check a collection of disks",
		Long: `Works on the library that the window shows, also while that is open. A DISK is
named by its identifier, or by its number as 12 or #12.`,
		Example: `  halftrack catalog add ~/floppies --box "Attic 3"
  halftrack catalog search boulder dash
  halftrack catalog verify --library /mnt/archive`,
		SuggestionsMinimumDistance: 2,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("catalog needs a command, such as add, search, verify, duplicates or export")
			}
			if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
				return usagef(fmt.Sprintf("unknown catalog command %q; did you mean %q?", args[0], near[0]))
			}
			return usagef(fmt.Sprintf("unknown catalog command %q", args[0]))
		},
	}
	cmd.PersistentFlags().StringVar(&f.library, "library", "", "the library's folder `DIR` (default: $HALFTRACK_LIBRARY, the one in the settings, or ~/Halftrack Library)")
	cmd.PersistentFlags().BoolVar(&f.json, "json", false, "print the result as JSON")
	cmd.AddCommand(
		f.add(), f.newRecord(), f.inventory(), f.search(), f.show(), f.health(), f.export(), f.bag(),
		f.edit(), f.link(), f.photo(), f.attach(), f.remove(), f.restore(), f.purge(), f.nextIdentifier(),
		f.duplicates(), f.merge(), f.unmerge(), f.identify(), f.decode(),
		f.verify(), f.backup(), f.repair(), f.relink(), f.rebuild(), f.compress())
	return cmd
}

// A catalogRun is one run of a catalog command.
type catalogRun struct {
	*catalogFlags
	ctx      context.Context
	lib      *catalog.Library
	args     []string
	out      io.Writer
	progress *progress
}

// makesLibrary reports whether a command starts a library where there is none.
// The others do not, so that a mistyped path does not pass as an empty collection.
func makesLibrary(cmd *cobra.Command) bool {
	return slices.Contains([]string{"add", "new", "inventory", "repair", "compress"}, cmd.Name())
}

// dir returns the folder of the library that a command is to work on.
func (f *catalogFlags) dir(cmd *cobra.Command) (string, error) {
	dir := cmp.Or(f.library, shelve.DefaultDir())
	if makesLibrary(cmd) || catalog.Holds(dir) {
		return dir, nil
	}
	// An empty folder, such as that of a drive that is not mounted, can be listed and never passes a check.
	entries, err := os.ReadDir(dir)
	checks := slices.Contains([]string{"verify", "backup", "relink", "rebuild"}, cmd.Name())
	if !checks && len(entries) == 0 && (err == nil || f.library == "") {
		return dir, nil
	}
	return "", fmt.Errorf("there is no library in %s; check the path, or start one there with \"halftrack catalog add\"", dir)
}

// on gives a command a body that works on the open library.
func (f *catalogFlags) on(cmd *cobra.Command, body func(*catalogRun) error) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dir, err := f.dir(cmd)
		if err != nil {
			return err
		}
		open := shelve.OpenExisting
		if makesLibrary(cmd) {
			open = shelve.Open
		}
		lib, err := open(dir)
		if err != nil {
			return err
		}
		defer lib.Close()
		run := &catalogRun{f, cmd.Context(), lib, args, cmd.OutOrStdout(), newProgress(cmd.ErrOrStderr())}
		defer run.progress.clear()
		return body(run)
	}
	return cmd
}

func (r *catalogRun) advance(done, total int) {
	r.progress.show(fmt.Sprintf("%d of %d", done, total), done, total)
}

// find returns the numbers of the disks named.
func (r *catalogRun) find(names ...string) (ids []int64, err error) {
	for _, name := range names {
		record, err := r.lib.Find(r.ctx, name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(ids, record.ID) {
			ids = append(ids, record.ID)
		}
	}
	return ids, nil
}

// answer prints a result as JSON, or else its lines and then its summary.
func answer[T any](r *catalogRun, result T, describe func(T) (summary string, lines []string)) error {
	r.progress.clear()
	if r.json {
		return printJSON(r.out, result)
	}
	summary, lines := describe(result)
	printEach(r.out, "", append(lines, summary))
	return nil
}

// changed prints the rows of the disks that a command changed, or a sentence.
func (r *catalogRun) changed(ids []int64, sentence string) error {
	rows, err := r.lib.Rows(r.ctx, ids)
	if err != nil {
		return err
	}
	return answer(r, rows, func([]catalog.Row) (string, []string) { return sentence, nil })
}
