package hw_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/hw"
	"halftrack/hw/devices"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

// short returns the first two cylinders of a format, which are quick to make.
func short(t *testing.T, format string) *disk.Disk {
	return hwtest.DiskOf(t, disk.FormatNamed(format).Resized(2, 1), 1)
}

func readFirst(ctx context.Context, drive hw.Drive, request hw.ReadRequest) (*disk.Flux, error) {
	if err := drive.Start(ctx); err != nil {
		return nil, err
	}
	if err := drive.SetDensity(ctx, true); err != nil {
		return nil, err
	}
	return drive.Read(ctx, request)
}

func checkFirst(t *testing.T, want *disk.Disk, flux *disk.Flux, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	got, err := engine.Decode(t.Context(), engine.Options{}, &disk.Image{StepsPerTrack: 1, Tracks: []disk.RawTrack{{Flux: flux}}})
	if err != nil {
		t.Fatal(err)
	}
	hwtest.Same(t, want, got, 1)
}

func TestCuedAndBlindReads(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		want := short(t, "cbm-1541")
		drive := virtual.NewDrive(virtual.NewMedium(want), virtual.Options{RPM: 360})
		board := hwtest.Connect(t, kind, drive, hw.Config{})
		flux, err := readFirst(t.Context(), board, hw.ReadRequest{Revolutions: 3})
		checkFirst(t, want, flux, err)
		if rpm := hw.RPM(flux); math.Abs(rpm-360) > 0.5 || len(flux.Index) != 4 {
			t.Errorf("%.2f rpm from %d boundaries", rpm, len(flux.Index))
		}
		drive.Inject(virtual.NoIndex, 0)
		flux, err = board.Read(t.Context(), hw.ReadRequest{Revolutions: 2, Blind: true})
		if checkFirst(t, want, flux, err); hw.RPM(flux) != 0 {
			t.Error("a blind read gave a speed")
		}
		if err := board.Close(); err != nil || drive.Stats().Motor {
			t.Errorf("after closing: %v, %+v", err, drive.Stats())
		}
	})
}

// Five revolutions of high density fit a SuperCard Pro only as 8-bit cells.
func TestHighDensityKeepsEveryRevolution(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		want := short(t, "pc-1440")
		board := hwtest.Connect(t, kind, virtual.NewDrive(virtual.NewMedium(want), virtual.Options{}), hw.Config{})
		flux, err := readFirst(t.Context(), board, hw.ReadRequest{Revolutions: 5})
		if checkFirst(t, want, flux, err); len(flux.Index) != 6 {
			t.Errorf("%d boundaries", len(flux.Index))
		}
	})
}

func TestPassingFaultsAreOvercome(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		want := short(t, "apple2-16")
		for _, fault := range []virtual.Fault{virtual.BadReply, virtual.Idle, virtual.Overflow} {
			for after := range 2 {
				drive := virtual.NewDrive(virtual.NewMedium(want), virtual.Options{})
				board := hwtest.Connect(t, kind, drive, hw.Config{})
				if err := board.Start(t.Context()); err != nil {
					t.Fatal(err)
				}
				drive.Inject(fault, after)
				for range 2 {
					flux, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 2})
					checkFirst(t, want, flux, err)
				}
			}
		}
	})
}

func TestLastingFaultsSayWhatIsWrong(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		problems := map[virtual.Fault]error{
			virtual.NoDrive: hw.ErrNoTrack0, virtual.NoDisk: hw.ErrNoDisk, virtual.NoIndex: hw.ErrNoIndex,
			virtual.Stall: hw.ErrStalled, virtual.Unplug: hw.ErrUnplugged,
		}
		if kind == virtual.Greaseweazle {
			problems[virtual.NoDisk] = hw.ErrNoIndex // It cannot tell the two apart.
		}
		want := short(t, "cbm-1541")
		for fault, problem := range problems {
			drive := virtual.NewDrive(virtual.NewMedium(want), virtual.Options{})
			link := &hw.Link{Port: virtual.Plug(kind, drive), Trace: &hw.Trace{}}
			board, err := devices.Connect(t.Context(), link, hw.Config{})
			if err != nil {
				t.Fatal(err)
			}
			if drive.Inject(fault, 0); fault == virtual.Stall {
				link.Timeout = 300 * time.Millisecond
			}
			if _, err := readFirst(t.Context(), board, hw.ReadRequest{Revolutions: 2}); !errors.Is(err, problem) {
				t.Errorf("%s: got %v, want %v", fault, err, problem)
			}
			if drive.Clear(fault); fault == virtual.Unplug {
				if trace := link.Trace.String(); !strings.Contains(trace, "> D0 00 1A") || !strings.Contains(trace, "! the board was disconnected") {
					t.Errorf("the trace is\n%s", trace)
				}
			} else {
				link.Timeout = 0
				flux, err := readFirst(t.Context(), board, hw.ReadRequest{Revolutions: 2})
				checkFirst(t, want, flux, err)
			}
			if _ = board.Close(); drive.Stats().Motor {
				t.Errorf("%s: the motor still runs", fault)
			}
		}
	})
}

func TestSeekLimitAndDriveB(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		drive := virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{TPI: 48})
		if err := hwtest.Connect(t, kind, drive, hw.Config{Unit: 1}).Start(t.Context()); !errors.Is(err, hw.ErrNoTrack0) {
			t.Errorf("the absent drive B gave %v", err)
		}
		board := hwtest.Connect(t, kind, drive, hw.Config{LastCyl: 39})
		if err := errors.Join(board.Start(t.Context()), board.Seek(t.Context(), 39, 1)); err != nil {
			t.Fatal(err)
		}
		for _, cyl := range []int{-1, 40, 300} {
			if err := board.Seek(t.Context(), cyl, 0); !errors.Is(err, hw.ErrSeekLimit) || drive.Stats().Crashes > 0 {
				t.Errorf("cylinder %d: %v, %+v", cyl, err, drive.Stats())
			}
		}
	})
}
