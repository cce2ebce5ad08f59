package cli

import (
	"fmt"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"halftrack/app/condition"
	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/catalog/exchange"
)

// A searchHit is a disk, and those of its files that the words found.
type searchHit struct {
	catalog.Row
	Files []string `json:"matching_files,omitempty"`
}

func (f *catalogFlags) search() *cobra.Command {
	cmd := &cobra.Command{
		Use: "search [WORD...]", Aliases: []string{"list"}, Short: "Find disks by their details and the names of their files",
		Long: `Lists the disks in which each WORD starts a word of the details or of a file's
name, whatever the case and accents. With none it lists all. Put -- before words
that start with a hyphen.`,
		Example: `  halftrack catalog search boulder dash
  halftrack catalog search --needs-read --sort box
  halftrack catalog search --system Commodore --json`,
	}
	query := addQueryFlags(cmd)
	limit := cmd.Flags().Uint("limit", 0, "list at most `N` disks")
	return f.on(cmd, func(r *catalogRun) error {
		query.Text = strings.Join(r.args, " ")
		ids, err := r.lib.Search(r.ctx, *query)
		if err != nil {
			return err
		}
		total := len(ids)
		if *limit > 0 {
			ids = ids[:min(uint(total), *limit)]
		}
		hits, err := r.hits(ids, query.Text)
		if err != nil {
			return err
		}
		if r.json {
			return printJSON(r.out, hits)
		}
		r.printHits(hits)
		r.progress.say(condition.Count(total, "disk") + " found.")
		return nil
	})
}

func (r *catalogRun) hits(ids []int64, text string) ([]searchHit, error) {
	// Naming the files takes each disk's whole record, which a long list is spared.
	const detailed = 200
	rows, err := r.lib.Rows(r.ctx, ids)
	hits := make([]searchHit, len(rows))
	for i, row := range rows {
		if hits[i].Row = row; text != "" && len(rows) <= detailed {
			record, err := r.lib.Get(r.ctx, row.ID)
			if err != nil {
				return nil, err
			}
			hits[i].Files = record.Hits(text)
		}
	}
	return hits, err
}

func (r *catalogRun) printHits(hits []searchHit) {
	w := tabwriter.NewWriter(r.out, 0, 0, 2, ' ', 0)
	for i, hit := range hits {
		if i == 0 {
			_, _ = fmt.Fprintln(w, "DISK\tIDENTIFIER\tTITLE\tFORMAT\tQUALITY\tBOX\tFILES")
		}
		files := strings.Join(hit.Files[:min(len(hit.Files), 3)], ", ")
		if len(hit.Files) > 3 {
			files += fmt.Sprintf(" and %d more", len(hit.Files)-3)
		}
		_, _ = fmt.Fprintf(w, "#%d\t%s\t%s\t%s\t%s\t%s\t%s\n", hit.ID, plainText(hit.Identifier), plainText(hit.Title), plainText(hit.Format),
			hit.Quality, plainText(hit.Box), plainText(files))
	}
	_ = w.Flush()
}

func (f *catalogFlags) show() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "show DISK", Short: "Print a disk's whole record", Args: cobra.ExactArgs(1), Example: "  halftrack catalog show DISK-0012",
	}, func(r *catalogRun) error {
		record, err := r.lib.Find(r.ctx, r.args[0])
		if err != nil {
			return err
		}
		record.Contents.Sectors = nil
		return answer(r, record, r.describeRecord)
	})
}

func (r *catalogRun) describeRecord(record *catalog.Record) (summary string, lines []string) {
	add := func(name, value string) {
		for line := range strings.Lines(value) {
			lines, name = append(lines, fmt.Sprintf("%-16s%s", name, strings.TrimSpace(line))), ""
		}
	}
	addFiles := func(files []catalog.File) {
		for _, file := range files {
			add("  "+string(file.Role), r.lib.Path(record, file)+"\nSHA-256 "+file.SHA256)
		}
	}
	add("Disk", fmt.Sprintf("#%d", record.ID))
	for _, field := range catalog.Fields() {
		add(field.Title, field.Get(&record.Details))
	}
	if record.FlipSide != 0 {
		add("Flip side", fmt.Sprintf("#%d", record.FlipSide))
	}
	if !record.Removed.IsZero() {
		add("Removed", record.Removed.Local().Format("2 Jan 2006 15:04"))
	}
	add("Format", record.Contents.FormatTitle)
	add("Folder", filepath.Join(r.lib.Dir(), record.Folder))
	for _, match := range record.Matches {
		add("Identified as", shelve.MatchText(match))
	}
	addFiles(record.Photos)
	for i, c := range record.Captures {
		add(fmt.Sprintf("Capture %d", i+1), c.Container+", "+c.Time.Local().Format("2 Jan 2006 15:04"))
		for _, fact := range shelve.CaptureFacts(c) {
			add("  "+fact.Name, fact.Value)
		}
		addFiles(c.Files)
	}
	add("File system", record.Contents.FileSystem)
	for _, entry := range record.Contents.Entries {
		add(fmt.Sprintf("  %7d %s", entry.Size, entry.Type), entry.Path)
	}
	if len(record.Captures) == 0 {
		return "Not imaged yet.", lines
	}
	return record.Contents.Verdict + ".", lines
}

