package catalog

import (
	"context"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/formats/imagefile"
)

// A folder with more disks or more loose documents than these is a heap, in
// which a document belongs only to the disk whose name it bears.
const (
	mostDisksOfATitle     = 8
	mostDocumentsOfATitle = 60
)

// A placedDisk is an imported image, by where it lay.
type placedDisk struct {
	id         int64
	home, stem string
	// embeddedName is the title and side that the image's metadata gives, or "".
	embeddedName string
	// container is the archive or stream folder that is the image, and may hold documents too.
	container string
	// archive is the archive that it lay in, perhaps with other disks, or "".
	archive string
}

func (job *importJob) place(id int64) placedDisk {
	name := job.provenance.Source
	placed := placedDisk{id: id, home: sourceHome(name), stem: job.fileName, container: name}
	if side := job.embedded.Custom["Side"]; side != "" && job.embedded.Title != "" {
		placed.embeddedName = strings.TrimSuffix(job.embedded.Title, " ("+side+")") + " " + side
	}
	if job.Streams && placed.home != homeOf(path.Dir(name)) {
		placed.container = path.Dir(name)
	}
	if folder := namedFolder(path.Dir(name)); folder != homeOf(folder) {
		placed.archive = folder
	}
	return placed
}

// documentsBeside finds the pictures and notes that bear the name of an image, and maps each to it.
func documentsBeside(paths []string) map[string]string {
	// images is keyed by the folder, and then by the key of the name.
	images := map[string]map[string]string{}
	for _, name := range paths {
		if !imagefile.IsImageName(name) {
			continue
		}
		folder := filepath.Dir(name)
		if images[folder] == nil {
			images[folder] = map[string]string{}
		}
		images[folder][nameKey(stem(filepath.Base(name)))] = name
	}
	found := map[string]string{}
	for folder, named := range images {
		entries, _ := os.ReadDir(folder) // The image's own error is reported.
		for _, entry := range entries {
			if entry.IsDir() || roleByName(entry.Name()) == "" || harmless(entry.Name()) {
				continue
			}
			for _, start := range startsOf(nameKey(stem(entry.Name()))) {
				if image := named[start]; image != "" {
					found[filepath.Join(folder, entry.Name())] = image
				}
			}
		}
	}
	for _, name := range paths {
		delete(found, name)
	}
	return found
}

// A shelf indexes the imported disks by where they lay.
type shelf struct {
	// byName is keyed by the home and the name, and byStart by the home and each start of the name.
	byName, byStart map[[2]string][]int64
	// byFolder is keyed by the home, the container and the archive.
	byFolder map[string][]int64
}

func newShelf(disks []placedDisk) shelf {
	s := shelf{map[[2]string][]int64{}, map[[2]string][]int64{}, map[string][]int64{}}
	// A list need only be known to be too long.
	add := func(ids []int64, id int64) []int64 {
		if len(ids) > mostDisksOfATitle || slices.Contains(ids, id) {
			return ids
		}
		return append(ids, id)
	}
	for _, d := range disks {
		name := [2]string{d.home, nameKey(d.stem)}
		s.byName[name] = add(s.byName[name], d.id)
		for _, start := range startsOf(name[1]) {
			s.byStart[[2]string{d.home, start}] = add(s.byStart[[2]string{d.home, start}], d.id)
		}
		s.byFolder[d.home], s.byFolder[d.container] = add(s.byFolder[d.home], d.id), add(s.byFolder[d.container], d.id)
		if d.archive != "" {
			name[1] = nameKey(stem(path.Base(d.archive)))
			s.byName[name], s.byFolder[d.archive] = add(s.byName[name], d.id), add(s.byFolder[d.archive], d.id)
		}
	}
	return s
}

// startsOf lists a name key, and then ever fewer of its first words.
func startsOf(key string) (starts []string) {
	for key != "" {
		starts = append(starts, key)
		key = key[:max(strings.LastIndexByte(key, ' '), 0)]
	}
	return starts
}

