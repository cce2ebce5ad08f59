package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
)

func init() { commands["ls"] = newLsCommand }

func newLsCommand() *cobra.Command {
	var options engine.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "ls FILE",
		Short: "List the files on a disk",
		Long: `Ls lists the files and folders on the disk in any image, with their sizes in
bytes, and says which are damaged and where the disk's untrusted sectors lie.
Deleted files that are still whole are listed after the others.`,
		Example: `  halftrack ls games.scp
  halftrack ls workbench.adf --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			d, v, err := loadVolume(cmd, options, args[0])
			if err != nil {
				return err
			}
			if asJSON {
				err = printJSON(cmd.OutOrStdout(), newListing(d, v))
			} else {
				err = printListing(cmd.OutOrStdout(), d, v)
				printEach(cmd.ErrOrStderr(), "Warning: ", v.Warnings)
			}
			if err == nil && !d.Complete() {
				return errIncomplete
			}
			return err
		},
	}
	addDecodeFlags(cmd, &options)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// loadVolume decodes an image and reads its file system.
func loadVolume(cmd *cobra.Command, options engine.Options, path string) (*disk.Disk, *filesys.Volume, error) {
	d, err := imagefile.Load(cmd.Context(), options, path)
	if err != nil {
		return nil, nil, err
	}
	printEach(cmd.ErrOrStderr(), "Warning: ", d.Warnings)
	v, err := filesys.Read(d)
	switch {
	case err == nil:
		return d, v, nil
	case d.Format == nil:
		return nil, nil, fmt.Errorf("%s: no sectors were found, so there are no files", path)
	}
	advice := "it may start itself without one, or its directory may be unreadable. 'halftrack convert' still saves its sectors"
	for _, other := range d.Others {
		if _, err := filesys.Read(other); err == nil && other.Format.Name != d.Format.Name {
			advice = "it also holds another format that has files: add --format " + other.Format.Name
		}
	}
	return nil, nil, fmt.Errorf("%s: %w on this %s disk (%s); %s", path, err, d.Format.Title, d.Verdict(), advice)
}

// A listing is the document that ls --json prints.
type listing struct {
	Format   string       `json:"format"`
	System   string       `json:"filesystem"`
	Name     string       `json:"name"`
	Free     *int         `json:"free"`
	Verdict  string       `json:"verdict"`
	Warnings []string     `json:"warnings"`
	Files    []listedFile `json:"files"`
	Deleted  []listedFile `json:"deleted"`
}

type listedFile struct {
	Path         string `json:"path"`
	Name         string `json:"name"`
	RawName      string `json:"raw_name"`
	Type         string `json:"type"`
	Size         int    `json:"size"`
	ResourceSize int    `json:"resource_size,omitempty"`
	ExcessSize   int    `json:"excess_size,omitempty"`
	Sectors      int    `json:"sectors"`
	Modified     string `json:"modified,omitempty"`
	Detail       string `json:"detail,omitempty"`
	Dir          bool   `json:"dir"`
	Locked       bool   `json:"locked"`
	Damaged      bool   `json:"damaged"`
	Problem      string `json:"problem,omitempty"`
}

func newListing(d *disk.Disk, v *filesys.Volume) listing {
	doc := listing{
		Format: d.Format.Name, System: v.System, Name: v.Name, Verdict: filesVerdict(d, v),
		Warnings: append([]string{}, v.Warnings...), Files: listedFiles(v.Files), Deleted: listedFiles(v.Deleted),
	}
	if v.Free >= 0 {
		doc.Free = &v.Free
	}
	return doc
}

func listedFiles(files []*filesys.File) []listedFile {
	listed := []listedFile{}
	for _, f := range files {
		listed = append(listed, listedFile{
			Path: f.Path, Name: f.Name, RawName: fmt.Sprintf("%x", f.RawName), Type: f.Type,
			Size: f.Size, ResourceSize: f.ResourceSize, ExcessSize: f.ExcessSize, Sectors: len(f.Sectors), Modified: modified(f, "2006-01-02T15:04:05"),
			Detail: f.Detail, Dir: f.Dir, Locked: f.Locked, Damaged: f.Damaged, Problem: f.Problem,
		})
	}
	return listed
}

func modified(f *filesys.File, layout string) string {
	if f.Modified.IsZero() {
		return ""
	}
	return f.Modified.Format(layout)
}

// filesVerdict is the verdict on the files, or that on the sectors if all is well.
func filesVerdict(d *disk.Disk, v *filesys.Volume) string {
	return cmp.Or(filesys.Verdict(d, v), d.Verdict())
}

func printListing(w io.Writer, d *disk.Disk, v *filesys.Volume) error {
	var rows, out strings.Builder
	table := tabwriter.NewWriter(&rows, 0, 0, 2, ' ', tabwriter.DiscardEmptyColumns)
	files := 0
	for _, f := range slices.Concat(v.Files, v.Deleted) {
		size, path := fmt.Sprint(f.Size), f.Path
		if f.Dir {
			size, path = "", path+"/"
		} else if !f.Deleted {
			files++
		}
		_, _ = fmt.Fprintf(table, "%8s\v%s\v%s\v%s\v%s\n", size, f.Type, modified(f, "2006-01-02 15:04"), path, fileNotes(f))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	if v.Name != "" {
		out.WriteString(v.Name + ": ")
	}
	fmt.Fprintf(&out, "%s on %s\n", v.System, d.Format.Title)
	for row := range strings.Lines(rows.String()) {
		out.WriteString(strings.TrimRight(row, " \n") + "\n")
	}
	out.WriteString(fileCount(files))
	if n := len(v.Deleted); n > 0 {
		fmt.Fprintf(&out, " and %d deleted", n)
	}
	if v.Free >= 0 {
		fmt.Fprintf(&out, ", %d bytes free", v.Free)
	}
	_, err := fmt.Fprintf(w, "%s\n%s\n", &out, filesVerdict(d, v))
	return err
}

func fileCount(n int) string {
	if n == 1 {
		return "1 file"
	}
	return fmt.Sprintf("%d files", n)
}

// problemNote says why a file cannot be relied on.
func problemNote(f *filesys.File) string {
	if f.Unread {
		return "INCOMPLETE: " + f.Problem
	}
	return "DAMAGED: " + f.Problem
}

func fileNotes(f *filesys.File) string {
	var notes []string
	if f.Deleted {
		notes = append(notes, "DELETED")
	}
	if f.Damaged {
		notes = append(notes, problemNote(f))
	}
	if f.Detail != "" {
		notes = append(notes, f.Detail)
	}
	if f.ResourceSize > 0 {
		notes = append(notes, fmt.Sprintf("resource fork of %d bytes", f.ResourceSize))
	}
	if f.ExcessSize > 0 {
		notes = append(notes, fmt.Sprintf("%d more bytes beyond its length", f.ExcessSize))
	}
	if f.Locked {
		notes = append(notes, "locked")
	}
	return strings.Join(notes, "; ")
}
