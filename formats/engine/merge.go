package engine

import (
	"context"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/assemble"
	"halftrack/formats/engine/internal/track"
)

// checkSameDisk refuses images whose trusted sectors show them to be of
// different disks. Each is compared with all those before it.
func (d *Decoder) checkSameDisk(ctx context.Context, images []*disk.Image, all *sideInput) error {
	for later := range images {
		for earlier := range later {
			if sameCapture(images[earlier], images[later]) {
				continue
			}
			guessing := assemble.Unchecked(images[earlier]) != assemble.Unchecked(images[later])
			why, err := d.difference(ctx, all.only(earlier), all.only(later), guessing)
			if err != nil {
				return err
			}
			if why != "" {
				return fmt.Errorf("%s and %s are %w: %s; open them one at a time",
					imageName(images, earlier), imageName(images, later), ErrDifferentDisk, why)
			}
		}
	}
	return nil
}

// sameCapture reports whether two images are files of one capture of ours, which
// made sure itself that they are of one disk. A later file may hold only crosstalk.
func sameCapture(a, b *disk.Image) bool {
	const created, drive = "Created", "Drive tracks per inch" // as package scp names them
	return a.Get(created) != "" && a.Get(created) == b.Get(created) && a.Get(drive) != "" && a.Get(drive) == b.Get(drive)
}

// only returns what one source holds of a side.
func (in *sideInput) only(source int) *sideInput {
	alone := newSideInput()
	alone.sectorImages = slices.DeleteFunc(slices.Clone(in.sectorImages), func(s assemble.Source) bool { return s.Index != source })
	for at, reads := range in.reads {
		own := slices.DeleteFunc(slices.Clone(reads), func(r disk.Read) bool { return r.Source != source })
		if len(own) > 0 {
			alone.reads[at] = own
		}
	}
	return alone
}

func imageName(images []*disk.Image, i int) string {
	if images[i].Name == "" {
		return fmt.Sprintf("capture %d", i+1)
	}
	return images[i].Name
}

// difference says why two sources cannot be of one disk, or returns "". The
// fast decoding, which is at hand, mostly settles it. Recovery runs only where
// that leaves most of the sectors which both sources have uncompared.
// Guessing says that one of the two only supplies guesses.
func (d *Decoder) difference(ctx context.Context, a, b *sideInput, guessing bool) (why string, err error) {
	for _, effort := range []track.Effort{track.Fast, track.Thorough} {
		first, err := d.decodeSide(ctx, a, nil, effort)
		if err != nil {
			return "", err
		}
		second, err := d.decodeSide(ctx, b, nil, effort)
		if err != nil {
			return "", err
		}
		var settled bool
		why, settled = compareDisks(first, second, guessing)
		if settled {
			break
		}
	}
	return why, nil
}

// samePerGuess is how many sectors with contents must be alike for each that
// differs, where one source may hold guesses for what a damaged capture lacked.
// Guarded by TestAnExportConfirmsNothing.
const samePerGuess = 2

// compareDisks compares the formats that two sources hold. Settled says that
// they are of one disk, on evidence enough.
func compareDisks(first, second []*disk.Disk, guessing bool) (why string, settled bool) {
	if first[0].Format == nil || second[0].Format == nil {
		return "", false
	}
	for _, a := range first {
		for _, b := range second {
			if codecs.Family(a.Format.Encoding) != codecs.Family(b.Format.Encoding) {
				continue
			}
			c := disk.Compare(a, b)
			switch {
			case c.Identity() != disk.OtherDisk, guessing && c.Same > samePerGuess*c.Different:
				return "", c.Same > 0 && 2*(c.Same+c.Filler) > c.SameAddress
			case c.Different > 0:
				return fmt.Sprintf("%d of the sectors that both read well differ", c.Different), false
			}
			return "the disk IDs or volume numbers in their sector headers differ", false
		}
	}
	return fmt.Sprintf("one is %s and the other %s", first[0].Format.Title, second[0].Format.Title), false
}
