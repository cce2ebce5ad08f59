package catalog

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/kryoflux"
)

// largestImage bounds what is read into memory, far above any floppy image.
const largestImage = 1 << 30

// A source is the files of one image to import.
type source struct {
	// paths are absolute: an image and its retries, or a stream set.
	paths []string
	// member names one of several images in a zip.
	member string
	// named says that the user gave this very file, and not a folder above it.
	named bool
	// err is why it cannot be imported, if that is known already.
	err error
}

// errPassedOver marks what a folder holds beside images.
var errPassedOver = errors.New("passed over")

func (s source) name() string { return filepath.Join(s.paths[0], s.member) }

func imageExtension(name string) bool {
	return slices.Contains(imagefile.Extensions(), strings.ToLower(path.Ext(name)))
}

// systemFile reports the files and folders that operating systems leave about.
func systemFile(name string) bool {
	return strings.HasPrefix(name, "._") || slices.Contains([]string{".DS_Store", "__MACOSX", "Thumbs.db", "desktop.ini", ".git"}, name)
}

// sources lists the images in files and folder trees, each once.
func (l *Library) sources(ctx context.Context, roots []string) []source {
	var all []source
	for _, root := range roots {
		root, err := filepath.Abs(root)
		var info fs.FileInfo
		if err == nil {
			info, err = os.Stat(root)
		}
		switch {
		case err != nil:
			all = append(all, source{paths: []string{root}, err: err})
		case info.IsDir():
			all = append(all, l.walk(ctx, root)...)
		default:
			s := source{paths: companions(root), named: true}
			all = append(all, s.members()...)
		}
	}
	// A retry that was named beside its capture is not a disk of its own.
	seen := map[string]bool{}
	for _, s := range all {
		for _, companion := range s.paths[1:] {
			seen[companion] = true
		}
	}
	return slices.DeleteFunc(all, func(s source) bool {
		repeated := seen[s.name()]
		seen[s.name()] = true
		return repeated
	})
}

func (l *Library) walk(ctx context.Context, dir string) (all []source) {
	if ctx.Err() != nil {
		return nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		all = append(all, source{paths: []string{dir}, err: err})
	}
	var files []string
	for _, entry := range entries {
		name := filepath.Join(dir, entry.Name())
		switch {
		case systemFile(entry.Name()), l.ownFile(name):
		case entry.IsDir():
			all = append(all, l.walk(ctx, name)...)
		default:
			files = append(files, name)
		}
	}
	streams := map[string]bool{}
	for _, set := range kryoflux.Sets(files) {
		all = append(all, source{paths: set})
		for _, name := range set {
			streams[name] = true
		}
	}
	for _, name := range files {
		if !streams[name] {
			all = append(all, source{paths: companions(name)}.members()...)
		}
	}
	return all
}

// ownFile reports whether the library itself keeps a file or folder.
func (l *Library) ownFile(name string) bool {
	own := []string{disksDir, backupsDir, checksDir, incomingDir, workDir, markerName, databaseName, databaseName + "-wal", databaseName + "-shm"}
	return slices.Contains(own, filepath.Base(name)) && sameFile(filepath.Dir(name), l.dir)
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, other := os.Stat(b)
	return err == nil && other == nil && os.SameFile(first, second)
}

// companions returns a file with its retries, or the stream set that it belongs to.
func companions(name string) []string {
	if kryoflux.Sets([]string{name}) != nil {
		entries, _ := os.ReadDir(filepath.Dir(name))
		var names []string
		for _, entry := range entries {
			names = append(names, filepath.Join(filepath.Dir(name), entry.Name()))
		}
		for _, set := range kryoflux.Sets(names) {
			if slices.Contains(set, name) {
				return set
			}
		}
	}
	paths := []string{name}
	for strings.EqualFold(filepath.Ext(name), ".scp") && exists(imagefile.RetryPath(name, len(paths))) {
		paths = append(paths, imagefile.RetryPath(name, len(paths)))
	}
	return paths
}

// members splits a zip of several disks into a source for each.
func (s source) members() []source {
	var all []source
	for _, f := range zipDirectory(s.paths[0]) {
		if imageExtension(f.Name) && !systemFile(path.Base(f.Name)) && !strings.EqualFold(path.Ext(f.Name), ".raw") {
			all = append(all, source{paths: s.paths, member: f.Name, named: s.named})
		}
	}
	if len(all) < 2 {
		return []source{s}
	}
	return all
}

// zipDirectory lists the members of a zip, or nothing for any other file.
func zipDirectory(name string) []*zip.File {
	if !strings.EqualFold(filepath.Ext(name), ".zip") || checkReadable(name) != nil {
		return nil
	}
	archive, err := zip.OpenReader(name)
	if err != nil {
		return nil
	}
	defer archive.Close()
	return archive.File
}

// checkReadable refuses what would block or exhaust memory.
func checkReadable(name string) error {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("%w: it is a folder, or a link to one", errPassedOver)
	case !info.Mode().IsRegular():
		return fmt.Errorf("%w: it is not an ordinary file", errPassedOver)
	case info.Size() > largestImage:
		return fmt.Errorf("%w: it is far larger than any floppy image", errPassedOver)
	}
	return nil
}

func (l *Library) read(s source, inPlace bool) (blobs []blob, err error) {
	if s.member != "" {
		data, err := readMember(s.paths[0], s.member)
		return []blob{newBlob(CaptureFile, path.Base(s.member), data)}, err
	}
	for _, name := range s.paths {
		if err := checkReadable(name); err != nil {
			return nil, err
		}
		data, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		b := newBlob(CaptureFile, filepath.Base(name), data)
		if inPlace {
			b.Path, b.Outside = l.portable(name), true
		}
		blobs = append(blobs, b)
	}
	return blobs, nil
}

func readMember(name, member string) ([]byte, error) {
	archive, err := zip.OpenReader(name)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return f.Name == member })
	if i < 0 {
		return nil, fs.ErrNotExist
	}
	// The reader stops at the stated size.
	if archive.File[i].UncompressedSize64 > largestImage/4 {
		return nil, errors.New("it unpacks to more than 256 MB; unpack it first")
	}
	r, err := archive.File[i].Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}

// Keeps reports whether a path is one of the library's own files or folders, or lies in one.
func (l *Library) Keeps(name string) bool {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	name, err := filepath.Abs(name)
	for ; err == nil && name != filepath.Dir(name); name = filepath.Dir(name) {
		if l.ownFile(name) {
			return true
		}
	}
	return false
}
