// Package bagit packs disks for another archive as a BagIt 1.0 bag (RFC 8493).
package bagit

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"halftrack/catalog"
	"halftrack/catalog/exchange"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
)

// Options add to a bag.
type Options struct {
	// Agent names the program.
	Agent string
	// Report, if set, makes a disk's condition report as HTML.
	Report   func(r *catalog.Record, d *disk.Disk) ([]byte, error)
	Progress catalog.Progress
}

// Write makes a bag in a folder that is new or empty. Each disk has a folder in
// it with its captures, images, photographs, notes, logs, reports and record,
// its history as PREMIS, and a list of the files on the disk. Files are
// checked against the catalog as they are copied, and the bag appears whole or
// not at all.
func Write(ctx context.Context, dir string, l *catalog.Library, ids []int64, options Options) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	switch {
	case len(ids) == 0:
		return errors.New("there is no disk to put in a bag")
	case len(entries) > 0, err != nil && !errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("%s exists already: a bag needs a new or empty folder", dir)
	case l.Keeps(dir):
		return fmt.Errorf("%s is part of the library; make the bag in another place", dir)
	}
	b := &bag{dir: dir + ".partial-" + rand.Text()[:6]}
	defer os.RemoveAll(b.dir)
	var last *catalog.Record
	for i, id := range ids {
		if last, err = l.Get(ctx, id); err != nil {
			return err
		}
		if err := b.addDisk(ctx, l, last, options); err != nil {
			return fmt.Errorf("“%s”: %w", last.Name(), err)
		}
		if options.Progress != nil {
			options.Progress(i+1, len(ids))
		}
	}
	var inventory bytes.Buffer
	if err := exchange.WriteCSV(ctx, &inventory, l, ids, true); err != nil {
		return err
	}
	if _, err := b.add("data/inventory.csv", &inventory); err != nil {
		return err
	}
	info := [][2]string{{"External-Description", fmt.Sprintf("%d floppy disks", len(ids))}}
	if len(ids) == 1 {
		info = [][2]string{{"External-Description", "Floppy disk: " + last.Name()}, {"External-Identifier", last.Identifier}}
	}
	if err := b.finish(append(info, [2]string{"Bag-Software-Agent", options.Agent})); err != nil {
		return err
	}
	_ = os.Remove(dir) // An empty folder is in the way of a rename.
	return os.Rename(b.dir, dir)
}

// WriteEach makes a bag for each disk, inside a folder.
func WriteEach(ctx context.Context, dir string, l *catalog.Library, ids []int64, options Options) error {
	progress := options.Progress
	options.Progress = nil
	for i, id := range ids {
		r, err := l.Get(ctx, id)
		if err == nil {
			err = Write(ctx, filepath.Join(dir, folderOf(r)), l, []int64{id}, options)
		}
		if err != nil {
			return err
		}
		if progress != nil {
			progress(i+1, len(ids))
		}
	}
	return nil
}

func folderOf(r *catalog.Record) string {
	return catalog.SafeName(fmt.Sprintf("%06d %s", r.ID, r.Name()))
}

// A bag is a folder being filled, with the manifest lines of the files so far.
type bag struct {
	dir            string
	sha256, sha512 bytes.Buffer
	size, files    int64
}

func (b *bag) addDisk(ctx context.Context, l *catalog.Library, r *catalog.Record, options Options) error {
	folder := "data/" + folderOf(r) + "/"
	// Loading first also has another process's files moved into place.
	documents, err := reports(ctx, l, r, options)
	if err != nil {
		return err
	}
	own := []string{"record.json", "report.json", "report.html", "files.csv", "premis.xml"}
	used := slices.Clone(own)
	lists := [][]catalog.File{r.Photos, r.Attachments}
	for i, c := range r.Captures {
		lists, r.Captures[i].Provenance = append(lists, c.Files), c.WithoutLocalPaths()
	}
	for _, files := range lists {
		for i, f := range files {
			name := catalog.SafeName(path.Base(f.Path))
			for slices.Contains(used, strings.ToLower(name)) {
				name = "_" + name
			}
			if err := b.copy(folder+name, l.Path(r, f), f.SHA256); err != nil {
				return err
			}
			// The bag's record names the copies, so its folder can join another library.
			used, files[i].Path, files[i].Outside = append(used, strings.ToLower(name)), name, false
		}
	}
	if documents["record.json"], err = r.Sidecar(); err != nil {
		return err
	}
	if documents["premis.xml"], err = premis(r); err != nil {
		return err
	}
	for _, name := range own {
		if data := documents[name]; data != nil && err == nil {
			_, err = b.add(folder+name, bytes.NewReader(data))
		}
	}
	return err
}

