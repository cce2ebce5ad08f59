package imagefile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/bounded"
	"halftrack/formats/imagefile/kryoflux"
)

// streamSetOf returns what the paths of one stream set share, or "" for a path
// that is not named as a stream.
func streamSetOf(path string) string {
	if len(kryoflux.Sets([]string{path})) == 0 {
		return ""
	}
	return strings.ToLower(path[:len(path)-len("00.0.raw")]) + "*"
}

// streamSets lists the KryoFlux sets in a folder, the fullest first.
func streamSets(dir string) ([]Entry, error) {
	children, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var files []listedFile
	for _, child := range children {
		if !child.IsDir() && !isSystemFile(child.Name()) && streamSetOf(child.Name()) != "" {
			files = append(files, statFile(filepath.Join(dir, child.Name())))
		}
	}
	return group(files), nil
}

// hasFile reports whether one of the entry's files has the name at the end of a path.
func (e Entry) hasFile(path string) bool {
	return slices.ContainsFunc(e.Files, func(name string) bool { return strings.EqualFold(filepath.Base(name), filepath.Base(path)) })
}

// openStreams opens the KryoFlux set in a folder that has the named member, or
// the fullest set if member is "".
func openStreams(dir, member string) (*disk.Image, error) {
	sets, err := streamSets(dir)
	if err != nil {
		return nil, err
	}
	if member != "" {
		sets = slices.DeleteFunc(sets, func(set Entry) bool { return !set.hasFile(member) })
	}
	if len(sets) == 0 {
		return nil, fmt.Errorf("%w: the folder has no KryoFlux streams, which are named like track00.0.raw", ErrUnknown)
	}
	if sets[0].Size > bounded.MaxBytes {
		return nil, bounded.ErrTooLarge
	}
	var names []string
	for _, path := range sets[0].Files {
		names = append(names, filepath.Base(path))
	}
	im, err := kryoflux.Decode(names, func(name string) ([]byte, error) {
		f := statFile(filepath.Join(dir, name))
		if f.err != nil {
			return nil, f.err
		}
		return bounded.ReadFile(f.name)
	})
	if im != nil && len(sets) > 1 {
		im.Warn(fmt.Sprintf("There are %d stream sets, and that of %s was opened. To open another, name one of its files, such as %s.",
			len(sets), names[0], filepath.Base(sets[1].Path)))
	}
	return im, err
}
