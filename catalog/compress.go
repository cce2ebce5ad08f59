package catalog

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

const gzipExt = ".gz"

// CompressesFlux reports whether new flux is stored with gzip.
func (l *Library) CompressesFlux() bool { return readMarker(l.dir).CompressFlux }

// SetCompressFlux says whether to store new flux with gzip. The choice is kept in the library.
func (l *Library) SetCompressFlux(on bool) error {
	return l.updateMarker(context.Background(), func(m *marker) { m.Version, m.CompressFlux = max(m.Version, len(migrations())), on })
}

// looseFlux reports whether an image holds flux, and did not come in an archive.
func looseFlux(im *disk.Image) bool {
	return im.Get("Unpacked") == "" && slices.ContainsFunc(im.Tracks, func(t disk.RawTrack) bool { return t.Flux != nil })
}

func gzipped(b blob) blob {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(b.data) // A buffer takes everything.
	_ = w.Close()
	result := newBlob(b.Role, b.Path+gzipExt, packed.Bytes())
	result.Unpacked = b.Checksums
	return result
}

// compressed returns the files of a capture with gzip, unless they are links or
// gain less than a tenth, as those in an archive do.
func compressed(blobs []blob) []blob {
	var packed []blob
	var before, after int64
	for _, b := range blobs {
		if b.Outside || b.Unpacked.SHA256 != "" {
			return blobs
		}
		packed = append(packed, gzipped(b))
		before, after = before+b.Size, after+packed[len(packed)-1].Size
	}
	if 10*after > 9*before {
		return blobs
	}
	// The original is about to be given up, so see that it comes back.
	if _, err := unpacked(packed); err != nil {
		return blobs
	}
	return packed
}

// unpacked returns files as they were before the library compressed them.
func unpacked(blobs []blob) ([]blob, error) {
	blobs = slices.Clone(blobs)
	for i, b := range blobs {
		if b.Unpacked.SHA256 == "" {
			continue
		}
		r, err := gzip.NewReader(bytes.NewReader(b.data))
		var data []byte
		if err == nil {
			data, err = io.ReadAll(io.LimitReader(r, min(b.Unpacked.Size, largestFile)))
		}
		if err != nil || digest(data) != b.Unpacked.SHA256 {
			return nil, fmt.Errorf("%s does not unpack to the file that was catalogued; repair it from a backup", b.Path)
		}
		blobs[i] = blob{File{Role: b.Role, Path: strings.TrimSuffix(b.Path, gzipExt), Checksums: b.Unpacked}, data}
	}
	return blobs, nil
}

// Compress stores the flux of disks with gzip, and returns how many bytes that
// saved. Each record keeps the checksums of the original too. Files that are
// only linked, changed or missing are left as they are.
func (l *Library) Compress(ctx context.Context, ids []int64, progress Progress) (saved int64, err error) {
	for i, id := range ids {
		r, err := l.getLatest(ctx, id)
		if err != nil {
			return saved, err
		}
		for _, c := range r.Captures {
			replacements, gain := l.compressCapture(r, c)
			if gain == 0 {
				continue
			}
			if err := l.replaceFiles(ctx, id, replacements, EventCompressed, replacements[0].Path); err != nil {
				return saved, err
			}
			saved += gain
		}
		progress.report(i+1, len(ids))
	}
	return saved, nil
}

func (l *Library) compressCapture(r *Record, c Capture) (replacements []replacement, saved int64) {
	files := withRole(c.Files, CaptureFile)
	if len(files) == 0 || files[0].Outside || files[0].Unpacked.SHA256 != "" {
		return nil, 0
	}
	blobs, err := l.readAll(r, files)
	if err != nil {
		return nil, 0
	}
	if images, err := parse(blobs); err != nil || !looseFlux(images[0]) {
		return nil, 0
	}
	for i, b := range compressed(blobs) {
		replacements, saved = append(replacements, replacement{files[i], b}), saved+files[i].Size-b.Size
	}
	return replacements, saved
}
