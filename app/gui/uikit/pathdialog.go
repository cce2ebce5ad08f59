package uikit

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/system"
	"halftrack/app/gui/internal/tip"
)

// TypedPath makes a whole path of what a user typed or pasted: it drops quotes,
// takes ~ for the home folder, and starts a relative path from a folder.
func TypedPath(text, from string) string {
	path := strings.Trim(strings.TrimSpace(text), `"`)
	if path == "~" || strings.HasPrefix(filepath.ToSlash(path), "~/") {
		from, _ = os.UserHomeDir() // With none, the working folder serves.
		path = "." + path[1:]
	}
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(from, path)
}

// A pathDialog stands in for the system's file dialog: a path field, over a
// list of the folder that it names.
type pathDialog struct {
	request system.Request
	window  fyne.Window
	dialog  *modal.Dialog
	path    *widget.Entry
	list    *widget.List
	// folder is the one that is listed, and all and shown are what it holds.
	folder     string
	all, shown []listedFile
	// stepping says that an arrow key is moving the selection.
	stepping bool
}

type listedFile struct {
	name     string
	isFolder bool
}

func showPathDialog(w fyne.Window, request system.Request, picked func(path string)) {
	p := &pathDialog{request: request, window: w, path: widget.NewEntry()}
	p.list = widget.NewList(func() int { return len(p.shown) },
		func() fyne.CanvasObject { return container.NewBorder(nil, nil, widget.NewIcon(nil), nil, Line("")) },
		func(i widget.ListItemID, item fyne.CanvasObject) {
			row, icon := item.(*fyne.Container), theme.FileIcon()
			if p.shown[i].isFolder {
				icon = theme.FolderIcon()
			}
			row.Objects[0].(*widget.Label).SetText(p.shown[i].name)
			row.Objects[1].(*widget.Icon).SetResource(icon)
		})
	p.list.HideSeparators = true
	p.list.OnSelected = func(i widget.ListItemID) {
		if !p.stepping {
			p.goTo(filepath.Join(p.folder, p.shown[i].name))
		}
	}
	p.path.OnChanged = func(string) { p.follow() }
	verb := "Open"
	if request.Kind == system.OpenFolder {
		verb = "Choose"
	}
	buttons := container.NewHBox(
		tip.NewButton(theme.MoveUpIcon(), "The folder above", func() { p.goTo(filepath.Dir(p.folder)) }),
		tip.NewButton(theme.HomeIcon(), "Your home folder", func() { p.goTo(TypedPath("~", "")) }))
	top := container.NewBorder(nil, nil, widget.NewLabel("Path"), buttons, p.path)
	p.dialog = modal.New(w, request.Title, container.NewBorder(top, nil, nil, nil, p.list),
		modal.Cancel(), modal.Button{Text: verb, Role: modal.Default, Stay: true, Action: func() { p.confirm(picked) }})
	p.dialog.OnStep = p.step
	p.dialog.ShowSized(fyne.NewSize(720, 500))
	p.goTo(lastFolder())
	// What is typed or pasted first replaces the whole path.
	p.path.TypedShortcut(&fyne.ShortcutSelectAll{})
}

func (p *pathDialog) goTo(path string) {
	const separator = string(filepath.Separator)
	if IsFolder(path) {
		path = strings.TrimSuffix(path, separator) + separator
	}
	p.setPath(path)
}

func (p *pathDialog) setPath(path string) {
	p.path.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEnd}) // This ends any selection.
	SetText(p.path, path)
	p.window.Canvas().Focus(p.path)
}

// step puts the next or previous name of the list in the path field, and enters no folder.
func (p *pathDialog) step(direction int) {
	_, name := filepath.Split(p.path.Text)
	i := slices.IndexFunc(p.shown, func(f listedFile) bool { return f.name == name }) + direction
	if i < 0 || i >= len(p.shown) {
		return
	}
	name = p.shown[i].name
	p.setPath(filepath.Join(p.folder, name))
	p.stepping = true
	p.list.Select(slices.IndexFunc(p.shown, func(f listedFile) bool { return f.name == name }))
	p.stepping = false
}

// follow lists the folder in the path field, narrowed to the names that start as typed.
func (p *pathDialog) follow() {
	folder, start := TypedPath(p.path.Text, p.folder), ""
	typedFolder, typedName := filepath.Split(p.path.Text)
	if typedName != "" {
		folder, start = filepath.Dir(folder), strings.ToLower(typedName)
	}
	if folder != p.folder && (filepath.IsAbs(typedFolder) || strings.HasPrefix(typedFolder, "~")) {
		p.folder, p.all = folder, p.read(folder)
	}
	// A whole name leaves its neighbours in the list, so that another can be clicked.
	if slices.ContainsFunc(p.all, func(f listedFile) bool { return f.name == typedName }) {
		start = ""
	}
	p.shown = slices.DeleteFunc(slices.Clone(p.all), func(f listedFile) bool {
		return !strings.HasPrefix(strings.ToLower(f.name), start)
	})
	p.dialog.Complain("")
	if typedName == "" || start != "" {
		p.list.UnselectAll()
		p.list.ScrollToTop()
	}
	p.list.Refresh()
}

// read lists a folder's subfolders and then its suitable files, without hidden ones.
func (p *pathDialog) read(folder string) []listedFile {
	entries, _ := os.ReadDir(folder) // A path that is half typed names no folder.
	var folders, files []listedFile
	for _, entry := range entries {
		name := entry.Name()
		suits := len(p.request.Extensions) == 0 || slices.Contains(p.request.Extensions, strings.ToLower(filepath.Ext(name)))
		switch {
		case strings.HasPrefix(name, "."):
		case entry.IsDir() || entry.Type() == os.ModeSymlink && IsFolder(filepath.Join(folder, name)):
			folders = append(folders, listedFile{name, true})
		case suits && p.request.Kind == system.OpenFile:
			files = append(files, listedFile{name, false})
		}
	}
	byName := func(a, b listedFile) int { return cmp.Compare(strings.ToLower(a.name), strings.ToLower(b.name)) }
	slices.SortFunc(folders, byName)
	slices.SortFunc(files, byName)
	return append(folders, files...)
}

func (p *pathDialog) confirm(picked func(path string)) {
	path := TypedPath(p.path.Text, p.folder)
	info, err := os.Stat(path)
	wantsFolder := p.request.Kind == system.OpenFolder
	switch {
	case err != nil && len(p.shown) == 1 && filepath.Dir(path) == p.folder:
		p.goTo(filepath.Join(p.folder, p.shown[0].name)) // It completes the name.
	case err != nil:
		p.dialog.Complain("There is nothing at " + path + ".")
	case info.IsDir() == wantsFolder:
		p.dialog.Hide()
		picked(path)
	case info.IsDir():
		p.goTo(path)
	default:
		p.dialog.Complain("That is a file. Choose a folder.")
	}
}
