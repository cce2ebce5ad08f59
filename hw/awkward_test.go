package hw_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/devices"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func started(t *testing.T, kind virtual.Board, d *disk.Disk, options virtual.Options, config hw.Config) (hw.Board, *virtual.Drive) {
	t.Helper()
	drive := virtual.NewDrive(virtual.NewMedium(d), options)
	board := hwtest.Connect(t, kind, drive, config)
	must(t, board.SetDensity(t.Context(), false), board.Start(t.Context()))
	return board, drive
}

func TestDensityIsSetBeforeTheMotorAndTheSpeedIsAwaited(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		board, drive := started(t, kind, short(t, "cbm-1541"), virtual.Options{TwoSpeeds: true, Ramp: 1500 * time.Millisecond}, hw.Config{})
		if stats := drive.Stats(); stats.Switches > 0 || stats.Dense {
			t.Errorf("after starting: %+v", stats)
		}
		for high, want := range map[bool]float64{false: 300, true: 360} {
			must(t, board.SetDensity(t.Context(), high))
			rotation, err := hw.AwaitSpeed(t.Context(), board)
			if err != nil || math.Abs(rotation.RPM-want) > 1 || rotation.Check() != nil {
				t.Errorf("with the line high %t: %+v, %v", high, rotation, err)
			}
		}
		drive.Inject(virtual.Unsteady, 0)
		if rotation, err := hw.AwaitSpeed(t.Context(), board); err != nil || !errors.Is(rotation.Check(), hw.ErrUnsteady) {
			t.Errorf("a slipping belt gave %+v, %v", rotation, err)
		}
	})
}

// ask sends a Greaseweazle one command, as another program would, and returns the reply.
func ask(t *testing.T, link *hw.Link, size int, command ...byte) []byte {
	t.Helper()
	reply := make([]byte, 2+size)
	must(t, link.Send(command), link.Receive(t.Context(), reply))
	return reply[2:]
}

func TestAGreaseweazleIsLeftAsItWasFound(t *testing.T) {
	for _, config := range []hw.Config{{}, {StepDelay: 50 * time.Millisecond, Settle: 100 * time.Millisecond, SpinUp: 3 * time.Second}} {
		drive := virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{MinStep: 40 * time.Millisecond})
		link := &hw.Link{Port: virtual.Plug(virtual.Greaseweazle, drive)}
		// As 'gw delays --step 40000' does.
		ask(t, link, 0, 0x04, 7, 0, 10, 0, 0x40, 0x9C)
		delays := ask(t, link, 16, 0x05, 4, 0, 16)
		board, err := devices.Connect(t.Context(), link, config)
		must(t, err)
		defer board.Close()
		must(t, board.SetDensity(t.Context(), false), board.Start(t.Context()), board.Seek(t.Context(), 10, 0), board.Seek(t.Context(), 0, 0))
		// There were 22 steps in 4 seeks, and one settling after track 0 was found.
		if want := 22*config.StepDelay + 5*config.Settle + config.SpinUp; drive.Stats().Dense || want > 0 && drive.Stats().Time != want {
			t.Errorf("%+v; want the time %v", drive.Stats(), want)
		}
		must(t, board.Stop())
		if after := ask(t, link, 16, 0x05, 4, 0, 16); string(after) != string(delays) || ask(t, link, 1, 0x14, 3, 2)[0] != 1 {
			t.Errorf("the delays % X became % X, and pin 2 is high: %t", delays, after, drive.Stats().Dense)
		}
	}
}

func TestStepsThatAreTooFastAreNoticed(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		for delay, want := range map[time.Duration]error{0: hw.ErrLostPlace, 20 * time.Millisecond: nil} {
			board, _ := started(t, kind, &disk.Disk{}, virtual.Options{MinStep: 20 * time.Millisecond}, hw.Config{StepDelay: delay})
			for cyl := range 5 {
				must(t, board.Seek(t.Context(), cyl, 0))
			}
			if err := board.Seek(t.Context(), 0, 0); !errors.Is(err, want) {
				t.Errorf("steps of %v gave %v", delay, err)
			}
		}
	})
}

func TestAStepLostWhileStartingDoesNotHideLaterOnes(t *testing.T) {
	drive := virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{})
	board := hwtest.Connect(t, virtual.SuperCardPro, drive, hw.Config{})
	drive.Inject(virtual.LostStep, 0)
	must(t, board.Start(t.Context()))
	drive.Inject(virtual.LostStep, 0)
	if err := board.Seek(t.Context(), 1, 0); !errors.Is(err, hw.ErrLostPlace) {
		t.Errorf("a lost step gave %v", err)
	}
}

func TestShugartBus(t *testing.T) {
	want := short(t, "cbm-1541")
	for unit := range hw.ShugartBus.Units() {
		board, drive := started(t, virtual.Greaseweazle, want, virtual.Options{Shugart: true, Unit: unit}, hw.Config{Bus: hw.ShugartBus, Unit: unit})
		flux, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 2})
		checkFirst(t, want, flux, err)
		if must(t, board.Stop()); drive.Stats().Motor {
			t.Error("the motor still runs")
		}
	}
	link := &hw.Link{Port: virtual.Plug(virtual.SuperCardPro, virtual.NewDrive(virtual.NewMedium(want), virtual.Options{Shugart: true}))}
	if _, err := devices.Connect(t.Context(), link, hw.Config{Bus: hw.ShugartBus}); err == nil || !strings.Contains(err.Error(), "DS1") {
		t.Errorf("a SuperCard Pro gave %v", err)
	}
}

