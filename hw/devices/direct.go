package devices

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"halftrack/hw"
	"halftrack/hw/internal/d2xx"
	"halftrack/hw/supercard"
)

// directPrefix and a USB location in hexadecimal name a SuperCard Pro that is
// reached through FTDI's library, and not through a serial port.
const directPrefix = "ftdi:"

const errNoDriver hw.Problem = "this port needs FTDI's driver for Windows: install it, or choose a serial port"

// held has the locations that this program has open. The library lists an open
// device without its identity, and it must not seem to have been unplugged.
var held = struct {
	sync.Mutex
	locations map[uint32]bool
}{locations: map[uint32]bool{}}

// withDirect adds the SuperCard Pros that have no serial port to the boards that have one.
func withDirect(found []Device, load func() (d2xx.Library, error)) []Device {
	// With the driver's COM port turned on, the library would list the same board again.
	if slices.ContainsFunc(found, func(d Device) bool { return d.ID == supercard.Name }) {
		return found
	}
	library, err := load()
	if err != nil {
		return found
	}
	held.Lock()
	defer held.Unlock()
	locations := maps.Clone(held.locations)
	// A library that cannot list must not hide the boards on serial ports.
	chips, _ := d2xx.List(library)
	for _, chip := range chips {
		if fmt.Sprintf("%04X:%04X", chip.ID>>16, chip.ID&0xFFFF) == ftdiID && isSuperCard(chip.Serial, chip.Description) {
			locations[chip.Location] = true
		}
	}
	for _, location := range slices.Sorted(maps.Keys(locations)) {
		port := fmt.Sprintf("%s%x", directPrefix, location)
		found = append(found, Device{Port: port, Title: supercard.Name + " on " + port, ID: supercard.Name})
	}
	return found
}

type directPort struct {
	*d2xx.Port
	release func()
}

func (p directPort) Close() error {
	defer p.release()
	return p.Port.Close()
}

func openDirect(load func() (d2xx.Library, error), name string) (hw.Port, error) {
	number, err := strconv.ParseUint(strings.TrimPrefix(name, directPrefix), 16, 32)
	if err != nil {
		return nil, errNoPort
	}
	library, err := load()
	if err != nil {
		return nil, errNoDriver
	}
	location := uint32(number)
	held.Lock()
	defer held.Unlock()
	port, err := d2xx.Open(library, location)
	switch {
	case errors.Is(err, d2xx.NotFound):
		return nil, errNoPort
	case errors.Is(err, d2xx.NotOpened):
		return nil, errBusy
	case err != nil:
		return nil, hw.ErrUnplugged
	}
	held.locations[location] = true
	return directPort{port, sync.OnceFunc(func() {
		held.Lock()
		defer held.Unlock()
		delete(held.locations, location)
	})}, nil
}
