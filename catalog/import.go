package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sync/semaphore"

	"halftrack/formats/imagefile"
)

// ImportOptions say how to import. The zero value copies each image to a new record.
type ImportOptions struct {
	// InPlace leaves the files where they are. The members of an archive that
	// has several disks are always copied.
	InPlace bool
	// Details go to every new record.
	Details Details
	// Format is the name of the format to read the images as.
	Format string
	// Disk, if not 0, is the record of which all the images are captures.
	Disk int64
	// Report is told of each file once its outcome is final. It may be nil.
	Report func(file Imported, done, total int)
	// Group makes the files of one disk one record, attaches the pictures and
	// notes beside them, and links the sides of a disk by their names.
	Group bool
}

// An importJob is one source on its way through an import.
type importJob struct {
	source
	pendingCapture
	// ready is closed once the capture is staged or an error is set. fatal is a
	// failure of the library, which ends the import.
	ready chan struct{}
	fatal error
	// outcome is set once the capture has its record, and mended says how it was mended.
	outcome Outcome
	mended  string
}

// A batch of images shares one commit, and is cut short so that progress shows.
const (
	importBatch    = 64
	importPatience = 300 * time.Millisecond
)

// An importer is one run of [Library.Import].
type importer struct {
	*Library
	options ImportOptions
	reader  imagefile.Reader
	total   int
	results []Imported
	// batch holds the jobs that wait for their commit, and batchKeys their [groupKeys].
	batch     []*importJob
	batchKeys map[string]bool
	committed time.Time
	// disks holds the images that have a record, and documents what may be attached to them.
	disks     []placedDisk
	documents []source
}

// Import adds the images in files, folder trees and archives, several at a
// time. A file that cannot be read stops nothing. After an error, which is a
// cancellation or a failure of the library, the outcomes so far hold.
func (l *Library) Import(ctx context.Context, paths []string, options ImportOptions) ([]Imported, error) {
	if options.Disk != 0 {
		if _, err := l.Get(ctx, options.Disk); err != nil {
			return nil, err
		}
	}
	sources := l.sources(ctx, paths, options.Group)
	in := &importer{Library: l, options: options, total: len(sources), results: []Imported{}, batchKeys: map[string]bool{}, committed: time.Now()}
	defer in.reader.Close()
	err := cmp.Or(in.importImages(ctx, sources), ctx.Err())
	if err == nil && options.Group {
		err = in.attachDocuments(ctx)
	}
	if err == nil && options.Group {
		err = in.linkSides(ctx)
	}
	return in.results, err
}

func (in *importer) importImages(ctx context.Context, sources []source) (failure error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	queue := make(chan *importJob, 2*importBatch)
	go in.feed(ctx, sources, queue)
	for job := range queue {
		<-job.ready
		failure = cmp.Or(failure, job.fatal)
		if failure == nil && in.options.Group && job.err == nil && job.outcome == "" {
			failure = in.joinGroup(ctx, job)
		}
		if failure != nil {
			cancel()
			in.discard(job.staged)
			continue
		}
		in.batch = append(in.batch, job)
		if len(in.batch) == importBatch || time.Since(in.committed) > importPatience {
			failure = in.commit(ctx)
		}
	}
	return cmp.Or(failure, in.commit(ctx))
}

// feed starts the work on each source, as far as cores and memory allow.
func (in *importer) feed(ctx context.Context, sources []source, queue chan<- *importJob) {
	defer close(queue)
	// There are more workers than cores, since they wait for syncs.
	const budget = 256 << 20
	share := budget / int64(2*runtime.GOMAXPROCS(0)+2)
	if in.options.Disk != 0 {
		share = budget // Each is merged with those before it.
	}
	room := semaphore.NewWeighted(budget)
	for _, s := range sources {
		weight := min(max(share, s.memory()), budget)
		if room.Acquire(ctx, weight) != nil {
			return
		}
		job := &importJob{source: s, ready: make(chan struct{})}
		queue <- job
		go func() {
			defer room.Release(weight)
			defer close(job.ready)
			in.take(ctx, job)
			job.blobs, job.fatal = nil, cmp.Or(job.fatal, ctx.Err())
		}()
	}
}

// take reads, decodes and stages one source.
func (in *importer) take(ctx context.Context, job *importJob) {
	p := &job.pendingCapture
	*p = pendingCapture{disk: in.options.Disk, strict: true, details: in.options.Details, fileName: job.stem(), provenance: job.origin()}
	p.provenance.Format = in.options.Format
	if p.blobs, job.err = in.read(job.source, CaptureFile); job.err != nil {
		return
	}
	id, err := holder(ctx, &in.db, p.digest())
	switch {
	case err != nil:
		job.fatal = explain(err)
	case id != 0:
		p.disk, job.outcome = id, Known
		job.mended, job.fatal = in.mend(ctx, id, p.blobs)
	case in.options.Disk != 0:
		_, job.err = in.receive(ctx, p)
		job.outcome = Added
	default:
		d, err := in.prepare(ctx, p)
		if job.err = err; err == nil {
			job.fatal = in.stage(p, d)
		}
	}
}

// commit files the batch, and reports its outcomes. What has been decoded is
// worth keeping, so a cancellation does not stop it.
func (in *importer) commit(ctx context.Context) (err error) {
	ctx = context.WithoutCancel(ctx)
	batch := in.batch
	in.batch, in.batchKeys = nil, map[string]bool{}
	defer func() { in.committed = time.Now() }()
	var waiting []*importJob
	for _, job := range batch {
		if job.err == nil && job.outcome == "" {
			waiting, job.outcome = append(waiting, job), Added
			defer in.discard(job.staged)
		}
	}
	if waiting != nil {
		err = in.write(ctx, func(c *change) error {
			for _, job := range waiting {
				if err := c.file(&job.pendingCapture); err != nil {
					return err
				}
			}
			return nil
		})
	}
	for _, job := range batch {
		if err == nil {
			err = in.conclude(ctx, job)
		}
	}
	return err
}

// conclude reports the outcome of a job, or keeps a picture or note for later.
func (in *importer) conclude(ctx context.Context, job *importJob) error {
	if job.err != nil {
		if in.options.Group && job.notAnImage() && roleByName(job.Name()) != "" {
			in.documents = append(in.documents, job.source)
		} else {
			in.report(job.refusal())
		}
		return nil
	}
	r, err := in.Get(ctx, job.disk)
	if errors.Is(err, ErrNotFound) {
		return fmt.Errorf("%s: its record was deleted during the import: %w", job.Name(), err)
	}
	if err != nil {
		return err
	}
	result := job.result(job.outcome, "")
	result.describe(r)
	switch {
	case job.mended != "":
		result.Outcome, result.Reason = Mended, fmt.Sprintf("%s, as “%s”", job.mended, r.Name())
	case job.already || job.outcome == Known:
		result.Outcome, result.Reason = Known, fmt.Sprintf("already in the library as “%s”", r.Name())
	}
	if !r.Removed.IsZero() {
		result.Reason += ", which was removed and can be restored"
	}
	if in.options.Group {
		in.disks = append(in.disks, job.place(r.ID))
	}
	in.report(result)
	return nil
}

func (in *importer) report(file Imported) {
	in.results = append(in.results, file)
	if in.options.Report != nil {
		in.options.Report(file, len(in.results), in.total)
	}
}