func TestOnlyAFlippyModifiedDriveStepsOutsideTrack0(t *testing.T) {
	board, drive := started(t, virtual.Greaseweazle, &disk.Disk{}, virtual.Options{Flippy: true}, hw.Config{})
	must(t, board.Seek(t.Context(), hw.FlippyCyl, 1), board.Seek(t.Context(), 0, 0))
	if status, err := board.Status(t.Context()); err != nil || !status.FlippyModified || !status.Track0 || drive.Stats().NoClickSteps != 1 {
		t.Errorf("%+v, %v, %+v", status, err, drive.Stats())
	}
	board, drive = started(t, virtual.Greaseweazle, &disk.Disk{}, virtual.Options{MinStep: 20 * time.Millisecond}, hw.Config{})
	must(t, board.Seek(t.Context(), 1, 0), board.Seek(t.Context(), 2, 0))
	if !errors.Is(board.Seek(t.Context(), -1, 1), hw.ErrSeekLimit) || !errors.Is(board.Seek(t.Context(), 0, 0), hw.ErrLostPlace) || drive.Stats().NoClickSteps > 0 {
		t.Errorf("an ordinary drive: %+v", drive.Stats())
	}
}

func TestTheDiskChangeLatchIsCleared(t *testing.T) {
	want := short(t, "cbm-1541")
	board, drive := started(t, virtual.SuperCardPro, &disk.Disk{}, virtual.Options{Latch: true}, hw.Config{})
	drive.Insert(virtual.NewMedium(want))
	if _, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 1}); !errors.Is(err, hw.ErrNoDisk) || strings.ContainsAny(err.Error(), "0123456789") {
		t.Errorf("with the latch set: %v", err)
	}
	flux, err := readFirst(t.Context(), board, hw.ReadRequest{Revolutions: 2})
	checkFirst(t, want, flux, err)
}

func TestHardSectoredDisks(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		want := short(t, "apple2-16")
		for _, options := range []virtual.Options{{HardSectors: 10, RPM: 360}, {HardSectors: 16, RPM: 300}, {HardSectors: 32, RPM: 360}} {
			board, _ := started(t, kind, want, options, hw.Config{})
			rotation, err := hw.AwaitSpeed(t.Context(), board)
			if err != nil || rotation.HardSectors != options.HardSectors || math.Abs(rotation.RPM/options.RPM-1) > 0.01 {
				t.Fatalf("%+v, %v; want %+v", rotation, err, options)
			}
			flux, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 2, HardSectors: rotation.HardSectors})
			if checkFirst(t, want, flux, err); kind == virtual.Greaseweazle && math.Abs(hw.RPM(flux)-options.RPM) > 1 {
				t.Errorf("the index holes give %.1f rpm", hw.RPM(flux))
			}
		}
	})
}

func TestBlindReadsAreWholeOrRefusedIfTheBoardCountsPulses(t *testing.T) {
	board, drive := started(t, virtual.SuperCardPro, short(t, "cbm-1541"), virtual.Options{BlindByIndex: true}, hw.Config{})
	for _, request := range []hw.ReadRequest{{Glance: true}, {Glance: true}, {Revolutions: 1, Blind: true}} {
		flux, err := board.Read(t.Context(), request)
		if must(t, err); float64(flux.Ticks())*flux.TickNS < 163e6 {
			t.Errorf("%+v gave only %d ticks", request, flux.Ticks())
		}
	}
	drive.Inject(virtual.NoIndex, 0)
	if _, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 2, Blind: true}); !errors.Is(err, hw.ErrNeedsIndex) {
		t.Errorf("a flipped disk gave %v", err)
	}
}

func TestLongIntervalsAreNeverKeptAs8BitCells(t *testing.T) {
	board, drive := started(t, virtual.SuperCardPro, short(t, "cbm-1541"), virtual.Options{}, hw.Config{})
	drive.Inject(virtual.Overflow, 0)
	for read := range 3 {
		if read == 1 {
			drive.Clear(virtual.Overflow)
		}
		flux, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 3})
		must(t, err)
		// The virtual board's 8-bit cells cannot spell 256, which is common on this track.
		exact := 0
		for _, ticks := range flux.Intervals(nil) {
			if ticks == 256 {
				exact++
			}
		}
		if exact == 0 && read > 0 {
			t.Errorf("read %d has 8-bit cells", read)
		}
	}
}

func TestADiskThatStopsIsNotAStalledBoard(t *testing.T) {
	drive := virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{})
	link := &hw.Link{Port: virtual.Plug(virtual.Greaseweazle, drive), Timeout: 2 * time.Second}
	board, err := devices.Connect(t.Context(), link, hw.Config{})
	must(t, err)
	defer board.Close()
	drive.Inject(virtual.DiskStops, 0)
	if _, err := readFirst(t.Context(), board, hw.ReadRequest{Revolutions: 1}); !errors.Is(err, hw.ErrDiskStopped) {
		t.Error(err)
	}
}
