package imagefile

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/archive"
)

// List says what files, folder trees and archives hold, each thing once. Use a
// [Reader] to get the bytes. Nothing is left out but the files that operating
// systems leave about, and the files and folders in a tree for which skip, if
// it is not nil, returns true.
//
// An archive with just one image is itself the entry for that image, and its
// other members follow it. After a cancellation the list is incomplete.
func List(ctx context.Context, paths []string, skip func(path string) bool) []Entry {
	var all []Entry
	for _, path := range paths {
		path = filepath.Clean(path)
		info, err := os.Stat(path)
		if err == nil && info.IsDir() {
			all = append(all, listFolder(ctx, path, skip)...)
			continue
		}
		e := entryOf(path)
		e.Named = true
		all = append(all, expandFile(ctx, e)...)
	}
	return withoutRepeats(all)
}

func listFolder(ctx context.Context, dir string, skip func(path string) bool) (all []Entry) {
	if ctx.Err() != nil {
		return nil
	}
	children, err := os.ReadDir(dir)
	if err != nil {
		// It may hold images, so it counts as one that failed.
		all = append(all, Entry{Path: dir, Files: []string{dir}, Image: true, Err: err})
	}
	var files []listedFile
	for _, child := range children {
		path := filepath.Join(dir, child.Name())
		switch {
		case isSystemFile(child.Name()), skip != nil && skip(path):
		case child.IsDir():
			all = append(all, listFolder(ctx, path, skip)...)
		default:
			files = append(files, statFile(path))
		}
	}
	for _, e := range group(files) {
		all = append(all, expandFile(ctx, e)...)
	}
	return all
}

// entryOf returns a file with its retries, or the stream set that it belongs to.
func entryOf(path string) Entry {
	if streamSetOf(path) != "" {
		sets, _ := streamSets(filepath.Dir(path)) // Without them the file stands alone.
		for _, set := range sets {
			if set.hasFile(path) {
				return set
			}
		}
	}
	files := []listedFile{statFile(path)}
	for _, retry := range retriesOf(path, exists) {
		files = append(files, statFile(retry))
	}
	return newEntry(files)
}

// withoutRepeats drops what is listed twice, and a retry that was named beside its capture.
func withoutRepeats(all []Entry) []Entry {
	type place struct {
		path, member string
		// number tells apart two members of one name.
		number int
	}
	absolute := func(path string) string {
		full, err := filepath.Abs(path)
		if err != nil {
			return path
		}
		return full
	}
	seen := map[place]bool{}
	for _, e := range all {
		if e.Member == "" {
			for _, companion := range e.Files[1:] {
				seen[place{path: absolute(companion)}] = true
			}
		}
	}
	return slices.DeleteFunc(all, func(e Entry) bool {
		at := place{path: absolute(e.Path), member: e.Member}
		if e.Member != "" {
			at.number = e.members[0]
		}
		repeated := seen[at]
		seen[at] = true
		return repeated
	})
}

// isArchiveName goes by the name, since many documents are zips inside.
func isArchiveName(name string) bool {
	return slices.Contains(archive.Extensions(), extOf(withoutCompression(name)))
}

// expandFile replaces an archive on disk with what it holds.
func expandFile(ctx context.Context, e Entry) []Entry {
	if e.Err != nil || !isArchiveName(e.Path) || ctx.Err() != nil {
		return []Entry{e}
	}
	file, err := os.Open(e.Path)
	if err != nil {
		return e.unopened(err)
	}
	defer file.Close()
	a, err := archive.Open(file, e.Size)
	if err != nil {
		return e.unopened(err)
	}
	return expand(ctx, e, a, newAllowance(e.Size))
}

// unopened returns an entry that could not be opened as an archive. It may
// still be an image under a misleading name.
func (e Entry) unopened(err error) []Entry {
	if !errors.Is(err, archive.ErrNotArchive) {
		e.Err = err
	}
	return []Entry{e}
}

// expand returns what the archive of an entry holds.
func expand(ctx context.Context, whole Entry, a *archive.Archive, allowed *allowance) []Entry {
	direct := allowed.entries(a)
	var all []Entry
	for _, e := range direct {
		e.Path, e.Named = whole.Path, whole.Named
		if whole.Member != "" {
			e.Member = whole.Member + "/" + e.Member
			e.nesting = append(slices.Clone(whole.nesting), whole.members[0])
		}
		if e.ModTime.IsZero() {
			e.ModTime = whole.ModTime
		}
		all = append(all, expandMember(ctx, e, a, allowed)...)
	}
	if countImages(direct) == 1 && countImages(all) == 1 {
		i := slices.IndexFunc(all, func(e Entry) bool { return e.Image && e.Size > 0 })
		// Opening the archive as one image would leave retries out.
		if only := all[i]; only.Err == nil && (only.Streams || len(only.Files) == 1) {
			return slices.Insert(slices.Delete(all, i, i+1), 0, whole)
		}
	}
	if a.Damage != nil {
		whole.Err = errDamagedArchive(a.Kind, a.Damage)
	}
	if a.Damage != nil || len(all) == 0 {
		return slices.Insert(all, 0, whole)
	}
	return all
}

// expandMember replaces an archive inside another with what it holds.
func expandMember(ctx context.Context, e Entry, outer *archive.Archive, allowed *allowance) []Entry {
	if e.Err != nil || !isArchiveName(e.Member) || ctx.Err() != nil {
		return []Entry{e}
	}
	if len(e.nesting)+1 == maxNesting {
		return e.unopened(errNestedTooDeep)
	}
	if allowed.left < 0 {
		return e.unopened(archive.OverLimit(allowed.packed))
	}
	a, err := openInner(outer, e.members[0])
	if err != nil {
		return e.unopened(err)
	}
	return expand(ctx, e, a, allowed)
}

func openInner(outer *archive.Archive, member int) (*archive.Archive, error) {
	data, err := readMember(outer, member)
	if err != nil {
		return nil, err
	}
	return archive.Open(bytes.NewReader(data), int64(len(data)))
}

// readMember returns a member whole, or an error.
func readMember(a *archive.Archive, member int) ([]byte, error) {
	if member >= len(a.Members) {
		return nil, errChanged
	}
	data, err := a.Read(member)
	if err != nil && !errors.Is(err, disk.ErrUnsupported) {
		err = errDamagedArchive(a.Kind, err)
	}
	return data, err
}
