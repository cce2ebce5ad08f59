package catalog

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"time"

	"halftrack/catalog/internal/lazy"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/scp"
)

// metaFields pairs the keys of the META chunk in WOZ, A2R and MOOF files with
// the custom fields that they fill, and are filled from.
var metaFields = [][2]string{
	{"subtitle", "Subtitle"}, {"developer", "Developer"}, {"copyright", "Copyright"}, {"version", "Version"}, {"language", "Language"},
	{"requires_machine", "Requires machine"}, {"requires_ram", "Requires RAM"}, {"requires", "Requires"},
	{"side", "Side"}, {"side_name", "Side name"}, {"disk_number", "Disk number"}, {"disk_name", "Disk name"},
}

var yearInText = lazy.Regexp(`\b(19[6-9]|20[0-5])[0-9x]\b`)

func joinFilled(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return strings.TrimSpace(part) == "" }), separator)
}

// embeddedDetails returns what an image's metadata says of the disk.
func embeddedDetails(im *disk.Image) Details {
	d := Details{
		Title: im.Get("title"), Publisher: strings.ReplaceAll(im.Get("publisher"), "|", ", "),
		Year: yearInText().FindString(im.Get("copyright")), Notes: im.Get("notes"), Label: im.Get("label"),
	}
	// The disks of one title must not all be called alike.
	part := cmp.Or(im.Get("side"), im.Get("disk_name"), im.Get("disk_number"))
	if d.Title != "" && part != "" && !strings.Contains(fold(d.Title), fold(part)) && fold(part) != "disk 1, side a" {
		d.Title += " (" + part + ")"
	}
	for _, pair := range metaFields {
		if value := im.Get(pair[0]); value != d.Year {
			CustomField(pair[1]).Set(&d, value)
		}
	}
	d.tidy()
	return d
}

// takeFrom fills in what an SCP footer or a META chunk says of how an image was made.
func (p *Provenance) takeFrom(im *disk.Image) {
	text := func(names ...string) string {
		var values []string
		for _, name := range names {
			values = append(values, oneLine(im.Get(name)))
		}
		return joinFilled(" ", values...)
	}
	p.Operator = cmp.Or(text(scp.Creator), text("contributor"))
	if !strings.HasPrefix(im.Container, "SCP") && im.Get(scp.Creator) != "" {
		// In a 2MG or DSK file the creator is a program.
		p.Operator, p.Software = "", text(scp.Creator)
	}
	p.Software = cmp.Or(p.Software, text(scp.Application, scp.ApplicationVersion), text("Made by"))
	p.Drive = cmp.Or(text(scp.DriveMaker, scp.DriveModel, scp.DriveSerial), text("Drive"))
	p.Firmware, p.Comments = text(scp.FirmwareVersion), cmp.Or(text(scp.Comments), text("Comment"))
	if version := text(scp.HardwareVersion); version != "" {
		p.Board = "Hardware version " + version
	}
	made, err := time.Parse(time.RFC3339, cmp.Or(text(scp.Created), text("image_date")))
	if err == nil && made.UTC().Year() > 1980 && made.UTC().Year() < 9999 {
		p.Time = made.Truncate(time.Second)
	}
}

// labelled returns a copy of a disk whose metadata has the record's details, so
// that an export to WOZ or MOOF carries them.
func (r *Record) labelled(d *disk.Disk) *disk.Disk {
	if len(d.Sources) == 0 {
		return d
	}
	im := *d.Sources[0]
	im.Meta = slices.Clone(im.Meta)
	own := embeddedDetails(&im)
	// A row that the record was filled from stays as its author spelled it.
	set := func(key, value, unchanged string) {
		if value != "" && value != unchanged {
			im.Set(key, oneLine(value))
		}
	}
	if !strings.HasPrefix(r.Title, "Untitled") {
		set("title", r.Title, own.Title)
	}
	for _, pair := range metaFields {
		field := CustomField(pair[1])
		set(pair[0], field.Get(&r.Details), field.Get(&own))
	}
	set("publisher", r.Publisher, own.Publisher)
	set("copyright", r.Year, yearInText().FindString(im.Get("copyright")))
	set("notes", r.Notes, own.Notes)
	set("label", r.Label, own.Label)
	set("identifier", r.Identifier, "")
	if len(r.Captures) > 0 && len(im.Tracks) > 0 && im.Get("image_date") == "" && !slices.Equal(im.Meta, d.Sources[0].Meta) {
		set("contributor", r.Captures[0].Operator, im.Get("contributor"))
		set("image_date", r.Captures[0].Time.UTC().Format(time.RFC3339), "")
	}
	var relabel func(view *disk.Disk) *disk.Disk
	relabel = func(view *disk.Disk) *disk.Disk {
		copied := *view
		copied.Sources, copied.Others = append([]*disk.Image{&im}, d.Sources[1:]...), nil
		for _, other := range view.Others {
			copied.Others = append(copied.Others, relabel(other))
		}
		return &copied
	}
	return relabel(d)
}

var devicePath = lazy.Regexp(`(^|\s)/\S*/`)

// WithoutLocalPaths returns the provenance for another archive, which has no
// use for the folders and devices of this machine.
func (p Provenance) WithoutLocalPaths() Provenance {
	if p.Source != "" {
		p.Source = path.Join(p.Folder, readable(path.Base(p.Source)))
	}
	p.Drive = devicePath().ReplaceAllString(p.Drive, "$1")
	return p
}
