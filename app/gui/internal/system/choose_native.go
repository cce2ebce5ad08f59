//go:build windows || darwin

package system

import (
	"context"
	"errors"
	"runtime"
	"strings"

	"github.com/sqweek/dialog"
)

// Choose shows a file dialog and waits for it. It returns "" if the user cancels.
func Choose(_ context.Context, r Request) (path string, err error) {
	// Windows keeps a dialog's error code with the thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	file := dialog.File().Title(r.Title).SetStartDir(r.Folder).SetStartFile(r.Name)
	if len(r.Extensions) > 0 {
		var bare []string
		for _, ext := range r.Extensions {
			bare = append(bare, strings.TrimPrefix(ext, "."))
		}
		file = file.Filter("Suitable files", bare...).Filter("All files")
	}
	switch r.Kind {
	case OpenFile:
		path, err = file.Load()
	case OpenFolder:
		path, err = dialog.Directory().Title(r.Title).SetStartDir(r.Folder).Browse()
	case SaveFile:
		path, err = file.Save()
	}
	if errors.Is(err, dialog.ErrCancelled) {
		return "", nil
	}
	return path, err
}
