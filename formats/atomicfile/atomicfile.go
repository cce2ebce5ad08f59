// Package atomicfile writes files so that a crash or a full disk leaves either
// the whole new file or whatever was there before.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Write makes or replaces the file at path. A file that is replaced keeps its
// permissions, and a symbolic link is followed. A device or pipe, which cannot
// be replaced, is written to.
func Write(path string, data []byte) error {
	old, err := os.Stat(path)
	switch {
	case err != nil:
		return publish(path, data, os.Rename)
	case old.IsDir():
		return fmt.Errorf("cannot write %s: it is a folder", path)
	case !old.Mode().IsRegular():
		return os.WriteFile(path, data, 0o666)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return publish(path, data, func(temp, path string) error {
		_ = os.Chmod(temp, old.Mode().Perm()) // FAT and some network shares have no permissions.
		return os.Rename(temp, path)
	})
}

// Create makes a new file at path. If the name is taken, the error matches
// [fs.ErrExist] and the file there is left alone.
func Create(path string, data []byte) error {
	return publish(path, data, func(temp, path string) error {
		err := os.Link(temp, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		return claimAndRename(temp, path)
	})
}

// claimAndRename stands in for a hard link, which FAT and exFAT do not have.
func claimAndRename(temp, path string) error {
	claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = claim.Close(); err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(path)
	}
	return err
}

// publish stores data under a hidden name and has place give it the real one.
func publish(path string, data []byte, place func(temp, path string) error) error {
	dir := filepath.Dir(path)
	temp := filepath.Join(dir, ".halftrack-"+rand.Text()[:12]+".tmp")
	err := Stage(temp, data)
	if err == nil {
		err = place(temp, path)
	}
	_ = os.Remove(temp)
	if err != nil {
		// The system's error names the hidden file, which means nothing to the user.
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	SyncFolder(dir)
	return nil
}

// SyncFolder makes the names in a folder outlast a crash, where the system can.
func SyncFolder(dir string) {
	// Windows cannot sync a folder, and the files are in place either way.
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// Stage writes and syncs a new file under a name that nothing refers to yet. A
// crash or an error may leave a part of it. Call [SyncFolder] before relying on the name.
func Stage(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return err
}
