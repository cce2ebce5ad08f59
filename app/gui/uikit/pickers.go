package uikit

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// lastFolderKey is the preference that holds where the last file was picked.
const lastFolderKey = "lastFolder"

func lastFolder() string {
	dir := fyne.CurrentApp().Preferences().String(lastFolderKey)
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		dir, _ = os.UserHomeDir() // With none, the working folder serves.
	}
	return dir
}

func rememberFolder(dir string) { fyne.CurrentApp().Preferences().SetString(lastFolderKey, dir) }

// showPicker shows a picker that fills most of the window, where the last one left off.
func showPicker(w fyne.Window, title string, d *dialog.FileDialog) {
	if start, err := storage.ListerForURI(storage.NewFileURI(lastFolder())); err == nil {
		d.SetLocation(start)
	}
	d.SetTitleText(title)
	d.SetView(dialog.ListView)
	d.Show()
	size := w.Canvas().Size()
	d.Resize(fyne.NewSize(min(size.Width*0.85, 1000), min(size.Height*0.85, 720)))
}

// PickFile asks for a file to read. With no extensions it shows every file.
func PickFile(w fyne.Window, title string, extensions []string, picked func(path string)) {
	d := dialog.NewFileOpen(func(file fyne.URIReadCloser, err error) {
		if err != nil {
			ShowError(w, "The file could not be opened", err)
		} else if file != nil {
			_ = file.Close() // Nothing was read.
			path := filepath.FromSlash(file.URI().Path())
			rememberFolder(filepath.Dir(path))
			picked(path)
		}
	}, w)
	if len(extensions) > 0 {
		d.SetFilter(storage.NewExtensionFileFilter(extensions))
	}
	showPicker(w, title, d)
}

// PickFolder asks for a folder.
func PickFolder(w fyne.Window, title string, picked func(dir string)) {
	d := dialog.NewFolderOpen(func(folder fyne.ListableURI, err error) {
		if err != nil {
			ShowError(w, "The folder could not be opened", err)
		} else if folder != nil {
			dir := filepath.FromSlash(folder.Path())
			rememberFolder(dir)
			picked(dir)
		}
	}, w)
	d.SetConfirmText("Choose")
	showPicker(w, title, d)
}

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
	d.name.SetText(fileName(title) + ext)
	d.folder.SetText(lastFolder())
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

// SetExtension changes the kind of file.
func (d *Destination) SetExtension(ext string) {
	d.name.SetText(strings.TrimSuffix(d.name.Text, d.ext) + ext)
	d.ext = ext
}

// Confirm calls save with the path, once the user has agreed to replace any file there.
func (d *Destination) Confirm(save func(path string)) {
	name, dir := strings.TrimSpace(d.name.Text), strings.TrimSpace(d.folder.Text)
	if !strings.EqualFold(filepath.Ext(name), d.ext) {
		name += d.ext
	}
	path := name
	if !filepath.IsAbs(name) {
		path = filepath.Join(dir, name)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		ShowError(d.window, "Nothing was saved", errors.New("there is no folder "+filepath.Dir(path)+"; choose one that exists"))
		return
	}
	rememberFolder(filepath.Dir(path))
	if _, err := os.Stat(path); err != nil {
		save(path)
		return
	}
	Ask(d.window, "Replace the file?", path+" exists already.", "Replace", widget.DangerImportance, func() { save(path) })
}

// PickDestination asks where to save a file, and suggests a name and extension.
// It does not touch the file.
func PickDestination(w fyne.Window, title, name, ext string, save func(path string)) {
	destination := NewDestination(w, name, ext)
	ShowDialog(dialog.NewCustomConfirm(title, "Save", "Cancel", destination.Content, func(agreed bool) {
		if agreed {
			destination.Confirm(save)
		}
	}, w))
}
