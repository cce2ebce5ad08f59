package catalog

import (
	"context"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/formats/atomicfile"
	"halftrack/formats/imagefile"
)

// A blob is a file in memory.
type blob struct {
	File
	data []byte
}

func newBlob(role Role, name string, data []byte) blob {
	b := blob{File{Role: role, Path: name, Checksums: Checksums{Size: int64(len(data)), SHA256: digest(data)}}, data}
	if role == CaptureFile || role == ImageFile || role == TrackFile {
		b.SHA1, b.MD5 = fmt.Sprintf("%x", sha1.Sum(data)), fmt.Sprintf("%x", md5.Sum(data))
		b.CRC32 = fmt.Sprintf("%08x", crc32.ChecksumIEEE(data))
	}
	return b
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// digestFile returns the SHA-256 of a file of any size.
func digestFile(ctx context.Context, path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", imagefile.ErrNotFile // Opening a pipe would block.
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	sum := sha256.New()
	for err == nil {
		if err = ctx.Err(); err == nil {
			_, err = io.CopyN(sum, file, 8<<20)
		}
	}
	if err != io.EOF { //nolint:errorlint // CopyN returns it bare.
		return "", err
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}

// largestFile bounds what is read into memory, far above any image or photograph.
const largestFile = 1 << 30

var errTooLarge = errors.New("it is far larger than any such file")

// readBounded reads an ordinary file of at most a size. Its errors do not name the file.
func readBounded(name string, limit int64) ([]byte, error) {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, unwrapped(err)
	case !info.Mode().IsRegular():
		return nil, imagefile.ErrNotFile
	case info.Size() > limit:
		return nil, errTooLarge
	}
	data, err := os.ReadFile(name)
	return data, unwrapped(err)
}

// digest identifies a capture by the bytes of its own files, as they came.
func (c Capture) digest() string {
	var sums []string
	for _, f := range withRole(c.Files, CaptureFile) {
		sums = append(sums, f.original().SHA256)
	}
	return digest([]byte(strings.Join(sums, " ")))
}

func filesOf(blobs []blob) []File {
	files := make([]File, len(blobs))
	for i, b := range blobs {
		files[i] = b.File
	}
	return files
}

// stagedFiles are safely in the work area, and belong to no record yet.
type stagedFiles struct {
	files []File
	// staged holds the stored path of each file, or "" for one left in place.
	staged []string
}

func (p *stagedFiles) add(f File, staged string) {
	p.files, p.staged = append(p.files, f), append(p.staged, staged)
}

func (p *stagedFiles) where(wanted func(File) bool) (some stagedFiles) {
	for i, f := range p.files {
		if wanted(f) {
			some.add(f, p.staged[i])
		}
	}
	return some
}

func (l *Library) stageFiles(blobs []blob) (stagedFiles, error) {
	p := stagedFiles{files: filesOf(blobs), staged: make([]string, len(blobs))}
	// All are staged in one folder, which is synced once.
	var folder string
	for i, b := range blobs {
		if b.Outside {
			continue
		}
		var err error
		if p.staged[i], err = l.stagePath(); err == nil {
			err = atomicfile.Stage(l.abs(p.staged[i]), b.data)
			folder = filepath.Dir(l.abs(p.staged[i]))
		}
		if err != nil {
			l.discard(p)
			return stagedFiles{}, explain(fmt.Errorf("cannot store %s in the library: %w", b.Path, unwrapped(err)))
		}
	}
	if folder != "" {
		atomicfile.SyncFolder(folder)
	}
	return p, nil
}

// unwrapped is the system's reason for an error, without the names of files.
func unwrapped(err error) error {
	for {
		wrapper, ok := err.(interface{ Unwrap() error })
		if !ok {
			return err
		}
		err = wrapper.Unwrap()
	}
}

// discard frees the room of staged files, except for those that a record waits for.
func (l *Library) discard(p stagedFiles) {
	for _, staged := range p.staged {
		if staged == "" || !exists(l.abs(staged)) {
			continue
		}
		if owed, err := one[bool](context.Background(), &l.db, "SELECT EXISTS (SELECT 1 FROM moves WHERE source = ?)", staged); err == nil && !owed {
			_ = os.Remove(l.abs(staged))
		}
	}
}

// deliver queues staged files for a record's folder, and returns them with
// their names there. If one name is taken, all get a number before them, which
// keeps retries and stream sets together.
func (c *change) deliver(r *Record, p stagedFiles) []File {
	used := []string{sidecarName}
	r.eachFile(func(f *File) { used = append(used, fold(f.Path)) })
	taken := func(f File) bool {
		// A file that has lost its place in the record, and has these very bytes, gets it back.
		return !f.Outside && (slices.Contains(used, fold(f.Path)) || exists(c.l.Path(r, f)) && c.l.fileFault(c.ctx, r, f) != "")
	}
	files := freeNames(p.files, taken)
	for i, f := range files {
		if !f.Outside {
			c.move(r.ID, p.staged[i], path.Join(r.Folder, f.Path))
		}
	}
	return files
}

// freeNames gives files the first number before their names with which none is taken.
func freeNames(files []File, taken func(File) bool) []File {
	named := numbered(files, "")
	for n := 2; slices.ContainsFunc(named, taken); n++ {
		named = numbered(files, fmt.Sprintf("%d - ", n))
	}
	return named
}

// numbered gives files safe names that start with a prefix and differ from each other.
func numbered(files []File, prefix string) []File {
	files = slices.Clone(files)
	seen := map[string]bool{}
	for i := range files {
		if f := &files[i]; !f.Outside {
			name := SafeName(f.Path)
			for seen[fold(name)] {
				name = "_" + name
			}
			f.Path, seen[fold(name)] = prefix+name, true
		}
	}
	return files
}
