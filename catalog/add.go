package catalog

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"
	"strings"
	"time"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
)

// A NewCapture is a finished capture.
type NewCapture struct {
	// SCP holds the bytes of its files: the main one, and then those of retries.
	SCP [][]byte
	// Disk, if not 0, is the record to add it to. Without it the capture goes to
	// the record that has its identifier and no capture yet, or to a new one. It
	// also gets a new one if it proves to be of another disk.
	Disk int64
	// Details that are not empty are stored. The title defaults to the disk's own name.
	Details Details
	Provenance
	Log string
}

// Filed is the result of adding a capture.
type Filed struct {
	Record *Record
	// Disk is all the record's captures, decoded together.
	Disk  *disk.Disk
	Twins []Twin
	// Already says that the library had these very files, and nothing was added.
	Already bool
}

// AddCapture files a capture with its derived image, report, thumbnail and log.
// When it returns without an error all of them are safely on disk. Calling it
// again with the same bytes adds nothing.
func (l *Library) AddCapture(ctx context.Context, c NewCapture) (Filed, error) {
	if len(c.SCP) == 0 {
		return Filed{}, errors.New("the capture has no files")
	}
	a := &arrival{disk: c.Disk, details: c.Details, provenance: c.Provenance, log: c.Log, unnamed: true}
	for _, data := range c.SCP {
		a.blobs = append(a.blobs, newBlob(CaptureFile, "capture.scp", data))
	}
	var filed Filed
	id, err := holder(ctx, l.db, filesOf(a.blobs))
	if filed.Already = id != 0; filed.Already {
		filed.Disk, err = l.Load(ctx, id)
	} else if err == nil {
		filed.Disk, err = l.receive(ctx, a)
		id, filed.Already = a.disk, a.already
	}
	if err == nil {
		err = l.settle(ctx, map[int64]bool{id: true})
	}
	if err == nil {
		filed.Record, err = l.Get(ctx, id)
	}
	if err != nil {
		return Filed{}, err
	}
	// The capture is saved, whether or not its twins can be looked up.
	filed.Twins, _ = l.twins(ctx, parsePrints(filed.Record.Contents.Sectors), id)
	return filed, nil
}

// An arrival is a capture on its way into the library.
type arrival struct {
	// disk is the record to add it to, or 0; once filed, the record that has it.
	disk int64
	// strict refuses a capture of another disk, which otherwise gets a new record.
	strict     bool
	details    Details
	provenance Provenance
	log        string
	blobs      []blob
	// unnamed says that the files are to be named after the disk, and fallback
	// is the title of a disk that has no name of its own.
	unnamed  bool
	fallback string

	// What prepare finds. earlier counts the record's captures that went into contents.
	capture  Capture
	contents Contents
	parcel   parcel
	earlier  int
	already  bool
	// alone says that some of those captures could not be read.
	alone bool
}

// errOvertaken says that a record got another capture while this one was decoded.
var errOvertaken = errors.New("another capture was added to the disk meanwhile; try again")

// holder returns the disk that has a capture of these files, or 0.
func holder(ctx context.Context, q querier, files []File) (int64, error) {
	return one[int64](ctx, q, `SELECT coalesce((SELECT id FROM captures JOIN disks ON id = disk WHERE digest = ? ORDER BY removed, id), 0)`, captureDigest(files))
}

// receive prepares and files one arrival.
func (l *Library) receive(ctx context.Context, a *arrival) (*disk.Disk, error) {
	for {
		d, err := l.prepare(ctx, a)
		if err != nil {
			return nil, err
		}
		if err = l.stow(a, d); err == nil {
			err = l.write(ctx, func(c *change) error { return c.file(a) })
		}
		if l.discard(a.parcel); !errors.Is(err, errOvertaken) {
			return d, err
		}
	}
}

