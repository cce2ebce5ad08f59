//go:build darwin && !cgo

package devices

import "errors"

// usbPorts fails, since macOS gives USB identities only through IOKit.
func usbPorts() ([]usbPort, error) {
	return nil, errors.New("this build cannot look for boards, so name the port")
}