func (f *catalogFlags) health() *cobra.Command {
	return f.on(&cobra.Command{
		Use: "health", Short: "Sum up the state of the collection", Args: cobra.NoArgs, Example: "  halftrack catalog health --json",
	}, func(r *catalogRun) error {
		health, err := r.lib.Health(r.ctx)
		if err != nil {
			return err
		}
		return answer(r, health, shelve.DescribeHealth)
	})
}

// addSelectionFlags gives a command the flags that select disks, and returns what resolves them.
func addSelectionFlags(cmd *cobra.Command) func(r *catalogRun, names []string) ([]int64, error) {
	query := addQueryFlags(cmd)
	cmd.Flags().StringVar(&query.Text, "search", "", "only the disks that these `WORDS` find")
	return func(r *catalogRun, names []string) ([]int64, error) {
		if len(names) == 0 {
			return r.lib.Search(r.ctx, *query)
		}
		if *query != (catalog.Query{}) {
			return nil, usagef("name disks or select them with flags, not both")
		}
		return r.find(names...)
	}
}

func (f *catalogFlags) export() *cobra.Command {
	cmd := &cobra.Command{
		Use: "export [OUT [DISK...]]", Short: "Write the catalog as CSV or JSON",
		Long: `Writes every disk, or those named or selected, to OUT.csv or OUT.json. Without
OUT, or with -, it prints CSV, or JSON with --json. No CSV cell can run as a formula.`,
		Example: `  halftrack catalog export collection.csv
  halftrack catalog export --json --box "Attic 3"`,
	}
	selected := addSelectionFlags(cmd)
	var kind exchange.Kind
	cmd.Flags().Var(wordFlag[exchange.Kind]{&kind, []exchange.Kind{exchange.CSV, exchange.JSON}}, "format", "csv or json (default: by the extension)")
	return f.on(cmd, func(r *catalogRun) error {
		out := "-"
		if len(r.args) > 0 {
			out, r.args = r.args[0], r.args[1:]
		}
		switch ext := strings.ToLower(filepath.Ext(out)); {
		case kind != "":
		case ext == ".csv", out == "-" && !r.json:
			kind = exchange.CSV
		case ext == ".json", out == "-":
			kind = exchange.JSON
		default:
			return usagef(`OUT must end in .csv or .json, or --format must say which; "halftrack catalog bag" makes a BagIt bag`)
		}
		ids, err := selected(r, r.args)
		switch {
		case err != nil:
			return err
		case out == "-" && kind == exchange.JSON:
			return exchange.WriteJSON(r.ctx, r.out, r.lib, ids)
		case out == "-":
			return exchange.WriteCSV(r.ctx, r.out, r.lib, ids, false)
		}
		if err := exchange.Save(r.ctx, out, kind, r.lib, ids); err != nil {
			return err
		}
		return r.changed(ids, "Exported "+condition.Count(len(ids), "disk")+" to "+out)
	})
}

func (f *catalogFlags) bag() *cobra.Command {
	cmd := &cobra.Command{
		Use: "bag DIR [DISK...]", Short: "Pack disks as a BagIt bag for another archive", Args: cobra.MinimumNArgs(1),
		Long: `Makes a BagIt 1.0 bag in the new folder DIR, of every disk or of those named or
selected, with flux, images, photographs, logs and reports.`,
		Example: `  halftrack catalog bag deposit DISK-0012 DISK-0013
  halftrack catalog bag deposits --box "Attic 3" --each`,
	}
	selected := addSelectionFlags(cmd)
	each := cmd.Flags().Bool("each", false, "make a bag for each disk inside DIR")
	return f.on(cmd, func(r *catalogRun) error {
		ids, err := selected(r, r.args[1:])
		if err == nil {
			err = shelve.Bag(r.ctx, r.args[0], r.lib, ids, *each, r.advance)
		}
		if err != nil {
			return err
		}
		return r.changed(ids, "Bagged "+condition.Count(len(ids), "disk")+" in "+r.args[0])
	})
}
