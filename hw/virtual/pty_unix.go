//go:build unix

package virtual

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// ServeTerminal runs a board on a new pseudo-terminal, whose path it gives to
// ready, until the context ends or the board is unplugged.
func ServeTerminal(ctx context.Context, board Board, drive *Drive, ready func(path string)) error {
	t, err := openTerminal()
	if err != nil {
		return fmt.Errorf("cannot make a pseudo-terminal: %w", err)
	}
	defer t.Close()
	defer context.AfterFunc(ctx, func() { _ = t.master.Close() })()
	ready(t.slave.Name())
	if err := serve(t, board, drive); ctx.Err() == nil {
		return err
	}
	return nil
}

// A terminal is the board's end of a pseudo-terminal. It holds the other end
// open too, so that hosts can come and go.
type terminal struct {
	master, slave *os.File
	timeout       time.Duration
}

func openTerminal() (*terminal, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, err
	}
	defer master.Close()
	// Deadlines need a non-blocking file, and pty.Open gives a blocking one.
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, errors.Join(err, slave.Close())
	}
	_, rawErr := term.MakeRaw(int(slave.Fd()))
	err = errors.Join(rawErr, unix.SetNonblock(fd, true))
	t := &terminal{master: os.NewFile(uintptr(fd), master.Name()), slave: slave}
	if err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

func (t *terminal) Read(buf []byte) (int, error) {
	if err := t.master.SetReadDeadline(time.Now().Add(t.timeout)); err != nil {
		return 0, err
	}
	n, err := t.master.Read(buf)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		// A killed host leaves its exclusive claim behind, since our end of the
		// terminal stays open. A real port would be free again.
		_ = unix.IoctlSetInt(int(t.slave.Fd()), unix.TIOCNXCL, 0)
		return n, nil
	}
	return n, err
}

func (t *terminal) Write(data []byte) (int, error) {
	if err := t.master.SetWriteDeadline(time.Now().Add(10 * time.Second)); err != nil {
		return 0, err
	}
	return t.master.Write(data)
}

func (t *terminal) Close() error { return errors.Join(t.master.Close(), t.slave.Close()) }

func (t *terminal) SetReadTimeout(timeout time.Duration) error {
	t.timeout = timeout
	return nil
}

func (t *terminal) SetBaud(int) error { return nil }
