package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/hw/virtual"
)

func init() { commands = append(commands, newVirtualBoardCommand) }

func newVirtualBoardCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "virtual-board FILE",
		Short: "Serve a disk image as a board on a pseudo-terminal",
		Long: `Virtual-board spins a disk image in a simulated drive, behind a board that
speaks the bytes of a SuperCard Pro or a Greaseweazle. The first line printed
is the port to give to Halftrack or any other client. It runs until Ctrl-C.
Writes change the disk in memory, never FILE.`,
		Example: `  halftrack virtual-board games.d64
  halftrack virtual-board games.d64 --board greaseweazle --tpi 48 --rpm 360
  halftrack virtual-board games.d64 --wear 0.8 --fault unplug:20 --pace 1`,
		Args: cobra.ExactArgs(1),
	}
	var options virtual.Options
	flags := cmd.Flags()
	board := flags.String("board", string(virtual.SuperCardPro), "the `KIND` of board: scp or greaseweazle")
	faults := flags.StringSlice("fault", nil, fmt.Sprintf("inject `FAULT`, or FAULT:N after N reads; one of %v", virtual.Faults()))
	flags.IntVar(&options.TPI, "tpi", 96, "the drive's tracks per inch: 48 or 96")
	flags.Float64Var(&options.RPM, "rpm", 300, "the drive's speed, usually 300 or 360")
	flags.Float64Var(&options.Pace, "pace", 0, "run `N` times as fast as a real drive (default: never wait)")
	flags.Float64Var(&options.Wear, "wear", 0, "add noise, a scratch and mould, from 0 to 1")
	flags.BoolVar(&options.OneHead, "one-head", false, "make the drive single-sided")
	flags.Uint64Var(&options.Seed, "seed", 1, "the seed of the noise")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		kind := virtual.Board(*board)
		if err := checkVirtual(kind, options); err != nil {
			return err
		}
		injected, err := parseFaults(*faults)
		if err != nil {
			return err
		}
		d, err := imagefile.Load(cmd.Context(), engine.Options{}, args[0])
		if err != nil {
			return err
		}
		drive := virtual.NewDrive(virtual.NewMedium(d), options)
		for fault, after := range injected {
			drive.Inject(fault, after)
		}
		return virtual.ServeTerminal(cmd.Context(), kind, drive, func(path string) { _, _ = fmt.Fprintln(cmd.OutOrStdout(), path) })
	}
	return cmd
}

func checkVirtual(kind virtual.Board, o virtual.Options) error {
	within := func(value, low, high float64) bool { return value >= low && value <= high }
	switch {
	case kind != virtual.SuperCardPro && kind != virtual.Greaseweazle:
		return usagef("--board must be scp or greaseweazle")
	case o.TPI != 48 && o.TPI != 96:
		return usagef("--tpi must be 48 or 96")
	case !within(o.RPM, 100, 700):
		return usagef("--rpm must be from 100 to 700")
	case !within(o.Wear, 0, 1):
		return usagef("--wear must be from 0 to 1")
	case o.Pace != 0 && !within(o.Pace, 0.5, 1000):
		return usagef("--pace must be from 0.5 to 1000")
	}
	return nil
}

// parseFaults returns the number of reads after which each fault strikes.
func parseFaults(specs []string) (map[virtual.Fault]int, error) {
	faults := map[virtual.Fault]int{}
	for _, spec := range specs {
		name, count, delayed := strings.Cut(spec, ":")
		after, err := strconv.Atoi(count)
		if !slices.Contains(virtual.Faults(), virtual.Fault(name)) || delayed && (err != nil || after < 0) {
			return nil, usagef(fmt.Sprintf("%q is not a fault: give FAULT or FAULT:N, with one of %v", spec, virtual.Faults()))
		}
		faults[virtual.Fault(name)] = after
	}
	return faults, nil
}
