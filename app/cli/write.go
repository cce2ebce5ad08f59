package cli

import (
	"bufio"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/app/writeback"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/hw"
)

func init() { commands["write"] = newWriteCommand }

func newWriteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "write IN",
		Short: "Write an image to the disk in a drive",
		Long: `Write copies any image to a real disk, replacing all that is on it, and reads
each track back to verify it. It shows what is on the disk now and asks first.

Writing is off until you run 'halftrack settings --allow-writing'.
Exit status 3 means that a track did not verify, or that the image has faults.`,
		Example: `  halftrack write games.d64
  halftrack write games.d64 --device COM5 --drive-type 80-track --yes`,
		Args: cobra.ExactArgs(1),
	}
	f := addDriveFlags(cmd)
	var options engine.Options
	addDecodeFlags(cmd, &options)
	cmd.Flags().IntVar(&f.settings.Tracks, "tracks", 0, "let the head go as far as track `N`, past the usual 40 or 80")
	yes := cmd.Flags().BoolP("yes", "y", false, "overwrite the disk without asking")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.check(); err != nil {
			return err
		}
		if err := writeback.Allowed(); errors.Is(err, writeback.ErrDisabled) {
			return fmt.Errorf("%w: turn it on with 'halftrack settings --allow-writing'", err)
		}
		source, err := imagefile.Load(cmd.Context(), options, args[0])
		if err != nil {
			return err
		}
		if err := f.recall(); err != nil {
			return err
		}
		return f.use(cmd, func(board hw.Board) error { return writeDisk(cmd, f, board, source, *yes) })
	}
	return cmd
}

func writeDisk(cmd *cobra.Command, f *driveFlags, board hw.Board, source *disk.Disk, yes bool) error {
	job, err := writeback.Prepare(cmd.Context(), board, source, f.settings)
	if errors.Is(err, writeback.ErrDriveType) {
		return fmt.Errorf("%w with --drive-type 40-track or --drive-type 80-track", err)
	}
	if err != nil {
		return err
	}
	w := cmd.OutOrStdout()
	printEach(w, "In the drive now: ", []string{job.Present})
	printEach(w, "Note: ", job.Warnings)
	if !yes && !agreed(cmd, "Overwrite it? This cannot be undone. [y/N] ") {
		return errors.New("nothing was written; answer y, or add --yes")
	}
	bar := newProgress(cmd.ErrOrStderr())
	result, err := job.Run(cmd.Context(), board, func(p writeback.Progress) {
		bar.show("Writing track "+p.At.Label(source.Format), p.Done, p.Total)
	})
	if bar.clear(); err != nil {
		return err
	}
	_, _ = fmt.Fprintln(w, result)
	if len(result.Failed) > 0 || !source.Complete() {
		return errIncomplete
	}
	return nil
}

// agreed asks a question, to which Ctrl-C or the end of the input means no.
func agreed(cmd *cobra.Command, question string) bool {
	cmd.PrintErr(question)
	answers := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(cmd.InOrStdin()).ReadString('\n')
		answers <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case answer := <-answers:
		return answer == "y" || answer == "yes"
	case <-cmd.Context().Done():
		return false
	}
}