// reports makes the verdicts on all of a disk's captures together, by file name.
func reports(ctx context.Context, l *catalog.Library, r *catalog.Record, options Options) (map[string][]byte, error) {
	documents := map[string][]byte{}
	if len(r.Captures) == 0 {
		return documents, nil
	}
	d, err := l.Load(ctx, r.ID)
	if err != nil {
		return nil, err
	}
	if documents["files.csv"], err = exchange.FileList(d); err != nil {
		return nil, err
	}
	var places []disk.Placement
	for _, s := range d.Sectors {
		places = append(places, disk.Placement{Sector: s, Offset: -1, Size: len(s.Data)})
	}
	// A report names no folder of this machine.
	sources := slices.Clone(d.Sources)
	for i, im := range sources {
		copied := *im
		copied.Path, sources[i] = "", &copied
	}
	d.Sources = sources
	if documents["report.json"], err = json.Marshal(imagefile.Report(d, places)); err == nil && options.Report != nil {
		documents["report.html"], err = options.Report(r, d)
	}
	return documents, err
}

func (b *bag) copy(name, source, want string) error {
	file, err := os.Open(source)
	if err != nil {
		return err
	}
	defer file.Close()
	sum, err := b.add(name, file)
	if err == nil && sum != want {
		err = fmt.Errorf("%s has changed since it was catalogued; restore it from a backup first", source)
	}
	return err
}

// add writes a file and returns its SHA-256. Its name needs no escaping in a
// manifest, since safe names have neither a percent sign nor a line end.
func (b *bag) add(name string, contents io.Reader) (string, error) {
	target := filepath.Join(b.dir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return "", err
	}
	file, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return "", err
	}
	short, long := sha256.New(), sha512.New()
	size, err := io.Copy(io.MultiWriter(file, short, long), contents)
	b.size, b.files = b.size+size, b.files+1
	fmt.Fprintf(&b.sha256, "%x  %s\n", short.Sum(nil), name)
	fmt.Fprintf(&b.sha512, "%x  %s\n", long.Sum(nil), name)
	return fmt.Sprintf("%x", short.Sum(nil)), errors.Join(err, file.Sync(), file.Close())
}

// finish writes the tag files.
func (b *bag) finish(info [][2]string) error {
	var text strings.Builder
	info = append(info, [2]string{"Bagging-Date", time.Now().Format(time.DateOnly)}, [2]string{"Payload-Oxum", fmt.Sprintf("%d.%d", b.size, b.files)})
	for _, element := range info {
		if value := strings.Join(strings.Fields(element[1]), " "); value != "" {
			text.WriteString(element[0] + ": " + value + "\n")
		}
	}
	tags := &bag{dir: b.dir}
	write := func(to *bag, name, contents string) error {
		_, err := to.add(name, strings.NewReader(contents))
		return err
	}
	return errors.Join(
		write(tags, "bagit.txt", "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"),
		write(tags, "bag-info.txt", text.String()),
		write(tags, "manifest-sha256.txt", b.sha256.String()),
		write(tags, "manifest-sha512.txt", b.sha512.String()),
		write(b, "tagmanifest-sha256.txt", tags.sha256.String()),
		write(b, "tagmanifest-sha512.txt", tags.sha512.String()),
	)
}
