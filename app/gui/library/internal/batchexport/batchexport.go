// Package batchexport writes an image of each of many catalogued disks into one folder.
package batchexport

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/app/gui/internal/exporting"
	"halftrack/catalog"
	"halftrack/formats/atomicfile"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
)

// A Kind says what file to make of each disk. The zero value is the kind that
// suits it best. Otherwise one of the fields is set.
type Kind struct {
	// Level asks for each disk's usual file of sectors, bits or flux.
	Level imagefile.Level
	// Ext asks for one kind of file, and has the dot.
	Ext string
}

// A Result is what became of one disk.
type Result struct {
	ID   int64
	Name string
	// Path is the file that was made, unless Err is set.
	Path string
	Err  error
	// Warning says that the file is not the whole disk, or is "".
	Warning string
}

// Write exports disks into a folder, which it makes if need be. It replaces no
// file, and a disk that fails stops no other. After a cancellation the results
// so far come with the error.
func Write(ctx context.Context, lib *catalog.Library, ids []int64, dir string, kind Kind, progress catalog.Progress) ([]Result, error) {
	if lib.Keeps(dir) {
		return nil, fmt.Errorf("%s is one of the library's own folders; choose another", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	var results []Result
	for i, id := range ids {
		result := Result{ID: id}
		result.Err = result.write(ctx, lib, dir, kind)
		if result.Err != nil && ctx.Err() != nil {
			return results, ctx.Err()
		}
		results = append(results, result)
		progress(i+1, len(ids))
	}
	return results, nil
}

func (result *Result) write(ctx context.Context, lib *catalog.Library, dir string, kind Kind) error {
	r, err := lib.Get(ctx, result.ID)
	if err != nil {
		return err
	}
	result.Name = r.Name()
	d, err := lib.Load(ctx, r.ID)
	if err != nil {
		return err
	}
	target, err := kind.target(d)
	if err != nil {
		return err
	}
	data, _, err := imagefile.Encode(d, target.Ext)
	if err != nil {
		return err
	}
	result.Warning = warning(d, target)
	result.Path, err = create(filepath.Join(dir, catalog.SafeName(r.Name())), target.Ext, data)
	return err
}

func (k Kind) target(d *disk.Disk) (imagefile.Target, error) {
	if k.Ext != "" {
		return imagefile.TargetFor(d, k.Ext)
	}
	targets := exporting.Targets(d)
	i := slices.IndexFunc(targets, func(t imagefile.Target) bool { return k.Level == "" || t.Level == k.Level })
	switch {
	case len(targets) == 0:
		return imagefile.Target{}, errors.New("no kind of file can hold it, since nothing was read")
	case i < 0:
		return imagefile.Target{}, fmt.Errorf("no file of %s can hold it; export it as %s", k.Level, targets[0].Ext)
	}
	return targets[i], nil
}

// warning says what a file lacks, beyond what every file of its kind does.
func warning(d *disk.Disk, target imagefile.Target) string {
	switch assessment := d.Assessment(); {
	case assessment == disk.Damaged || assessment == disk.Incomplete:
		return fmt.Sprintf("The disk is %s: %s.", assessment, d.Verdict())
	case assessment == disk.Protected && target.Level == imagefile.SectorLevel:
		return strings.TrimSpace("The disk is protected, and may not run from its sectors alone. " + strings.Join(target.Losses, " "))
	}
	return ""
}

// create makes a new file, and numbers its name if that is taken.
func create(stem, ext string, data []byte) (string, error) {
	path := stem + ext
	for n := 2; ; n++ {
		_, err := os.Lstat(path)
		if err != nil {
			err = atomicfile.Create(path, data)
			if !errors.Is(err, fs.ErrExist) {
				return path, err
			}
		}
		path = fmt.Sprintf("%s (%d)%s", stem, n, ext)
	}
}
