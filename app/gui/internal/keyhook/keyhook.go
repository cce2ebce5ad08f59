// Package keyhook lets a window see a key before the focused widget does.
//
// Fyne gives each key to the focused widget alone, and its entries, checks and
// lists drop Escape and Enter. So the hook is set on the GLFW window beneath.
package keyhook

import (
	"fyne.io/fyne/v2"
	"github.com/go-gl/glfw/v3.3/glfw"
)

// The keys and combinations that Fyne has no name for.
const (
	// KeyMenu stands for the Menu key, and for Shift+F10.
	KeyMenu fyne.KeyName = "Menu"
	// KeyNextTab is Ctrl+Page Down, and KeyPreviousTab Ctrl+Page Up.
	KeyNextTab     fyne.KeyName = "NextTab"
	KeyPreviousTab fyne.KeyName = "PreviousTab"
)

// Install has filter called for Escape, Enter, Up, Down, the page keys, F1 and
// those above. A key for which it returns true goes no further. The window must
// have been shown. Install does nothing to a window of Fyne's test driver.
func Install(w fyne.Window, filter func(fyne.KeyName) bool) {
	drawn, ok := w.(interface{ RunWithContext(func()) })
	if !ok {
		return
	}
	var native *glfw.Window
	drawn.RunWithContext(func() { native = glfw.GetCurrentContext() })
	if native == nil {
		return
	}
	var next glfw.KeyCallback
	// taken holds the keys that are down and were filtered out. Enter and Escape
	// do not repeat, lest a held key answer one dialog after another.
	taken := map[glfw.Key]bool{}
	next = native.SetKeyCallback(func(from *glfw.Window, key glfw.Key, scancode int, action glfw.Action, mods glfw.ModifierKey) {
		name := nameOf(key, mods)
		repeats := name != fyne.KeyReturn && name != fyne.KeyEscape
		if action == glfw.Press || action == glfw.Repeat && repeats {
			taken[key] = name != "" && filter(name)
		}
		if !taken[key] {
			next(from, key, scancode, action, mods)
		}
	})
}

func nameOf(key glfw.Key, mods glfw.ModifierKey) fyne.KeyName {
	switch {
	case key == glfw.KeyF10 && mods == glfw.ModShift:
		return KeyMenu
	case key == glfw.KeyPageDown && mods == glfw.ModControl:
		return KeyNextTab
	case key == glfw.KeyPageUp && mods == glfw.ModControl:
		return KeyPreviousTab
	case mods != 0:
		return ""
	}
	return names[key]
}

var names = map[glfw.Key]fyne.KeyName{
	glfw.KeyEscape: fyne.KeyEscape, glfw.KeyEnter: fyne.KeyReturn, glfw.KeyKPEnter: fyne.KeyReturn,
	glfw.KeyF1: fyne.KeyF1, glfw.KeyPageUp: fyne.KeyPageUp, glfw.KeyPageDown: fyne.KeyPageDown, glfw.KeyMenu: KeyMenu,
	glfw.KeyUp: fyne.KeyUp, glfw.KeyDown: fyne.KeyDown,
}
