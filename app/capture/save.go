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

// encode returns the capture as SCP files, each of which holds one read of a
// position. The first has the best full read of each, and is all that other
// programs need; then come the other full reads, and last the brief ones. The
// same journal always gives the same bytes.
func (c *Capture) encode(ctx context.Context) (files [][]byte, err error) {
	// The earlier captures are left out, since after a restart they may not be loaded.
	d, err := c.decoder.Decode(ctx, c.Image())
	if err != nil {
		return nil, err
	}
	full, others := c.split()
	for _, reads := range slices.Concat(c.deal(c.bestFirst(full, d)), c.deal(others)) {
		im := c.image(reads)
		im.Format = d.Format
		comments := fmt.Sprintf("%s, %s; density line %s; %s", c.board, c.Job.Settings.DriveName(), densityOf(reads[0].Dense), c.Job.Settings)
		if c.plan != nil && c.plan.Protected != "" {
			comments += "\nWrite-protected: " + c.plan.Protected
		}
		for _, text := range c.Shortfalls() {
			comments += "\n" + disk.ShortfallPrefix + text
		}
		im.Meta = append(im.Meta, []disk.Field{
			{Name: scp.Created, Value: c.Job.Started.Format(time.RFC3339)},
			{Name: scp.Modified, Value: c.Job.Started.Format(time.RFC3339)},
			{Name: scp.Creator, Value: c.Job.Operator},
			{Name: scp.HardwareVersion, Value: c.board.Hardware},
			{Name: scp.FirmwareVersion, Value: c.board.Firmware},
			{Name: scp.Comments, Value: comments},
		}...)
		data, err := scp.Encode(im)
		if err != nil {
			return nil, err
		}
		files = append(files, data)
	}
	if len(files) == 0 {
		return nil, errors.New("no track has been read yet")
	}
	return files, nil
}

// bestFirst orders the full reads so that the best of each position comes
// before its others. The disk must be decoded from [Capture.Image].
func (c *Capture) bestFirst(full []read, d *disk.Disk) []read {
	// A track lists the reads of a place in the image's order, so the full ones lead.
	at := map[place][]*disk.Flux{}
	for _, r := range full {
		at[c.stored(r.place)] = append(at[c.stored(r.place)], r.flux)
	}
	rank := map[*disk.Flux]int{}
	for _, view := range slices.Backward(views(d)) {
		for _, t := range view.Tracks {
			for n, i := range t.RankReads() {
				if fluxes := at[place{t.Reads[i].Step, t.Reads[i].Head}]; i < len(fluxes) {
					rank[fluxes[i]] = n
				}
			}
		}
	}
	slices.SortStableFunc(full, func(a, b read) int { return cmp.Compare(rank[a.flux], rank[b.flux]) })
	return full
}

// deal hands reads out to as few files as will hold them. A read without a
// single pulse has no spelling in a file.
func (c *Capture) deal(reads []read) (files [][]read) {
	dealt := map[place]int{}
	for _, r := range reads {
		if len(r.flux.Cells) == 0 {
			continue
		}
		at := c.stored(r.place)
		if dealt[at] == len(files) {
			files = append(files, nil)
		}
		files[dealt[at]] = append(files[dealt[at]], r)
		dealt[at]++
	}
	return files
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
	for n := range mostFiles {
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

// mostFiles is more than a capture can have: the retries, and the reads of the survey.
const mostFiles = MaxRetries + 8
