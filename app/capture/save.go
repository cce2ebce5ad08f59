package capture

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"halftrack/formats/atomicfile"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/scp"
)

// encode returns the capture as SCP files. A file holds one read of a track, so
// the first has the best read of each and the others have the rest. The same
// journal always gives the same bytes.
func (c *Capture) encode(ctx context.Context) (files [][]byte, err error) {
	if len(c.kept()) == 0 {
		return nil, errors.New("no track has been read yet")
	}
	// The earlier captures are left out, since after a restart they may not be loaded.
	d, err := c.decoder.Decode(ctx, c.Image())
	if err != nil {
		return nil, err
	}
	for _, reads := range c.passes(d) {
		im := c.image(reads)
		im.Format = d.Format
		im.Meta = []disk.Field{
			{Name: scp.Created, Value: c.Job.Started.Format(time.RFC3339)},
			{Name: scp.Modified, Value: c.Job.Started.Format(time.RFC3339)},
			{Name: scp.Creator, Value: c.Job.Operator},
			{Name: scp.HardwareVersion, Value: c.board.Hardware},
			{Name: scp.FirmwareVersion, Value: c.board.Firmware},
			{Name: scp.Comments, Value: fmt.Sprintf("%s, %s; density line %s; %s", c.board, c.Job.Settings.DriveName(), densityOf(reads[0].Dense), c.Job.Settings)},
		}
		data, err := scp.Encode(im)
		if err != nil {
			return nil, err
		}
		files = append(files, data)
	}
	return files, nil
}

// passes deals the reads of each track out to files, the best read first.
func (c *Capture) passes(d *disk.Disk) (passes [][]read) {
	// clean counts the sectors that each read of a track gave rightly by itself.
	clean := map[place][]int{}
	for _, t := range d.Tracks {
		counts := make([]int, len(t.Reads))
		for _, s := range t.Sectors {
			credited := map[int]bool{}
			for _, r := range s.Reads {
				if s.Status.Trusted() && r.Valid && r.Agrees && !credited[r.Read] {
					counts[r.Read]++
					credited[r.Read] = true
				}
			}
		}
		for i, r := range t.Reads {
			p := place{r.Step, r.Head}
			clean[p] = append(clean[p], counts[i])
		}
	}
	reads, merit := c.kept(), map[*disk.Flux]int{}
	for _, r := range reads {
		if counts := clean[r.place]; len(counts) > 0 {
			merit[r.flux], clean[r.place] = counts[0], counts[1:]
		}
	}
	slices.SortStableFunc(reads, func(a, b read) int { return cmp.Compare(merit[b.flux], merit[a.flux]) })
	dealt := map[place]int{}
	for _, r := range reads {
		if dealt[r.place] == len(passes) {
			passes = append(passes, nil)
		}
		passes[dealt[r.place]] = append(passes[dealt[r.place]], r)
		dealt[r.place]++
	}
	return passes
}

// passPath names the nth file of a capture: games.scp, games.retry1.scp, ...
func passPath(path string, n int) string {
	if n == 0 {
		return path
	}
	return imagefile.RetryPath(path, n)
}

// ForFile returns the capture that will be saved at path: an interrupted one
// whose journal lies beside it, or else a new one. It refuses a name that an
// earlier capture has.
func ForFile(path string, job Job) (c *Capture, resumed bool, err error) {
	journal := path + journalExt
	if c, err = Open(journal); !errors.Is(err, fs.ErrNotExist) {
		return c, true, err
	}
	for n := range MaxRetries + 1 {
		if _, err := os.Lstat(passPath(path, n)); err == nil {
			return nil, false, fmt.Errorf("%s exists already, and a capture is never overwritten: choose another name", passPath(path, n))
		}
	}
	c, err = New(journal, job)
	return c, false, err
}

// Save writes the capture to an SCP file, with any further reads of a track in
// files beside it, and then deletes the journal. It returns the files and the
// disk that they decode to. It overwrites nothing.
func (c *Capture) Save(ctx context.Context, path string) (paths []string, d *disk.Disk, err error) {
	files, err := c.encode(ctx)
	if err != nil {
		return nil, nil, err
	}
	var images []*disk.Image
	for n, data := range files {
		name := passPath(path, n)
		if err := createOnce(name, data); err != nil {
			return nil, nil, err
		}
		im, err := scp.Decode(data)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", name, err)
		}
		im.Name = filepath.Base(name)
		paths, images = append(paths, name), append(images, im)
	}
	if d, err = engine.Decode(ctx, c.decoder.Options, images...); err != nil {
		return nil, nil, err
	}
	return paths, d, c.Discard()
}

// createOnce makes a file, unless a save that was cut short has made it already.
func createOnce(path string, data []byte) error {
	err := atomicfile.Create(path, data)
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	if there, err := os.ReadFile(path); err == nil && bytes.Equal(there, data) {
		return nil
	}
	return fmt.Errorf("%s exists already, and is never overwritten: move it out of the way, then resume", path)
}

const journalExt = ".journal"
