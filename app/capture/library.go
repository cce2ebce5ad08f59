package capture

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"halftrack/catalog"
)

// ForLibrary starts a capture that will be filed in a library.
func ForLibrary(library *catalog.Library, job Job) (*Capture, error) {
	if err := os.MkdirAll(library.IncomingDir(), 0o777); err != nil {
		return nil, fmt.Errorf("cannot write to the library: %w", err)
	}
	name := time.Now().Format("2006-01-02-150405-") + rand.Text()[:6] + journalExt
	return New(filepath.Join(library.IncomingDir(), name), job)
}

// Unfinished lists the journals of a library's unfinished captures, oldest first.
func Unfinished(library *catalog.Library) (paths []string) {
	entries, _ := os.ReadDir(library.IncomingDir()) // There is no folder before the first capture.
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == journalExt {
			paths = append(paths, filepath.Join(library.IncomingDir(), entry.Name()))
		}
	}
	return paths
}

// Recall sets [Capture.Earlier] from the library, if the job needs it and it
// is not set, as after a restart. For a disk that has been turned over, it
// fetches the other side.
func (c *Capture) Recall(ctx context.Context, library *catalog.Library) (err error) {
	if c.Job.FlipSideOf != 0 && c.front == nil {
		// Without it only the check that the disk was turned over is lost.
		c.front, _ = library.Load(ctx, c.Job.FlipSideOf)
	}
	if c.Job.Again && c.Earlier == nil {
		if c.Earlier, err = library.Load(ctx, c.Job.Record); err != nil {
			return fmt.Errorf("the earlier capture of this disk cannot be opened: %w", err)
		}
	}
	return nil
}

// File puts the capture in a library, finished or not, and then deletes the
// journal. After a crash in between, filing it again adds nothing. The details
// given are laid over those of [Capture.SetDetails]. The two sides of a flippy
// disk become two records, which are linked.
func (c *Capture) File(ctx context.Context, library *catalog.Library, details catalog.Details) (catalog.Filed, error) {
	typed := c.Details()
	typed.Overlay(details)
	typed.Identifier, typed.Box = cmp.Or(typed.Identifier, c.Job.Identifier), cmp.Or(typed.Box, c.Job.Box)
	// There is no front for most disks, and one that was deleted must not cost this side.
	if front, err := library.Get(ctx, c.Job.FlipSideOf); err == nil {
		shared := sideB(front)
		shared.Overlay(typed)
		typed = shared
	}
	filed, err := c.add(ctx, library, typed, c.Log())
	if err != nil {
		return filed, err
	}
	if c.Back() == BackCaptured {
		back := c.turned()
		back.Job.Record, back.Job.FlipSideOf = 0, filed.Record.ID
		backFiled, err := back.add(ctx, library, sideB(filed.Record), c.Log()+"This is the back of the disk, read by head 1 and reversed\n")
		if err != nil {
			return filed, err
		}
		filed.Record.FlipSide = backFiled.Record.ID
	}
	// A journal that stays is offered again, and is then found to be filed already.
	_ = c.Discard()
	return filed, nil
}

// sideB returns the details that the back of a disk takes from its front.
func sideB(front *catalog.Record) catalog.Details {
	back := catalog.Details{Publisher: front.Publisher, Year: front.Year, Box: front.Box, Set: front.Set}
	if front.Title != "" && !front.TitleIsAutomatic() {
		back.Title = front.Title + ", side B"
	}
	return back
}

func (c *Capture) add(ctx context.Context, library *catalog.Library, details catalog.Details, log string) (catalog.Filed, error) {
	files, err := c.encode(ctx)
	if err != nil {
		return catalog.Filed{}, err
	}
	if !c.finished {
		log += "Saved before it was finished\n"
	}
	added := catalog.NewCapture{SCP: files, Disk: c.Job.Record, FlipOf: c.Job.FlipSideOf, Details: details, Log: log, Provenance: catalog.Provenance{
		Time: c.Job.Started, Operator: c.Job.Operator, Board: c.board.Board + " " + c.board.Hardware, Firmware: c.board.Firmware,
		Drive: c.Job.Settings.DriveName() + " on " + c.Job.Device, Settings: c.Job.Settings.String(), Format: c.Job.Settings.Format,
	}}
	filed, err := library.AddCapture(ctx, added)
	if errors.Is(err, catalog.ErrNotFound) {
		// The record was deleted meanwhile, which must not cost the new reads.
		added.Disk, added.FlipOf = 0, 0
		filed, err = library.AddCapture(ctx, added)
	}
	return filed, err
}
