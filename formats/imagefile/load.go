package imagefile

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
)

// RetryPath names the file that holds a capture's nth round of further reads,
// counted from 1, since an SCP file has room for only one read of each track.
func RetryPath(capture string, n int) string {
	ext := filepath.Ext(capture)
	return fmt.Sprintf("%s.retry%d%s", capture[:len(capture)-len(ext)], n, ext)
}

// retriesOf lists the files of retries that are present beside a capture.
func retriesOf(capture string, present func(name string) bool) []string {
	const captureExt = ".scp"
	var retries []string
	for extOf(capture) == captureExt && present(RetryPath(capture, len(retries)+1)) {
		retries = append(retries, RetryPath(capture, len(retries)+1))
	}
	return retries
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func skippedRetries(err error) string { return fmt.Sprintf("A file of retries was skipped: %v.", err) }

// Load opens one or more images of a disk and decodes them together. A capture
// brings the retries that lie beside it, and no file is read twice. If a file
// cannot be opened, the error is that of [Open].
func Load(ctx context.Context, options engine.Options, paths ...string) (*disk.Disk, error) {
	var images []*disk.Image
	var warnings []string
	for _, path := range withRetries(paths) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		im, err := Open(path)
		switch {
		case err == nil:
			images = append(images, im)
		case slices.Contains(paths, path):
			return nil, err
		default:
			warnings = append(warnings, skippedRetries(err))
		}
	}
	for _, warning := range warnings {
		images[0].Warn(warning)
	}
	return engine.Decode(ctx, options, images...)
}

// withRetries adds the retries to a list of paths, and drops repeats. A read
// that counted twice would seem to confirm itself.
func withRetries(paths []string) []string {
	var all []string
	seen := map[string]bool{}
	add := func(path string) {
		set := streamSetOf(path)
		if !seen[set] && !slices.ContainsFunc(all, func(other string) bool { return sameFile(path, other) }) {
			all, seen[set] = append(all, path), set != ""
		}
	}
	for _, path := range paths {
		add(path)
		for _, retry := range retriesOf(path, exists) {
			add(retry)
		}
	}
	return all
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return false
	}
	second, err := os.Stat(b)
	return err == nil && os.SameFile(first, second)
}
