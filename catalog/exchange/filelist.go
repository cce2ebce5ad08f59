package exchange

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"fmt"
	"strconv"

	"halftrack/formats/disk"
	"halftrack/formats/filesys"
)

// FileList returns CSV with a row for each file on a disk, in any of its
// formats, with the SHA-256 of the bytes that extracting it gives.
func FileList(d *disk.Disk) ([]byte, error) {
	var list bytes.Buffer
	out := bufio.NewWriter(&list)
	_, _ = out.WriteString("\uFEFF") // Flush reports any failure.
	writeRow(out, []string{"path", "fork", "type", "size", "sha256", "modified", "damaged", "format", "file_system"})
	for _, view := range append([]*disk.Disk{d}, d.Others...) {
		volume, err := filesys.Read(view)
		if err != nil {
			continue // It has no file system to list.
		}
		for _, f := range volume.Files {
			modified := ""
			if !f.Modified.IsZero() {
				modified = f.Modified.Format("2006-01-02T15:04:05") // Disks know no time zone.
			}
			write := func(fork string, data []byte) {
				writeRow(out, []string{
					f.Path, fork, f.Type, strconv.Itoa(len(data)), fmt.Sprintf("%x", sha256.Sum256(data)),
					modified, strconv.FormatBool(f.Damaged), view.Format.Name, volume.System,
				})
			}
			if !f.Dir {
				write("data", f.Data())
			}
			if f.ResourceSize > 0 {
				write("resource", f.Resource())
			}
		}
	}
	err := out.Flush()
	return list.Bytes(), err
}
