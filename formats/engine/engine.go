package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/layout"
	"halftrack/formats/engine/internal/track"
)

// ErrDifferentDisk is wrapped by the error for images that are not of one disk.
var ErrDifferentDisk = errors.New("not the same disk")

// Options overrule detection. The zero value detects everything.
type Options struct {
	// Format is the name of the format to read the disk as.
	Format string
	// Back asks for the back of a flippy disk that was captured with both heads.
	Back bool
	// Leftover, counted from 1, asks for one of [disk.Disk.Leftovers] in place of the disk.
	Leftover int
	// Target is the encoding of the file asked for, a hint for flux in which no
	// sector is found.
	Target disk.Encoding
}

// Decode decodes one or more images of one disk. To find no sectors is not an
// error: the disk then has no Format.
func Decode(ctx context.Context, options Options, images ...*disk.Image) (*disk.Disk, error) {
	return (&Decoder{Options: options}).Decode(ctx, images...)
}

// A Decoder decodes a disk again and again as reads are added, and works only
// on the positions whose reads have changed. It serves one goroutine at a time.
type Decoder struct {
	Options
	pool track.Pool
}

// Decode is like the function [Decode].
func (d *Decoder) Decode(ctx context.Context, images ...*disk.Image) (*disk.Disk, error) {
	want, err := wantedFormat(d.Format)
	if err != nil {
		return nil, err
	}
	images = recut(images, want)
	d.pool.Begin(allowedCodecs(want))
	defer d.pool.End()
	arranged, err := d.arrange(ctx, images)
	if err != nil {
		return nil, err
	}
	front, back := arranged.front, arranged.back
	if len(images) > 1 {
		err = d.checkSameDisk(ctx, images, front)
		if err != nil {
			return nil, err
		}
	}
	if d.Back {
		if len(back.reads) == 0 {
			return nil, errors.New("there is no back side here: head 1 shows no flippy disk")
		}
		front, back = back, front
	}
	disks, err := d.decodeSide(ctx, front, want, track.Thorough)
	if err != nil {
		return nil, err
	}
	others, err := d.decodeSide(ctx, back, want, track.Thorough)
	if err != nil {
		return nil, err
	}
	if others[0].Format != nil {
		disks = append(disks, others...)
	}
	for _, found := range disks {
		describeSources(found, images, arranged)
	}
	disks[0].Others = disks[1:]
	return chooseLeftover(disks[0], d.Leftover)
}

// recut returns the images, with those that do not record their geometry cut into
// the sectors of the wanted format, which may be nil.
func recut(images []*disk.Image, want *disk.Format) []*disk.Image {
	images = slices.Clone(images)
	for i, im := range images {
		if im.Recut == nil {
			continue
		}
		cut := *im.Recut(want)
		if cut.Format != im.Format {
			cut.Name, cut.Path = im.Name, im.Path
			images[i] = &cut
		}
	}
	return images
}

// chooseLeftover returns a disk's nth leftover, or for 0 the disk itself.
func chooseLeftover(d *disk.Disk, n int) (*disk.Disk, error) {
	switch {
	case n == 0:
		return d, nil
	case len(d.Leftovers) == 0:
		return nil, errors.New("there is no leftover here: the disk shows no remains of an earlier format")
	case n < 0 || n > len(d.Leftovers):
		return nil, fmt.Errorf("there is no leftover %d: the disk has %d", n, len(d.Leftovers))
	}
	return d.Leftovers[n-1], nil
}

// wantedFormat looks up the format that the user named, if any.
func wantedFormat(name string) (*disk.Format, error) {
	f := disk.FormatNamed(strings.ToLower(name))
	switch {
	case f != nil, name == "":
		return f, nil
	case name == disk.AnyFM, name == disk.AnyMFM:
		return &disk.Format{Name: name, Encoding: disk.Encoding(name)}, nil
	}
	names := []string{disk.AnyFM, disk.AnyMFM}
	for _, known := range disk.Formats() {
		names = append(names, known.Name)
	}
	slices.Sort(names)
	return nil, fmt.Errorf("there is no format %q; the formats are %s", name, strings.Join(names, ", "))
}

// allowedCodecs returns the codecs that a format, if one is asked for, may use.
func allowedCodecs(f *disk.Format) []*encoding.Codec {
	return slices.DeleteFunc(codecs.All(), func(c *encoding.Codec) bool {
		return f != nil && codecs.Family(c.Encoding) != codecs.Family(f.Encoding)
	})
}

// describeSources adds the sources, the first one's layout and the warnings to a disk.
func describeSources(d *disk.Disk, images []*disk.Image, arranged *arrangement) {
	for _, leftover := range d.Leftovers {
		describeSources(leftover, images, arranged)
	}
	d.Sources = images
	var warnings []string
	for i, im := range images {
		for _, warning := range slices.Concat(im.Warnings, arranged.warnings[i]) {
			if len(images) > 1 && im.Name != "" {
				warning = im.Name + ": " + warning
			}
			warnings = append(warnings, warning)
		}
	}
	d.Warnings = append(warnings, d.Warnings...)
	if len(images) > 0 && (len(images[0].Tracks) > 0 || arranged.first.String() != layout.Plain().String()) {
		d.Layout = arranged.first.String()
	}
	if slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool { return len(t.Reads) > 0 && t.Reads[0].Reversed }) {
		d.Layout += ", flux running backwards"
	}
}
