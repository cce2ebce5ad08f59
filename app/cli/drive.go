package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/app/capture"
	"halftrack/hw"
	"halftrack/hw/devices"
)

// driveFlags are the flags of every command that uses a drive.
type driveFlags struct {
	device, unit string
	diagnostics  bool
	settings     capture.Settings
	trace        hw.Trace
}

func addDriveFlags(cmd *cobra.Command) *driveFlags {
	f := &driveFlags{settings: capture.Defaults()}
	flags := cmd.Flags()
	flags.StringVar(&f.device, "device", "", "the board's `PORT`, or demo, demo:1541, demo:apple2 or demo:worn (default: the board that is plugged in)")
	flags.StringVar(&f.unit, "drive", "A", "the `DRIVE` on the cable: A or B")
	flags.StringVar((*string)(&f.settings.Drive), "drive-type", "", "the drive's `TYPE`: 40-track, 80-track or 8-inch (default: find it from the disk)")
	flags.StringVar((*string)(&f.settings.Density), "density", "", "the `LEVEL` of the density line: low or high (default: find it)")
	flags.BoolVar(&f.settings.SlowSteps, "slow-steps", false, "step the head slowly, for an old drive")
	flags.BoolVar(&f.diagnostics, "diagnostics", false, "print the last exchanges with the board, for a fault report")
	return f
}

// check turns a setting out of range into wrong usage.
func (f *driveFlags) check() error {
	f.settings.Unit = -1
	if len(f.unit) == 1 {
		f.settings.Unit = strings.Index("AB", strings.ToUpper(f.unit))
	}
	if err := f.settings.Check(); err != nil {
		return usagef(err.Error())
	}
	return nil
}

// port returns the device that was named, or the only board plugged in.
func (f *driveFlags) port() (string, error) {
	if f.device != "" {
		return f.device, nil
	}
	found, err := devices.List()
	switch {
	case err != nil:
		return "", err
	case len(found) == 0:
		return "", fmt.Errorf("%w; to try Halftrack without a board, add --device demo", devices.ErrNoBoard)
	case len(found) > 1:
		return "", usagef(fmt.Sprintf("there are %d boards, such as %s and %s: choose one with --device", len(found), found[0].Title, found[1].Title))
	}
	return found[0].Port, nil
}

// use opens the board for as long as work runs.
func (f *driveFlags) use(cmd *cobra.Command, work func(hw.Board) error) error {
	port, err := f.port()
	if err != nil {
		return err
	}
	if f.diagnostics {
		defer func() {
			cmd.PrintErrf("Halftrack %s, last exchanges with %s:\n%s", cmd.Root().Version, plainText(port), f.trace.String())
		}()
	}
	board, err := devices.Open(cmd.Context(), port, devices.Options{Config: f.settings.Config(), Trace: &f.trace})
	if err != nil {
		return err
	}
	defer board.Close()
	if devices.IsDemo(port) {
		cmd.PrintErrln("This is the demo drive: a virtual board and disk, not real hardware.")
	} else {
		cmd.PrintErrf("%s on %s\n", board.Info(), plainText(port))
	}
	return work(board)
}
