package virtual

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"halftrack/hw"
)

// A Board is a kind of flux board.
type Board string

// The boards.
const (
	SuperCardPro Board = "scp"
	Greaseweazle Board = "greaseweazle"
)

// firmware is what differs between the boards.
type firmware interface {
	// command handles the command that begins with a byte.
	command(first byte)
	// idleLimit is the silence after which the board stops the drive.
	idleLimit() time.Duration
	stopDrive()
}

// A wire is the board's end of a port. Its first error sticks.
type wire struct {
	port  hw.Port
	drive *Drive
	input []byte
	err   error
}

const (
	wirePoll = 100 * time.Millisecond
	// packetPatience is how long a board waits for the rest of a packet.
	packetPatience = time.Second
)

// serve runs a board until its port closes or it is unplugged.
func serve(port hw.Port, board Board, drive *Drive) error {
	w := &wire{port: port, drive: drive, err: port.SetReadTimeout(wirePoll)}
	var f firmware = newSuperCard(w)
	if board == Greaseweazle {
		f = newGreaseweazle(w)
	}
	for w.err == nil {
		first := w.take(1, f.idleLimit())
		if first == nil || drive.strikes(Idle) {
			f.stopDrive()
		}
		switch {
		case drive.has(Unplug):
			f.stopDrive()
			return fmt.Errorf("the %q fault struck", Unplug)
		case drive.has(Stall):
			w.input = nil
		case first != nil:
			if drive.strikes(BadReply) {
				w.send(0xD0, 0x4F, 0x55)
			}
			f.command(first[0])
		}
	}
	return w.err
}

// take returns the next n bytes, or nil if the host falls silent first.
func (w *wire) take(n int, patience time.Duration) []byte {
	for silent := time.Duration(0); len(w.input) < n; {
		if w.err != nil || silent >= patience {
			w.input = nil
			return nil
		}
		w.input = slices.Grow(w.input, 4096)
		var got int
		got, w.err = w.port.Read(w.input[len(w.input):cap(w.input)])
		w.input = w.input[:len(w.input)+got]
		if silent += wirePoll; got > 0 {
			silent = 0
		}
	}
	taken := append([]byte{}, w.input[:n]...)
	w.input = w.input[n:]
	return taken
}

// send gives up on a host that has stopped reading, as a board's watchdog does.
func (w *wire) send(data ...byte) {
	if w.err != nil {
		return
	}
	if _, err := w.port.Write(data); !errors.Is(err, os.ErrDeadlineExceeded) {
		w.err = err
	}
}

// Plug starts a board in this process and returns the host's end of its port.
// Closing that stops the board.
func Plug(board Board, drive *Drive) hw.Port {
	up, down, closed := make(chan []byte, 64), make(chan []byte, 64), make(chan struct{})
	hangUp := sync.OnceFunc(func() { close(closed) })
	go func() {
		defer hangUp()
		// The host learns of any failure by finding the port closed.
		_ = serve(&pipe{in: down, out: up, closed: closed, hangUp: hangUp}, board, drive)
	}()
	return &pipe{in: up, out: down, closed: closed, hangUp: hangUp}
}

// A pipe is one end of a buffered connection. Unlike net.Pipe it lets both ends
// write at once, as a serial port does.
type pipe struct {
	in, out chan []byte
	closed  chan struct{}
	hangUp  func()
	unread  []byte
	timeout time.Duration
}

func (p *pipe) Read(buf []byte) (int, error) {
	if len(p.unread) == 0 {
		select {
		case p.unread = <-p.in:
		case <-p.closed:
			return 0, io.ErrClosedPipe
		case <-time.After(p.timeout):
		}
	}
	n := copy(buf, p.unread)
	p.unread = p.unread[n:]
	return n, nil
}

func (p *pipe) Write(data []byte) (int, error) {
	select {
	case p.out <- slices.Clone(data):
		return len(data), nil
	case <-p.closed:
		return 0, io.ErrClosedPipe
	}
}

func (p *pipe) Close() error {
	p.hangUp()
	return nil
}

func (p *pipe) SetReadTimeout(timeout time.Duration) error {
	p.timeout = timeout
	return nil
}

func (p *pipe) SetBaud(int) error { return nil }
