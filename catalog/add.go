package catalog

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"
	"strings"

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
	// Details that are not empty are stored. The title defaults to [SuggestTitle].
	Details Details
	Provenance
	Log string
	// FlipOf, if not 0, is the record of the disk's other side. The two are linked,
	// and this side takes the details that both share.
	FlipOf int64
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
// again with the same bytes adds nothing, and mends the library's copy if need be.
func (l *Library) AddCapture(ctx context.Context, c NewCapture) (Filed, error) {
	if len(c.SCP) == 0 {
		return Filed{}, errors.New("the capture has no files")
	}
	p := &pendingCapture{disk: c.Disk, details: c.Details, provenance: c.Provenance, log: c.Log, flipOf: c.FlipOf}
	for _, data := range c.SCP {
		p.blobs = append(p.blobs, newBlob(CaptureFile, "capture.scp", data))
	}
	var filed Filed
	id, err := holder(ctx, &l.db, p.digest())
	switch {
	case err != nil:
	case id == 0:
		filed.Disk, err = l.receive(ctx, p)
		id, filed.Already = p.disk, p.already
	default:
		filed.Already = true
		if _, err = l.mend(ctx, id, p.blobs); err == nil {
			filed.Disk, err = l.Load(ctx, id)
		}
	}
	if err == nil {
		err = l.applyPending(ctx, map[int64]bool{id: true})
	}
	if err == nil {
		filed.Record, err = l.Get(ctx, id)
	}
	if err != nil {
		return Filed{}, err
	}
	filed.Disk = filed.Record.labelled(filed.Disk)
	// The capture is saved, whether or not its twins can be looked up.
	filed.Twins, _ = l.twins(ctx, parseSectorHashes(filed.Record.Contents.Sectors), id)
	return filed, nil
}

// A pendingCapture is a capture on its way into the library.
type pendingCapture struct {
	// disk is the record to add it to, or 0; once filed, the record that has it.
	disk int64
	// strict refuses a capture of another disk, which otherwise gets a new record.
	strict     bool
	details    Details
	provenance Provenance
	log        string
	flipOf     int64
	blobs      []blob
	// fileName is the name of an imported file without its extensions. The files
	// of a capture, which has none, are named after the disk.
	fileName string

	// What prepare finds. earlier counts the record's captures that went into described.
	capture   Capture
	described description
	staged    stagedFiles
	earlier   int
	already   bool
	// alone says that some of those captures could not be read.
	alone bool
	// embedded is what the files' own metadata says of the disk.
	embedded Details
	// record is the record as prepare found it, or an empty one.
	record *Record
}

func (p *pendingCapture) imported() bool { return p.provenance.Source != "" }

func (p *pendingCapture) digest() string {
	return Capture{Provenance: p.provenance, Files: filesOf(p.blobs)}.digest()
}

// errOvertaken says that a record got another capture while this one was decoded.
var errOvertaken = errors.New("another capture was added to the disk meanwhile; try again")

// holder returns the disk whose record lists a capture, or 0. Its files may be lost.
func holder(ctx context.Context, q querier, digest string) (int64, error) {
	return one[int64](ctx, q, `SELECT coalesce((SELECT id FROM captures JOIN disks ON id = disk WHERE digest = ? ORDER BY removed, id), 0)`, digest)
}

// receive prepares and files one capture.
func (l *Library) receive(ctx context.Context, p *pendingCapture) (*disk.Disk, error) {
	for attempt := 1; ; attempt++ {
		d, err := l.prepare(ctx, p)
		if err != nil {
			return nil, err
		}
		if err = l.stage(p, d); err == nil {
			err = l.write(ctx, func(c *change) error { return c.file(p) })
		}
		l.discard(p.staged)
		if !errors.Is(err, errOvertaken) || attempt == 20 {
			return d, err
		}
	}
}

// prepare decodes a capture, together with those of the disk that it is for.
func (l *Library) prepare(ctx context.Context, p *pendingCapture) (*disk.Disk, error) {
	images, err := parse(p.blobs)
	if err != nil {
		return nil, err
	}
	p.capture, p.embedded = Capture{Provenance: p.provenance, Container: images[0].Container}, embeddedDetails(images[0])
	if p.imported() {
		p.capture.takeFrom(images[0])
	}
	if p.disk != 0 {
		r, err := l.getLatest(ctx, p.disk)
		if err == nil {
			// Files that are away for now must not keep a capture out. Load merges them when they are back.
			earlier, away := l.images(r)
			var d *disk.Disk
			if d, err = decode(ctx, r.Correction, append(r.Captures, p.capture), append(earlier, images...)); err == nil {
				p.record, p.earlier, p.alone = r, len(r.Captures), away != nil
				return d, nil
			}
		}
		if p.strict || !errors.Is(err, engine.ErrDifferentDisk) && !errors.Is(err, ErrNotFound) {
			return nil, err
		}
	}
	p.record, p.disk, p.earlier, p.alone = &Record{}, 0, 0, false
	return decode(ctx, Correction{}, []Capture{p.capture}, images)
}

// stage describes a decoded capture and writes its files to the work area.
func (l *Library) stage(p *pendingCapture, d *disk.Disk) (err error) {
	p.described = describe(d)
	p.capture.Time = cmp.Or(p.capture.Time, now()).UTC()
	l.noteResult(&p.capture, d)
	blobs, name := slices.Clone(p.blobs), stem(path.Base(p.blobs[0].Path))
	details := overlaid(overlaid(p.embedded, p.record.Details), p.details)
	details.Title = cmp.Or(details.Title, automaticTitle("", p.fileName, &p.described.Contents))
	if !p.imported() {
		name = SafeName(cmp.Or(p.details.Identifier, p.details.Title, p.described.Name, p.record.Title, name))
		blobs[0].Path = name + ".scp"
		for n := 1; n < len(blobs); n++ {
			blobs[n].Path = imagefile.RetryPath(blobs[0].Path, n)
		}
		// The report names its sources, of which this capture's are the last.
		for n, im := range d.Sources[max(0, len(d.Sources)-len(blobs)):] {
			im.Name = blobs[n].Path
		}
	}
	if l.CompressesFlux() && looseFlux(d.Sources[len(d.Sources)-1]) {
		blobs = compressed(blobs)
	}
	derived := l.derive(d, &Record{Details: details, Captures: append(slices.Clone(p.record.Captures), p.capture)}, name)
	// A sector image that comes out as it went in is not kept twice.
	blobs = append(blobs, slices.DeleteFunc(derived, func(b blob) bool { return b.SHA256 == p.blobs[0].SHA256 })...)
	if p.log != "" {
		blobs = append(blobs, newBlob(LogFile, name+".log", []byte(strings.TrimSuffix(p.log, "\n")+"\n")))
	}
	p.staged, err = l.stageFiles(blobs)
	return err
}

func (l *Library) noteResult(c *Capture, d *disk.Disk) {
	c.Decoder, c.Verdict, c.Counts = l.software(), d.Verdict(), d.Count()
}
