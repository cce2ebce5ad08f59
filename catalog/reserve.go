package catalog

import (
	"context"
	"crypto/rand"
	"os"
)

// reserveSize is room enough for the database's log of removing and purging disks.
const reserveSize = 1 << 20

// keepReserve sets room aside, so that disks can be deleted from a full drive.
func (l *Library) keepReserve() {
	name := l.abs(reserveName)
	if info, err := os.Stat(name); err == nil && info.Size() == reserveSize {
		return
	}
	filler := make([]byte, reserveSize)
	_, _ = rand.Read(filler) // Zeros would take no room on a drive that compresses.
	if os.WriteFile(name, filler, 0o666) == nil {
		return
	}
	// There is room for only a part, and SQLite needs some to close the database.
	if info, err := os.Stat(name); err == nil {
		_ = os.Truncate(name, max(0, info.Size()-reserveSize/8))
	}
}

// writeWithReserve is [Library.write] for a change that leads to freeing room.
func (l *Library) writeWithReserve(ctx context.Context, work func(*change) error) error {
	err := l.write(ctx, work)
	if cannotWrite(err) && os.Remove(l.abs(reserveName)) == nil {
		err = l.write(ctx, work)
	}
	return err
}
