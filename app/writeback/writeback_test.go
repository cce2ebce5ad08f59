package writeback

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"halftrack/app/capture"
	"halftrack/app/settings"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/hw"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "writeback")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	if err := errors.Join(os.Setenv("HALFTRACK_SETTINGS", filepath.Join(dir, "settings.json")),
		settings.Update(func(s *settings.Settings) { s.AllowWriting = true })); err != nil {
		panic(err)
	}
	m.Run()
}

// prepare gets ready to write only the first two cylinders, which is quick.
func prepare(t *testing.T, board hw.Board, source *disk.Disk) *Job {
	t.Helper()
	job, err := Prepare(t.Context(), board, source, capture.Settings{Drive: capture.Drive80})
	must(t, err)
	job.tracks = slices.DeleteFunc(job.tracks, func(t track) bool { return t.at.Cyl() >= 2 })
	return job
}

func TestWriteThenReadEachEncoding(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		for i, name := range []string{"cbm-1571", "apple2-16", "apple2-13", "mac-800", "atari-90", "cbm-1581", "pc-1440", "amiga-dd"} {
			f := disk.FormatNamed(name)
			source := hwtest.DiskOf(t, f.Resized(2, f.Heads), 1)
			// The old disk has the same layout, so only new contents can verify.
			old := hwtest.DiskOf(t, f.Resized(5, 1), 2)
			drive := virtual.NewDrive(virtual.NewMedium(old), virtual.Options{RPM: []float64{303, 360}[i%2]})
			board := hwtest.Connect(t, kind, drive, hw.Config{})
			job := prepare(t, board, source)
			result, err := job.Run(t.Context(), board, func(Progress) {})
			if must(t, err); len(result.Failed) > 0 || drive.Stats().Writes != 2*f.Heads || drive.Stats().Motor {
				t.Errorf("%s: %v %+v", name, result, drive.Stats())
			}
			im := &disk.Image{StepsPerTrack: 4}
			must(t, board.Start(t.Context()))
			must(t, board.SetDensity(t.Context(), true))
			for _, written := range job.tracks {
				must(t, board.Seek(t.Context(), written.cyl, written.at.Head))
				flux, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 2})
				must(t, err)
				im.Tracks = append(im.Tracks, disk.RawTrack{Step: written.at.Quarter, Head: written.at.Head, Flux: flux})
			}
			got, err := engine.Decode(t.Context(), engine.Options{Format: name}, im)
			must(t, err)
			hwtest.Same(t, source, got, 2)
		}
	})
}

func TestVerificationCatchesADeadHeadAndErasesAbsentTracks(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		drive := virtual.NewDrive(virtual.NewMedium(hwtest.Disk(t, "cbm-1541", 2)), virtual.Options{})
		board := hwtest.Connect(t, kind, drive, hw.Config{})
		job := prepare(t, board, hwtest.Disk(t, "cbm-1541", 1))
		job.tracks[1].bits = nil
		drive.Inject(virtual.NoWrite, 0)
		result, err := job.Run(t.Context(), board, func(Progress) {})
		if must(t, err); !slices.Equal(result.Failed, []string{"1", "2"}) || !strings.Contains(job.Present, "Commodore") {
			t.Errorf("%v, over %s", result, job.Present)
		}
		drive.Clear(virtual.NoWrite)
		if result, err = job.Run(t.Context(), board, func(Progress) {}); err != nil || len(result.Failed) > 0 {
			t.Errorf("%v, %v", result, err)
		}
		drive.Inject(virtual.Protected, 0)
		if _, err = job.Run(t.Context(), board, func(Progress) {}); !errors.Is(err, hw.ErrProtected) {
			t.Errorf("a disk protected after the question gave %v", err)
		}
	})
}

func TestATwoSpeedDriveWritesTracksOfFullLength(t *testing.T) {
	hwtest.EachBoard(t, func(t *testing.T, kind virtual.Board) {
		source := hwtest.DiskOf(t, disk.FormatNamed("pc-1200").Resized(1, 1), 1)
		drive := virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{TwoSpeeds: true, Ramp: 2 * time.Second})
		board := hwtest.Connect(t, kind, drive, hw.Config{})
		job := prepare(t, board, source)
		before := drive.Stats().Switches
		result, err := job.Run(t.Context(), board, func(Progress) {})
		if must(t, err); len(result.Failed) > 0 || drive.Stats().Writes != 1 || drive.Stats().Switches != before {
			t.Fatalf("%v %+v", result, drive.Stats())
		}
		must(t, errors.Join(board.Start(t.Context()), job.time(t.Context(), board)))
		flux, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 1})
		must(t, err)
		written := len(job.tracks[0].bits.Flux(1).Cells)
		if off := float64(len(flux.Cells))/float64(written) - 1; math.Abs(off) > 0.003 {
			t.Errorf("a revolution holds %.1f%% more than the track", 100*off)
		}
	})
}

func TestADriveThatCannotMakeTheDiskIsNotVerified(t *testing.T) {
	source := hwtest.DiskOf(t, disk.FormatNamed("pc-720").Resized(2, 2), 1)
	for want, options := range map[error]virtual.Options{errOneHead: {OneHead: true}, errHardSectored: {HardSectors: 16}, hw.ErrLostPlace: {}} {
		drive := virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), options)
		board := hwtest.Connect(t, virtual.Greaseweazle, drive, hw.Config{})
		_, err := prepare(t, board, source).Run(t.Context(), board, func(p Progress) {
			if p.Done == 2 {
				drive.Inject(virtual.LostStep, 0)
			}
		})
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestGuards(t *testing.T) {
	source := hwtest.Disk(t, "cbm-1541", 1)
	drive := virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{TPI: 48})
	board := hwtest.Connect(t, virtual.SuperCardPro, drive, hw.Config{})
	refused := func(want string, source *disk.Disk) {
		t.Helper()
		_, err := Prepare(t.Context(), board, source, capture.Defaults())
		if stats := drive.Stats(); err == nil || !strings.Contains(err.Error(), want) || stats.Writes > 0 || stats.Motor {
			t.Errorf("got %v, want %q; %+v", err, want, stats)
		}
	}
	refused(ErrDriveType.Error(), source)
	refused(ErrDriveType.Error(), hwtest.Disk(t, "atarist-360", 1))
	refused("no track", &disk.Disk{})
	drive.Insert(virtual.NewMedium(source))
	refused("40-track drive", hwtest.Disk(t, "atarist-360", 1))
	drive.Inject(virtual.Protected, 0)
	refused(hw.ErrProtected.Error(), source)
	t.Setenv("HALFTRACK_SETTINGS", filepath.Join(t.TempDir(), "none.json"))
	refused(ErrDisabled.Error(), source)
}

func TestTransitionsEndAtTheSpliceAndDrawClosePairsTogether(t *testing.T) {
	bits := &disk.Bits{CellNS: 2000, Splice: 800}
	for range 1000 {
		bits.Append(0b1010_0010_0010_0010, 16)
	}
	const turnNS = 16000 * 1000
	plain, shifted := transitions(bits, turnNS, 0), transitions(bits, turnNS, 0.1)
	if end := plain[len(plain)-1] / turnNS; math.Abs(end-1.05) > 0.001 {
		t.Errorf("the write ends after %.4f turns", end)
	}
	// The fifth transition has a close neighbour after it, and the fourth none.
	if late, still := shifted[4]-plain[4], shifted[3]-plain[3]; math.Abs(late-100) > 1 || still != 0 {
		t.Errorf("moved by %.0f and %.0f ns", late, still)
	}
}
