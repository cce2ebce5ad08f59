package hw

import (
	"context"
	"io"
	"time"
)

// A Port is a byte stream to a board: a serial port, or any other transport.
type Port interface {
	// Read returns 0 and no error when the read timeout passes.
	io.ReadWriteCloser
	SetReadTimeout(time.Duration) error
	// SetBaud changes the line rate, which boards take only as a signal.
	SetBaud(rate int) error
}

// A Link is a Port with a deadline on every transfer, and a trace.
type Link struct {
	Port Port
	// Trace, if set, records the exchanges.
	Trace *Trace
	// Timeout is how long the board may stay silent; 0 means 10 s, which is
	// more than the longest seek or read.
	Timeout time.Duration
}

const (
	pollEvery = 100 * time.Millisecond
	// quietAfter is well above the 16 ms for which an FTDI chip holds back a short reply.
	quietAfter = 40 * time.Millisecond
	// Neither board can abort a command, so a healthy exchange is left to end
	// and only a silence this long gives way to a cancelled context.
	cancelGrace = 2 * time.Second
)

func (l *Link) timeout() time.Duration {
	if l.Timeout > 0 {
		return l.Timeout
	}
	return 10 * time.Second
}

func (l *Link) fail(err error) error {
	l.Trace.add("!", err.Error())
	return err
}

// Garbled returns [ErrGarbled], and puts what was wrong in the trace.
func (l *Link) Garbled(detail string) error {
	l.Trace.add("!", detail)
	return ErrGarbled
}

// unplugged keeps the system's own words for the trace, as they tell a user nothing.
func (l *Link) unplugged(cause error) error {
	l.Trace.add("!", cause.Error())
	return ErrUnplugged
}

// Send hands data to the port in one write.
func (l *Link) Send(data []byte) error {
	l.Trace.addBytes(">", data)
	done := make(chan error, 1)
	// Serial ports have no write deadline, so the write runs beside a timer.
	go func() {
		var err error
		for rest, n := data, 0; len(rest) > 0 && err == nil; rest = rest[n:] {
			n, err = l.Port.Write(rest)
		}
		done <- err
	}()
	select {
	case err := <-done:
		if err != nil {
			return l.fail(l.unplugged(err))
		}
		return nil
	case <-time.After(l.timeout()):
		// The write may yet go through, in the middle of some later command.
		_ = l.Port.Close()
		return l.fail(ErrStalled)
	}
}

// Receive fills buf.
func (l *Link) Receive(ctx context.Context, buf []byte) error {
	for got := 0; got < len(buf); {
		n, err := l.await(ctx, buf[got:], l.timeout())
		if err != nil {
			l.Trace.addBytes("<", buf[:got])
			return l.fail(err)
		}
		got += n
	}
	l.Trace.addBytes("<", buf)
	return nil
}

// ReceiveUntil reads until a transfer ends with the given byte. More than
// limit bytes is an error.
func (l *Link) ReceiveUntil(ctx context.Context, end byte, limit int) ([]byte, error) {
	var data []byte
	buf := make([]byte, 64<<10)
	for len(data) == 0 || data[len(data)-1] != end {
		n, err := l.await(ctx, buf, l.timeout())
		if err == nil && len(data) > limit {
			err = ErrGarbled
		}
		if err != nil {
			l.Trace.addBytes("<", data)
			return nil, l.fail(err)
		}
		data = append(data, buf[:n]...)
	}
	l.Trace.addBytes("<", data)
	return data, nil
}

// Settle discards input until the line is quiet and accept likes the last
// bytes that came, which it returns. A nil accept takes any, or none.
func (l *Link) Settle(ctx context.Context, accept func(tail []byte) bool) ([]byte, error) {
	const keep = 40
	var tail []byte
	buf := make([]byte, 64<<10)
	for start := time.Now(); time.Since(start) < l.timeout(); {
		n, err := l.poll(buf, quietAfter)
		if err == nil && n == 0 {
			if accept == nil || accept(tail) {
				l.Trace.addBytes("<", tail)
				return tail, nil
			}
			// Long enough for the end of a read that an earlier run asked for.
			n, err = l.await(ctx, buf, min(cancelGrace, l.timeout()))
		}
		if err != nil {
			l.Trace.addBytes("<", tail)
			return nil, l.fail(err)
		}
		tail = append(tail, buf[max(n-keep, 0):n]...)
		tail = tail[max(len(tail)-keep, 0):]
	}
	return nil, l.fail(ErrGarbled)
}

func (l *Link) await(ctx context.Context, buf []byte, limit time.Duration) (int, error) {
	// Silence is counted in polls, so that a suspended computer is no stall.
	for silent := time.Duration(0); silent < limit; silent += pollEvery {
		if silent >= cancelGrace && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if n, err := l.poll(buf, pollEvery); n > 0 || err != nil {
			return n, err
		}
	}
	return 0, ErrStalled
}

func (l *Link) poll(buf []byte, wait time.Duration) (int, error) {
	var n int
	err := l.Port.SetReadTimeout(wait)
	if err == nil {
		n, err = l.Port.Read(buf)
	}
	if err != nil {
		return 0, l.unplugged(err)
	}
	return n, nil
}
