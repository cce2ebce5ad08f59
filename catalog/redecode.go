package catalog

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"

	"halftrack/formats/disk"
)

// A Correction overrules what decoding finds. An empty field is detected.
type Correction struct {
	// Format is the name of the format to read the disk as.
	Format string `json:"format,omitempty"`
	// System is the family of computers, in any words.
	System string `json:"system,omitempty"`
}

// derivedRoles are those of the files that decoding makes.
var derivedRoles = []Role{ImageFile, ReportFile, TrackFile, ThumbnailFile}

// DecodeAgain decodes a disk's captures with this release, and derives its files
// anew. The earlier result stays in the history, and an earlier image that
// differs stays in the folder.
func (l *Library) DecodeAgain(ctx context.Context, id int64) (*Record, error) {
	r, err := l.getLatest(ctx, id)
	if err != nil {
		return nil, err
	}
	if len(r.Captures) == 0 {
		return nil, errNotImaged(r)
	}
	return l.redecode(ctx, r, r.Correction)
}

// Correct sets a disk's format and system, and decodes it again with them. A
// disk that is not imaged yet can be given only a system.
func (l *Library) Correct(ctx context.Context, id int64, correction Correction) (*Record, error) {
	correction = Correction{oneLine(correction.Format), oneLine(correction.System)}
	if correction.Format != "" && disk.FormatNamed(correction.Format) == nil && correction.Format != disk.AnyFM && correction.Format != disk.AnyMFM {
		return nil, fmt.Errorf("no format is named %q", correction.Format)
	}
	r, err := l.getLatest(ctx, id)
	if err != nil {
		return nil, err
	}
	if len(r.Captures) > 0 {
		return l.redecode(ctx, r, correction)
	}
	if correction.Format != "" {
		return nil, fmt.Errorf("%w, so it has no format to correct; choose one when you image it", errNotImaged(r))
	}
	err = l.alter(ctx, []int64{id}, func(c *change, r *Record) error {
		c.setCorrection(r, correction)
		r.Contents.System = correction.System
		return nil
	})
	if err != nil {
		return nil, err
	}
	return l.Get(ctx, id)
}

func (c *change) setCorrection(r *Record, correction Correction) {
	if r.Correction != correction {
		r.Correction = correction
		c.log(r, EventEdited, fmt.Sprintf("Format set to %s, system to %s", cmp.Or(correction.Format, "detected"), cmp.Or(correction.System, "detected")))
	}
}

func (r *Record) result() Result {
	k := &r.Contents
	return Result{r.Captures[len(r.Captures)-1].Decoder, k.Format, k.System, k.Assessment, k.Verdict, k.Fingerprint}
}

// String is the result in a few words.
func (result Result) String() string {
	return joinFilled(", ", result.Format, string(result.Assessment), result.Verdict)
}

func (l *Library) redecode(ctx context.Context, r *Record, correction Correction) (*Record, error) {
	r.Correction = correction
	d, err := l.decodeWhole(ctx, r)
	if err != nil {
		return nil, err
	}
	described, last := describe(d), r.Captures[len(r.Captures)-1]
	// What comes out as before is kept where it is.
	current := withRole(last.Files, derivedRoles...)
	var kept []File
	fresh := slices.DeleteFunc(l.derive(d, r, stem(readable(path.Base(last.Files[0].Path)))), func(b blob) bool {
		i := slices.IndexFunc(current, func(f File) bool { return f.Role == b.Role && f.SHA256 == b.SHA256 })
		if i < 0 || l.fileFault(ctx, r, current[i]) != "" {
			return false
		}
		kept = append(kept, current[i])
		return true
	})
	staged, err := l.stageFiles(fresh)
	if err != nil {
		return nil, err
	}
	defer l.discard(staged)
	var bins stagedFiles
	defer func() { l.discard(bins) }()
	err = l.alter(ctx, []int64{r.ID}, func(c *change, present *Record) error {
		if len(present.Captures) != len(r.Captures) {
			return errOvertaken
		}
		before, capture := present.result(), &present.Captures[len(present.Captures)-1]
		delivered := c.deliver(present, staged)
		if err := c.retire(present, capture, kept, &bins); err != nil {
			return err
		}
		capture.Files = append(capture.Files, delivered...)
		l.noteResult(capture, d)
		c.setCorrection(present, correction)
		c.setContents(present, described)
		detail := present.result().String()
		if detail != before.String() {
			detail += "; before: " + before.String()
		}
		c.log(present, EventDecoded, detail).Before = before
		return nil
	})
	if err != nil {
		return nil, err
	}
	if r, err := l.Get(ctx, r.ID); err != nil || r.Fault == "" {
		return r, err
	}
	l.recheck(ctx, r.ID)
	return l.Get(ctx, r.ID)
}

// retire takes the derived files of a capture out of use, but for those to keep.
func (c *change) retire(r *Record, capture *Capture, keep []File, bins *stagedFiles) error {
	var files []File
	for _, f := range capture.Files {
		switch {
		case !slices.Contains(derivedRoles, f.Role), slices.Contains(keep, f):
			files = append(files, f)
		case c.l.fileFault(c.ctx, r, f) != "":
			c.setAside(r, f.Path)
		case f.Role == ThumbnailFile:
			if err := c.bin(r, f, bins); err != nil {
				return err
			}
		default:
			f.Role = OutdatedFile
			files = append(files, f)
		}
	}
	capture.Files = files
	return nil
}
