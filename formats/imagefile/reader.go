package imagefile

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/archive"
	"halftrack/formats/imagefile/internal/bounded"
	"halftrack/formats/imagefile/kryoflux"
)

var errChanged = errors.New("the archive has changed since it was listed; try again")

// A File is one file of an [Entry], in memory.
type File struct {
	// Name has no folders.
	Name string
	// Path is "" for a member of an archive.
	Path string
	Data []byte
}

// A Reader reads the entries that [List] gave. It keeps the latest archive open,
// so it is fastest in about the order of the list. The zero value is ready, and
// goroutines may share it.
type Reader struct {
	mutex sync.Mutex
	file  *os.File
	// archives holds the archive in file and then the inner ones that are open.
	// nesting holds the number of each inner one in the one before.
	archives []*archive.Archive
	nesting  []int
}

// Read returns the files of an entry, in their order.
func (r *Reader) Read(e Entry) ([]File, error) {
	switch {
	case e.Err != nil:
		return nil, e.Err
	case e.Member != "":
		return r.readMembers(e)
	}
	var files []File
	for _, name := range e.Files {
		data, err := bounded.ReadFile(name)
		if err != nil {
			return nil, err
		}
		files = append(files, File{Name: filepath.Base(name), Path: name, Data: data})
	}
	return files, nil
}

func (r *Reader) readMembers(e Entry) ([]File, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	a, err := r.open(e)
	if err != nil {
		return nil, err
	}
	files := make([]File, len(e.members))
	for _, member := range slices.Sorted(slices.Values(e.members)) {
		i := slices.Index(e.members, member)
		if member >= len(a.Members) || memberName(a.Members[member]) != e.Files[i] || a.Members[member].Size > e.Size {
			return nil, errChanged
		}
		files[i].Name = path.Base(e.Files[i])
		files[i].Data, err = readMember(a, member)
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// open returns the innermost archive of an entry.
func (r *Reader) open(e Entry) (*archive.Archive, error) {
	if r.archives == nil || r.file.Name() != e.Path {
		if err := r.openFile(e.Path); err != nil {
			return nil, err
		}
	}
	for depth, member := range e.nesting {
		if depth < len(r.nesting) && r.nesting[depth] == member {
			continue
		}
		inner, err := openInner(r.archives[depth], member)
		if err != nil {
			return nil, err
		}
		r.archives = append(r.archives[:depth+1], inner)
		r.nesting = append(r.nesting[:depth], member)
	}
	return r.archives[len(e.nesting)], nil
}

func (r *Reader) openFile(name string) error {
	r.release()
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	r.file = file
	info, err := file.Stat()
	if err != nil {
		return err
	}
	a, err := archive.Open(file, info.Size())
	if err != nil {
		return err
	}
	r.archives = []*archive.Archive{a}
	return nil
}

// Close lets go of the open archive. The Reader can be used again afterwards.
func (r *Reader) Close() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.release()
}

func (r *Reader) release() {
	if r.file != nil {
		_ = r.file.Close() // It was only read.
	}
	r.file, r.archives, r.nesting = nil, nil, nil
}

// DecodeFiles is [Decode] for the files of one entry. A stream set gives one
// image, and a capture one more for each file of retries that can be read.
func DecodeFiles(files []File) ([]*disk.Image, error) {
	var names []string
	for _, f := range files {
		names = append(names, f.Name)
	}
	if len(files) > 1 && len(kryoflux.Sets(names)) > 0 {
		im, err := kryoflux.Decode(names, func(name string) ([]byte, error) { return files[slices.Index(names, name)].Data, nil })
		if err != nil {
			return nil, fmt.Errorf("%s: %w", cmp.Or(files[0].Path, names[0]), err)
		}
		im.Name, im.Path = names[0], files[0].Path
		return []*disk.Image{im}, nil
	}
	var images []*disk.Image
	for i, f := range files {
		im, err := Decode(f.Name, f.Data)
		switch {
		case err == nil:
			im.Path = f.Path
			images = append(images, im)
		case i == 0:
			return nil, err
		default:
			images[0].Warn(skippedRetries(err))
		}
	}
	return images, nil
}
