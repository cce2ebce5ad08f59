package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/app/capture"
	"halftrack/app/settings"
	"halftrack/hw"
	"halftrack/hw/devices"
)

// driveFlags are the flags of every command that uses a drive.
type driveFlags struct {
	cmd                   *cobra.Command
	device, unit          string
	diagnostics, remember bool
	settings              capture.Settings
	trace                 hw.Trace
}

func addDriveFlags(cmd *cobra.Command) *driveFlags {
	f := &driveFlags{cmd: cmd, settings: capture.Defaults()}
	flags, s := cmd.Flags(), &f.settings
	flags.StringVar(&f.device, "device", "", "the board's `PORT`, or demo, demo:1541, demo:apple2, demo:worn or demo:protected (default: the board that is plugged in)")
	flags.StringVar(&f.unit, "drive", "A", "the `DRIVE` on the cable: A or B, or DS0 to DS3 on a Shugart bus")
	flags.StringVar((*string)(&s.Drive), "drive-type", "", "the drive's `TYPE`: 40-track, 80-track, 3.5-inch or 8-inch (default: the remembered one)")
	flags.BoolVar(&s.OneHead, "single-sided", false, "the drive has one head")
	flags.IntVar(&s.LastCyl, "last-cylinder", 0, "the head is known to reach cylinder `N` and no further, counted from 0")
	flags.StringVar((*string)(&s.Density), "density", "", "the `LEVEL` of the density line: low or high (default: find it)")
	flags.BoolVar(&s.SlowSteps, "slow-steps", false, "step the head slowly, for an old drive")
	flags.IntVar(&s.StepMS, "step-time", 0, "give each step of the head `MS` milliseconds, up to 60")
	flags.IntVar(&s.SettleMS, "settle-time", 0, "wait `MS` milliseconds after each seek")
	flags.IntVar(&s.SpinUpMS, "spin-up-time", 0, "wait `MS` milliseconds after starting the motor")
	flags.BoolVar(&f.remember, "remember-drive", false, "remember what these flags say of the drive, for this port")
	flags.BoolVar(&f.diagnostics, "diagnostics", false, "print the last exchanges with the board, for a fault report")
	return f
}

// check turns a setting out of range into wrong usage.
func (f *driveFlags) check() error {
	unit := strings.ToUpper(f.unit)
	f.settings.Unit = slices.Index([]string{"A", "B"}, unit)
	if shugart := slices.Index([]string{"DS0", "DS1", "DS2", "DS3"}, unit); shugart >= 0 {
		f.settings.Unit, f.settings.Bus = shugart, hw.ShugartBus
	}
	if err := f.settings.Check(); err != nil {
		return usagef(err.Error())
	}
	return nil
}

// over returns what is known of a drive, with whatever the flags say of it instead.
func (f *driveFlags) over(known capture.Settings) capture.Settings {
	given, s := f.cmd.Flags().Changed, f.settings
	if given("drive") {
		known.Unit, known.Bus = s.Unit, s.Bus
	}
	if given("drive-type") && s.Drive != known.Drive {
		// The travel that was remembered is that of some other drive.
		known.Drive, known.LastCyl = s.Drive, 0
	}
	if given("slow-steps") {
		known.SlowSteps, known.StepMS = s.SlowSteps, 0
	}
	if given("single-sided") {
		known.OneHead = s.OneHead
	}
	for name, number := range map[string][2]*int{
		"last-cylinder": {&known.LastCyl, &s.LastCyl}, "step-time": {&known.StepMS, &s.StepMS},
		"settle-time": {&known.SettleMS, &s.SettleMS}, "spin-up-time": {&known.SpinUpMS, &s.SpinUpMS},
	} {
		if given(name) {
			*number[0] = *number[1]
		}
	}
	return known
}

// recall fills in what is remembered of the drive, and remembers the flags if asked to.
func (f *driveFlags) recall() error {
	port, err := f.port()
	if err != nil {
		return err
	}
	// Unreadable settings cost only the remembered drive, and must not stop a capture.
	stored, _ := settings.Load()
	device := devices.At(port)
	known, _ := stored.DriveAt(device, f.settings.Unit)
	known = f.over(known)
	f.settings = f.settings.WithDrive(known)
	if !f.remember {
		return nil
	}
	return settings.Update(func(s *settings.Settings) { s.SetDriveAt(device, known) })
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
