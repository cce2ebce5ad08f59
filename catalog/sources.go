package catalog

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"halftrack/formats/imagefile"
)

// A source is the files of one image to import, or some other file beside them.
type source struct {
	imagefile.Entry
	// folder is the part of its folder's path that belongs to the collection.
	folder string
	// stored says that it lies in an archive which is itself imported as an image.
	stored bool
	// err is why it cannot be imported.
	err error
}

// sources lists what files, folder trees and archives hold, each once. With
// group, a file that is named brings the pictures and notes that bear its name.
func (l *Library) sources(ctx context.Context, paths []string, group bool) []source {
	// The folders count from the one that was named, or from those typed before a file.
	bases := map[string]string{}
	var roots []string
	for _, name := range paths {
		root, err := filepath.Abs(name)
		if err != nil {
			root = name
		}
		folder := root
		if info, err := os.Stat(root); err == nil && !info.IsDir() {
			folder = filepath.Dir(root)
		}
		roots, bases[root] = append(roots, root), filepath.Dir(folder)
		if filepath.IsLocal(name) && strings.Count(filepath.Clean(name), string(filepath.Separator)) > 1 {
			bases[root] = strings.TrimSuffix(root, filepath.Clean(name))
		}
	}
	if group {
		for document, image := range documentsBeside(roots) {
			roots, bases[document] = append(roots, document), bases[image]
		}
		slices.Sort(roots[len(paths):])
	}
	var all []source
	whole := map[string]bool{}
	for _, e := range imagefile.List(ctx, roots, l.ownFile) {
		whole[e.Path] = whole[e.Path] || e.Member == "" && e.Err == nil
		all = append(all, source{Entry: e, folder: folderUnder(bases, e.Name()), stored: e.Member != "" && whole[e.Path]})
	}
	return all
}

// folderUnder returns the folder of a file, from the base of the root that it lies in.
func folderUnder(bases map[string]string, name string) string {
	for root := name; ; root = filepath.Dir(root) {
		if base, found := bases[root]; found {
			folder, err := filepath.Rel(base, filepath.Dir(name))
			if err != nil || folder == "." {
				return ""
			}
			return oneLine(filepath.ToSlash(folder))
		}
		if root == filepath.Dir(root) {
			return ""
		}
	}
}

// stem is the source's name without extensions. A stream set has that of its folder, or its files' prefix.
func (s source) stem() string {
	base := filepath.Base(s.Name())
	if !s.Streams {
		return oneLine(stem(base))
	}
	if prefix := strings.TrimRight(base[:len(base)-len("00.0.raw")], "_- ."); tellingName(prefix) {
		return oneLine(prefix)
	}
	return oneLine(stem(path.Base(namedFolder(filepath.ToSlash(filepath.Dir(s.Name()))))))
}

func (s source) origin() Provenance {
	return Provenance{Time: s.ModTime.Truncate(time.Second), Source: readable(filepath.ToSlash(s.Name())), Folder: s.folder}
}

// memory estimates what decoding takes.
func (s source) memory() int64 {
	if s.Err != nil {
		return 0
	}
	if slices.Contains([]string{".gz", ".zip", ".7z", ".xz"}, strings.ToLower(filepath.Ext(s.Name()))) {
		return 256 * s.Size // It may unpack to a hundred times its size.
	}
	return 4 * s.Size
}

// notAnImage reports whether a source that failed was never meant as a disk image.
func (s source) notAnImage() bool {
	return !s.Image && (errors.Is(s.err, imagefile.ErrUnknown) || s.Err != nil && !errors.Is(s.Err, fs.ErrNotExist))
}

func (s source) result(outcome Outcome, reason string) Imported {
	return Imported{Path: s.Name(), Outcome: outcome, Reason: reason, InArchive: s.Member != ""}
}

// refusal is the outcome of a source that has an error.
func (s source) refusal() Imported {
	result := s.result(Failed, strings.TrimPrefix(s.err.Error(), readable(filepath.Base(s.Name()))+": "))
	if system := (*fs.PathError)(nil); errors.As(s.err, &system) && system.Path == s.Path {
		result.Reason = system.Err.Error()
	}
	if s.notAnImage() && (!s.Named || s.Member != "") {
		result.Outcome = Skipped
	}
	if s.stored {
		result.Reason += "; it stays inside the archive"
	}
	return result
}

func (in *importer) read(s source, role Role) ([]blob, error) {
	files, err := in.reader.Read(s.Entry)
	var blobs []blob
	for _, f := range files {
		b := newBlob(role, readable(path.Base(f.Name)), f.Data)
		if in.options.InPlace && f.Path != "" {
			b.Path, b.Outside = in.portable(f.Path), true
		}
		blobs = append(blobs, b)
	}
	return blobs, err
}
