package catalog

import (
	"bytes"
	"context"
	"fmt"
	"image"
	_ "image/gif" // These are the kinds of picture that cameras and scanners make.
	_ "image/jpeg"
	"os"
	"path"
	"path/filepath"
	"slices"

	_ "golang.org/x/image/bmp" // As above.
	_ "golang.org/x/image/tiff"
	_ "golang.org/x/image/webp"
)

// PhotoExtensions lists the usual extensions of the pictures that can be added.
func PhotoExtensions() []string {
	return []string{".jpg", ".jpeg", ".png", ".gif", ".bmp", ".tif", ".tiff", ".webp"}
}

// AddPhotos copies pictures of a disk, its label or its sleeve into its folder,
// all or none. One that it has already is left out.
func (l *Library) AddPhotos(ctx context.Context, id int64, paths ...string) error {
	var blobs []blob
	for _, name := range paths {
		err := checkReadable(name)
		var data []byte
		if err == nil {
			data, err = os.ReadFile(name)
		}
		if err != nil {
			return fmt.Errorf("cannot read %s: %w", name, unwrapped(err))
		}
		if _, _, err := image.DecodeConfig(bytes.NewReader(data)); err != nil {
			return fmt.Errorf("%s is not a JPEG, PNG, GIF, BMP, TIFF or WebP picture; convert it to one first", name)
		}
		blobs = append(blobs, newBlob(PhotoFile, filepath.Base(name), data))
	}
	p, err := l.pack(blobs)
	if err != nil {
		return err
	}
	defer l.discard(p)
	return l.alter(ctx, []int64{id}, func(c *change, r *Record) error {
		for i, f := range p.files {
			if !slices.ContainsFunc(r.Photos, func(old File) bool { return old.SHA256 == f.SHA256 }) {
				r.Photos = append(r.Photos, c.deliver(r, parcel{p.files[i : i+1], p.staged[i : i+1]})...)
			}
		}
		return nil
	})
}

// DeletePhoto deletes the library's copy of a photograph, named by its Path.
func (l *Library) DeletePhoto(ctx context.Context, id int64, name string) error {
	bin, err := l.stagePath()
	if err != nil {
		return explain(err)
	}
	defer l.discard(parcel{staged: []string{bin}})
	return l.alter(ctx, []int64{id}, func(c *change, r *Record) error {
		i := slices.IndexFunc(r.Photos, func(f File) bool { return f.Path == name })
		if i < 0 {
			return fmt.Errorf("“%s” has no photograph named %q", r.Name(), name)
		}
		if !r.Photos[i].Outside {
			c.move(id, path.Join(r.Folder, name), bin)
		}
		r.Photos = slices.Delete(r.Photos, i, i+1)
		return nil
	})
}

// Photo decodes a photograph of a record, and turns it as the camera was held.
func (l *Library) Photo(r *Record, f File) (image.Image, error) {
	blobs, err := l.readAll(r, []File{f})
	if err != nil {
		return nil, err
	}
	if size, _, err := image.DecodeConfig(bytes.NewReader(blobs[0].data)); err == nil && int64(size.Width)*int64(size.Height) > 120e6 {
		return nil, fmt.Errorf("%s is too large to show", f.Path)
	}
	picture, _, err := image.Decode(bytes.NewReader(blobs[0].data))
	if err != nil {
		return nil, err
	}
	return upright(picture, blobs[0].data), nil
}
