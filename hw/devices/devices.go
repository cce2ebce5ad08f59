// Package devices finds the boards that are plugged in, and opens them.
package devices

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"go.bug.st/serial"

	"halftrack/hw"
	"halftrack/hw/greaseweazle"
	"halftrack/hw/internal/d2xx"
	"halftrack/hw/supercard"
)

// The problems of getting to a board.
const (
	ErrNoBoard hw.Problem = "no SuperCard Pro or Greaseweazle is plugged in: plug one in, or name its port; on Windows a SuperCard Pro needs the FTDI driver's VCP option"

	errNotABoard hw.Problem = "nothing on this port answers as a SuperCard Pro or a Greaseweazle: check the port, or unplug the board and plug it in again"
	errNoPort    hw.Problem = "there is no such port: plug the board in, or choose another device"
	errNotSerial hw.Problem = "this is not a serial port: choose the board's port"
	errBusy      hw.Problem = "another program is using the port: close it and try again"
	errDenied    hw.Problem = "you may not use the port: install Halftrack's udev rule or join the dialout group, then log in again"
)

// A Device is a board that can be opened.
type Device struct {
	// Port is the name to give to [Open], and Title that for people.
	Port, Title string
	// ID stays the same when the board moves to another port.
	ID string
}

// List returns the boards that are plugged in, judged by their USB identity
// alone: no port is spoken to.
func List() ([]Device, error) {
	ports, err := usbPorts()
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	return withDirect(recognise(ports), d2xx.Load), nil
}

// At returns the device on a port, which need not be one that [List] knows.
func At(port string) Device {
	// A board that cannot be listed is still a board on a port.
	listed, _ := List()
	for _, d := range append(listed, Demos()...) {
		if d.Port == port {
			return d
		}
	}
	if IsDemo(port) {
		return Device{Port: port, Title: "Demo drive", ID: demoPort}
	}
	return Device{Port: port, Title: "Board on " + port, ID: port}
}

// Key names a board for as long as it can be known to be the same. One without
// a serial number of its own is known only while it stays on its port.
func (d Device) Key() string {
	if d.ID == supercard.Name || d.ID == greaseweazle.Name {
		return d.ID + " on " + d.Port
	}
	return d.ID
}

// A usbPort is a serial port with its USB identity, such as "0403:6015".
type usbPort struct{ name, id, serial, product string }

// The USB identities of the boards. Early Greaseweazles used a shared test one.
const (
	ftdiID         = "0403:6015"
	greaseweazleID = "1209:4D69"
	sharedTestID   = "1209:0001"
)

func recognise(ports []usbPort) (found []Device) {
	for _, p := range ports {
		id, serial, product := strings.ToUpper(p.id), strings.ToUpper(p.serial), strings.ToLower(p.product)
		var board string
		switch {
		case strings.HasPrefix(p.name, "/dev/tty."):
			continue // On macOS each port has a /dev/cu. twin, which does not wait for carrier.
		// Many unrelated gadgets have this FTDI chip.
		case id == ftdiID && isSuperCard(serial, product):
			board, serial = supercard.Name, "" // Every board has the same serial number.
		case id == greaseweazleID, id == sharedTestID && strings.HasPrefix(serial, "GW"), strings.Contains(product, "gw-compat"):
			board = greaseweazle.Name
		default:
			continue
		}
		found = append(found, Device{Port: p.name, Title: board + " on " + p.name, ID: strings.TrimSpace(board + " " + serial)})
	}
	return found
}

func isSuperCard(serial, product string) bool {
	return strings.HasPrefix(strings.ToUpper(serial), "SCP") || strings.Contains(strings.ToLower(product), "supercard pro")
}

// Watch calls changed whenever a board is plugged in or out, and at once if any
// is there already, until the context ends.
func Watch(ctx context.Context, changed func([]Device)) { watch(ctx, List, time.Second, changed) }

func watch(ctx context.Context, list func() ([]Device, error), every time.Duration, changed func([]Device)) {
	var known []Device
	for {
		// Listing can fail while a port is half gone; the next look will tell.
		if now, err := list(); err == nil && !slices.Equal(now, known) {
			known = now
			changed(now)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(every):
		}
	}
}

// Options say how to open a device.
type Options struct {
	hw.Config
	// Trace, if set, records the exchanges with the board.
	Trace *hw.Trace
	// DemoPace is how many times faster than life a demo drive runs; with 0 it never waits.
	DemoPace float64
}

// Open opens the board on a port, finding out which kind it is, or a demo drive.
func Open(ctx context.Context, name string, options Options) (hw.Board, error) {
	port, err := openPort(ctx, name, options.DemoPace)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	board, err := Connect(ctx, &hw.Link{Port: port, Trace: options.Trace}, options.Config)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if IsDemo(name) {
		return demoBoard{board}, nil
	}
	return board, nil
}

// Connect finds out which board is on a link and starts its client. If it
// fails it closes the port.
func Connect(ctx context.Context, link *hw.Link, config hw.Config) (board hw.Board, err error) {
	defer func() {
		if err != nil {
			board = nil
			_ = link.Port.Close()
		}
	}()
	// A Greaseweazle refuses the SuperCard Pro's greeting at once and unharmed.
	greeting := supercard.Greeting()
	known := func(input []byte) bool { return supercard.Answered(input) || greaseweazle.Refused(input, greeting[0]) }
	// The first greeting may be swallowed by a command that an earlier run left half sent.
	for range 2 {
		var reply []byte
		if err = greaseweazle.Clear(ctx, link); err == nil {
			err = link.Send(greeting)
		}
		if err == nil {
			reply, err = link.Settle(ctx, known)
		}
		switch {
		case err == nil && supercard.Answered(reply):
			return supercard.Open(ctx, link, config)
		case err == nil:
			return greaseweazle.Open(ctx, link, config)
		case !errors.Is(err, hw.ErrStalled) && !errors.Is(err, hw.ErrGarbled):
			return nil, err
		}
	}
	return nil, errNotABoard
}

type serialPort struct{ serial.Port }

func (p serialPort) SetBaud(rate int) error { return p.SetMode(&serial.Mode{BaudRate: rate}) }

func openPort(ctx context.Context, name string, demoPace float64) (hw.Port, error) {
	if IsDemo(name) {
		return plugDemo(ctx, name, demoPace)
	}
	if strings.HasPrefix(name, directPrefix) {
		return openDirect(d2xx.Load, name)
	}
	port, err := serial.Open(name, &serial.Mode{BaudRate: 9600})
	if err == nil {
		return serialPort{port}, nil
	}
	if refusal, ok := errors.AsType[*serial.PortError](err); ok {
		switch refusal.Code() {
		case serial.PortBusy:
			return nil, errBusy
		case serial.PermissionDenied:
			return nil, errDenied
		case serial.PortNotFound:
			return nil, errNoPort
		case serial.InvalidSerialPort:
			return nil, errNotSerial
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errNoPort
	}
	return nil, fmt.Errorf("cannot open the port: %w", err)
}
