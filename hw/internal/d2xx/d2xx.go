// Package d2xx reaches an FTDI chip through the maker's library, ftd2xx.dll, on
// a Windows computer where the driver makes no COM port for it. It has been
// tested against a fake of that library, and has met no real one.
package d2xx

import (
	"errors"
	"fmt"
	"sync"
	"time"
)

// A Handle is an open device.
type Handle uintptr

// A Status is the result of one of the library's functions.
type Status uint32

// The statuses that need telling apart.
const (
	OK        Status = 0
	NotFound  Status = 2
	NotOpened Status = 3
	IOError   Status = 4
)

func (s Status) Error() string { return fmt.Sprintf("FTDI status %d", uint32(s)) }

func (s Status) err() error {
	if s == OK {
		return nil
	}
	return s
}

// ErrNoLibrary is the error where the maker's driver is not installed.
var ErrNoLibrary = errors.New("FTDI's library ftd2xx.dll is not installed")

// Info describes a device. While any program has it open, its strings may be empty.
type Info struct {
	Open bool
	// ID has the USB vendor in its upper half, and the product in its lower.
	ID                  uint32
	Location            uint32
	Serial, Description string
}

// A Library has the functions of ftd2xx.dll that a port needs, each under its
// own name less the prefix FT_.
type Library interface {
	CreateDeviceInfoList() (count int, status Status)
	GetDeviceInfoDetail(index int) (Info, Status)
	// OpenEx opens the device at a USB location.
	OpenEx(location uint32) (Handle, Status)
	SetLatencyTimer(h Handle, ms uint8) Status
	SetUSBParameters(h Handle, inSize, outSize uint32) Status
	SetTimeouts(h Handle, readMS, writeMS uint32) Status
	Purge(h Handle, mask uint32) Status
	GetQueueStatus(h Handle) (waiting int, status Status)
	// Read waits until buf is full or the timeout passes, which is no error.
	Read(h Handle, buf []byte) (int, Status)
	Write(h Handle, data []byte) (int, Status)
	Close(h Handle) Status
}

// listing guards the library's one list of devices.
var listing sync.Mutex

// List returns the FTDI devices that are plugged in.
func List(library Library) (devices []Info, err error) {
	listing.Lock()
	defer listing.Unlock()
	count, status := library.CreateDeviceInfoList()
	for i := 0; i < count && status == OK; i++ {
		var info Info
		info, status = library.GetDeviceInfoDetail(i)
		devices = append(devices, info)
	}
	if status != OK {
		return nil, status
	}
	return devices, nil
}

// A Port is an open device, as a board's client needs it.
type Port struct {
	library Library
	handle  Handle
	readMS  uint32
	close   func() error
}

const writeTimeoutMS = 5000

// Open opens the device at a USB location.
func Open(library Library, location uint32) (*Port, error) {
	const latencyMS, transferSize, purgeBoth = 2, 64 << 10, 3
	handle, status := library.OpenEx(location)
	if status != OK {
		return nil, status
	}
	p := &Port{library: library, handle: handle, close: sync.OnceValue(func() error { return library.Close(handle).err() })}
	// By default the chip holds a short reply back for 16 ms, and a read waits for ever.
	err := errors.Join(
		library.SetLatencyTimer(handle, latencyMS).err(),
		library.SetUSBParameters(handle, transferSize, transferSize).err(),
		library.Purge(handle, purgeBoth).err(),
		p.SetReadTimeout(time.Second),
	)
	if err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

// Read returns what has arrived, or waits for one byte. It returns 0 and no
// error when the read timeout passes.
func (p *Port) Read(buf []byte) (int, error) {
	waiting, status := p.library.GetQueueStatus(p.handle)
	if status != OK || len(buf) == 0 {
		return 0, status.err()
	}
	// To ask for more than has arrived would wait out the whole timeout.
	n, status := p.library.Read(p.handle, buf[:min(max(waiting, 1), len(buf))])
	return n, status.err()
}

// Write sends data, of which a timeout may leave some unsent.
func (p *Port) Write(data []byte) (int, error) {
	if len(data) == 0 {
		return 0, nil
	}
	n, status := p.library.Write(p.handle, data)
	return n, status.err()
}

// SetReadTimeout says how long Read waits.
func (p *Port) SetReadTimeout(timeout time.Duration) error {
	// To the library, 0 means no timeout at all.
	ms := uint32(max(timeout.Milliseconds(), 1))
	if ms == p.readMS {
		return nil
	}
	p.readMS = ms
	return p.library.SetTimeouts(p.handle, ms, writeTimeoutMS).err()
}

// SetBaud does nothing, since the SuperCard Pro's chip is a parallel FIFO.
func (p *Port) SetBaud(int) error { return nil }

// Close gives the device up. It may be called more than once.
func (p *Port) Close() error { return p.close() }
