package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sync/semaphore"

	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/kryoflux"
)

// ImportOptions say how to import. The zero value copies each image to a new record.
type ImportOptions struct {
	// InPlace leaves the files where they are. The disks of a zip that has
	// several are always copied.
	InPlace bool
	// Details go to every new record.
	Details Details
	// Format is the name of the format to read the images as.
	Format string
	// Disk, if not 0, is the record of which all the images are captures.
	Disk int64
	// Report is told of each file once its outcome is final, in order. It may be nil.
	Report func(file Imported, done, total int)
}

// Outcome is what became of a file.
type Outcome string

// The outcomes.
const (
	Added   Outcome = "added"
	Known   Outcome = "known"   // the library has these very bytes
	Skipped Outcome = "skipped" // it lay in a folder, and is no disk image
	Failed  Outcome = "failed"
)

// Imported is the outcome for one image.
type Imported struct {
	Path    string  `json:"path"`
	Outcome Outcome `json:"outcome"`
	// Reason says why it was not added.
	Reason string `json:"reason,omitempty"`
	// These describe the disk that has it.
	ID      int64   `json:"id,omitempty"`
	Title   string  `json:"title,omitempty"`
	Quality Quality `json:"quality,omitempty"`
	Verdict string  `json:"verdict,omitempty"`
}

// ImportSummary counts outcomes, as in "3 added, 1 unreadable".
func ImportSummary(files []Imported) string {
	counts := map[Outcome]int{}
	for _, f := range files {
		counts[f.Outcome]++
	}
	text := fmt.Sprintf("%d added", counts[Added])
	for _, part := range [][2]string{{string(Known), "already in the library"}, {string(Failed), "unreadable"}, {string(Skipped), "skipped"}} {
		if n := counts[Outcome(part[0])]; n > 0 {
			text += fmt.Sprintf(", %d %s", n, part[1])
		}
	}
	return text
}

// An intake is one source on its way through an import.
type intake struct {
	source
	arrival
	// ready is closed once the arrival is stowed or an error is set. fatal is a
	// failure of the library, which ends the import.
	ready chan struct{}
	fatal error
	// filed says that the arrival has its record already.
	filed bool
}

// A batch of images shares one commit, and is cut short so that progress shows.
const (
	importBatch    = 64
	importPatience = 300 * time.Millisecond
)

// Import adds the images in files and folder trees, several at a time. A file
// that cannot be read stops nothing. After an error, which is a cancellation or
// a failure of the library, the outcomes so far hold.
func (l *Library) Import(ctx context.Context, paths []string, options ImportOptions) ([]Imported, error) {
	if options.Disk != 0 {
		if _, err := l.Get(ctx, options.Disk); err != nil {
			return nil, err
		}
	}
	sources := l.sources(ctx, paths)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	queue := make(chan *intake, 2*importBatch)
	go l.feed(ctx, sources, options, queue)

	results := []Imported{}
	var batch []*intake
	var failure error
	last := time.Now()
	flush := func() {
		// What has been decoded is worth keeping, also after a cancellation.
		done, err := l.commit(context.WithoutCancel(ctx), batch)
		for _, file := range done {
			if results = append(results, file); options.Report != nil {
				options.Report(file, len(results), len(sources))
			}
		}
		batch, last, failure = nil, time.Now(), cmp.Or(failure, err)
	}
	for in := range queue {
		<-in.ready
		if failure = cmp.Or(failure, in.fatal); failure != nil {
			cancel()
			l.discard(in.parcel)
		} else if batch = append(batch, in); len(batch) == importBatch || time.Since(last) > importPatience {
			flush()
		}
	}
	flush()
	return results, cmp.Or(failure, ctx.Err())
}

