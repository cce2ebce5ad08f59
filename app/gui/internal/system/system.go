// Package system uses the desktop's own file dialogs and file manager.
package system

import (
	"errors"
	"net/url"
	"os/exec"
	"path/filepath"
	"strings"
)

// ErrNone says that the desktop has no such service.
var ErrNone = errors.New("the desktop has no such service")

// Kind is what a file dialog asks for.
type Kind int

// The kinds of file dialog.
const (
	OpenFile Kind = iota
	OpenFolder
	// SaveFile has the user agree to replace a file, and does not touch it.
	SaveFile
)

// A Request describes a file dialog.
type Request struct {
	Kind  Kind
	Title string
	// Folder is where the dialog starts, and Name the name that it suggests for saving.
	Folder, Name string
	// Extensions, with their dots, limit the files shown at first.
	Extensions []string
	// Parent is the X11 window that the dialog belongs to, or 0.
	Parent uintptr
}

// FileURL returns the URL of an absolute path.
func FileURL(path string) *url.URL {
	return &url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
}

// start starts a program, and does not wait for it.
func start(cmd *exec.Cmd) error {
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { _ = cmd.Wait() }() // Its exit status says nothing of use.
	return nil
}
