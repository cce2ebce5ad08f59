package catalog

import (
	"bytes"
	"encoding/json"
	"image/png"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
)

// describe sums up a decoded disk.
func describe(d *disk.Disk) Contents {
	k := Contents{Verdict: d.Verdict(), Quality: Good}
	for _, s := range d.Sectors {
		switch {
		case s.Status.Trusted():
			k.Trusted++
		case s.Status.Faulty():
			k.Faulty++
			// An image that only marks a sector as bad needs the disk read anew too.
			k.NeedsRead = k.NeedsRead || s.Cause.RetryHelps() || s.Cause == disk.MarkedBad || s.Cause == ""
		}
	}
	switch {
	case k.Trusted == 0:
		k.Quality, k.NeedsRead = Unreadable, true
	case k.Faulty > 0:
		k.Quality = Damaged
	case d.Count()[disk.Recovered] > 0:
		k.Quality = Recovered
	}
	if d.Format == nil {
		return k
	}
	k.Format, k.FormatTitle, k.System = d.Format.Name, d.Format.Title, d.Format.System
	k.Fingerprint, k.Sectors, k.Variants = fingerprint(d), printsOf(d).bytes(), variants(d)
	if volume, err := filesys.Read(d); err == nil {
		k.Name, k.FileSystem = oneLine(volume.Name), volume.System
		for _, f := range volume.Files {
			k.Entries = append(k.Entries, Entry{
				Path: f.Path, Type: f.Type, Size: f.Size + f.ResourceSize, Damaged: f.Damaged,
				Digest: digest(append(f.Data(), f.Resource()...))[:16],
			})
		}
	}
	return k
}

// variants returns the checksums of an Apple II disk in both of the sector
// orders that lists use.
func variants(d *disk.Disk) (sums []Checksums) {
	if d.Format == nil || d.Format.Encoding != disk.Apple62 || !d.Complete() {
		return nil
	}
	for _, ext := range []string{".do", ".po"} {
		if data, _, err := imagefile.Encode(d, ext); err == nil {
			sums = append(sums, newBlob(ImageFile, "", data).Checksums)
		}
	}
	return sums
}

// derive makes the files that follow from a disk: its usual sector image with
// the verdicts, and a thumbnail. A disk that gives none of them is still filed.
func (l *Library) derive(d *disk.Disk, name string) (blobs []blob) {
	targets := imagefile.Targets(d)
	if i := slices.IndexFunc(targets, func(t imagefile.Target) bool { return t.Level == imagefile.SectorLevel }); i >= 0 {
		if data, placements, err := imagefile.Encode(d, targets[i].Ext); err == nil {
			blobs = append(blobs, newBlob(ImageFile, name+targets[i].Ext, data))
			report := imagefile.Report(d, placements)
			report.Losses = append(report.Losses, targets[i].Losses...)
			if data, err := json.Marshal(report); err == nil {
				blobs = append(blobs, newBlob(ReportFile, name+".report.json", data))
			}
		}
	}
	var picture bytes.Buffer
	if l.options.Thumbnail != nil && png.Encode(&picture, l.options.Thumbnail(d)) == nil {
		blobs = append(blobs, newBlob(ThumbnailFile, name+".png", picture.Bytes()))
	}
	return blobs
}