// named returns the disks whose name a document bears: "Zork label.jpg" is that
// of "Zork", and "Zork.txt" that of "Zork side A" and "Zork side B".
func (s shelf) named(home, name string) []int64 {
	key := nameKey(stem(path.Base(name)))
	for _, start := range startsOf(key) {
		if ids := s.byName[[2]string{home, start}]; ids != nil {
			return ids
		}
	}
	return s.byStart[[2]string{home, key}]
}

// owners returns the disks that a document belongs to. If it bears no disk's
// name they are those of the folder that it also returns.
func (s shelf) owners(name string) (ids []int64, folder string) {
	home := homeOf(path.Dir(name))
	// What lies in an archive stays with its disks, whatever others lie beside the archive.
	if dir := namedFolder(path.Dir(name)); dir != home && s.byFolder[dir] != nil {
		inside := s.byFolder[dir]
		named := slices.DeleteFunc(slices.Clone(s.named(home, name)), func(id int64) bool {
			return len(inside) <= mostDisksOfATitle && !slices.Contains(inside, id)
		})
		if len(named) > 0 {
			return named, ""
		}
		return inside, dir
	}
	// So does what lies deeper in an archive, unless it has disks beside it there.
	for dir := path.Dir(name); dir != path.Dir(dir); dir = path.Dir(dir) {
		if imagefile.IsImageName(dir) && s.byFolder[dir] != nil && s.byFolder[home] == nil && s.named(homeOf(path.Dir(home)), name) == nil {
			return s.byFolder[dir], dir
		}
	}
	if ids := s.named(home, name); ids != nil {
		return ids, ""
	}
	if s.byFolder[home] != nil {
		return s.byFolder[home], home
	}
	// A folder of documents may itself bear the disk's name.
	parent := homeOf(path.Dir(home))
	if ids := s.named(parent, name); ids != nil {
		return ids, ""
	}
	return s.byName[[2]string{parent, nameKey(path.Base(home))}], ""
}

// attachDocuments gives each picture and note to the disks that it lay beside.
func (in *importer) attachDocuments(ctx context.Context) error {
	s := newShelf(in.disks)
	loose := map[string]int{}
	for _, document := range in.documents {
		_, folder := s.owners(document.origin().Source)
		loose[folder]++
	}
	for _, document := range in.documents {
		ids, folder := s.owners(document.origin().Source)
		switch {
		case in.options.Disk != 0:
			ids = []int64{in.options.Disk}
		case len(ids) > mostDisksOfATitle, folder != "" && loose[folder] > mostDocumentsOfATitle:
			ids = nil
		}
		result, err := in.attachDocument(ctx, document, ids)
		if err != nil {
			return err
		}
		in.report(result)
	}
	return nil
}

func (in *importer) attachDocument(ctx context.Context, document source, ids []int64) (Imported, error) {
	if len(ids) == 0 {
		return document.result(Skipped, "it is no disk image, and its name does not say which disk it belongs to"), ctx.Err()
	}
	blobs, err := in.read(document, roleByName(document.Name()))
	if err == nil && blobs[0].Role == PhotoFile {
		err = checkPicture(blobs[0].data)
	}
	if err != nil {
		return document.result(Failed, err.Error()), ctx.Err()
	}
	result := document.result(Known, "")
	var names []string
	for _, id := range ids {
		outcome, err := in.attach(ctx, id, blobs)
		if err != nil {
			return result, err
		}
		r, err := in.Get(ctx, id)
		if err != nil {
			return result, err
		}
		if outcome != Known {
			result.Outcome = outcome
		}
		result.ID, result.Title, names = r.ID, r.Title, append(names, fmt.Sprintf("#%d %s", r.ID, r.Name()))
	}
	result.Reason = "kept with " + strings.Join(names, ", ")
	return result, nil
}
