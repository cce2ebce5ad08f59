package catalog

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"path"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
)

// Get returns a record, also a removed one.
func (l *Library) Get(ctx context.Context, id int64) (*Record, error) {
	r, err := getRecord(ctx, &l.db, id)
	if err == nil {
		r.Fault, err = one[FaultKind](ctx, &l.db, "SELECT coalesce((SELECT kind FROM faults WHERE disk = ?), '')", id)
	}
	return r, explain(err)
}

// getWithFiles is Get for a caller that goes on to the record's files, which another
// process may be about to move into place.
func (l *Library) getWithFiles(ctx context.Context, id int64) (*Record, error) {
	r, err := l.Get(ctx, id)
	waiting, _ := one[bool](ctx, &l.db, "SELECT EXISTS (SELECT 1 FROM moves WHERE disk = ?)", id)
	if waiting && err == nil {
		err = explain(l.applyPending(ctx, map[int64]bool{id: true}))
	}
	return r, err
}

// getLatest is getWithFiles for a caller that prepares a change, and so must see what the change will.
func (l *Library) getLatest(ctx context.Context, id int64) (*Record, error) {
	if _, err := l.getWithFiles(ctx, id); err != nil {
		return nil, err
	}
	return l.latest(ctx, &l.db, id)
}

// Load decodes all the captures of a disk together, with the record's details
// in its metadata. A capture whose files are missing or changed is left out with
// a warning, if there is another, and the disk is marked with the fault.
func (l *Library) Load(ctx context.Context, id int64) (*disk.Disk, error) {
	r, err := l.getWithFiles(ctx, id)
	if err != nil {
		return nil, err
	}
	if len(r.Captures) == 0 {
		return nil, errNotImaged(r)
	}
	images, problems := l.images(r)
	if len(problems) > 0 && r.Fault == "" {
		l.recheck(ctx, id)
	}
	if len(images) == 0 {
		return nil, errors.Join(problems...)
	}
	for _, problem := range problems {
		images[0].Warn(fmt.Sprintf("A capture was left out: %v.", problem))
	}
	d, err := decode(ctx, r.Correction, r.Captures, images)
	if err != nil {
		return nil, err
	}
	return r.labelled(d), nil
}

func errNotImaged(r *Record) error { return fmt.Errorf("“%s” has not been imaged yet", r.Name()) }

// decodeWhole decodes the captures of a record, of which none may be missing or changed.
func (l *Library) decodeWhole(ctx context.Context, r *Record) (*disk.Disk, error) {
	images, problems := l.images(r)
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return decode(ctx, r.Correction, r.Captures, images)
}

// decode decodes images as the corrected format, or else that last chosen for any of the captures.
func decode(ctx context.Context, correction Correction, captures []Capture, images []*disk.Image) (*disk.Disk, error) {
	var options engine.Options
	for _, c := range captures {
		options.Format = cmp.Or(c.Format, options.Format)
	}
	options.Format = cmp.Or(correction.Format, options.Format)
	return engine.Decode(ctx, options, images...)
}

// images opens the captures of a record.
func (l *Library) images(r *Record) (all []*disk.Image, problems []error) {
	for _, c := range r.Captures {
		files := withRole(c.Files, CaptureFile)
		blobs, err := l.readAll(r, files)
		if err == nil {
			blobs, err = unpacked(blobs)
		}
		var images []*disk.Image
		if err == nil {
			images, err = parse(blobs)
		}
		if err != nil {
			problems = append(problems, err)
		}
		for i, im := range images {
			im.Path = l.Path(r, files[i])
		}
		all = append(all, images...)
	}
	return all, problems
}

func withRole(files []File, roles ...Role) []File {
	return slices.DeleteFunc(slices.Clone(files), func(f File) bool { return !slices.Contains(roles, f.Role) })
}

// readAll reads files of a record, and refuses one that has changed: a sector
// image has no checksums of its own, so its altered sectors would pass as good.
func (l *Library) readAll(r *Record, files []File) ([]blob, error) {
	var blobs []blob
	for _, f := range files {
		data, err := readBounded(l.Path(r, f), f.Size)
		if err != nil && !errors.Is(err, errTooLarge) {
			return nil, fmt.Errorf("cannot read %s: %w; if it was moved, relink it", l.Path(r, f), err)
		}
		if digest(data) != f.SHA256 {
			return nil, fmt.Errorf("%s has changed since it was catalogued; repair it from a backup, or add the original again", l.Path(r, f))
		}
		blobs = append(blobs, blob{f, data})
	}
	return blobs, nil
}

// parse reads the files of one capture: a stream set, or an image and its retries.
func parse(blobs []blob) ([]*disk.Image, error) {
	if len(blobs) == 0 {
		return nil, errors.New("the capture has no files")
	}
	var files []imagefile.File
	for _, b := range blobs {
		files = append(files, imagefile.File{Name: readable(path.Base(b.Path)), Data: b.data})
	}
	return imagefile.DecodeFiles(files)
}

// Thumbnail returns the picture of a disk, or nil if it has none. That of a
// sector image is quick to draw, and so is not stored.
func (l *Library) Thumbnail(ctx context.Context, id int64) (image.Image, error) {
	r, err := l.getWithFiles(ctx, id)
	if err != nil || len(r.Captures) == 0 {
		return nil, err
	}
	if f, stored := r.Derived(ThumbnailFile); stored {
		if blobs, err := l.readAll(r, []File{f}); err == nil {
			return png.Decode(bytes.NewReader(blobs[0].data))
		}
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
