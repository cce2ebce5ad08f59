package engine

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// storedFinds returns the sectors of a sector image as they are on the disk.
func storedFinds(im *disk.Image, source int) []*find {
	finds := make([]*find, 0, len(im.Sectors))
	for _, sector := range im.Sectors {
		if sector.Cyl < 0 || sector.Cyl >= maxCyls {
			continue
		}
		f := &find{Sector: sector}
		f.Sources, f.Method = []int{source}, "stored in the file"
		if im.Format != nil {
			if f.Encoding == "" {
				f.Encoding = im.Format.Encoding
			}
			if im.Format.Inverted {
				invert(&f.Sector)
			}
		}
		if f.Status.Faulty() && f.Cause == "" {
			f.Cause = disk.MarkedBad
		}
		finds = append(finds, f)
	}
	return finds
}

func inverted(data []byte) []byte {
	out := make([]byte, len(data))
	for i, b := range data {
		out[i] = ^b
	}
	return out
}

// checkSameDisk refuses images whose trusted sectors show them to be of
// different disks. Each is compared with all those before it.
func (d *Decoder) checkSameDisk(ctx context.Context, images []*disk.Image, all *side) error {
	views := make([]*disk.Disk, len(images))
	for source := range images {
		alone := &side{reads: map[disk.Pos][]disk.Read{}}
		alone.stored = slices.DeleteFunc(slices.Clone(all.stored), func(f *find) bool { return f.Sources[0] != source })
		for at, reads := range all.reads {
			if own := slices.DeleteFunc(slices.Clone(reads), func(r disk.Read) bool { return r.Source != source }); len(own) > 0 {
				alone.reads[at] = own
			}
		}
		found, err := d.read(ctx, alone, nil, images[source:source+1])
		if err != nil {
			return err
		}
		views[source], found[0].Others = found[0], found[1:]
		for earlier, other := range views[:source] {
			if why := difference(other, views[source]); why != "" {
				return fmt.Errorf("%s and %s are %w: %s; open them one at a time",
					imageName(images, earlier), imageName(images, source), ErrDifferentDisk, why)
			}
		}
	}
	return nil
}

func imageName(images []*disk.Image, i int) string {
	if images[i].Name == "" {
		return fmt.Sprintf("capture %d", i+1)
	}
	return images[i].Name
}

// difference says why two disks cannot be one, or returns "".
func difference(a, b *disk.Disk) string {
	if a.Format == nil || b.Format == nil {
		return ""
	}
	for _, x := range append([]*disk.Disk{a}, a.Others...) {
		for _, y := range append([]*disk.Disk{b}, b.Others...) {
			if family(x.Format.Encoding) == family(y.Format.Encoding) {
				return differentContents(x, y)
			}
		}
	}
	return fmt.Sprintf("one is %s and the other %s", a.Format.Title, b.Format.Title)
}

func differentContents(a, b *disk.Disk) string {
	var telling, differing, headers, otherID int
	for _, x := range a.Sectors {
		y := b.Sector(x.Cyl, x.Head, x.ID)
		if y == nil {
			continue
		}
		if x.Placed && y.Placed && x.Address != nil && y.Address != nil && x.Encoding == disk.CommodoreGCR {
			if headers++; x.Address.Volume != y.Address.Volume {
				otherID++
			}
		}
		switch {
		case !x.Status.Trusted() || !y.Status.Trusted():
		case !bytes.Equal(x.Data, y.Data):
			differing++
		case len(x.Data) > 2 && !bytes.Equal(x.Data[1:len(x.Data)-1], x.Data[2:]):
			telling++ // blank sectors are alike on any two disks
		}
	}
	// A sector or two may have been written between two captures; they become doubtful.
	if differing > 2 || differing > telling/8 {
		return fmt.Sprintf("%d of the sectors that both read well differ", differing)
	}
	if 2*otherID > headers {
		return "their disk IDs differ"
	}
	return ""
}
