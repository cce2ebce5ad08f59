package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/app/shelve"
	"halftrack/catalog"
)

func init() { commands = append(commands, newCatalogCommand) }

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
	cmd.PersistentFlags().StringVar(&f.library, "library", "", "the library's folder `DIR` (default: $HALFTRACK_LIBRARY, or ~/Halftrack Library)")
	cmd.PersistentFlags().BoolVar(&f.json, "json", false, "print the result as JSON")
	cmd.AddCommand(
		f.add(), f.newRecord(), f.inventory(), f.search(), f.show(), f.health(), f.export(), f.bag(),
		f.edit(), f.link(), f.photo(), f.remove(), f.restore(), f.purge(), f.nextIdentifier(),
		f.duplicates(), f.merge(), f.identify(), f.verify(), f.relink(), f.rebuild())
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

// dir returns the library's folder. Only a command that adds disks makes a new
// one, so that a mistyped path does not pass as an empty collection.
func (f *catalogFlags) dir(create bool) (string, error) {
	dir := cmp.Or(f.library, catalog.DefaultDir())
	if create || catalog.Exists(dir) {
		return dir, nil
	}
	entries, err := os.ReadDir(dir)
	_, noDisks := os.Stat(filepath.Join(dir, "disks"))
	if noDisks == nil || len(entries) == 0 && (err == nil || f.library == "") {
		return dir, nil
	}
	return "", fmt.Errorf("there is no library in %s; check the path, or start one there with \"halftrack catalog add\"", dir)
}

// on gives a command a body that works on the open library.
func (f *catalogFlags) on(cmd *cobra.Command, body func(*catalogRun) error) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dir, err := f.dir(slices.Contains([]string{"add", "new", "inventory"}, cmd.Name()))
		if err != nil {
			return err
		}
		lib, err := shelve.Open(dir)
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
	if r.progress.clear(); r.json {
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

// addDetailFlags gives a command a flag for each detail, and returns the edit that they ask for.
func addDetailFlags(cmd *cobra.Command) (edit func(*catalog.Details)) {
	flags := cmd.Flags()
	for _, field := range catalog.Fields() {
		flags.String(field.Name, "", "set the "+strings.ToLower(field.Title)+" to `TEXT`")
	}
	add := flags.StringSlice("tag", nil, "add a `TAG`")
	return func(d *catalog.Details) {
		for _, field := range catalog.Fields() {
			if flag := flags.Lookup(field.Name); flag.Changed {
				field.Set(d, flag.Value.String())
			}
		}
		d.Retag(*add, nil)
	}
}

// A wordFlag is one of a few words.
type wordFlag[T ~string] struct {
	value   *T
	allowed []T
}

func (w wordFlag[T]) String() string { return string(*w.value) }
func (w wordFlag[T]) Type() string   { return "word" }

func (w wordFlag[T]) Set(word string) error {
	if *w.value = T(strings.ToLower(word)); !slices.Contains(w.allowed, *w.value) {
		return fmt.Errorf("it must be %s", w.list())
	}
	return nil
}

func (w wordFlag[T]) list() string {
	return "one of " + strings.ReplaceAll(strings.Trim(fmt.Sprint(w.allowed), "[]"), " ", ", ")
}

// addQueryFlags gives a command the filters and the order.
func addQueryFlags(cmd *cobra.Command) *catalog.Query {
	q, flags := &catalog.Query{}, cmd.Flags()
	quality, order := wordFlag[catalog.Quality]{&q.Quality, catalog.Qualities()}, wordFlag[catalog.Order]{&q.Order, catalog.Orders()}
	flags.StringVar(&q.System, "system", "", "only disks of the system `NAME`, such as Commodore or \"Apple II\"")
	flags.Var(quality, "quality", "only disks of this quality, "+quality.list())
	flags.StringVar(&q.Tag, "tag", "", "only disks with this `TAG`")
	flags.StringVar(&q.Box, "box", "", "only disks in this `BOX`")
	flags.StringVar(&q.Set, "set", "", "only disks of this `SET`")
	flags.BoolVar(&q.NeedsRead, "needs-read", false, "only disks that need another read")
	flags.BoolVar(&q.Removed, "removed", false, "the removed disks instead of the collection")
	flags.Var(order, "sort", "sort by "+order.list())
	flags.BoolVar(&q.Descending, "reverse", false, "reverse the order")
	return q
}
