//go:build !windows

package d2xx

// Load returns [ErrNoLibrary], since other systems always give the chip a serial port.
func Load() (Library, error) { return nil, ErrNoLibrary }
