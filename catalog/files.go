package catalog

import (
	"context"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"halftrack/formats/atomicfile"
)

// A blob is a file in memory.
type blob struct {
	File
	data []byte
}

func newBlob(role Role, name string, data []byte) blob {
	b := blob{File{Role: role, Path: name, Checksums: Checksums{Size: int64(len(data)), SHA256: digest(data)}}, data}
	if role == CaptureFile || role == ImageFile {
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

// captureDigest identifies a capture by the bytes of its own files.
func captureDigest(files []File) string {
	var sums []string
	for _, f := range files {
		if f.Role == CaptureFile {
			sums = append(sums, f.SHA256)
		}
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

// A parcel is files that are safely in the stage, and belong to no record yet.
type parcel struct {
	files []File
	// staged holds the stored path of each file, or "" for one left in place.
	staged []string
}

func (l *Library) pack(blobs []blob) (parcel, error) {
	p := parcel{files: filesOf(blobs), staged: make([]string, len(blobs))}
	for i, b := range blobs {
		if b.Outside {
			continue
		}
		var err error
		if p.staged[i], err = l.stagePath(); err == nil {
			err = atomicfile.Write(l.abs(p.staged[i]), b.data)
		}
		if err != nil {
			l.discard(p)
			return parcel{}, explain(fmt.Errorf("cannot store %s in the library: %w", b.Path, unwrapped(err)))
		}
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

// discard frees the room of a parcel, except for files that a record waits for.
func (l *Library) discard(p parcel) {
	for _, staged := range p.staged {
		if staged == "" || !exists(l.abs(staged)) {
			continue
		}
		if owed, err := one[bool](context.Background(), l.db, "SELECT EXISTS (SELECT 1 FROM moves WHERE source = ?)", staged); err == nil && !owed {
			_ = os.Remove(l.abs(staged))
		}
	}
}

// deliver queues a parcel's files for a record's folder, and returns them with
// their names there. If one name is taken, all get a number before them, which
// keeps retries and stream sets together.
func (c *change) deliver(r *Record, p parcel) []File {
	used := []string{sidecarName}
	r.eachFile(func(f *File) { used = append(used, fold(f.Path)) })
	taken := func(f File) bool {
		return !f.Outside && (slices.Contains(used, fold(f.Path)) || exists(c.l.Path(r, f)))
	}
	files := numbered(p.files, "")
	for n := 2; slices.ContainsFunc(files, taken); n++ {
		files = numbered(p.files, fmt.Sprintf("%d - ", n))
	}
	for i, f := range files {
		if !f.Outside {
			c.move(r.ID, p.staged[i], path.Join(r.Folder, f.Path))
		}
	}
	return files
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
