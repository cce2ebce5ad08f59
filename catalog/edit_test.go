package catalog

import (
	"bytes"
	"errors"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func withRecords(t *testing.T, all ...Details) *Library {
	t.Helper()
	l := newLibrary(t)
	for _, details := range all {
		_, err := l.AddRecord(t.Context(), details)
		must(t, err)
	}
	return l
}

func TestSearchIgnoresCaseAndAccentsAndSortsNaturally(t *testing.T) {
	l := withRecords(t,
		Details{Title: "Disk 10 Éléphant", Identifier: "BOX0012", Tags: []string{"Jeux"}, Notes: "l'aigle d'or"},
		Details{Title: "disk 2 STRASSE", Box: "Søren", Label: "BoulderDash OR near"},
		Details{Title: "*** 信長の野望", Publisher: "Кoei ПРИВЕТ"})
	for q, want := range map[Query][]int64{
		{Text: "ELEPH"}: {1}, {Text: "e\u0301le\u0301phant"}: {1}, {Text: "straße"}: {2}, {Text: "soren"}: {2}, {Text: "привет"}: {3},
		{Text: "野望"}: {3}, {Text: "12"}: {1}, {Text: "dash"}: {2}, {Text: "aigle"}: {1}, {Text: "l’aigle"}: {1}, {Text: "***"}: {3}, {Text: "%"}: nil,
		{Text: "disk OR"}: {1, 2}, {Text: "NEAR -disk"}: {2}, {Text: "disk missing"}: nil, {Text: `"disk`, Tag: "JEUX"}: {1}, {Box: "soren"}: {2},
		{Order: ByTitle}: {3, 2, 1}, {Order: ByIdentifier, Descending: true}: {3, 2, 1}, {Quality: Good}: nil, {Quality: NotImaged}: {1, 2, 3},
	} {
		if got := search(t, l, q); !slices.Equal(got, want) {
			t.Errorf("%+v finds %v, want %v", q, got, want)
		}
	}
}

func TestAnyTextIsAQueryAndFindsItsOwnDisk(t *testing.T) {
	l := withRecords(t, Details{Identifier: "x"})
	pieces := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{`"`, "*", "(", " NEAR/2 ", " AND ", "text:", "^", "-", "\x00", "\xff", "'"}))
	for seed := range 150 {
		text := strings.Join(rapid.SliceOf(pieces).Example(seed), "")
		must(t, l.Update(t.Context(), func(d *Details) { d.Title = text }, 1))
		search(t, l, Query{Text: text})
		if title := get(t, l, 1).Title; len(words(title)) > 0 && len(search(t, l, Query{Text: title})) != 1 {
			t.Errorf("%q does not find itself", title)
		}
		if name := SafeName(text); !filepath.IsLocal(name) || strings.ContainsAny(name, `/\:%`) || len(name) > 81 {
			t.Errorf("%q is filed as %q", text, name)
		}
	}
}

func TestEditOfManyIsAllOrNothing(t *testing.T) {
	l := withRecords(t, Details{Title: "a", Tags: []string{"Old"}}, Details{Title: "b"})
	if err := l.Update(t.Context(), func(d *Details) { d.Identifier, d.Box = "X", "1" }, 1, 2); err == nil || get(t, l, 1).Box != "" {
		t.Errorf("two disks got one identifier, with %v", err)
	}
	must(t, l.Update(t.Context(), func(d *Details) { d.Retag([]string{"new", "NEW"}, []string{"old"}) }, 1, 2))
	health, err := l.Health(t.Context())
	if must(t, err); !slices.Equal(health.Tags, []Count{{"new", 2}}) || health.Disks != 2 || len(search(t, l, Query{Text: "old"})) != 0 {
		t.Errorf("the health is %+v", health)
	}
	wantWhole(t, l)
}

func TestIdentifiersCountUp(t *testing.T) {
	l := withRecords(t, Details{Identifier: "box1-009"}, Details{Identifier: "BOX1-12b"}, Details{Identifier: "7"})
	must(t, l.Remove(t.Context(), 1))
	for pattern, want := range map[string]string{"BOX1-###": "BOX1-010", "BOX1-#b": "BOX1-13b", "A%_##": "A%_01", "BOX1-100": "BOX1-100", "###": "008", "plain": ""} {
		if got, err := l.NextIdentifier(t.Context(), pattern); got != want || (err != nil) != (want == "") {
			t.Errorf("%s gives %q, %v", pattern, got, err)
		}
	}
}

