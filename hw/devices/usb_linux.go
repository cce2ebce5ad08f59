package devices

import (
	"os"
	"path/filepath"
	"strings"
)

// usbPorts reads sysfs. The serial library's own listing opens every built-in
// port, which would disturb whatever is attached there once a second.
func usbPorts() ([]usbPort, error) { return sysfsPorts("/sys/class/tty") }

func sysfsPorts(class string) (ports []usbPort, err error) {
	links, err := filepath.Glob(filepath.Join(class, "tty[AU][CS][MB]*", "device"))
	for _, link := range links {
		dir, err := filepath.EvalSymlinks(link)
		if err != nil {
			continue
		}
		field := func(name string) string {
			text, _ := os.ReadFile(filepath.Join(dir, name)) // A device need not have every string.
			return strings.TrimSpace(string(text))
		}
		// The USB device is one level up for ttyACM, and two for ttyUSB.
		for up := 0; up < 2 && field("idVendor") == ""; up++ {
			dir = filepath.Dir(dir)
		}
		ports = append(ports, usbPort{
			name: "/dev/" + filepath.Base(filepath.Dir(link)), id: field("idVendor") + ":" + field("idProduct"),
			serial: field("serial"), product: field("product"),
		})
	}
	return ports, err
}
