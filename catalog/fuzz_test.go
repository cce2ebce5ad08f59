package catalog

import (
	"bytes"
	"image"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"unicode/utf8"
)

func FuzzSidecar(f *testing.F) {
	names, err := filepath.Glob("testdata/*/disks/*/*/record.json")
	must(f, err)
	for _, name := range names {
		data, err := os.ReadFile(name)
		must(f, err)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := parseSidecar(data)
		if err != nil {
			return
		}
		_, _, _ = r.Row().State(), r.Events(), namesOf(r)
		searchTexts(r, func(File) string { return "" })
		stored, err := r.Sidecar()
		if err != nil {
			return // A time beyond the year 9999 has no spelling.
		}
		again, err := parseSidecar(stored)
		if err != nil || !sameRecord(r, again) {
			t.Errorf("it does not read back: %v", err)
		}
	})
}

func FuzzOrientation(f *testing.F) {
	f.Add([]byte("Exif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00"))
	f.Add([]byte("Exif\x00\x00II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00\x03\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		size := applyOrientation(image.NewGray(image.Rect(0, 0, 2, 3)), data).Bounds().Size()
		if size != image.Pt(2, 3) && (size != image.Pt(3, 2) || !bytes.Contains(data, []byte("Exif"))) {
			t.Errorf("the picture becomes %v", size)
		}
	})
}

func FuzzSectorHashes(f *testing.F) {
	f.Add(synthetic(1).Contents.Sectors[:60])
	f.Fuzz(func(t *testing.T, data []byte) {
		hashes := parseSectorHashes(data)
		if !slices.Equal(parseSectorHashes(hashes.bytes()), hashes) {
			t.Error("they do not read back")
		}
		if o := compare(hashes, hashes); o.different > 0 {
			t.Error("they differ from themselves")
		}
	})
}

func FuzzFileName(f *testing.F) {
	for _, name := range []string{"Quest (side B).scp.gz", "caf\xe9\uEFE9.d64", "Attic/Zork/flux/track00.0.raw", "../CON.txt"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if stored := escapePath(name); !utf8.ValidString(stored) || unescapePath(stored) != name {
			t.Error("a path does not come back")
		}
		if safe := SafeName(name); !filepath.IsLocal(safe) || filepath.Base(safe) != safe {
			t.Errorf("%q is not the name of a file", safe)
		}
		groupKeys(name, "")
		sideOf(name)
	})
}
