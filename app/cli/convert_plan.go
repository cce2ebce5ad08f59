package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/catalog"
	"halftrack/formats/imagefile"
)

// maxUnnamedImage is the size up to which a file is tried although it is not
// named as an image. It covers every sector image, and spares reading videos.
const maxUnnamedImage = 4 << 20

// A job is one disk of convert --each, or a file that may be one.
type job struct {
	entry  imagefile.Entry
	output string
	// passedOver says why it is not converted, or is "".
	passedOver string
}

// expected reports whether it is a failure if the job's file is no disk image.
func (j job) expected() bool { return j.entry.Image || j.entry.Named && j.entry.Member == "" }

// planJobs lists what the inputs hold, and gives each an output in dir that is
// no other's and no input. The outputs lie in folders as the inputs do.
func planJobs(ctx context.Context, inputs []string, dir, ext string) []job {
	// The output folder may lie in an input folder, with the outputs of an earlier run.
	var skipped []job
	entries := imagefile.List(ctx, inputs, func(path string) bool {
		isOutput := strings.EqualFold(filepath.Base(path), filepath.Base(absolute(dir))) && samePath(path, dir)
		if isOutput {
			skipped = append(skipped, job{entry: imagefile.Entry{Path: path}, passedOver: "it is the output folder"})
		}
		return isOutput
	})
	folders := slices.DeleteFunc(slices.Clone(inputs), func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || !info.IsDir()
	})
	jobs := make([]job, len(entries))
	for i, e := range entries {
		jobs[i] = job{entry: e, output: filepath.Join(dir, relativeName(e, folders))}
		if !jobs[i].expected() && (e.Err != nil || e.Size > maxUnnamedImage) {
			jobs[i].passedOver = notAnImage
		}
	}
	nameOutputs(jobs, ext)
	return append(jobs, skipped...)
}

const notAnImage = "it is not a disk image"

func absolute(path string) string {
	full, err := filepath.Abs(path)
	if err != nil {
		return path
	}
	return full
}

// relativeName returns where an entry lies below the input folder that it was
// found in. An archive of several disks counts as a folder.
func relativeName(e imagefile.Entry, folders []string) string {
	name := filepath.Base(e.Path)
	for _, folder := range folders {
		below, err := filepath.Rel(folder, e.Path)
		if err == nil && filepath.IsLocal(below) && below != "." && !e.Named {
			name = below
			break
		}
	}
	if e.Member != "" {
		name = stemOf(name)
		// A member's name is anybody's text, and must not lead out of the folder.
		for part := range strings.FieldsFuncSeq(e.Member, func(c rune) bool { return c == '/' }) {
			name = filepath.Join(name, catalog.SafeName(part))
		}
	}
	if e.Streams {
		return streamSetName(name, e.Path)
	}
	return name
}

// streamSetName names a KryoFlux set after what its files start with or, where
// that says nothing, after its folder.
func streamSetName(name, path string) string {
	folder, file := filepath.Split(name)
	prefix := strings.TrimRight(file[:max(len(file)-len("00.0.raw"), 0)], "_-. ")
	switch {
	case prefix != "" && !strings.EqualFold(prefix, "track"):
		return folder + prefix + ".raw"
	case folder != "":
		return filepath.Clean(folder) + ".raw"
	}
	return catalog.SafeName(filepath.Base(filepath.Dir(absolute(path)))) + ".raw"
}

// stemOf takes the extensions of images and archives off a name, as in "games.scp.gz".
func stemOf(name string) string {
	for imagefile.IsImageName(name) && filepath.Ext(name) != filepath.Base(name) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

// nameOutputs turns each job's output, which still has its input's name, into
// one with the extension. Disks that would share a name keep their own
// extension in it, as in "games.scp.d64", and failing that get a number.
func nameOutputs(jobs []job, ext string) {
	// Names that differ only in case are one on Windows and macOS.
	key := strings.ToLower
	inputs := inputFiles(jobs)
	sharing := map[string]int{}
	for i := range jobs {
		j := &jobs[i]
		if j.entry.Member == "" && samePath(j.entry.Path, stemOf(j.output)+ext) {
			j.passedOver = "it is the file that it would be converted to"
		} else if j.expected() {
			sharing[key(stemOf(j.output))]++
		}
	}
	taken := map[string]bool{}
	lastNumber := map[string]int{}
	free := func(path string) bool { return !taken[key(path)] && !inputs.has(path) }
	for _, expected := range []bool{true, false} {
		for i := range jobs {
			j := &jobs[i]
			if j.expected() != expected || j.passedOver != "" {
				continue
			}
			stem := stemOf(j.output)
			name := stem + ext
			if (sharing[key(stem)] > 1 || !free(name)) && key(j.output) != key(name) {
				name = j.output + ext
			}
			for !free(name) {
				lastNumber[key(stem)]++
				name = fmt.Sprintf("%s (%d)%s", stem, 1+lastNumber[key(stem)], ext)
			}
			j.output, taken[key(name)] = name, true
		}
	}
}

// A fileSet holds files by size, to know them under any name or link.
type fileSet map[int64][]os.FileInfo

func inputFiles(jobs []job) fileSet {
	set := fileSet{}
	for i, j := range jobs {
		paths := j.entry.Files
		if j.entry.Member != "" {
			if i > 0 && jobs[i-1].entry.Path == j.entry.Path {
				continue
			}
			paths = []string{j.entry.Path}
		}
		for _, path := range paths {
			info, err := os.Stat(path)
			if err == nil {
				set[info.Size()] = append(set[info.Size()], info)
			}
		}
	}
	return set
}

func (set fileSet) has(path string) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(set[info.Size()], func(other os.FileInfo) bool { return os.SameFile(info, other) })
}
