package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"halftrack/app/capture"
	"halftrack/app/settings"
	"halftrack/formats/disk"
	"halftrack/hw"
)

func init() { commands["read"] = newReadCommand }

func newReadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "read OUT.scp",
		Short: "Image the disk in a drive",
		Long: `Read images a disk with a SuperCard Pro or a Greaseweazle, and never writes to
it. It looks at every position that the drive safely reaches, on both sides and
between the tracks, and reads in full wherever anything is recorded.

Say once what the drive is, with --drive-type and --remember-drive. Until then
the head stays within the travel of a 40-track drive unless the disk proves
more, and the exit status is 3 if the disk may go on.

OUT.scp gets the best read of each track. OUT.retry1.scp and so on get the other
reads, and the brief looks at empty positions; keep them together, and the other
commands use them all. No file is ever overwritten.

Each track goes into OUT.scp.journal as soon as it is read. After Ctrl-C, a
crash, an unplugged board or a full disk, run the same command to go on.`,
		Example: `  halftrack read games.scp --drive-type 80-track --remember-drive
  halftrack read games.scp --preset quick
  halftrack read games.scp --device /dev/ttyACM0 --revolutions 5 --half-tracks
  halftrack read side-b.scp --no-index
  halftrack read sample.scp --device demo:worn`,
		Args: cobra.ExactArgs(1),
	}
	f, flags := addDriveFlags(cmd), cmd.Flags()
	flags.Var((*formatFlag)(&f.settings.Format), "format", "read the disk as format `NAME`, such as cbm-1541 (default: detect it)")
	flags.IntVar(&f.settings.Tracks, "tracks", 0, "read `N` tracks on each side (default: as far as the drive safely goes)")
	flags.IntVar(&f.settings.Sides, "sides", 0, "read `N` sides, 1 or 2 (default: look at both)")
	flags.IntVar(&f.settings.Revolutions, "revolutions", f.settings.Revolutions, "read `N` revolutions of each track, up to 5")
	flags.IntVar(&f.settings.Retries, "retries", f.settings.Retries, "read a weak track again up to `N` times")
	flags.BoolVar(&f.settings.HalfTracks, "half-tracks", false, "read in full between the tracks of a 40-track disk in an 80-track drive")
	flags.BoolVar(&f.settings.NoIndex, "no-index", false, "read without the index pulse, as a flipped disk needs")
	preset := flags.String("preset", "standard", "read as preset `NAME`: standard, quick or everything")
	stop := flags.Bool("keep-partial", false, "save an interrupted capture as it is, without reading more")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !strings.EqualFold(filepath.Ext(args[0]), ".scp") {
			return usagef("a capture is saved as flux, so OUT must end in .scp; 'halftrack convert' makes other files from it")
		}
		f.usePreset(*preset)
		if err := f.check(); err != nil {
			return err
		}
		return readDisk(cmd, f, args[0], *stop)
	}
	return cmd
}

// usePreset takes a preset's settings, but for those that have flags of their own.
func (f *driveFlags) usePreset(name string) {
	given := f.settings
	f.settings = given.WithPreset(capture.Preset(strings.ToLower(name)))
	if strings.EqualFold(name, capture.Standard.Title()) {
		f.settings.Preset = capture.Standard
	}
	if f.cmd.Flags().Changed("revolutions") {
		f.settings.Revolutions = given.Revolutions
	}
	if f.cmd.Flags().Changed("retries") {
		f.settings.Retries = given.Retries
	}
}

// readRest reads what a capture still lacks.
func readRest(cmd *cobra.Command, f *driveFlags, c *capture.Capture, resumed bool) error {
	if err := f.recall(); err != nil {
		return err
	}
	drive := f.settings
	if resumed {
		drive = f.over(c.Job.Settings)
	}
	if err := c.UseDrive(drive); err != nil {
		return err
	}
	f.settings = c.Job.Settings
	if done, _ := c.Progress(); resumed {
		cmd.PrintErrf("Resuming after %d tracks, with the settings it began with: %s\n", done, f.settings)
	}
	return f.use(cmd, func(board hw.Board) error { return runCapture(cmd, c, board) })
}

