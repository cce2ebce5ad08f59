//go:build !linux && (!darwin || cgo)

package devices

import "go.bug.st/serial/enumerator"

func usbPorts() (ports []usbPort, err error) {
	details, err := enumerator.GetDetailedPortsList()
	for _, d := range details {
		if d.IsUSB {
			ports = append(ports, usbPort{name: d.Name, id: d.VID + ":" + d.PID, serial: d.SerialNumber, product: d.Product})
		}
	}
	return ports, err
}
