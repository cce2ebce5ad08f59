package uikit

import (
	"os"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/system"
)

// A Destination is the part of a dialog that asks where to save. It stands in
// for Fyne's save dialog, which empties the chosen file before anything can
// check that it is not a capture, or that the new contents can be made.
type Destination struct {
	Content      fyne.CanvasObject
	window       fyne.Window
	name, folder *widget.Entry
	ext          string
}

// NewDestination suggests a file named after a title, with an extension.
func NewDestination(w fyne.Window, title, ext string) *Destination {
	d := &Destination{window: w, name: widget.NewEntry(), folder: widget.NewEntry(), ext: ext}
	SetText(d.name, fileName(title)+ext)
	SetText(d.folder, lastFolder())
	browse := widget.NewButtonWithIcon("Choose…", theme.FolderOpenIcon(), func() { PickFolder(w, "Save in", d.folder.SetText) })
	d.Content = widget.NewForm(
		widget.NewFormItem("Name", d.name),
		widget.NewFormItem("Folder", container.NewBorder(nil, nil, nil, browse, d.folder)))
	return d
}

// fileName makes a title safe as the name of a file on any system.
func fileName(title string) string {
	const longest = 60
	runes := []rune(strings.Map(func(c rune) rune {
		if c < ' ' || strings.ContainsRune(`/\:*?"<>|`, c) {
			return '_'
		}
		return c
	}, title))
	if name := strings.Trim(string(runes[:min(len(runes), longest)]), ". "); name != "" {
		return name
	}
	return "disk"
}

// SetText fills an entry, and puts its cursor at the end.
func SetText(e *widget.Entry, text string) {
	e.CursorColumn = len([]rune(text))
	e.SetText(text)
}

// Name returns the field that holds the file's name.
func (d *Destination) Name() *widget.Entry { return d.name }

// SetExtension changes the kind of file. A name that has the extension already stays as it is.
func (d *Destination) SetExtension(ext string) {
	name, old := d.name.Text, d.ext
	d.ext = ext
	if hasExtension(name, ext) {
		return
	}
	if hasExtension(name, old) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	SetText(d.name, name+ext)
}

func hasExtension(name, ext string) bool {
	return strings.EqualFold(filepath.Ext(strings.TrimSpace(name)), ext)
}

// Confirm calls save with the path, once the user has agreed to make any
// missing folder, and to replace any file there.
func (d *Destination) Confirm(save func(path string)) {
	name := strings.TrimSpace(d.name.Text)
	if name == "" {
		Inform(d.window, "Nothing was saved", "The file needs a name.")
		return
	}
	if !hasExtension(name, d.ext) {
		name += d.ext
	}
	path := TypedPath(name, TypedPath(d.folder.Text, lastFolder()))
	dir := filepath.Dir(path)
	if IsFolder(dir) {
		confirmReplacing(d.window, path, save)
		return
	}
	Ask(d.window, "Make the folder?", "There is no folder "+dir+".", "Make it", widget.HighImportance, func() {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			ShowError(d.window, "The folder could not be made", err)
			return
		}
		confirmReplacing(d.window, path, save)
	})
}

func confirmReplacing(w fyne.Window, path string, save func(path string)) {
	rememberFolder(filepath.Dir(path))
	if _, err := os.Stat(path); err != nil {
		save(path)
		return
	}
	Ask(w, "Replace the file?", path+" exists already.", "Replace", widget.DangerImportance, func() { save(path) })
}

// PickDestination asks where to save a file, and suggests a name and extension.
// It does not touch the file.
func PickDestination(w fyne.Window, title, name, ext string, save func(path string)) {
	request := system.Request{Kind: system.SaveFile, Title: title, Name: fileName(name) + ext}
	askSystem(w, request, func(path string) {
		if !hasExtension(path, ext) { // The system has not asked about the file with the extension.
			confirmReplacing(w, path+ext, save)
			return
		}
		rememberFolder(filepath.Dir(path))
		save(path)
	}, func() {
		destination := NewDestination(w, name, ext)
		var d *modal.Dialog
		d = modal.New(w, title, destination.Content, modal.Cancel(), modal.Button{Text: "Save", Role: modal.Default, Stay: true, Action: func() {
			destination.Confirm(func(path string) {
				d.Hide()
				save(path)
			})
		}})
		d.Show()
	})
}
