package condition

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"slices"

	"halftrack/formats/disk"
)

// A Record is what a collection knows of a disk beyond its contents.
type Record struct {
	Title, Identifier, Label, Box string
	Files                         []StoredFile
}

// A StoredFile is one of the files in which a disk is kept.
type StoredFile struct {
	Name string
	Size int64
	// SHA256 is in hexadecimal.
	SHA256 string
}

// SourceFiles returns the files that a disk was read from, as they are now. One
// that can no longer be read is left out.
func SourceFiles(d *disk.Disk) []StoredFile {
	var files []StoredFile
	var seen []string
	for _, source := range d.Sources {
		if source.Path == "" || slices.Contains(seen, source.Path) {
			continue
		}
		seen = append(seen, source.Path)
		file, err := hashFile(source.Path)
		if err == nil {
			files = append(files, file)
		}
	}
	return files
}

func hashFile(path string) (StoredFile, error) {
	// A pipe has nothing more to give, and opening one would wait for ever.
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return StoredFile{}, os.ErrInvalid
	}
	file, err := os.Open(path)
	if err != nil {
		return StoredFile{}, err
	}
	defer file.Close()
	sum := sha256.New()
	size, err := io.Copy(sum, file)
	return StoredFile{filepath.Base(path), size, hex.EncodeToString(sum.Sum(nil))}, err
}

// sectorsSum is the SHA-256 of a disk's sectors in the order of track, side and
// number. It is the same for every capture and image of the disk, or "" if a
// sector is not trusted.
func sectorsSum(d *disk.Disk) string {
	if !d.Complete() {
		return ""
	}
	sum := sha256.New()
	for _, s := range d.Sectors {
		sum.Write(s.Data)
	}
	return hex.EncodeToString(sum.Sum(nil))
}
