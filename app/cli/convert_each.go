package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/semaphore"

	"halftrack/formats/atomicfile"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
)

// A converted is what became of one job, and an entry of the report.
type converted struct {
	Input string `json:"input"`
	// Just one of Output, Error and Skipped is set.
	Output  string `json:"output,omitempty"`
	Error   string `json:"error,omitempty"`
	Skipped string `json:"skipped,omitempty"`

	Format     string          `json:"format,omitempty"`
	Assessment disk.Assessment `json:"assessment,omitempty"`
	Verdict    string          `json:"verdict,omitempty"`
	Warnings   []string        `json:"warnings,omitempty"`
	Losses     []string        `json:"losses,omitempty"`

	summary    string
	incomplete bool
}

// runEach converts every disk in the inputs to a file of its own in the output folder.
func (c *conversion) runEach(cmd *cobra.Command) error {
	ctx := cmd.Context()
	ext := "." + strings.TrimPrefix(c.each, ".")
	if err := c.checkEach(ext); err != nil {
		return err
	}
	bar := newProgress(cmd.ErrOrStderr())
	bar.show("Looking for disks", 0, 0)
	jobs := planJobs(ctx, c.inputs, c.output, ext)
	err := c.prepareFolder(jobs)
	if err != nil {
		bar.clear()
		return err
	}
	results := []converted{}
	for future := range c.start(ctx, jobs) {
		result := <-future
		if result.Error != "" && ctx.Err() != nil {
			continue // It was interrupted, and did not fail.
		}
		results = append(results, result)
		bar.clear()
		result.print(cmd)
		bar.show(fmt.Sprintf("%d of %d files", len(results), len(jobs)), len(results), len(jobs))
	}
	bar.clear()
	printSummary(cmd.OutOrStdout(), results)
	if c.report != "" {
		if err := writeJSON(c.report, results); err != nil {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("stopped after %d of %d files: %w", len(results), len(jobs), err)
	}
	return statusOfEach(results)
}

// checkEach finds the mistakes that need no look at the inputs.
func (c *conversion) checkEach(ext string) error {
	if filepath.Ext(ext) != ext {
		return usagef("--each takes the extension to write, as in: convert --each d64 captures/ images/")
	}
	if err := imagefile.CheckOutput(ext); err != nil {
		return usageError{err}
	}
	info, err := os.Stat(c.output)
	if err == nil && !info.IsDir() {
		return usagef(c.output + " is a file; with --each the last argument is the folder to write to")
	}
	return nil
}

// prepareFolder makes the output folder, and checks that the report can be written.
func (c *conversion) prepareFolder(jobs []job) error {
	if c.report != "" {
		for _, j := range jobs {
			if j.expected() && (samePath(j.output, c.report) || inputFiles([]job{j}).has(c.report)) {
				return usagef(c.report + " is an input or an output; give the report another name")
			}
		}
	}
	if err := os.MkdirAll(c.output, 0o777); err != nil {
		return err
	}
	if c.report == "" {
		return nil
	}
	return checkFolderOf(c.report)
}

// start runs the jobs, as many at a time as cores and memory allow. It gives a
// channel for the result of each, in their order.
func (c *conversion) start(ctx context.Context, jobs []job) <-chan chan converted {
	// A job takes a few times its file's size, and more if that is compressed.
	const budget, bytesPerByte = 512 << 20, 6
	// There are more jobs than cores, since they wait for their files to be synced.
	leastShare := budget / int64(2*runtime.GOMAXPROCS(0))
	const lookAhead = 256
	futures := make(chan chan converted, lookAhead)
	go func() {
		defer close(futures)
		var reader imagefile.Reader
		defer reader.Close()
		room := semaphore.NewWeighted(budget)
		for _, j := range jobs {
			share := min(max(bytesPerByte*j.entry.Size, leastShare), budget)
			if room.Acquire(ctx, share) != nil {
				return
			}
			future := make(chan converted, 1)
			futures <- future
			// Files are read here, in order, which an archive and a hard disk both favour.
			var files []imagefile.File
			var err error
			if j.passedOver == "" {
				files, err = reader.Read(j.entry)
			}
			go func() {
				defer room.Release(share)
				future <- c.finish(ctx, j, files, err)
			}()
		}
	}()
	return futures
}

// finish converts the files of a job, unless there was an error in reading them.
func (c *conversion) finish(ctx context.Context, j job, files []imagefile.File, err error) converted {
	result := converted{Input: j.entry.Name(), Skipped: j.passedOver}
	if result.Skipped != "" {
		return result
	}
	if err == nil {
		err = c.convertFiles(ctx, files, j.output, &result)
	}
	switch {
	case err == nil:
		result.Output = j.output
	case errors.Is(err, imagefile.ErrUnknown) && !j.expected():
		result.Skipped = notAnImage
	default:
		if system, ok := errors.AsType[*fs.PathError](err); ok && system.Path == j.entry.Path {
			err = system.Err
		}
		result.Error = strings.TrimPrefix(err.Error(), filepath.Base(result.Input)+": ")
	}
	return result
}

func (c *conversion) convertFiles(ctx context.Context, files []imagefile.File, output string, result *converted) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("the conversion crashed (%v); please report this with the file", problem)
		}
	}()
	images, err := imagefile.DecodeFiles(files)
	if err != nil {
		return err
	}
	d, err := engine.Decode(ctx, c.options, images...)
	if err != nil {
		return err
	}
	target, err := imagefile.TargetFor(d, filepath.Ext(output))
	if err != nil {
		return err
	}
	data, placements, err := target.Encode()
	if err != nil {
		return err
	}
	if err := c.store(output, data); err != nil {
		return err
	}
	d = target.Disk
	result.Assessment, result.Verdict, result.Warnings, result.Losses = d.Assessment(), d.Verdict(), d.Warnings, target.Losses
	result.summary, result.incomplete = exportSummary(d, placements), !isComplete(d, placements)
	if d.Format != nil {
		result.Format = d.Format.Name
	}
	return nil
}

// store writes an output. The user did not name it, so a different file that is
// there already is replaced only on request.
func (c *conversion) store(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	if c.replace {
		return atomicfile.Write(path, data)
	}
	err := atomicfile.Create(path, data)
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	info, err := os.Stat(path)
	if err == nil && info.Size() == int64(len(data)) {
		old, err := os.ReadFile(path)
		if err == nil && bytes.Equal(old, data) {
			return nil
		}
	}
	return fmt.Errorf("%s exists with other contents, and was kept; add --replace to replace it", path)
}