func readDisk(cmd *cobra.Command, f *driveFlags, out string, keepPartial bool) error {
	// Unreadable settings cost only the operator's name, and must not stop a capture.
	stored, _ := settings.Load()
	c, resumed, err := capture.ForFile(out, capture.Job{Settings: f.settings, Device: cmp.Or(f.device, "USB"), Operator: stored.Operator})
	if err != nil {
		return err
	}
	defer c.Close()
	if keepPartial && !resumed {
		return fmt.Errorf("there is no interrupted capture for %s", out)
	}
	if !c.Finished() && !keepPartial {
		if err := readRest(cmd, f, c, resumed); err != nil {
			return explainStop(c, err)
		}
	}
	finished := c.Finished()
	// The reading is done, and a late Ctrl-C should not hold the files back.
	paths, d, err := c.Save(context.WithoutCancel(cmd.Context()), out)
	if err != nil {
		return explainStop(c, err)
	}
	printEach(cmd.OutOrStdout(), "Saved ", paths)
	printOutcome(cmd.OutOrStdout(), c, d)
	if !d.Complete() || !finished || len(c.Shortfalls()) > 0 {
		return errIncomplete
	}
	return nil
}

// printOutcome says how the disk is, what the drive left unread, and what to do next.
func printOutcome(w io.Writer, c *capture.Capture, d *disk.Disk) {
	if d.Format != nil {
		_, _ = fmt.Fprintf(w, "%s: ", d.Format.Title)
	}
	_, _ = fmt.Fprintln(w, d.Verdict())
	_, _ = fmt.Fprintln(w, "Assessment:", d.Assessment().Title())
	printEach(w, disk.ShortfallPrefix, c.Shortfalls())
	if len(c.Shortfalls()) > 0 && c.Job.Settings.Drive == capture.AnyDrive {
		_, _ = fmt.Fprintln(w, "No drive is remembered for this port: add --drive-type, and --remember-drive to keep it.")
	}
	// The sectors that an intact original lacks were never there.
	if d.Assessment() != disk.Protected {
		printDiagnoses(w, d)
	}
	if d.HasProtection() {
		_, _ = fmt.Fprintln(w, "A sector image would not keep this disk's protection: keep the SCP files. 'halftrack info' says more.")
	}
	switch back := c.Back(); back {
	case capture.BackRecorded:
		_, _ = fmt.Fprintln(w, back.Advice(), "That side usually needs --no-index.")
	case capture.BackCaptured:
		_, _ = fmt.Fprintln(w, back.Advice(), "The other commands take it with --back.")
	}
}

func runCapture(cmd *cobra.Command, c *capture.Capture, drive hw.Drive) error {
	bar := newProgress(cmd.ErrOrStderr())
	defer bar.clear()
	var format *disk.Format
	return c.Run(cmd.Context(), drive, func(event capture.Event) {
		switch e := event.(type) {
		case capture.Reading:
			text := string(e.Stage)
			if e.At != nil {
				text += ": track " + e.At.Label(format)
			}
			if e.Left >= time.Second {
				text += fmt.Sprintf(", %s left", e.Left.Round(time.Second))
			}
			bar.show(text, e.Done, e.Total)
		case capture.Decoded:
			format = e.Disk.Format
		case capture.Measured:
			bar.say(fmt.Sprintf("The drive turns at %.1f rpm.", e.RPM))
		case capture.Notice:
			bar.say(e.Text)
		}
	})
}

// explainStop adds what to do next to the reason why a capture stopped.
func explainStop(c *capture.Capture, err error) error {
	done, _ := c.Progress()
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	if errors.Is(err, hw.ErrLostPlace) {
		err = fmt.Errorf("%w (--step-time, --drive-type)", err)
	}
	switch {
	case done > 0:
		return fmt.Errorf("%w\nThe tracks read so far (%d) are safe. Run the same command to go on, or add --keep-partial to save them as they are", err, done)
	case errors.Is(err, hw.ErrNoIndex):
		return fmt.Errorf("%w (--no-index)", err)
	}
	return err
}
