// Package uitest runs screens in tests with a UI thread like the real one.
// Fyne's own test driver runs fyne.Do on the calling goroutine, which races.
package uitest

import (
	"strings"
	"sync"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"
)

// An App is Fyne's test application, with the test's goroutine as its UI thread.
type App struct {
	fyne.App
	tb     testing.TB
	driver *driver
}

type driver struct {
	fyne.Driver
	mu    sync.Mutex
	queue []func()
}

func (d *driver) DoFromGoroutine(action func(), _ bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.queue = append(d.queue, action)
}

// New makes an App the current application.
func New(tb testing.TB) *App {
	inner := test.NewApp()
	a := &App{inner, tb, &driver{Driver: inner.Driver()}}
	fyne.SetCurrentApp(a)
	return a
}

// Driver is for Fyne.
func (a *App) Driver() fyne.Driver { return a.driver }

// Until runs what is sent to the UI thread until a condition holds.
func (a *App) Until(what string, done func() bool) {
	a.tb.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(15 * time.Millisecond) {
		if time.Now().After(deadline) {
			a.tb.Fatal("timed out waiting for " + what)
		}
		a.driver.mu.Lock()
		queue := a.driver.queue
		a.driver.queue = nil
		a.driver.mu.Unlock()
		for _, action := range queue {
			action()
		}
	}
}

// Find returns the visible objects of a type in a window, or in its top dialog.
func Find[T fyne.CanvasObject](w fyne.Window) []T {
	var found []T
	var walk func(fyne.CanvasObject)
	walk = func(o fyne.CanvasObject) {
		if o == nil || !o.Visible() {
			return
		}
		if match, ok := o.(T); ok {
			found = append(found, match)
		}
		var children []fyne.CanvasObject
		switch o := o.(type) {
		case *fyne.Container:
			children = o.Objects
		case *container.AppTabs:
			children = []fyne.CanvasObject{o.Selected().Content}
		case fyne.Widget:
			children = test.WidgetRenderer(o).Objects()
		}
		for _, child := range children {
			walk(child)
		}
	}
	if top := w.Canvas().Overlays().Top(); top != nil {
		walk(top)
	} else {
		walk(w.Content())
	}
	return found
}

// Text returns the text of the labels that Find finds, one to a line.
func Text(w fyne.Window) string {
	var text strings.Builder
	for _, label := range Find[*widget.Label](w) {
		text.WriteString(label.Text + "\n")
	}
	return text.String()
}

// See waits until a window shows a text.
func (a *App) See(w fyne.Window, text string) {
	a.tb.Helper()
	seen := false
	defer func() {
		if !seen {
			a.tb.Log("the window shows:\n" + Text(w))
		}
	}()
	a.Until(text, func() bool { return strings.Contains(Text(w), text) })
	seen = true
}

// Press waits until a button can be pressed, and presses it.
func (a *App) Press(w fyne.Window, text string) {
	a.tb.Helper()
	a.Until("the button "+text, func() bool {
		for _, button := range Find[*widget.Button](w) {
			if button.Text == text && !button.Disabled() {
				test.Tap(button)
				return true
			}
		}
		return false
	})
}
