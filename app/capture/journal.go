package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"

	"github.com/gofrs/flock"

	"halftrack/formats/atomicfile"
)

// A journal is a file that only grows: the signature, a version byte, and then
// records, each of which is on disk before the next is made. A record is a kind
// byte, a 32-bit length, the payload, and a CRC-32 of those three.
type journal struct {
	path string
	file journalFile
	lock *flock.Flock
	size int64
	// older says that the version byte is an earlier release's, and must be
	// raised before a record that that release would not understand.
	older bool
}

// journalFile is the part of [os.File] that a journal needs.
type journalFile interface {
	io.WriterAt
	io.Closer
	Truncate(size int64) error
	Sync() error
}

const (
	signature      = "Halftrack journal\n"
	journalVersion = 2
	recordOverhead = 1 + 4 + 4
)

// ErrInUse is the error for a capture that another Halftrack is working on.
var ErrInUse = errors.New("another Halftrack is working on this capture")

type record struct {
	kind    byte
	payload []byte
}

func (r record) appendTo(out []byte) []byte {
	start := len(out)
	out = append(binary.LittleEndian.AppendUint32(append(out, r.kind), uint32(len(r.payload))), r.payload...)
	return binary.LittleEndian.AppendUint32(out, crc32.ChecksumIEEE(out[start:]))
}

// createJournal makes a journal with its first record, or nothing at all.
func createJournal(path string, first record) error {
	return atomicfile.Create(path, first.appendTo(append([]byte(signature), journalVersion)))
}

// openJournal takes a journal for this process and returns its sound records.
func openJournal(path string) (*journal, []record, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, nil, err
	}
	// The lock has a file of its own, since on Windows a lock bars other handles from writing.
	j := &journal{path: path, lock: flock.New(path + ".lock")}
	// Where the file system has no locks, going on beats refusing to capture.
	if locked, err := j.lock.TryLock(); err == nil && !locked {
		return nil, nil, ErrInUse
	}
	records, err := j.load()
	if err != nil {
		j.unlock()
		return nil, nil, err
	}
	return j, records, nil
}

func (j *journal) load() ([]record, error) {
	data, err := os.ReadFile(j.path)
	if err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(data, []byte(signature)) || len(data) == len(signature) {
		return nil, fmt.Errorf("%s is not a capture journal: move it out of the way", j.path)
	}
	if data[len(signature)] > journalVersion {
		return nil, fmt.Errorf("%s was made by a newer Halftrack: finish the capture with that one", j.path)
	}
	var records []record
	j.older = data[len(signature)] < journalVersion
	j.size = int64(len(signature) + 1)
	// A damaged record costs only itself, and a torn last one is written over.
	for at := j.size; at+recordOverhead <= int64(len(data)); {
		end := at + 5 + int64(binary.LittleEndian.Uint32(data[at+1:]))
		if end+4 > int64(len(data)) {
			break
		}
		if crc32.ChecksumIEEE(data[at:end]) == binary.LittleEndian.Uint32(data[end:]) {
			records, j.size = append(records, record{data[at], data[at+5 : end : end]}), end+4
		}
		at = end + 4
	}
	j.file, err = os.OpenFile(j.path, os.O_WRONLY, 0)
	return records, err
}

func (j *journal) append(r record) error {
	if j.older {
		if _, err := j.file.WriteAt([]byte{journalVersion}, int64(len(signature))); err != nil {
			return fmt.Errorf("cannot write to the journal: %w", err)
		}
		j.older = false
	}
	data := r.appendTo(nil)
	_, err := j.file.WriteAt(data, j.size)
	if err == nil {
		err = j.file.Sync()
	}
	if err != nil {
		_ = j.file.Truncate(j.size) // A torn record that stays is dropped on opening.
		return fmt.Errorf("cannot save the track: %w; make room on that disk, then resume", err)
	}
	j.size += int64(len(data))
	return nil
}

func (j *journal) close(remove bool) error {
	defer j.unlock()
	err := j.file.Close()
	if remove {
		return os.Remove(j.path)
	}
	return err
}

func (j *journal) unlock() {
	_ = j.lock.Unlock()
	_ = os.Remove(j.lock.Path())
}
