package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"halftrack/app/drivecheck"
	"halftrack/hw"
)

func init() { commands["drive-check"] = newDriveCheckCommand }

func newDriveCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "drive-check",
		Short: "Test a drive with a disk known to be good",
		Long: `Drive-check tests track 0, the index, the speed and its steadiness, and the
signal of each head, so that you can tell a bad drive from a bad disk. It only reads.
Exit status 3 means that a test did not pass.`,
		Example: `  halftrack drive-check
  halftrack drive-check --device /dev/ttyUSB0 --drive B`,
		Args: cobra.NoArgs,
	}
	f := addDriveFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := f.check(); err != nil {
			return err
		}
		if err := f.recall(); err != nil {
			return err
		}
		return f.use(cmd, func(board hw.Board) error {
			passed, err := drivecheck.Run(cmd.Context(), board, f.settings, func(found drivecheck.Finding) {
				_, _ = fmt.Fprintf(cmd.OutOrStdout(), "%-9s %s: %s. %s\n", found.Grade, found.Test, found.Value, found.Advice)
			})
			if err == nil && !passed {
				return errIncomplete
			}
			return err
		})
	}
	return cmd
}