// feed starts the work on each source, as far as cores and memory allow.
func (l *Library) feed(ctx context.Context, sources []source, options ImportOptions, queue chan<- *intake) {
	defer close(queue)
	// There are more workers than cores, since they wait for syncs.
	const budget = 256 << 20
	share := budget / int64(2*runtime.GOMAXPROCS(0)+2)
	if options.Disk != 0 {
		share = budget // Each is merged with those before it.
	}
	room := semaphore.NewWeighted(budget)
	for _, s := range sources {
		weight := share
		if info, err := os.Stat(s.paths[0]); err == nil {
			weight = min(max(share, 4*info.Size()*int64(len(s.paths))), budget)
		}
		if room.Acquire(ctx, weight) != nil {
			return
		}
		in := &intake{source: s, ready: make(chan struct{})}
		queue <- in
		go func() {
			defer room.Release(weight)
			defer close(in.ready)
			if in.err == nil {
				l.take(ctx, in, options)
			}
			in.blobs, in.fatal = nil, cmp.Or(in.fatal, ctx.Err())
		}()
	}
}

// take reads, decodes and stows one source.
func (l *Library) take(ctx context.Context, in *intake, options ImportOptions) {
	a := &in.arrival
	*a = arrival{disk: options.Disk, strict: true, details: options.Details, fallback: stem(filepath.Base(in.name()))}
	a.provenance = Provenance{Format: options.Format, Source: filepath.ToSlash(in.name())}
	if kryoflux.Sets(in.paths) != nil {
		a.fallback = filepath.Base(filepath.Dir(in.paths[0]))
	}
	if a.blobs, in.err = l.read(in.source, options.InPlace); in.err != nil {
		return
	}
	if info, err := os.Stat(in.paths[0]); err == nil {
		a.provenance.Time = info.ModTime().Truncate(time.Second)
	}
	id, err := holder(ctx, l.db, filesOf(a.blobs))
	switch {
	case err != nil || id != 0:
		a.disk, a.already, in.filed, in.fatal = id, true, true, explain(err)
	case options.Disk != 0:
		_, in.err = l.receive(ctx, a)
		in.filed = true
	default:
		d, err := l.prepare(ctx, a)
		if in.err = err; err == nil {
			in.fatal = l.stow(a, d)
		}
	}
}

// commit files a batch, and returns its outcomes.
func (l *Library) commit(ctx context.Context, batch []*intake) (results []Imported, err error) {
	var waiting []*intake
	for _, in := range batch {
		if in.err == nil && !in.filed {
			waiting = append(waiting, in)
		}
	}
	if waiting != nil {
		err = l.write(ctx, func(c *change) error {
			for _, in := range waiting {
				if err := c.file(&in.arrival); err != nil {
					return err
				}
			}
			return nil
		})
	}
	for _, in := range waiting {
		l.discard(in.parcel)
	}
	for _, in := range batch {
		if err != nil {
			return nil, err
		}
		var result Imported
		result, err = l.outcome(ctx, in)
		results = append(results, result)
	}
	return results, err
}

func (l *Library) outcome(ctx context.Context, in *intake) (Imported, error) {
	result := Imported{Path: in.name(), Outcome: Added}
	if in.err != nil {
		result.Outcome, result.Reason = Failed, strings.TrimPrefix(in.err.Error(), filepath.Base(in.name())+": ")
		if system := (*fs.PathError)(nil); errors.As(in.err, &system) && system.Path == in.paths[0] {
			result.Reason = system.Err.Error()
		}
		stranger := errors.Is(in.err, imagefile.ErrUnknown) && !imageExtension(in.name())
		if !in.named && (stranger || errors.Is(in.err, errPassedOver)) {
			result.Outcome = Skipped
		}
		return result, nil
	}
	r, err := l.Get(ctx, in.disk)
	if err != nil {
		return result, err
	}
	result.ID, result.Title, result.Quality, result.Verdict = r.ID, r.Title, r.Contents.Quality, r.Contents.Verdict
	if in.already {
		result.Outcome, result.Reason = Known, fmt.Sprintf("already in the library as “%s”", r.Name())
		if !r.Removed.IsZero() {
			result.Reason += ", which was removed and can be restored"
		}
	}
	return result, nil
}