// prepare decodes an arrival, together with the captures of the disk that it is for.
func (l *Library) prepare(ctx context.Context, a *arrival) (*disk.Disk, error) {
	images, err := parse(a.blobs)
	if err != nil {
		return nil, err
	}
	a.capture = Capture{Provenance: a.provenance, Container: images[0].Container}
	if a.disk != 0 {
		r, err := l.settled(ctx, a.disk)
		if err == nil {
			// Files that are away for now must not keep a capture out. Load merges them when they are back.
			earlier, away := l.images(r)
			var d *disk.Disk
			if d, err = decode(ctx, append(r.Captures, a.capture), append(earlier, images...)); err == nil {
				a.earlier, a.fallback, a.alone = len(r.Captures), r.Title, away != nil
				return d, nil
			}
		}
		if a.strict || !errors.Is(err, engine.ErrDifferentDisk) && !errors.Is(err, ErrNotFound) {
			return nil, err
		}
	}
	a.disk, a.earlier, a.alone = 0, 0, false
	return decode(ctx, []Capture{a.capture}, images)
}

// stow describes a decoded arrival and puts its files in the stage.
func (l *Library) stow(a *arrival, d *disk.Disk) (err error) {
	a.contents = describe(d)
	a.capture.Time = cmp.Or(a.capture.Time, now()).UTC()
	l.judge(&a.capture, d)
	blobs, name := slices.Clone(a.blobs), stem(path.Base(a.blobs[0].Path))
	if a.unnamed {
		name = SafeName(cmp.Or(a.details.Identifier, a.details.Title, a.contents.Name, a.fallback, name))
		blobs[0].Path = name + ".scp"
		for n := 1; n < len(blobs); n++ {
			blobs[n].Path = imagefile.RetryPath(blobs[0].Path, n)
		}
	}
	// A plain sector image is its own derived image.
	if source := d.Sources[0]; len(d.Sources) > 1 || len(source.Tracks) > 0 || source.Get("Unpacked") != "" {
		blobs = append(blobs, l.derive(d, name)...)
	}
	if a.log != "" {
		blobs = append(blobs, newBlob(LogFile, name+".log", []byte(strings.TrimSuffix(a.log, "\n")+"\n")))
	}
	a.parcel, err = l.pack(blobs)
	return err
}

func (l *Library) judge(c *Capture, d *disk.Disk) {
	c.Decoder, c.Verdict, c.Counts = strings.TrimSpace("Halftrack "+l.options.Version), d.Verdict(), d.Count()
}

// file adds a stowed arrival to its record.
func (c *change) file(a *arrival) error {
	id, err := holder(c.ctx, c.tx, a.parcel.files)
	if err != nil || id != 0 {
		a.disk, a.already = id, true
		return err
	}
	r, err := c.recordFor(a)
	if err != nil {
		return err
	}
	if len(r.Captures) != a.earlier {
		return errOvertaken
	}
	r.Overlay(a.details)
	r.Title = cmp.Or(r.Title, a.title())
	r.tidy()
	r.Removed = time.Time{}
	if err := c.freeIdentifier(r); err != nil {
		return err
	}
	a.capture.Files = c.deliver(r, a.parcel)
	// A few tracks read again, while the earlier files are away, are not the whole disk.
	if !a.alone || a.contents.Trusted > r.Contents.Trusted {
		r.Contents = a.contents
	}
	r.Captures, a.disk = append(r.Captures, a.capture), r.ID
	return c.put(r)
}

func (a *arrival) title() string {
	return cmp.Or(strings.TrimSpace(a.details.Title), a.contents.Name, a.fallback, strings.TrimSpace("Untitled "+a.contents.FormatTitle)+" disk")
}

func (c *change) recordFor(a *arrival) (*Record, error) {
	if a.disk != 0 {
		return c.get(a.disk)
	}
	id, err := named(c.ctx, c.tx, a.details.Identifier)
	if err != nil {
		return nil, err
	}
	if id != 0 {
		if r, err := c.get(id); err != nil || len(r.Captures) == 0 {
			return r, err
		}
	}
	return c.create(Details{Identifier: a.details.Identifier, Title: a.title()})
}
