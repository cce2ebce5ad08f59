package archive

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"sync"

	"github.com/bodgit/sevenzip"
	"github.com/ulikunitz/xz/lzma"

	"halftrack/formats/disk"
)

const sevenZipMark = "7z\xBC\xAF\x27\x1C"

var errSevenZipDirectory = errors.New("its directory is missing or fails its checksum")

func openSevenZip(r io.ReaderAt, size int64) (*Archive, error) {
	a := &Archive{Kind: "7z"}
	if !hasSoundDirectory(r, size) {
		a.Damage = errSevenZipDirectory
		return a, nil
	}
	registerDecompressors()
	var reader *sevenzip.Reader
	err := withoutPanic(func() (err error) {
		reader, err = sevenzip.NewReader(r, size)
		return err
	})
	switch {
	case errors.Is(err, disk.ErrUnsupported):
		return nil, refusal(err)
	case err != nil:
		a.Damage = err
		return a, nil
	}
	files := slices.DeleteFunc(reader.File, func(f *sevenzip.File) bool { return f.FileInfo().IsDir() })
	if len(files) > MaxMembers {
		return nil, errTooManyMembers
	}
	var total int64
	for _, f := range files {
		a.Members = append(a.Members, Member{Name: f.Name, Size: clampSize(f.UncompressedSize), ModTime: f.Modified})
		total += clampSize(f.UncompressedSize)
	}
	// To reach one member, all those before it may have to be unpacked.
	if total > Limit(size) {
		return nil, OverLimit(size)
	}
	a.read = func(member int) (data []byte, err error) {
		err = withoutPanic(func() (err error) {
			data, err = readSevenZipMember(files[member], size)
			return err
		})
		return data, refusal(err)
	}
	return a, nil
}

// readSevenZipMember also tests the checksum, which the library does not.
func readSevenZipMember(f *sevenzip.File, packed int64) ([]byte, error) {
	contents, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer contents.Close()
	data, err := readMember(contents, clampSize(f.UncompressedSize), packed)
	switch {
	case err != nil:
	case uint64(len(data)) < f.UncompressedSize:
		err = io.ErrUnexpectedEOF
	case f.CRC32 != 0 && f.CRC32 != crc32.ChecksumIEEE(data):
		err = errors.New("checksum error")
	}
	return data, err
}

// hasSoundDirectory tests the directory's checksum. The library does so only
// after it has allocated whatever a damaged directory asks for.
func hasSoundDirectory(r io.ReaderAt, size int64) bool {
	const startSize, atOffset, atSize, atChecksum = 32, 12, 20, 28
	le := binary.LittleEndian
	start := make([]byte, startSize)
	if _, err := r.ReadAt(start, 0); err != nil {
		return false
	}
	offset, length := le.Uint64(start[atOffset:]), le.Uint64(start[atSize:])
	if offset > uint64(size) || length > maxDirectory {
		return false
	}
	sum := crc32.NewIEEE()
	_, err := io.CopyN(sum, io.NewSectionReader(r, startSize+int64(offset), int64(length)), int64(length))
	return err == nil && sum.Sum32() == le.Uint32(start[atChecksum:])
}

// withoutPanic turns a panic of the library over a malformed archive into an error.
func withoutPanic(run func() error) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("it cannot be unpacked: %v", problem)
		}
	}()
	return run()
}

// refusal takes the library's words off an error that is one of ours.
func refusal(err error) error {
	for _, ours := range []error{errPassword, errDictionary} {
		if errors.Is(err, ours) {
			return ours
		}
	}
	return err
}

// registerDecompressors replaces those of the library that would allocate any
// dictionary which an archive asks for, or would try an empty password.
var registerDecompressors = sync.OnceFunc(func() {
	sevenzip.RegisterDecompressor([]byte{0x03, 0x01, 0x01}, newLZMAReader)
	sevenzip.RegisterDecompressor([]byte{0x21}, newLZMA2Reader)
	sevenzip.RegisterDecompressor([]byte{0x06, 0xF1, 0x07, 0x01}, func([]byte, uint64, []io.ReadCloser) (io.ReadCloser, error) {
		return nil, errPassword
	})
})

var errCoder = errors.New("its packing method is described wrongly")

// dictionarySize returns the dictionary to allocate. None need be larger than the data.
func dictionarySize(stated, dataSize uint64) (int, error) {
	size := max(min(stated, dataSize), lzma.MinDictCap)
	if size > maxDictionary {
		return 0, errDictionary
	}
	return int(size), nil
}

func newLZMAReader(properties []byte, size uint64, packed []io.ReadCloser) (io.ReadCloser, error) {
	le := binary.LittleEndian
	if len(properties) != 5 || len(packed) != 1 {
		return nil, errCoder
	}
	dictionary, err := dictionarySize(uint64(le.Uint32(properties[1:])), size)
	if err != nil {
		return nil, err
	}
	header := le.AppendUint64(le.AppendUint32([]byte{properties[0]}, uint32(dictionary)), size)
	var plain io.Reader
	plain, err = lzma.ReaderConfig{DictCap: dictionary}.NewReader(bufio.NewReader(io.MultiReader(bytes.NewReader(header), packed[0])))
	if err == nil && size <= maxDirectory {
		// This may be the directory, whose damage must show before it is parsed.
		var data []byte
		data, err = io.ReadAll(plain)
		plain = bytes.NewReader(data)
	}
	return io.NopCloser(plain), err
}

func newLZMA2Reader(properties []byte, size uint64, packed []io.ReadCloser) (io.ReadCloser, error) {
	if len(properties) != 1 || len(packed) != 1 {
		return nil, errCoder
	}
	stated, err := lzma.DecodeDictCap(properties[0])
	if err != nil {
		return nil, err
	}
	dictionary, err := dictionarySize(uint64(stated), size)
	if err != nil {
		return nil, err
	}
	plain, err := lzma.Reader2Config{DictCap: dictionary}.NewReader2(packed[0])
	return io.NopCloser(plain), err
}
