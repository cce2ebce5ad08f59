package shelve

import (
	"context"
	"errors"
	"fmt"

	"halftrack/app/condition"
	"halftrack/catalog"
)

// Decoded is the result of decoding disks again.
type Decoded struct {
	Disks int `json:"disks"`
	// Changed lists the disks whose result differs from the one before.
	Changed []Redecoded `json:"changed"`
	// Problems names the disks that could not be decoded, by their folders.
	Problems []catalog.Problem `json:"problems"`
}

// Redecoded is a disk as it is now, and the result that it had.
type Redecoded struct {
	catalog.Row
	Before catalog.Result `json:"before"`
}

// DecodeAgain decodes disks with this release. One that is not imaged is left
// out, and one that fails stops nothing. After an error the results so far hold.
func DecodeAgain(ctx context.Context, l *catalog.Library, ids []int64, progress catalog.Progress) (Decoded, error) {
	result := Decoded{Changed: []Redecoded{}, Problems: []catalog.Problem{}}
	for i, id := range ids {
		old, err := l.Get(ctx, id)
		if err != nil {
			return result, err
		}
		if len(old.Captures) == 0 {
			continue
		}
		r, err := l.DecodeAgain(ctx, id)
		switch {
		case err != nil && (ctx.Err() != nil || errors.Is(err, catalog.ErrReadOnly)):
			return result, err
		case err != nil:
			result.Problems = append(result.Problems, catalog.Problem{Path: old.Folder, Reason: err.Error()})
		default:
			result.add(r)
		}
		if progress != nil {
			progress(i+1, len(ids))
		}
	}
	return result, nil
}

func (d *Decoded) add(r *catalog.Record) {
	d.Disks++
	before, k := r.History[len(r.History)-1].Before, &r.Contents
	if before.Verdict != k.Verdict || before.Format != k.Format || before.Fingerprint != k.Fingerprint || before.Assessment != "" && before.Assessment != k.Assessment {
		d.Changed = append(d.Changed, Redecoded{r.Row(), before})
	}
}

// Describe gives a summary, and a line for each disk that changed or failed.
func (d Decoded) Describe() (summary string, lines []string) {
	for _, disk := range d.Changed {
		lines = append(lines, fmt.Sprintf("#%d %s: %s, %s, %s; before: %s", disk.ID, disk.Name(), disk.Format, disk.Assessment, disk.Verdict, disk.Before))
	}
	for _, problem := range d.Problems {
		lines = append(lines, "failed: "+problem.Path+": "+problem.Reason)
	}
	return fmt.Sprintf("%s decoded again, %d with another result.", condition.Count(d.Disks, "disk"), len(d.Changed)), lines
}
