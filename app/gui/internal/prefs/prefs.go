// Package prefs keeps what the window remembers, in Fyne's preferences file.
//
// Version 1 has the keys look, recentFiles and lastFolder. Version 2 keeps them
// as they are, and adds keys whose value is a string of JSON.
package prefs

import (
	"encoding/json"

	"fyne.io/fyne/v2"
)

const (
	version    = 2
	versionKey = "version"
)

// Stamp marks the preferences with this release's version, unless a later one wrote them.
func Stamp(store fyne.Preferences) {
	store.SetInt(versionKey, max(store.Int(versionKey), version))
}

// Get returns a stored value, or the zero value if there is none that fits.
func Get[T any](key string) T {
	var value, zero T
	if json.Unmarshal([]byte(fyne.CurrentApp().Preferences().String(key)), &value) != nil {
		return zero
	}
	return value
}

// Set stores a value.
func Set[T any](key string, value T) {
	data, err := json.Marshal(value)
	if err != nil {
		fyne.LogError("The preference "+key+" cannot be stored", err)
		return
	}
	store := fyne.CurrentApp().Preferences()
	// The value goes first: Fyne puts off a second change, and quitting may then lose it.
	store.SetString(key, string(data))
	Stamp(store)
}
