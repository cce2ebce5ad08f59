package imagefile

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"halftrack/formats/imagefile/internal/archive"
	"halftrack/formats/imagefile/internal/bounded"
	"halftrack/formats/imagefile/kryoflux"
)

// An Entry is the files of one image, or one file of another sort, in a folder
// or an archive.
type Entry struct {
	// Path is the first of Files, or the archive that holds them.
	Path string
	// Member is the name of the first of Files in the archive, or "". In nested
	// archives it starts with the name of each inner one, as if that were a folder.
	Member string
	// Files holds an image and its retries, a stream set, or one other file.
	// They are paths or, if Member is set, names in the archive.
	Files []string
	// Size is that of all Files, and ModTime that of the first.
	Size    int64
	ModTime time.Time
	// Image says that it is named as an image is. Only decoding tells whether it is one.
	Image bool
	// Streams says that Files is a KryoFlux stream set.
	Streams bool
	// Named says that the caller gave this file or its archive, and not a folder above it.
	Named bool
	// Err is why it cannot be read, if that is known without reading it.
	Err error

	// nesting holds the number of each inner archive in the one around it, and
	// members those of Files in the innermost.
	nesting, members []int
}

// Name is the entry's path, with an archive spelled as if it were a folder.
func (e Entry) Name() string {
	if e.Member == "" {
		return e.Path
	}
	return e.Path + string(filepath.Separator) + filepath.FromSlash(e.Member)
}

// IsImageName reports whether a name has one of the [Extensions].
func IsImageName(name string) bool { return slices.Contains(extensions(), extOf(name)) }

// isSystemFile reports whether a name is that of a file or folder that operating
// systems and tools leave about, or of something in such a folder.
func isSystemFile(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return strings.HasPrefix(part, "._") || slices.Contains([]string{".DS_Store", "__MACOSX", "Thumbs.db", "desktop.ini", ".git"}, part)
	})
}

// A listedFile is a file in a folder or an archive.
type listedFile struct {
	name    string
	size    int64
	modTime time.Time
	// member is its number in the archive.
	member int
	err    error
}

// statFile describes a file on disk. What would block when read is refused.
func statFile(path string) listedFile {
	f := listedFile{name: path}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		f.err = err
	case info.Mode().IsRegular():
		f.size, f.modTime = info.Size(), info.ModTime()
	default:
		f.err = &fs.PathError{Op: "open", Path: path, Err: ErrNotFile}
	}
	return f
}

// ErrNotFile is the error for a device, a pipe or a link to a folder.
var ErrNotFile = errors.New("it is not an ordinary file")

// group is the rule for which files make one image: a stream set, or a capture
// with its retries. The sets come first, the fullest first. Each entry's Path
// is its first file.
func group(files []listedFile) []Entry {
	// An archive may hold a name twice. The second file then stands alone.
	firstNamed := map[string]int{}
	var names []string
	for i, f := range files {
		if _, repeated := firstNamed[f.name]; !repeated {
			firstNamed[f.name] = i
			names = append(names, f.name)
		}
	}
	grouped := make([]bool, len(files))
	take := func(names []string) (taken []listedFile) {
		for _, name := range names {
			grouped[firstNamed[name]] = true
			taken = append(taken, files[firstNamed[name]])
		}
		return taken
	}
	var entries []Entry
	for _, set := range kryoflux.Sets(names) {
		e := newEntry(take(set))
		e.Streams = true
		entries = append(entries, e)
	}
	retries := map[int][]listedFile{}
	for _, name := range names {
		if !grouped[firstNamed[name]] {
			retries[firstNamed[name]] = take(retriesOf(name, func(retry string) bool {
				_, present := firstNamed[retry]
				return present
			}))
		}
	}
	for i, f := range files {
		if !grouped[i] {
			entries = append(entries, newEntry(append([]listedFile{f}, retries[i]...)))
		}
	}
	return entries
}

func newEntry(files []listedFile) Entry {
	e := Entry{Path: files[0].name, ModTime: files[0].modTime, Image: IsImageName(files[0].name)}
	for _, f := range files {
		e.Files = append(e.Files, f.name)
		e.members = append(e.members, f.member)
		e.Size += f.size
		if e.Err == nil {
			e.Err = f.err
		}
	}
	if e.Size > bounded.MaxBytes {
		e.Err = bounded.ErrTooLarge
	}
	return e
}

// countImages counts the entries that are named as images and are not empty.
func countImages(entries []Entry) int {
	n := 0
	for _, e := range entries {
		if e.Image && e.Size > 0 {
			n++
		}
	}
	return n
}

// memberName is never empty, since that would stand for the archive itself.
func memberName(m archive.Member) string { return cmp.Or(m.Name, "unnamed") }

// An allowance is how many more bytes may come out of an archive and those inside it.
type allowance struct{ packed, left int64 }

func newAllowance(packed int64) *allowance { return &allowance{packed, archive.Limit(packed)} }

// entries lists an archive, without looking into those inside it. Their Path is
// not set. Images have the first claim on the allowance, and an entry that does
// not fit gets an error.
func (w *allowance) entries(a *archive.Archive) []Entry {
	// Even an empty member counts, so that nested archives cannot multiply their number.
	const leastCharge = 4096
	var files []listedFile
	for i, m := range a.Members {
		if !isSystemFile(m.Name) {
			files = append(files, listedFile{name: memberName(m), size: m.Size, modTime: m.ModTime, member: i})
		}
	}
	entries := group(files)
	for _, images := range []bool{true, false} {
		for i := range entries {
			e := &entries[i]
			if e.Image != images {
				continue
			}
			e.Path, e.Member = "", e.Files[0]
			switch {
			case e.Err != nil:
			case e.Size > w.left:
				e.Err = archive.OverLimit(w.packed)
			default:
				w.left -= e.Size
			}
			w.left -= leastCharge
		}
	}
	return entries
}
