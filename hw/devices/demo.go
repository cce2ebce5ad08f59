package devices

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"halftrack/formats/demo"
	"halftrack/formats/engine"
	"halftrack/hw"
	"halftrack/hw/virtual"
)

// demoPort alone names the first demo disk, and with ":NAME" any of them.
const demoPort = "demo"

// IsDemo reports whether a port name is that of the demo drive.
func IsDemo(port string) bool { return port == demoPort || strings.HasPrefix(port, demoPort+":") }

// Demos lists the demo drive once for each of its disks.
func Demos() (devices []Device) {
	for _, d := range demo.Disks() {
		devices = append(devices, Device{Port: demoPort + ":" + d.Name, Title: "Demo: " + d.Title, ID: demoPort})
	}
	return devices
}

// A demoBoard owns up to being virtual, so that no log or record takes it for hardware.
type demoBoard struct{ hw.Board }

func (b demoBoard) Info() hw.Info {
	info := b.Board.Info()
	info.Board = "Demo drive, a virtual " + info.Board
	return info
}

// plugDemo starts a virtual SuperCard Pro with a demo disk in its drive.
func plugDemo(ctx context.Context, port string, pace float64) (hw.Port, error) {
	names := []string{demoPort}
	for _, d := range demo.Disks() {
		if name := demoPort + ":" + d.Name; port != demoPort && port != name {
			names = append(names, name)
			continue
		}
		decoded, err := engine.Decode(ctx, engine.Options{}, d.Recording())
		if err != nil {
			return nil, err
		}
		// Each visit to the drive has its own noise, or reading again would add nothing.
		options := virtual.Options{Pace: pace, Seed: rand.Uint64()}
		if d.Worn {
			options.Wear = 1
		}
		return virtual.Plug(virtual.SuperCardPro, virtual.NewDrive(virtual.NewMedium(decoded), options)), nil
	}
	return nil, fmt.Errorf("there is no such demo disk; choose one of %s", strings.Join(names, ", "))
}
