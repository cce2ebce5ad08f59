package uikit

import (
	"context"
	"os"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/system"
)

// lastFolderKey is the preference that holds where the last file was picked.
const lastFolderKey = "lastFolder"

func lastFolder() string {
	dir := fyne.CurrentApp().Preferences().String(lastFolderKey)
	if !IsFolder(dir) {
		dir, _ = os.UserHomeDir() // With none, the working folder serves.
	}
	return dir
}

func rememberFolder(dir string) { fyne.CurrentApp().Preferences().SetString(lastFolderKey, dir) }

// IsFolder reports whether there is a folder at a path.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// onDesktop reports whether a window is a real one, and not a test's.
func onDesktop(w fyne.Window) bool {
	_, ok := w.(driver.NativeWindow)
	return ok
}

// askSystem shows the system's own file dialog and passes on what is chosen,
// or calls instead where the system has none.
func askSystem(w fyne.Window, request system.Request, chosen func(path string), instead func()) {
	native, ok := w.(driver.NativeWindow)
	if !ok {
		instead()
		return
	}
	native.RunNative(func(handle any) {
		if x11, ok := handle.(driver.X11WindowContext); ok {
			request.Parent = x11.WindowHandle
		}
	})
	request.Folder = lastFolder()
	// This keeps the window from being used meanwhile, and is a way out if the dialog never comes.
	ctx, cancel := context.WithCancel(context.Background())
	waiting := modal.New(w, request.Title, Paragraph("Choose in the system's file dialog."),
		modal.Button{Text: "Type a path instead", Action: instead}, modal.Cancel())
	waiting.OnClosed = cancel
	waiting.Show()
	go func() {
		path, err := system.Choose(ctx, request)
		fyne.Do(func() {
			if ctx.Err() != nil {
				return
			}
			waiting.Hide()
			switch {
			case err != nil:
				instead()
			case path != "":
				chosen(path)
			}
		})
	}()
}

// PickFile asks for a file to read. With no extensions it shows every file.
func PickFile(w fyne.Window, title string, extensions []string, picked func(path string)) {
	pick(w, system.Request{Kind: system.OpenFile, Title: title, Extensions: extensions}, func(path string) {
		rememberFolder(filepath.Dir(path))
		picked(path)
	})
}

// PickFolder asks for a folder.
func PickFolder(w fyne.Window, title string, picked func(dir string)) {
	pick(w, system.Request{Kind: system.OpenFolder, Title: title}, func(dir string) {
		rememberFolder(dir)
		picked(dir)
	})
}

func pick(w fyne.Window, request system.Request, picked func(path string)) {
	askSystem(w, request, picked, func() { showPathDialog(w, request, picked) })
}
