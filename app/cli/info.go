package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/scp"
)

func init() { commands["info"] = newInfoCommand }

func newInfoCommand() *cobra.Command {
	var options engine.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info FILE",
		Short: "Describe an image and the disk in it",
		Long: `Info shows a file's kind and metadata, how its tracks are laid out, the disk's
format and sector counts, anything unusual about it, and why each untrusted
sector cannot be read.`,
		Example: `  halftrack info games.scp
  halftrack info games.woz --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			doc, d, outcome := describeFile(cmd, options, args[0])
			switch {
			case doc == nil:
			case asJSON:
				if err := printJSON(cmd.OutOrStdout(), doc); err != nil {
					return err
				}
			default:
				doc.print(cmd.OutOrStdout(), d)
			}
			return outcome
		},
	}
	addDecodeFlags(cmd, &options)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// describeFile returns all that can be said of a file, and the command's result.
// The disk is nil where only the header can be shown.
func describeFile(cmd *cobra.Command, options engine.Options, path string) (*description, *disk.Disk, error) {
	d, err := imagefile.Load(cmd.Context(), options, path)
	if err == nil {
		if !d.Complete() {
			err = errIncomplete
		}
		return describeDisk(d), d, err
	}
	im, openErr := imagefile.Open(path)
	if im == nil || openErr == nil {
		return nil, nil, err
	}
	doc := describeImage(im)
	doc.Verdict = "No tracks"
	if errors.Is(err, scp.ErrNotFloppy) { // The file is sound, and its header is all there is to show.
		doc.Verdict, err = "Not a floppy: an extended-mode file holds a tape or hard disk", nil
	}
	return doc, nil, err
}

func (doc *description) print(w io.Writer, d *disk.Disk) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(name, value string) {
		if value != "" {
			_, _ = fmt.Fprintf(table, "%s\t%s\n", plainText(name), plainText(value))
		}
	}
	row("File", doc.File)
	row("Container", doc.Container)
	for _, field := range doc.Metadata {
		row("  "+field.Name, field.Value)
	}
	row("Merged with", strings.Join(doc.Merged, ", "))
	if d != nil && (d.Sources[0].StepsPerTrack == 0 || doc.Tracks != nil && doc.Tracks.RPM > 0) {
		row("Layout", doc.Layout) // Other kinds of file have only one.
	}
	row("Tracks", doc.Tracks.String())
	row("Format", doc.formatText())
	row("Geometry", doc.Geometry.String())
	row(doc.volumeRow())
	row("Assessment", doc.Assessment.Title())
	row("Sectors", doc.Verdict)
	row("Signal", doc.Signal)
	for _, other := range doc.Others {
		row("Also holds", other.formatText()+": "+other.Verdict)
	}
	for _, old := range doc.Leftovers {
		row("Leftover", fmt.Sprintf("%s, %s: %d readable sectors; open it with --leftover %d", old.Title, old.Where, old.Readable, old.Number))
	}
	_ = table.Flush()
	if len(doc.Findings) > 0 {
		_, _ = fmt.Fprintln(w, "\nFindings")
		for _, f := range doc.Findings {
			printEach(w, "  ", []string{fmt.Sprintf("%s A %s file keeps this.", f.Text, f.Keep)})
		}
	}
	if d != nil {
		printDiagnoses(w, d)
	}
	if len(doc.Warnings) > 0 {
		_, _ = fmt.Fprintln(w, "\nWarnings")
		printEach(w, "  ", doc.Warnings)
	}
}

func (v *formatView) formatText() string {
	if v.Format == "" {
		return ""
	}
	return fmt.Sprintf("%s (%s)", v.Title, v.Format)
}

func (v *formatView) volumeRow() (name, value string) {
	switch {
	case v.Volume == nil:
		return "", ""
	case !codecs.Traits(v.Geometry.Encoding).DiskID:
		return "Volume number", fmt.Sprint(*v.Volume)
	}
	return "Disk ID", fmt.Sprintf("%04X (%+q)", *v.Volume, []byte{byte(*v.Volume >> 8), byte(*v.Volume)})
}

func (g *geometry) String() string {
	if g == nil {
		return ""
	}
	perTrack := fmt.Sprint(g.MostSectors)
	if g.FewestSectors != g.MostSectors {
		perTrack = fmt.Sprintf("%d to %d", g.FewestSectors, g.MostSectors)
	}
	return fmt.Sprintf("%d tracks, %s, %s sectors of %d bytes, %s", g.Cyls, []string{"one side", "two sides"}[min(g.Heads-1, 1)], perTrack, g.SectorSize, g.Encoding)
}

func (t *trackSummary) String() string {
	if t == nil {
		return ""
	}
	text := fmt.Sprintf("%d stored, %d with sectors", t.Stored, t.WithSectors)
	if t.Between > 0 {
		text += fmt.Sprintf(", %d between whole tracks", t.Between)
	}
	if t.RPM > 0 {
		text += fmt.Sprintf("; flux of %.3g turns at %.1f rpm", t.Revolutions, t.RPM)
		if !t.Indexed {
			text += ", without an index"
		}
	}
	return text
}
