package supercard

import (
	"bytes"
	"io"
	"testing"
	"time"

	"halftrack/hw"
)

// A scriptedPort answers with fixed bytes, and is then unplugged.
type scriptedPort struct {
	io.Reader
	io.Writer
}

func (scriptedPort) Close() error                       { return nil }
func (scriptedPort) SetReadTimeout(time.Duration) error { return nil }
func (scriptedPort) SetBaud(int) error                  { return nil }

// Whatever a board answers, a read gives an error or flux that fits its memory.
func FuzzRead(f *testing.F) {
	info := append([]byte{cmdRead, success, cmdReadInfo, success, 0, 0x7A, 0x12, 0, 0, 0, 0, 2}, make([]byte, 32)...)
	f.Add(append(info, 0, 160, 0, 160, cmdFetch, success), uint8(1), false)
	f.Add([]byte{cmdRead, 0x0B, cmdRead, 0x0B, cmdRead, 0x09}, uint8(2), true)
	f.Fuzz(func(t *testing.T, replies []byte, revolutions uint8, blind bool) {
		b := &Board{link: &hw.Link{Port: scriptedPort{bytes.NewReader(replies), io.Discard}}}
		flux, err := b.Read(t.Context(), hw.ReadRequest{Revolutions: int(revolutions), Blind: blind, Glance: revolutions == 0})
		if err == nil && (len(flux.Index) < 2 || len(flux.Cells) > 2*ramSize) {
			t.Errorf("%d boundaries and %d bytes", len(flux.Index), len(flux.Cells))
		}
	})
}
