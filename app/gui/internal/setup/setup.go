// Package setup is the Settings dialog, and the window's one way to store settings.
package setup

import (
	"maps"
	"path/filepath"
	"sync"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/catalog"
)

var storing sync.Mutex

// Update changes the stored settings. It is safe from any goroutine.
func Update(change func(*settings.Settings)) error {
	storing.Lock()
	defer storing.Unlock()
	return settings.Update(change)
}

// A Host is what the dialog needs from its caller.
type Host struct {
	Window fyne.Window
	// Library is the folder of the open library.
	Library string
	// Switch opens another library, or says why it cannot yet. If it is nil, none is offered.
	Switch func(dir string) error
	// Save stores a change.
	Save func(change func(*settings.Settings))
}

// Show opens the Settings dialog.
func Show(host Host, stored settings.Settings) {
	operator, allow := widget.NewEntry(), widget.NewCheck("Allow writing to disks", nil)
	uikit.SetText(operator, stored.Operator)
	allow.Checked = stored.AllowWriting
	library := widget.NewEntry()
	uikit.SetText(library, host.Library)
	browse := widget.NewButtonWithIcon("Choose…", theme.FolderOpenIcon(), func() {
		uikit.PickFolder(host.Window, "Folder of the library", func(dir string) { uikit.SetText(library, dir) })
	})
	uikit.Enable(host.Switch != nil, library, browse)
	emulators := map[string]settings.Emulator{}
	maps.Copy(emulators, stored.Emulators)
	form := &widget.Form{Items: []*widget.FormItem{
		{Text: "Operator", Widget: operator, HintText: "Your name, which is recorded with each capture"},
		{Text: "Library", Widget: container.NewBorder(nil, nil, nil, browse, library), HintText: "The folder that holds the captures and the catalog"},
		{Text: "Emulators", Widget: emulatorChooser(host.Window, emulators), HintText: "The program that Open in emulator starts for each system"},
		{Text: "Writing", Widget: allow, HintText: "Leave it off while you work with originals"},
	}}
	var d *modal.Dialog
	d = modal.New(host.Window, "Settings", form, modal.Cancel(), modal.Button{Text: "Save", Role: modal.Default, Stay: true, Action: func() {
		host.Save(func(s *settings.Settings) {
			s.Operator, s.AllowWriting, s.Emulators = operator.Text, allow.Checked, emulators
		})
		host.switchLibrary(d, library.Text)
	}})
	d.ShowSized(fyne.NewSize(620, 0))
}

// switchLibrary closes the dialog, and opens the typed library if it is another one.
func (h Host) switchLibrary(d *modal.Dialog, typed string) {
	dir := uikit.TypedPath(typed, uikit.TypedPath("~", ""))
	if typed == "" || typed == h.Library || dir == filepath.Clean(h.Library) {
		d.Hide()
		return
	}
	open := func() {
		if err := h.Switch(dir); err != nil {
			d.Complain(uikit.Sentence(err))
			return
		}
		d.Hide()
	}
	if catalog.Exists(dir) {
		open()
		return
	}
	text := "There is no library in " + dir + ". A new one starts empty. Your disks stay in " + h.Library + ", and you can switch back at any time."
	uikit.Ask(h.Window, "Start a new library?", text, "Start it", widget.HighImportance, open)
}
