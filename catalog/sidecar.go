package catalog

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// sidecarVersion is the version of the sidecar's format. Version 2 only adds fields.
const sidecarVersion = 2

type sidecar struct {
	Version int `json:"halftrack_record"`
	*Record
}

func (r *Record) stored() sidecar {
	record := *r
	record.Fault = ""
	return sidecar{sidecarVersion, &record}
}

// Sidecar returns the record as the file record.json holds it.
func (r *Record) Sidecar() ([]byte, error) {
	data, err := json.MarshalIndent(r.stored(), "", "  ")
	return append(data, '\n'), err
}

// compactSidecar returns the record as the database holds it.
func (r *Record) compactSidecar() (string, error) {
	data, err := json.Marshal(r.stored())
	return string(data), err
}

func sameRecord(a, b *Record) bool {
	first, err := a.compactSidecar()
	second, other := b.compactSidecar()
	return err == nil && other == nil && first == second
}

func parseSidecar(data []byte) (*Record, error) {
	s := sidecar{Record: &Record{}}
	err := json.Unmarshal(data, &s)
	switch {
	case s.Version > sidecarVersion:
		return nil, newer("a sidecar", s.Version, sidecarVersion)
	case err == nil && s.Version < 1:
		return nil, errors.New("it is not a Halftrack sidecar")
	}
	return s.Record, err
}

// largestSidecar is a hundred times that of a disk full of files.
const largestSidecar = 64 << 20

func (l *Library) readSidecar(folder string) (*Record, error) {
	data, err := readBounded(l.abs(path.Join(folder, sidecarName)), largestSidecar)
	if err != nil {
		return nil, err
	}
	r, err := parseSidecar(data)
	if err != nil {
		return nil, err
	}
	r.eachFile(func(f *File) {
		if !f.Outside && !filepath.IsLocal(filepath.FromSlash(f.Path)) {
			err = fmt.Errorf("its file %q is not in the disk's folder", f.Path)
		}
	})
	if !slices.Contains(Qualities(), r.Contents.Quality) {
		err = fmt.Errorf("%q is not a quality", r.Contents.Quality)
	}
	return r, err
}

// largestID bounds the numbers that sidecars may bring, which size a search's memory.
const largestID = 50_000_000

// numberOf returns the number that starts the name of a disk's folder, or 0.
func numberOf(name string) int64 {
	digits, _, _ := strings.Cut(name, " ")
	id, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || len(digits) < 6 || id < 1 || id > largestID {
		return 0
	}
	return id
}

// numbersIn returns the numbers of the disks' folders in a folder.
func (l *Library) numbersIn(folder string) map[int64]bool {
	numbers := map[int64]bool{}
	entries, _ := os.ReadDir(l.abs(folder)) // A new thousand has no folder yet.
	for _, entry := range entries {
		numbers[numberOf(entry.Name())] = true
	}
	return numbers
}

// walkDisks visits everything under the folder of disks by its stored path.
func (l *Library) walkDisks(visit fs.WalkDirFunc) {
	root := l.abs(disksDir) + string(filepath.Separator) // The separator has a link followed.
	_ = filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		return visit(l.portable(name), entry, err)
	})
}

// diskFolders lists, as stored paths, the folders that have a sidecar, and those
// that are numbered as a disk's and have lost it.
func (l *Library) diskFolders() (folders []string, problems []Problem) {
	problems = []Problem{}
	l.walkDisks(func(name string, entry fs.DirEntry, err error) error {
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			problems = append(problems, Problem{l.abs(name), unwrapped(err).Error()})
		case entry.Name() == sidecarName:
			folders = append(folders, path.Dir(name))
		case entry.IsDir() && path.Dir(name) == thousandOf(numberOf(entry.Name())) && numberOf(entry.Name()) != 0:
			folders = append(folders, name)
		}
		return nil
	})
	slices.Sort(folders)
	// Purging a disk deletes its folder, which therefore must not hold other disks.
	parents := map[string]bool{}
	for _, folder := range folders {
		for dir := path.Dir(folder); dir != "."; dir = path.Dir(dir) {
			parents[dir] = true
		}
	}
	return slices.DeleteFunc(slices.Compact(folders), func(folder string) bool {
		shared := parents[folder] || strings.TrimRight(folder, "/0123456789") == disksDir && strings.Count(folder, "/") < 2
		if shared {
			problems = append(problems, Problem{l.abs(path.Join(folder, sidecarName)), "a disk needs a folder of its own"})
		}
		return shared
	}), problems
}
