package capture

import (
	"errors"
	"testing"

	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
)

const flippyTracks = 10

func flippySides(t *testing.T) (a, b *disk.Disk) {
	f := disk.FormatNamed("cbm-1541").Resized(flippyTracks, 1)
	return hwtest.DiskOf(t, f, 1), hwtest.DiskOf(t, f, 2)
}

func checkLinked(t *testing.T, library *catalog.Library, first int64, a, b *disk.Disk) {
	t.Helper()
	front, err := library.Get(t.Context(), first)
	must(t, err)
	back, err := library.Get(t.Context(), front.FlipSide)
	if must(t, err); back.FlipSide != first || back.Title != "Games, side B" || len(Unfinished(library)) > 0 {
		t.Errorf("the back is %+v", back)
	}
	for id, want := range map[int64]*disk.Disk{front.ID: a, back.ID: b} {
		got, err := library.Load(t.Context(), id)
		must(t, err)
		hwtest.Same(t, want, got, flippyTracks)
	}
}

func TestAFlippyDiskIsTurnedOver(t *testing.T) {
	sideA, sideB := flippySides(t)
	b, library := newBench(t, sideA, virtual.Options{TPI: 48}, flippyTracks), openLibrary(t, t.TempDir())
	b.drive.Insert(virtual.Flippy(virtual.NewMedium(sideA), virtual.NewMedium(sideB)))
	c, err := ForLibrary(library, Job{Settings: b.settings})
	must(t, err)
	// The title is typed while the drive runs.
	typed := make(chan error)
	go func() { typed <- c.SetDetails(catalog.Details{Title: "Games"}) }()
	must(t, errors.Join(b.run(t.Context(), c, nil), <-typed))
	first, err := c.File(t.Context(), library, catalog.Details{})
	if must(t, err); c.Back() != BackRecorded {
		t.Fatalf("the back is %q", c.Back())
	}
	c, err = ForLibrary(library, c.TurnedOver(first.Record.ID))
	must(t, err)
	must(t, c.Recall(t.Context(), library))
	if err := b.run(t.Context(), c, nil); !errors.Is(err, ErrNotTurned) || len(c.reads) > 0 {
		t.Fatalf("side A again gave %v, and left %d reads", err, len(c.reads))
	}
	b.drive.Insert(virtual.Flippy(virtual.NewMedium(sideB), virtual.NewMedium(sideA)))
	b.drive.Inject(virtual.NoIndex, 0)
	must(t, b.run(t.Context(), c, nil))
	_, err = c.File(t.Context(), library, catalog.Details{})
	if must(t, err); c.Back().Advice() != "" {
		t.Errorf("after side B the advice is %q", c.Back().Advice())
	}
	checkLinked(t, library, first.Record.ID, sideA, sideB)
}

func TestAFlippyModifiedDriveReadsBothSidesAtOnce(t *testing.T) {
	sideA, sideB := flippySides(t)
	b, library := newBench(t, sideA, virtual.Options{Flippy: true}, flippyTracks), openLibrary(t, t.TempDir())
	b.drive.Insert(virtual.Flippy(virtual.NewMedium(sideA), virtual.NewMedium(sideB)))
	c, err := ForLibrary(library, Job{Settings: b.settings})
	must(t, err)
	must(t, b.run(t.Context(), c, nil))
	filed, err := c.File(t.Context(), library, catalog.Details{Title: "Games"})
	if must(t, err); c.Back() != BackCaptured {
		t.Fatalf("the back is %q", c.Back())
	}
	checkLinked(t, library, filed.Record.ID, sideA, sideB)
}
