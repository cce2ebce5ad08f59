package filesys

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// An Extracted is one file that Extract wrote.
type Extracted struct {
	File *File
	// Path is where it went, relative to the folder. A resource fork, or a
	// file's excess, has an entry of its own.
	Path string
	// Renamed says that its name was taken, so that it got a number.
	Renamed bool
}

// Extract writes files into dir, which it creates if need be: all of the volume
// if files is nil, and with a folder its contents. It never leaves dir nor
// replaces anything there. Damaged files are written as far as they were read,
// and callers should say so. After an error the result lists what was written.
func Extract(v *Volume, files []*File, dir string) ([]Extracted, error) {
	return ExtractWith(v, files, dir, Extras{})
}

// Extras are what is extracted only on request.
type Extras struct {
	// Deleted adds the volume's deleted files to all of its others. They, and
	// deleted files that are chosen one by one, go into a folder "deleted".
	Deleted bool
	// Excess writes the bytes beyond a file's stated length to NAME.excess.
	Excess bool
}

// ExtractWith is [Extract] with extras.
func ExtractWith(v *Volume, files []*File, dir string, extras Extras) ([]Extracted, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder to extract into: %w", err)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot open the folder to extract into: %w", err)
	}
	x := extraction{Extras: extras, root: root, folders: map[*File]string{nil: "."}, taken: map[string]bool{}, tried: map[string]int{}}
	for _, f := range slices.Concat(v.Files, v.Deleted) {
		if files != nil && !within(f, files) || f.Deleted && !extras.Deleted && !slices.Contains(files, f) {
			continue
		}
		if err = x.extract(f); err != nil {
			err = fmt.Errorf("cannot extract %s into %s: %w", f.Path, dir, err)
			break
		}
	}
	return x.written, errors.Join(err, root.Close())
}

func within(f *File, chosen []*File) bool {
	return f != nil && (slices.Contains(chosen, f) || within(f.Parent, chosen))
}

type extraction struct {
	Extras
	root *os.Root
	// deleted stands for the folder of deleted files, once there is one.
	deleted *File
	folders map[*File]string
	// taken holds the paths used, in lower case, so that the result survives a
	// move to a computer that ignores case; tried counts the uses of each name.
	taken   map[string]bool
	tried   map[string]int
	written []Extracted
}

func (x *extraction) extract(f *File) error {
	if f.Dir {
		_, err := x.folder(f)
		return err
	}
	folder, name := f.Parent, f.Name
	if f.Deleted {
		x.deleted = cmp.Or(x.deleted, &File{Name: "deleted"})
		folder, name = x.deleted, f.Path
	}
	parent, err := x.folder(folder)
	if err != nil {
		return err
	}
	if err := x.file(f, filepath.Join(parent, safeName(name+f.Extension)), f.Data()); err != nil {
		return err
	}
	path := x.written[len(x.written)-1].Path
	switch {
	case f.ResourceSize > 0:
		return x.file(f, path+".rsrc", f.Resource())
	case f.ExcessSize > 0 && x.Excess:
		return x.file(f, path+".excess", f.Excess())
	}
	return nil
}

func (x *extraction) folder(f *File) (string, error) {
	if path, ok := x.folders[f]; ok {
		return path, nil
	}
	parent, err := x.folder(f.Parent)
	if err != nil {
		return "", err
	}
	x.folders[f], err = x.claim(filepath.Join(parent, safeName(f.Name)), func(path string) error {
		// A folder that is there will do, but a link to one will not.
		if info, err := x.root.Lstat(path); err == nil && info.IsDir() {
			return nil
		}
		return x.root.Mkdir(path, 0o777)
	})
	return x.folders[f], err
}

func (x *extraction) file(f *File, wanted string, data []byte) error {
	path, err := x.claim(wanted, func(path string) error {
		// Some systems answer an exclusive open of a folder with another error.
		if _, err := x.root.Lstat(path); err == nil {
			return fs.ErrExist
		}
		out, err := x.root.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		_, err = out.Write(data)
		if err = errors.Join(err, out.Close()); err != nil {
			// A part must not pass for the whole.
			return errors.Join(err, x.root.Remove(path))
		}
		return nil
	})
	if err != nil {
		return err
	}
	x.written = append(x.written, Extracted{File: f, Path: path, Renamed: path != wanted})
	if t := f.Modified; !t.IsZero() {
		// The date is a courtesy that not every file system can keep.
		_ = x.root.Chtimes(path, time.Time{}, time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, time.Local))
	}
	return nil
}

// claim calls create with the wanted path, then with numbered ones until one is free.
func (x *extraction) claim(wanted string, create func(path string) error) (string, error) {
	key, ext := strings.ToLower(wanted), filepath.Ext(wanted)
	for {
		path := wanted
		if x.tried[key]++; x.tried[key] > 1 {
			path = fmt.Sprintf("%s (%d)%s", strings.TrimSuffix(wanted, ext), x.tried[key], ext)
		}
		if x.taken[strings.ToLower(path)] {
			continue
		}
		x.taken[strings.ToLower(path)] = true
		if err := create(path); !errors.Is(err, fs.ErrExist) {
			return path, err
		}
	}
}

// safeName returns a name that Linux, macOS and Windows all take as one plain, visible file.
func safeName(name string) string {
	const longest = 200 // bytes, which leaves room for a number
	name = strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`<>:"/\|?*`, r) {
			return '_'
		}
		return r
	}, name)
	if len(name) > longest {
		name = strings.ToValidUTF8(name[:longest], "")
	}
	name = strings.TrimSpace(name)
	if trimmed := strings.TrimRight(name, "."); trimmed != name || name == "" {
		name = trimmed + "_"
	}
	stem, _, _ := strings.Cut(strings.ToUpper(name), ".")
	if stem == "" || windowsDevice(strings.TrimSpace(stem)) {
		return "_" + name
	}
	return name
}

func windowsDevice(stem string) bool {
	if port := []rune(stem); len(port) == 4 && strings.ContainsRune("0123456789¹²³", port[3]) {
		return strings.HasPrefix(stem, "COM") || strings.HasPrefix(stem, "LPT")
	}
	return slices.Contains([]string{"CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"}, stem)
}
