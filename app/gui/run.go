// Package gui is the main window: the Disk tab with the Hardware panel and the
// inspector, the Catalog tab, and the menus that act on the open disk.
package gui

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"

	_ "halftrack/app/gui/internal/clocale" // keeps Fyne from complaining of the locale
	"halftrack/app/gui/internal/keyhook"
	"halftrack/app/gui/uikit"
	"halftrack/app/version"
	"halftrack/assets"
)

const (
	appID   = "app.halftrack"
	appName = "Halftrack"
)

var errNoDisplay = errors.New("the window cannot be opened")

const withoutWindow = "The commands need no display; see 'halftrack --help'"

// Run opens the window on a file, if any, and a library folder, or the default
// one if that is "". It returns when the window closes or the context ends,
// with the drive stopped and the library closed.
func Run(ctx context.Context, file, libraryDir string) error {
	if usesX11 := runtime.GOOS != "windows" && runtime.GOOS != "darwin"; usesX11 && os.Getenv("DISPLAY") == "" {
		return fmt.Errorf("%w: there is no display, as DISPLAY is not set. %s", errNoDisplay, withoutWindow)
	}
	// A plain go build does not carry FyneApp.toml.
	app.SetMetadata(fyne.AppMetadata{
		ID: appID, Name: appName, Version: version.Number, Icon: fyne.NewStaticResource("halftrack.png", assets.Icon),
		Migrations: map[string]bool{"fyneDo": true},
	})
	a := app.NewWithID(appID)
	w, err := newWindow(a)
	if err != nil {
		return err
	}
	s := start(w, libraryDir, file)
	defer context.AfterFunc(ctx, func() {
		fyne.Do(func() {
			rememberSize(w)
			a.Quit()
		})
	})()
	w.Show()
	keyhook.Install(w, s.filterKey)
	a.Run()
	return s.close()
}

// newWindow makes the main window. Fyne panics if the display refuses it.
func newWindow(a fyne.App) (w fyne.Window, err error) {
	defer func() {
		if recover() != nil {
			err = fmt.Errorf("%w: the display %q does not answer. %s", errNoDisplay, os.Getenv("DISPLAY"), withoutWindow)
		}
	}()
	a.Settings().SetTheme(uikit.Theme(preferences{a.Preferences()}.look()))
	w = a.NewWindow(appName)
	w.SetMaster()
	w.SetPadded(false)
	w.Resize(windowSize())
	return w, nil
}
