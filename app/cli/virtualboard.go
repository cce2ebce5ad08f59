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

func init() { commands["virtual-board"] = newVirtualBoardCommand }

func newVirtualBoardCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "virtual-board FILE",
		Short: "Serve a disk image as a board on a pseudo-terminal",
		Long: `Virtual-board spins a disk image in a simulated drive, behind a board that
speaks the bytes of a SuperCard Pro or a Greaseweazle. The first line printed
is the port to give to Halftrack or any other client. It runs until Ctrl-C.
Writes change the disk in memory, never FILE; if FILE says that the disk is
write protected, so is the one in the drive.`,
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
	flags.IntVar(&options.LastCyl, "last-cylinder", 0, "put the head's stop at cylinder `N` (default: 41 or 83)")
	flags.BoolVar(&options.TwoSpeeds, "two-speeds", false, "turn a fifth faster while the density line is high, after a ramp")
	flags.DurationVar(&options.MinStep, "min-step", 0, "lose steps that come sooner than `TIME` after the last, such as 40ms")
	flags.IntVar(&options.Offset, "offset", 0, "misalign the head by `N` quarter-tracks")
	flags.BoolVar(&options.Echo, "echo", false, "read the outer track clearly from between two")
	flags.BoolVar(&options.Latch, "latch", false, "report no disk until the head has stepped")
	flags.BoolVar(&options.NeedsIndex, "needs-index", false, "give no data without index pulses")
	flags.BoolVar(&options.Flippy, "flippy-modified", false, "let a Greaseweazle step out to cylinder -8")
	flags.IntVar(&options.HardSectors, "hard-sectors", 0, "give the disk `N` sector holes: 10, 16 or 32")
	flags.BoolVar(&options.BlindByIndex, "blind-by-index", false, "make a SuperCard Pro count a blind read in index pulses")
	flags.IntVar(&options.Unit, "shugart", 0, "put the drive on a Shugart bus, as DS`N`")
	back := flags.String("back", "", "record the image `FILE` on the back, as a flippy disk")
	stats := flags.Bool("stats", false, "on stopping, print the reads, the seeks into the stop and the modelled time")
	flags.Uint64Var(&options.Seed, "seed", 1, "the seed of the noise")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options.Shugart = flags.Changed("shugart")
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
		medium := virtual.NewMedium(d)
		if *back != "" {
			other, err := imagefile.Load(cmd.Context(), engine.Options{}, *back)
			if err != nil {
				return err
			}
			medium = virtual.Flippy(medium, virtual.NewMedium(other))
		}
		drive := virtual.NewDrive(medium, options)
		if d.Sources[0].Get("Write-protected") == "yes" {
			drive.Inject(virtual.Protected, 0)
		}
		if *stats {
			defer func() {
				s := drive.Stats()
				cmd.PrintErrf("%d reads, %d writes, %d seeks into the stop, %.1f s of modelled time\n", s.Reads, s.Writes, s.Crashes, s.Time.Seconds())
			}()
		}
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
	case o.LastCyl < 0 || o.LastCyl > 85:
		return usagef("--last-cylinder must be from 1 to 85")
	case o.Unit < 0 || o.Unit > 3:
		return usagef("--shugart must be from 0 to 3")
	case !slices.Contains([]int{0, 10, 16, 32}, o.HardSectors):
		return usagef("--hard-sectors must be 10, 16 or 32")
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
