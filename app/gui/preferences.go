package gui

import (
	"slices"

	"fyne.io/fyne/v2"

	"halftrack/app/gui/uikit"
)

// preferences are what the window remembers, in Fyne's preferences file.
type preferences struct{ store fyne.Preferences }

const (
	preferencesVersion = 1
	versionKey         = "version"
	lookKey            = "look"
	recentKey          = "recentFiles"
)

func (p preferences) stamp() {
	p.store.SetInt(versionKey, max(p.store.Int(versionKey), preferencesVersion))
}

func (p preferences) look() uikit.Look { return uikit.Look(p.store.String(lookKey)) }

func (p preferences) setLook(look uikit.Look) {
	p.stamp()
	p.store.SetString(lookKey, string(look))
}

// recent lists the files last opened, the latest first.
func (p preferences) recent() []string { return slices.Clone(p.store.StringList(recentKey)) }

func (p preferences) setRecent(paths []string) {
	const most = 10
	p.stamp()
	p.store.SetStringList(recentKey, paths[:min(len(paths), most)])
}

func (p preferences) recentWithout(path string) []string {
	return slices.DeleteFunc(p.recent(), func(other string) bool { return other == path })
}
