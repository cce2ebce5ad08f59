package imagefile

import (
	"archive/zip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/formats/disk"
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

// openStreams opens the KryoFlux set in a folder that has the named member, or
// the fullest set if member is "".
func openStreams(dir, member string) (*disk.Image, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		if !entry.IsDir() && !isResourceFork(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	sets := kryoflux.Sets(names)
	if member != "" {
		sets = slices.DeleteFunc(sets, func(set []string) bool {
			return !slices.ContainsFunc(set, func(name string) bool { return strings.EqualFold(name, member) })
		})
	}
	if len(sets) == 0 {
		return nil, fmt.Errorf("%w: the folder has no KryoFlux streams, which are named like track00.0.raw", ErrUnknown)
	}
	budget := maxBytes
	return decodeFirstSet(sets, func(name string) ([]byte, error) {
		data, err := readFile(filepath.Join(dir, name))
		if budget -= len(data); budget < 0 {
			return nil, errTooLarge
		}
		return data, err
	})
}

// streams opens the fullest KryoFlux set in a zip, if one is found.
func (a *archive) streams(members []*zip.File) (im *disk.Image, found bool, err error) {
	byName := map[string]*zip.File{}
	var names []string
	for _, member := range members {
		if byName[member.Name] == nil {
			byName[member.Name], names = member, append(names, member.Name)
		}
	}
	sets := kryoflux.Sets(names)
	if len(sets) == 0 {
		return nil, false, nil
	}
	im, err = decodeFirstSet(sets, func(name string) ([]byte, error) { return a.read(byName[name]) })
	return im, true, err
}

func decodeFirstSet(sets [][]string, read func(name string) ([]byte, error)) (*disk.Image, error) {
	im, err := kryoflux.Decode(sets[0], read)
	if im != nil && len(sets) > 1 {
		im.Warn(fmt.Sprintf("There are %d stream sets, and that of %s was opened. To open another, name one of its files, such as %s.",
			len(sets), sets[0][0], sets[1][0]))
	}
	return im, err
}
