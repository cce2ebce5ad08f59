package gui

import (
	"slices"

	"fyne.io/fyne/v2"

	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/uikit"
)

// preferences are what the window remembers, in Fyne's preferences file.
type preferences struct{ store fyne.Preferences }

const (
	lookKey   = "look"
	recentKey = "recentFiles"
	sizeKey   = "windowSize"
)

func (p preferences) look() uikit.Look { return uikit.Look(p.store.String(lookKey)) }

func (p preferences) setLook(look uikit.Look) {
	prefs.Stamp(p.store)
	p.store.SetString(lookKey, string(look))
}

// recent lists the files last opened, the latest first.
func (p preferences) recent() []string { return slices.Clone(p.store.StringList(recentKey)) }

func (p preferences) setRecent(paths []string) {
	const most = 10
	prefs.Stamp(p.store)
	p.store.SetStringList(recentKey, paths[:min(len(paths), most)])
}

func (p preferences) recentWithout(path string) []string {
	return slices.DeleteFunc(p.recent(), func(other string) bool { return other == path })
}

// windowSize is the size at which the window was last closed.
func windowSize() fyne.Size {
	size := prefs.Get[fyne.Size](sizeKey)
	if size.Width <= 0 || size.Height <= 0 {
		// This leaves room for a title bar on a screen of 1280 by 720.
		return fyne.NewSize(1270, 680)
	}
	return size
}

func rememberSize(w fyne.Window) { prefs.Set(sizeKey, w.Canvas().Size()) }
