package devices

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestSysfs(t *testing.T) {
	root := t.TempDir()
	in := func(parts ...string) string { return filepath.Join(append([]string{root}, parts...)...) }
	plug := func(tty, usb, below, vendor, product, serial string) error {
		return errors.Join(os.MkdirAll(in(usb, below), 0o700), os.MkdirAll(in("tty", tty), 0o700),
			os.Symlink(in(usb, below), in("tty", tty, "device")), os.WriteFile(in(usb, "serial"), []byte(serial+"\n"), 0o600),
			os.WriteFile(in(usb, "idVendor"), []byte(vendor+"\n"), 0o600), os.WriteFile(in(usb, "idProduct"), []byte(product+"\n"), 0o600))
	}
	err := errors.Join(plug("ttyACM0", "1-1", "1-1:1.0", "1209", "4d69", "GW7"), plug("ttyUSB0", "1-2", "1-2:1.0/ttyUSB0", "0403", "6015", "SCP-JIM"))
	ports, listErr := sysfsPorts(in("tty"))
	want := []usbPort{{"/dev/ttyACM0", "1209:4d69", "GW7", ""}, {"/dev/ttyUSB0", "0403:6015", "SCP-JIM", ""}}
	if err != nil || listErr != nil || !slices.Equal(ports, want) {
		t.Errorf("%v, %v, %v", ports, err, listErr)
	}
}