func TestRemovalIsUndoneAndOnlyAPurgeDeletes(t *testing.T) {
	l := newLibrary(t)
	outside := writeFile(t, filepath.Join(t.TempDir(), "out.d64"), encoded(t, noise(1), ".d64"))
	a, b := shelve(t, l, sampler(), ".d64"), importAll(t, l, ImportOptions{InPlace: true}, outside)[0].ID
	must(t, l.LinkSides(t.Context(), a, b))
	r := get(t, l, a)
	if l.Purge(t.Context(), a) == nil {
		t.Error("a disk of the collection was purged")
	}
	must(t, l.Remove(t.Context(), a, b))
	if len(search(t, l, Query{})) != 0 || len(search(t, l, Query{Removed: true})) != 2 || !exists(l.Path(r, r.Files()[0])) {
		t.Error("removal did not just hide the disks")
	}
	must(t, l.Restore(t.Context(), a))
	must(t, l.Purge(t.Context(), b))
	if _, err := l.Get(t.Context(), b); !errors.Is(err, ErrNotFound) || !exists(outside) || get(t, l, a).FlipSide != 0 {
		t.Errorf("after the purge: %v", err)
	}
	must(t, errors.Join(l.Remove(t.Context(), a), l.Purge(t.Context(), a)))
	if exists(l.abs(r.Folder)) || shelve(t, l, sampler(), ".d64") != 3 {
		t.Error("the folder stayed, or a number was used again")
	}
}

func TestPhotographsAreKeptOnceAndUnderFixity(t *testing.T) {
	l := withRecords(t, Details{Title: "a"})
	var paths []string
	for _, size := range []int{4, 5, 5} {
		var picture bytes.Buffer
		must(t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, size, size))))
		paths = append(paths, writeFile(t, filepath.Join(t.TempDir(), "label.png"), picture.Bytes()))
	}
	if l.AddPhotos(t.Context(), 1, paths[0], writeFile(t, filepath.Join(t.TempDir(), "x.jpg"), []byte("text"))) == nil {
		t.Error("text passed as a photograph")
	}
	must(t, l.AddPhotos(t.Context(), 1, paths...))
	must(t, l.DeletePhoto(t.Context(), 1, "label.png"))
	r := get(t, l, 1)
	picture, err := l.Photo(r, r.Photos[0])
	if must(t, err); len(r.Photos) != 1 || picture.Bounds().Dx() != 5 || exists(l.Path(r, File{Path: "label.png"})) {
		t.Errorf("the photographs are %+v", r.Photos)
	}
	if must(t, os.Remove(l.Path(r, r.Photos[0]))); len(faults(t, l)) != 1 {
		t.Error("a lost photograph is no fault")
	}
}

func TestInventoryRecordsWaitForTheirCaptures(t *testing.T) {
	l := withRecords(t, Details{Identifier: "A1", Title: "Old", Notes: "kept"})
	items := []InventoryItem{
		{Details: Details{Identifier: "a1", Title: "New"}}, {Details: Details{Title: "Games"}}, {Details: Details{Title: "Games"}},
		{ID: 2, Details: Details{Identifier: "A2"}},
	}
	for _, want := range []InventoryResult{{Added: 3, Updated: 1}, {Unchanged: 4}} {
		if got, err := l.ApplyInventory(t.Context(), items); err != nil || got != want {
			t.Errorf("the result is %+v, %v", got, err)
		}
	}
	for i, want := range []string{"A1 New", "A1 (2) HALFTRACK DEMO"} {
		filed, err := l.AddCapture(t.Context(), NewCapture{SCP: [][]byte{encoded(t, sampler(i), ".g64")}, Details: Details{Identifier: "A1"}})
		if must(t, err); filed.Record.Name() != want || (filed.Record.Notes == "kept") != (i == 0) {
			t.Errorf("capture %d went to %+v", i, filed.Record.Details)
		}
	}
}

func TestPhotographIsTurnedAsTheCameraWasHeld(t *testing.T) {
	picture := image.NewGray(image.Rect(0, 0, 3, 2))
	picture.Pix[0] = 255
	exif := "\xFF\xD8\xFF\xE1..Exif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00"
	turned := applyOrientation(picture, []byte(exif))
	if turned.Bounds().Dx() != 2 || turned.At(1, 0) != picture.At(0, 0) {
		t.Error("the top left corner is not at the top right")
	}
	for cut := range len(exif) {
		if applyOrientation(picture, []byte(exif[:cut])) != picture {
			t.Errorf("%d bytes of Exif turn the picture", cut)
		}
	}
}
