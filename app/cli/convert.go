package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/formats/atomicfile"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
)

func init() { commands["convert"] = newConvertCommand }

// A conversion is the arguments of the convert command.
type conversion struct {
	inputs         []string
	output, report string
	options        engine.Options
	// each is the extension of --each, with which output is a folder.
	each    string
	replace bool
}

func newConvertCommand() *cobra.Command {
	var c conversion
	cmd := &cobra.Command{
		Use:   "convert IN... OUT",
		Short: "Decode an image and write it as another kind of file",
		Long: `Convert finds the kind, layout and format of IN, decodes it, and writes the kind
of file that OUT's extension names, replacing OUT atomically. It says what that
kind of file loses. Several inputs are captures of one disk, and are merged.

An input may be compressed, or in a zip, 7z or tar. A KryoFlux set is named by
its folder, its archive or any one of its files.

With --each EXT, every disk in the files, folders and archives IN becomes a file
of its own in the folder OUT. A file that fails does not stop the rest.`,
		Example: `  halftrack convert games.scp games.d64
  halftrack convert games.d64 games.scp
  halftrack convert monday.scp tuesday.scp games.g64
  halftrack convert streams/ work.img --report work.json
  halftrack convert dual.scp.zip atari.atr --format atari-90
  halftrack convert --each d64 captures/ images/`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 2 {
				return usagef("convert needs at least one input and then the output")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			c.inputs, c.output = args[:len(args)-1], args[len(args)-1]
			if cmd.Flags().Changed("each") {
				c.options.Target = imagefile.EncodingOf("." + strings.TrimPrefix(c.each, "."))
				return c.runEach(cmd)
			}
			c.options.Target = imagefile.EncodingOf(filepath.Ext(c.output))
			if err := c.check(); err != nil {
				return err
			}
			return c.run(cmd)
		},
	}
	addDecodeFlags(cmd, &c.options)
	cmd.Flags().StringVar(&c.report, "report", "", "write each sector's place and status to `FILE` as JSON; with --each, each file's outcome")
	cmd.Flags().StringVar(&c.each, "each", "", "convert each disk by itself to a file with the extension `EXT`, in the folder OUT")
	cmd.Flags().BoolVar(&c.replace, "replace", false, "with --each, replace files that are in the folder already")
	return cmd
}

// check finds the mistakes that need no decoding.
func (c *conversion) check() error {
	if err := imagefile.CheckOutput(c.output); err != nil {
		return usageError{err}
	}
	if c.report != "" && samePath(c.report, c.output) {
		return usagef("the report and the output are the same file; give the report another name")
	}
	for _, path := range []string{c.output, c.report} {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(c.inputs, func(input string) bool { return samePath(input, path) }) {
			return usagef(path + " is an input, and a source is never overwritten; choose another name")
		}
		if err := checkFolderOf(path); err != nil {
			return err
		}
	}
	return nil
}

func checkFolderOf(path string) error {
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// samePath reports whether two paths name one file, which need not exist yet.
func samePath(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	if errFirst == nil && errSecond == nil {
		return os.SameFile(first, second)
	}
	a, errFirst = filepath.Abs(a)
	b, errSecond = filepath.Abs(b)
	return errFirst == nil && errSecond == nil && a == b
}

func (c *conversion) run(cmd *cobra.Command) error {
	d, err := imagefile.Load(cmd.Context(), c.options, c.inputs...)
	if err != nil {
		return err
	}
	target, err := imagefile.TargetFor(d, filepath.Ext(c.output))
	if err != nil {
		printEach(cmd.ErrOrStderr(), "warning: ", d.Warnings)
		return err
	}
	printEach(cmd.ErrOrStderr(), "warning: ", target.Disk.Warnings)
	printEach(cmd.OutOrStdout(), "note: ", target.Losses)
	if err := cmd.Context().Err(); err != nil {
		return err
	}
	placements, err := target.Save(c.output)
	if err != nil {
		return err
	}
	if err := c.writeReport(target, placements); err != nil {
		return err
	}
	printEach(cmd.OutOrStdout(), "", []string{fmt.Sprintf("Wrote %s: %s.", c.output, exportSummary(target.Disk, placements))})
	if !isComplete(target.Disk, placements) {
		printDiagnoses(cmd.OutOrStdout(), target.Disk)
		return errIncomplete
	}
	return nil
}

// isComplete reports whether a disk and the file that was made of it have no faulty sector.
func isComplete(d *disk.Disk, placements []disk.Placement) bool {
	return d.Complete() && !slices.ContainsFunc(placements, func(p disk.Placement) bool { return p.Sector.Status.Faulty() })
}

// exportSummary sums up a disk, and any sectors that its file holds beside the disk's own.
func exportSummary(d *disk.Disk, placements []disk.Placement) string {
	if d.Format == nil {
		return d.Verdict()
	}
	further, untrusted := 0, 0
	for _, p := range placements {
		s := p.Sector
		if s.Status == disk.Unwritten || d.Sector(s.Cyl, s.Head, s.ID) == s {
			continue
		}
		further++
		if s.Status.Faulty() {
			untrusted++
		}
	}
	summary := d.Format.Title + ", " + d.Verdict()
	if further > 0 {
		summary += fmt.Sprintf("; the file has %d more outside that format, %d of them untrusted", further, untrusted)
	}
	return summary
}

func (c *conversion) writeReport(target imagefile.Target, placements []disk.Placement) error {
	if c.report == "" {
		return nil
	}
	report := imagefile.Report(target.Disk, placements)
	report.Losses = append(report.Losses, target.Losses...)
	return writeJSON(c.report, report)
}

func writeJSON[T any](path string, document T) error {
	data, err := json.Marshal(document)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(data, '\n'))
}
