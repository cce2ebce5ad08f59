package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/catalog"
	"halftrack/formats/disk"
)

// addDetailFlags gives a command a flag for each detail, and returns the edit that they ask for.
func addDetailFlags(cmd *cobra.Command) (edit func(*catalog.Details)) {
	flags := cmd.Flags()
	for _, field := range catalog.Fields() {
		flags.String(field.Name, "", "set the "+strings.ToLower(field.Title)+" to `TEXT`")
	}
	add := flags.StringSlice("tag", nil, "add a `TAG`")
	var custom customFlag
	flags.Var(&custom, "field", "set a custom field, as `NAME=TEXT`; empty text deletes it")
	return func(d *catalog.Details) {
		for _, field := range catalog.Fields() {
			if flag := flags.Lookup(field.Name); flag.Changed {
				field.Set(d, flag.Value.String())
			}
		}
		for _, pair := range custom {
			fieldNamed(pair[0]).Set(d, pair[1])
		}
		d.Retag(*add, nil)
	}
}

// fieldNamed returns the standard field of a name, or else a custom one.
func fieldNamed(name string) catalog.Field {
	for _, field := range catalog.Fields() {
		if strings.EqualFold(field.Name, name) {
			return field
		}
	}
	return catalog.CustomField(name)
}

// A customFlag collects the names and texts of custom fields.
type customFlag [][2]string

func (c *customFlag) String() string { return "" }
func (c *customFlag) Type() string   { return "string" }

func (c *customFlag) Set(pair string) error {
	name, text, found := strings.Cut(pair, "=")
	if !found || strings.TrimSpace(name) == "" {
		return errors.New(`it must be a name and a text, as in --field "Donor=Aunt May"`)
	}
	*c = append(*c, [2]string{strings.TrimSpace(name), text})
	return nil
}

// A wordFlag is one of a few words.
type wordFlag[T ~string] struct {
	value   *T
	allowed []T
}

func (w wordFlag[T]) String() string { return string(*w.value) }
func (w wordFlag[T]) Type() string   { return "word" }

func (w wordFlag[T]) Set(word string) error {
	*w.value = T(strings.ToLower(word))
	if !slices.Contains(w.allowed, *w.value) {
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
	flags.StringVar(&q.System, "system", "", "only disks of the system `NAME`, such as c64 or \"Apple II\"")
	flags.Var(quality, "quality", "only disks of this quality, "+quality.list())
	assessment := wordFlag[disk.Assessment]{&q.Assessment, disk.Assessments()}
	flags.Var(assessment, "assessment", "only disks of this assessment, "+assessment.list())
	flags.BoolVar(&q.Contents, "contents", false, "also look for the words in the text and BASIC listings inside the disks' files")
	flags.BoolVar(&q.Faulty, "faulty", false, "only disks of which a file is changed or missing")
	flags.BoolVar(&q.Identified, "identified", false, "only disks that a list knows")
	flags.BoolVar(&q.Outdated, "outdated", false, "only disks that have no assessment until they are decoded again")
	flags.StringVar(&q.Tag, "tag", "", "only disks with this `TAG`")
	flags.StringVar(&q.Box, "box", "", "only disks in this `BOX`")
	flags.StringVar(&q.Set, "set", "", "only disks of this `SET`")
	flags.BoolVar(&q.NeedsRead, "needs-read", false, "only disks that need another read")
	flags.BoolVar(&q.Removed, "removed", false, "the removed disks instead of the collection")
	flags.Var(order, "sort", "sort by "+order.list())
	flags.BoolVar(&q.Descending, "reverse", false, "reverse the order")
	return q
}

// addSelectionFlags gives a command the flags that select disks, and returns what resolves them.
func addSelectionFlags(cmd *cobra.Command) func(r *catalogRun, names []string) ([]int64, error) {
	query := addQueryFlags(cmd)
	cmd.Flags().StringVar(&query.Text, "search", "", "only the disks that these `WORDS` find")
	return func(r *catalogRun, names []string) ([]int64, error) {
		if len(names) == 0 {
			return r.search(*query)
		}
		if *query != (catalog.Query{}) {
			return nil, usagef("name disks or select them with flags, not both")
		}
		return r.find(names...)
	}
}
