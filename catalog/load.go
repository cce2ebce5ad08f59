package catalog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"os"
	"path"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/kryoflux"
)

// Get returns a record, also a removed one.
func (l *Library) Get(ctx context.Context, id int64) (*Record, error) {
	r, err := getRecord(ctx, l.db, id)
	return r, explain(err)
}

// settled is Get for a caller that goes on to the record's files, which another
// process may be about to move into place.
func (l *Library) settled(ctx context.Context, id int64) (*Record, error) {
	r, err := l.Get(ctx, id)
	if waiting, _ := one[bool](ctx, l.db, "SELECT EXISTS (SELECT 1 FROM moves WHERE disk = ?)", id); waiting && err == nil {
		err = explain(l.settle(ctx, map[int64]bool{id: true}))
	}
	return r, err
}

// Load decodes all the captures of a disk together. A capture whose files are
// missing or changed is left out with a warning, if there is another.
func (l *Library) Load(ctx context.Context, id int64) (*disk.Disk, error) {
	r, err := l.settled(ctx, id)
	if err != nil {
		return nil, err
	}
	if len(r.Captures) == 0 {
		return nil, fmt.Errorf("“%s” has not been imaged yet", r.Name())
	}
	images, problems := l.images(r)
	if len(images) == 0 {
		return nil, errors.Join(problems...)
	}
	for _, problem := range problems {
		images[0].Warn(fmt.Sprintf("A capture was left out: %v.", problem))
	}
	return decode(ctx, r.Captures, images)
}

// decode decodes images as the format last chosen for any of the captures.
func decode(ctx context.Context, captures []Capture, images []*disk.Image) (*disk.Disk, error) {
	var options engine.Options
	for _, c := range captures {
		if c.Format != "" {
			options.Format = c.Format
		}
	}
	return engine.Decode(ctx, options, images...)
}

// images opens the captures of a record.
func (l *Library) images(r *Record) (all []*disk.Image, problems []error) {
	for _, c := range r.Captures {
		blobs, err := l.readAll(r, withRole(c.Files, CaptureFile))
		var images []*disk.Image
		if err == nil {
			images, err = parse(blobs)
		}
		if err != nil {
			problems = append(problems, err)
		}
		for i, im := range images {
			im.Path = l.Path(r, blobs[i].File)
		}
		all = append(all, images...)
	}
	return all, problems
}

func withRole(files []File, role Role) []File {
	return slices.DeleteFunc(slices.Clone(files), func(f File) bool { return f.Role != role })
}

// readAll reads files of a record, and refuses one that has changed: a sector
// image has no checksums of its own, so its altered sectors would pass as good.
func (l *Library) readAll(r *Record, files []File) ([]blob, error) {
	var blobs []blob
	for _, f := range files {
		data, err := os.ReadFile(l.Path(r, f))
		if err != nil {
			return nil, fmt.Errorf("cannot read %s: %w; if it was moved, relink it", l.Path(r, f), unwrapped(err))
		}
		if digest(data) != f.SHA256 {
			return nil, fmt.Errorf("%s has changed since it was catalogued; restore it from a backup, or import it as a new disk", l.Path(r, f))
		}
		blobs = append(blobs, blob{f, data})
	}
	return blobs, nil
}

// parse reads the files of one capture: a stream set, or an image and its retries.
func parse(blobs []blob) ([]*disk.Image, error) {
	names := make([]string, len(blobs))
	for i, b := range blobs {
		names[i] = path.Base(b.Path)
	}
	if len(names) > 1 && len(kryoflux.Sets(names)) > 0 {
		im, err := kryoflux.Decode(names, func(name string) ([]byte, error) { return blobs[slices.Index(names, name)].data, nil })
		if err != nil {
			return nil, err
		}
		im.Name = names[0]
		return []*disk.Image{im}, nil
	}
	var images []*disk.Image
	for i, b := range blobs {
		im, err := imagefile.Decode(names[i], b.data)
		switch {
		case err == nil:
			images = append(images, im)
		case i == 0:
			return nil, err
		default:
			images[0].Warn(fmt.Sprintf("A file of retries was skipped: %v.", err))
		}
	}
	return images, nil
}

// Thumbnail returns the picture of a disk, or nil if it has none. That of a
// sector image is quick to draw, and so is not stored.
func (l *Library) Thumbnail(ctx context.Context, id int64) (image.Image, error) {
	r, err := l.settled(ctx, id)
	if err != nil || len(r.Captures) == 0 {
		return nil, err
	}
	if blobs, _ := l.readAll(r, withRole(r.Captures[len(r.Captures)-1].Files, ThumbnailFile)); len(blobs) > 0 {
		return png.Decode(bytes.NewReader(blobs[0].data))
	}
	if l.options.Thumbnail == nil {
		return nil, nil
	}
	d, err := l.Load(ctx, id)
	if err != nil {
		return nil, err
	}
	return l.options.Thumbnail(d), nil
}
