package main

import (
	"os"

	"golang.org/x/sys/windows"
)

// The Windows build has no console of its own, so that none opens beside the
// window. Started from a terminal, it borrows that one before anything prints.
func init() {
	const parentProcess = uintptr(^uint32(0))
	if attached, _, _ := windows.NewLazySystemDLL("kernel32.dll").NewProc("AttachConsole").Call(parentProcess); attached == 0 {
		return
	}
	os.Stdin = onConsole(os.Stdin, "CONIN$")
	os.Stdout = onConsole(os.Stdout, "CONOUT$")
	os.Stderr = onConsole(os.Stderr, "CONOUT$")
}

// onConsole opens a standard stream on the console, unless it was redirected.
func onConsole(stream *os.File, device string) *os.File {
	handle := windows.Handle(stream.Fd())
	var mode uint32
	if _, err := windows.GetFileType(handle); err == nil && windows.GetConsoleMode(handle, &mode) != nil {
		return stream
	}
	console, err := os.OpenFile(device, os.O_RDWR, 0)
	if err != nil {
		return stream
	}
	// Keep the old stream from being collected, which would close a handle that a shell may share.
	replaced = append(replaced, stream)
	return console
}

var replaced []*os.File
