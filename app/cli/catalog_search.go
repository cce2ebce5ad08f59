package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"halftrack/app/condition"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// A searchHit is a disk, with those of its files, and all the places, that the words found.
type searchHit struct {
	catalog.Row
	Files  []string        `json:"matching_files,omitempty"`
	Places []catalog.Place `json:"found_in,omitempty"`
}

func (f *catalogFlags) search() *cobra.Command {
	cmd := &cobra.Command{
		Use: "search [WORD...]", Aliases: []string{"list"}, Short: "Find disks by their details, notes and files",
		Long: `Lists the disks in whose details, file and folder names or attached notes each WORD
occurs, whatever the case and accents. From three letters on it may be part of a
word. With none it lists all. Put -- before words that start with a hyphen.`,
		Example: `  halftrack catalog search boulder dash
  halftrack catalog search --contents "dear grandma"
  halftrack catalog search --needs-read --sort box
  halftrack catalog search --system Commodore --json`,
	}
	query := addQueryFlags(cmd)
	limit := cmd.Flags().Uint("limit", 0, "list at most `N` disks")
	return f.on(cmd, func(r *catalogRun) error {
		query.Text = strings.Join(r.args, " ")
		ids, err := r.search(*query)
		if err != nil {
			return err
		}
		total := len(ids)
		if *limit > 0 {
			ids = ids[:min(uint(total), *limit)]
		}
		hits, err := r.hits(ids, *query)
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

// search first reads the disks whose text the library lacks, if the query needs it.
func (r *catalogRun) search(q catalog.Query) ([]int64, error) {
	if q.Contents {
		unread, err := r.lib.IndexContents(r.ctx, r.advance)
		if err != nil {
			return nil, err
		}
		if unread > 0 {
			r.progress.say("Warning: the files on " + condition.Count(unread, "disk") +
				" were not searched, since their captures are missing or changed, or the library cannot be written.")
		}
	}
	return r.lib.Search(r.ctx, q)
}

func (r *catalogRun) hits(ids []int64, q catalog.Query) ([]searchHit, error) {
	// Naming the places and looking for lost files takes each disk's whole record, which a long list is spared.
	const detailed = 200
	rows, err := r.lib.Rows(r.ctx, ids)
	hits := make([]searchHit, len(rows))
	for i, row := range rows {
		hits[i].Row = row
		if len(rows) > detailed {
			continue
		}
		record, err := r.lib.Get(r.ctx, row.ID)
		if err != nil {
			return nil, err
		}
		hits[i].Fault = r.lib.QuickFault(record)
		if hits[i].Places, err = r.lib.PlacesIn(r.ctx, q, record); err != nil {
			return nil, err
		}
		for _, place := range hits[i].Places {
			if (place.Kind == catalog.InFileName || place.Kind == catalog.InContents) && !slices.Contains(hits[i].Files, place.Name) {
				hits[i].Files = append(hits[i].Files, place.Name)
			}
		}
	}
	return hits, err
}

func (r *catalogRun) printHits(hits []searchHit) {
	const shown = 2
	w := tabwriter.NewWriter(r.out, 0, 0, 2, ' ', 0)
	for i, hit := range hits {
		if i == 0 {
			_, _ = fmt.Fprintln(w, "DISK\tIDENTIFIER\tTITLE\tFORMAT\tSTATE\tBOX\tFOUND IN")
		}
		var places []string
		for _, place := range hit.Places[:min(len(hit.Places), shown)] {
			places = append(places, place.String())
		}
		if len(hit.Places) > shown {
			places = append(places, fmt.Sprintf("and %d more", len(hit.Places)-shown))
		}
		state := cmp.Or(string(hit.Assessment), string(hit.Quality))
		if hit.Fault != "" {
			state = "file " + string(hit.Fault)
		}
		_, _ = fmt.Fprintf(w, "#%d\t%s\t%s\t%s\t%s\t%s\t%s\n", hit.ID, plainText(hit.Identifier), plainText(hit.Title), plainText(hit.Format),
			plainText(state), plainText(hit.Box), plainText(strings.Join(places, "; ")))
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
		record.Contents.Sectors, record.History, record.Fault = nil, record.Events(), r.lib.QuickFault(record)
		return answer(r, record, r.describeRecord)
	})
}

func (r *catalogRun) describeRecord(record *catalog.Record) (summary string, lines []string) {
	add := func(name, value string) {
		for line := range strings.Lines(value) {
			lines, name = append(lines, fmt.Sprintf("%-15s %s", name, strings.TrimSpace(line))), ""
		}
	}
	addFiles := func(files []catalog.File) {
		for _, file := range files {
			name := r.lib.Path(record, file)
			if fault := r.lib.SizeFault(record, file); fault != "" {
				name += " (" + string(fault) + ")"
			}
			add("  "+string(file.Role), name+"\nSHA-256 "+file.SHA256)
		}
	}
	add("Disk", fmt.Sprintf("#%d", record.ID))
	for _, field := range append(catalog.Fields(), record.CustomFields()...) {
		add(field.Title, field.Get(&record.Details))
	}
	if record.FlipSide != 0 {
		add("Flip side", fmt.Sprintf("#%d", record.FlipSide))
	}
	if !record.Removed.IsZero() {
		add("Removed", record.Removed.Local().Format("2 Jan 2006 15:04"))
	}
	for _, fact := range shelve.ContentsFacts(record.Contents) {
		add(fact.Name, fact.Value)
	}
	add("Folder", filepath.Join(r.lib.Dir(), record.Folder))
	for _, match := range record.Matches {
		add("Identified as", shelve.MatchText(match))
	}
	addFiles(record.Photos)
	addFiles(record.Attachments)
	for i, c := range record.Captures {
		add(fmt.Sprintf("Capture %d", i+1), c.Container+", "+c.Time.Local().Format("2 Jan 2006 15:04"))
		for _, fact := range shelve.CaptureFacts(c) {
			add("  "+fact.Name, fact.Value)
		}
		addFiles(c.Files)
	}
	views := append([]catalog.Contents{record.Contents}, record.Contents.Others...)
	if record.Contents.Back != nil {
		views = append(views, *record.Contents.Back)
	}
	for _, view := range views {
		add("File system", view.FileSystem)
		for _, entry := range view.Entries {
			add(fmt.Sprintf("  %7d %s", entry.Size, entry.Type), entry.Path)
		}
	}
	var history strings.Builder
	for _, event := range record.History {
		history.WriteString(event.String() + "\n")
	}
	add("History", history.String())
	switch {
	case record.Fault != "":
		return fmt.Sprintf(`A file of this disk is %s: "halftrack catalog verify" names it, and "repair" or "relink" mends it.`, record.Fault), lines
	case len(record.Captures) == 0:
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
