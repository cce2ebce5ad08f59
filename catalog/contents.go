package catalog

import (
	"bytes"
	"encoding/json"
	"image/png"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
	"halftrack/formats/margin"
	"halftrack/formats/survey"
)

// A description is all that the catalog keeps of a decoded disk.
type description struct {
	Contents
	// texts holds the readable files, and words their list for the index.
	texts []fileText
	words []byte
}

// describe sums up a decoded disk.
func describe(d *disk.Disk) description {
	described := describeFiles(d)
	k := &described.Contents
	k.Assessment, k.Signal = d.Assessment(), margin.Summary(d)
	for _, finding := range survey.Findings(d) {
		k.Findings = append(k.Findings, finding.Text)
	}
	if k.Assessment == disk.Protected || k.Assessment == disk.Blank {
		k.NeedsRead = false // What is not a sector there never was one.
	}
	k.NeedsRead = k.NeedsRead || k.Assessment == disk.Incomplete
	if d.Format != nil {
		k.Fingerprint, k.Sectors, k.Variants = fingerprint(d), sectorHashesOf(d).bytes(), variants(d)
	}
	return described
}

// describeFiles is the quick part of describe: the formats, their files and the text in those.
func describeFiles(d *disk.Disk) description {
	var described description
	described.Contents = described.addView(d)
	for _, view := range d.Others {
		k := described.addView(view)
		if described.Back == nil && readingHead(view) != readingHead(d) {
			described.Back = &k
		} else {
			described.Others = append(described.Others, k)
		}
	}
	described.words = wordsIn(described.texts)
	return described
}

// readingHead is the head that read a disk's first side. It is 1 for the back of a flippy disk.
func readingHead(d *disk.Disk) int {
	for _, t := range d.Tracks {
		if t.Head == 0 && len(t.Reads) > 0 {
			return t.Reads[0].Head
		}
	}
	return 0
}

// addView sums up one format of a disk, and collects the text in its files.
func (described *description) addView(d *disk.Disk) Contents {
	k := qualityOf(d)
	if d.Format == nil {
		return k
	}
	k.Format, k.FormatTitle, k.System = d.Format.Name, d.Format.Title, d.Format.System
	volume, err := filesys.Read(d)
	if err != nil {
		return k
	}
	k.Name, k.FileSystem = oneLine(volume.Name), volume.System
	// Files that share their sectors could make a hundred times the disk's size.
	room := 4 << 20
	for _, f := range volume.Files {
		k.Entries = append(k.Entries, Entry{
			Path: f.Path, Type: f.Type, Size: f.Size + f.ResourceSize, Damaged: f.Damaged,
			Digest: digest(append(f.Data(), f.Resource()...))[:16],
		})
		if text := filesys.Preview(f); text != "" && len(text) <= room {
			described.texts, room = append(described.texts, fileText{f.Path, text}), room-len(text)
		}
	}
	return k
}

func qualityOf(d *disk.Disk) Contents {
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
	return k
}

// variants returns the checksums of a disk in each of the sector orders that lists use.
func variants(d *disk.Disk) (sums []Checksums) {
	if !codecs.Traits(d.Format.Encoding).SectorOrders || !d.Complete() {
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
// the verdicts, the tracks of a protected disk with a record's details, and a
// thumbnail. A disk that gives none of them is still filed.
func (l *Library) derive(d *disk.Disk, r *Record, name string) (blobs []blob) {
	if source := d.Sources[0]; len(d.Sources) == 1 && len(source.Tracks) == 0 && source.Get("Unpacked") == "" {
		return nil // A plain sector image is its own derived image.
	}
	targets := imagefile.Targets(d)
	if i := slices.IndexFunc(targets, func(t imagefile.Target) bool { return t.Level == imagefile.SectorLevel }); i >= 0 {
		if data, placements, err := targets[i].Encode(); err == nil {
			blobs = append(blobs, newBlob(ImageFile, name+targets[i].Ext, data))
			report := imagefile.Report(d, placements)
			report.Losses = append(report.Losses, targets[i].Losses...)
			if data, err := json.Marshal(report); err == nil {
				blobs = append(blobs, newBlob(ReportFile, name+".report.json", data))
			}
		}
	}
	if ext := trackImageFor(d, targets); ext != "" {
		if data, _, err := imagefile.Encode(r.labelled(d), ext); err == nil {
			blobs = append(blobs, newBlob(TrackFile, name+ext, data))
		}
	}
	var picture bytes.Buffer
	if l.options.Thumbnail != nil && png.Encode(&picture, l.options.Thumbnail(d)) == nil {
		blobs = append(blobs, newBlob(ThumbnailFile, name+".png", picture.Bytes()))
	}
	return blobs
}

// trackImageFor returns the extension of the file in which an emulator can run
// a protected disk, worn or not, or "" if the disk needs none or came as one.
func trackImageFor(d *disk.Disk, targets []imagefile.Target) string {
	if !d.HasProtection() {
		return ""
	}
	ext := survey.TrackImage(d)
	offered := slices.ContainsFunc(targets, func(t imagefile.Target) bool { return t.Ext == ext && t.Level != imagefile.FluxLevel })
	if !offered || strings.HasPrefix(strings.ToLower(d.Sources[len(d.Sources)-1].Container), ext[1:]) {
		return ""
	}
	return ext
}
