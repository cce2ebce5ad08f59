//go:build !windows && !darwin

package system

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/godbus/dbus/v5"
)

// The names of the XDG desktop portal, through which GNOME, KDE and the other
// desktops each show their own file dialog.
const (
	portalName       = "org.freedesktop.portal.Desktop"
	portalPath       = "/org/freedesktop/portal/desktop"
	chooserInterface = "org.freedesktop.portal.FileChooser"
	requestInterface = "org.freedesktop.portal.Request"
)

// patience is how long a service may take to start and accept a call.
const patience = 10 * time.Second

// sessionBus connects to the session's bus, and starts none if there is none.
func sessionBus(ctx context.Context) (*dbus.Conn, error) {
	bus, err := dbus.SessionBusPrivateNoAutoStartup(dbus.WithContext(ctx))
	if err != nil {
		return nil, ErrNone
	}
	if bus.Auth(nil) != nil || bus.Hello() != nil {
		_ = bus.Close()
		return nil, ErrNone
	}
	return bus, nil
}

// Choose shows a file dialog and waits for it. It returns "" if the user cancels.
func Choose(ctx context.Context, r Request) (string, error) {
	bus, err := sessionBus(ctx)
	if err != nil {
		return "", err
	}
	defer bus.Close()
	// The answer is a signal, which may come before the call returns.
	signals := make(chan *dbus.Signal, 8)
	bus.Signal(signals)
	if err := bus.AddMatchSignal(dbus.WithMatchInterface(requestInterface), dbus.WithMatchMember("Response")); err != nil {
		return "", err
	}
	method, parent := ".OpenFile", ""
	if r.Kind == SaveFile {
		method = ".SaveFile"
	}
	if r.Parent != 0 {
		parent = fmt.Sprintf("x11:%x", r.Parent)
	}
	calling, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var request dbus.ObjectPath
	err = bus.Object(portalName, portalPath).CallWithContext(calling, chooserInterface+method, 0, parent, r.Title, r.options()).Store(&request)
	if err != nil {
		return "", fmt.Errorf("%w: %w", ErrNone, err)
	}
	for signal := range signals {
		if signal.Path == request {
			return chosenPath(signal)
		}
	}
	return "", errors.New("the desktop's file dialog gave no answer")
}

type filter struct {
	Name  string
	Rules []filterRule
}

// A filterRule of kind 0 is a glob, which is matched with regard to case.
type filterRule struct {
	Kind    uint32
	Pattern string
}

func (r Request) options() map[string]dbus.Variant {
	options := map[string]dbus.Variant{
		"directory":      dbus.MakeVariant(r.Kind == OpenFolder),
		"current_folder": dbus.MakeVariant([]byte(r.Folder + "\x00")),
	}
	if r.Kind == SaveFile {
		options["current_name"] = dbus.MakeVariant(r.Name)
	}
	if len(r.Extensions) > 0 {
		suitable := filter{Name: "Suitable files"}
		for _, ext := range r.Extensions {
			suitable.Rules = append(suitable.Rules, filterRule{Pattern: "*" + ext}, filterRule{Pattern: "*" + strings.ToUpper(ext)})
		}
		options["filters"] = dbus.MakeVariant([]filter{suitable, {"All files", []filterRule{{Pattern: "*"}}}})
	}
	return options
}

func chosenPath(response *dbus.Signal) (string, error) {
	var status uint32
	var results map[string]dbus.Variant
	if err := dbus.Store(response.Body, &status, &results); err != nil {
		return "", err
	}
	// GTK reports a dialog that was closed with Escape as "ended in some other way".
	uris, _ := results["uris"].Value().([]string)
	if status != 0 || len(uris) == 0 {
		return "", nil
	}
	chosen, err := url.Parse(uris[0])
	if err != nil || chosen.Scheme != "file" {
		return "", fmt.Errorf("%s is not on this computer", uris[0])
	}
	return chosen.Path, nil
}

// Reveal opens the file manager on a folder, or on a file's folder with the file selected.
func Reveal(ctx context.Context, path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	method, folder := "ShowItems", filepath.Dir(path)
	if info.IsDir() {
		method, folder = "ShowFolders", path
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if bus, err := sessionBus(ctx); err == nil {
		defer bus.Close()
		const manager = "org.freedesktop.FileManager1"
		call := bus.Object(manager, "/org/freedesktop/FileManager1").CallWithContext(ctx, manager+"."+method, 0, []string{FileURL(path).String()}, "")
		if call.Err == nil {
			return nil
		}
	}
	if start(exec.Command("xdg-open", folder)) != nil {
		return ErrNone
	}
	return nil
}
