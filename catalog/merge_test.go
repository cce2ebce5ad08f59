package catalog

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/demo"
	"halftrack/formats/disk"
)

// twoReads returns a library with two damaged reads of one disk, each with words and pictures of its own.
func twoReads(t *testing.T) *Library {
	t.Helper()
	l := newLibrary(t)
	shared := writeFile(t, filepath.Join(t.TempDir(), "shared.png"), picture(t, 9))
	for i, details := range []Details{
		{Title: "Untitled Commodore 1541 disk", Year: "1985", Notes: "first", Tags: []string{"a"}, Custom: map[string]string{"Donor": "May"}},
		{Identifier: "B-2", Title: "Typed", Year: "1986", Notes: "second", Tags: []string{"A", "b"}, Custom: map[string]string{"Rights": "Open"}},
	} {
		id := shelve(t, l, sampler(14+i), ".d64")
		must(t, l.Update(t.Context(), func(d *Details) { *d = details }, id))
		must(t, l.Attach(t.Context(), id, shared, writeFile(t, filepath.Join(t.TempDir(), "own.png"), picture(t, 1+i))))
	}
	return l
}

func TestMergeJoinsEverythingAsItsPreviewSays(t *testing.T) {
	l := twoReads(t)
	before := snapshot(t, l.abs(disksDir))
	preview, err := l.PreviewMerge(t.Context(), 1, 2)
	must(t, err)
	wantEqual(t, snapshot(t, l.abs(disksDir)), before)
	for _, phrase := range []string{"gets the capture disk.d64", "gets the photo own.png", "becomes: 683 of 683", "to “Typed”", "Year “1986” of the other"} {
		if !strings.Contains(strings.Join(preview.Changes, "\n"), phrase) {
			t.Errorf("%q is not among %q", phrase, preview.Changes)
		}
	}
	r, err := l.Merge(t.Context(), 1, 2)
	must(t, err)
	wantEqual(t, r.Details, Details{
		Identifier: "B-2", Title: "Typed", Year: "1985", Notes: "first\nsecond", Tags: []string{"a", "b"},
		Custom: map[string]string{"Donor": "May", "Rights": "Open"},
	})
	wantEqual(t, r.Details, preview.Details)
	wantEqual(t, fileNames(r.Photos), []string{"shared.png", "own.png", "2 - own.png"})
	wantWhole(t, l)
}

func TestUndoingAMergeGivesBothRecordsBack(t *testing.T) {
	l := twoReads(t)
	back, err := l.AddRecord(t.Context(), Details{Title: "back"})
	must(t, errors.Join(err, l.LinkSides(t.Context(), 2, back)))
	want := []*Record{get(t, l, 1), get(t, l, 2)}
	must(t, errorOf(l.Merge(t.Context(), 1, 2)))
	wantEqual(t, get(t, l, back).FlipSide, 1)
	must(t, l.Update(t.Context(), func(d *Details) { d.Box = "typed since" }, 1))
	must(t, errorOf(l.UndoMerge(t.Context(), 1)))
	want[0].Box = "typed since"
	for _, r := range want {
		got := get(t, l, r.ID)
		r.History, r.Revision = got.History, got.Revision
		wantEqual(t, got, r)
	}
	wantWhole(t, l)
}

func TestMergeIsNotUndoneAtTheCostOfTheOnlyCopy(t *testing.T) {
	l := twoReads(t)
	must(t, errorOf(l.Merge(t.Context(), 1, 2)))
	spoil(t, l, 2)
	for _, want := range []string{"is changed", "deleted for good"} {
		if _, err := l.UndoMerge(t.Context(), 1); err == nil || !strings.Contains(err.Error(), want) || len(get(t, l, 1).Captures) != 2 {
			t.Errorf("the error is %v", err)
		}
		_ = l.Purge(t.Context(), 2) // The second time it is gone.
	}
}

func TestCaptureAndItsOwnExportAreNotOfferedForMerging(t *testing.T) {
	l := newLibrary(t)
	im := demo.Disks()[slices.IndexFunc(demo.Disks(), func(d demo.Disk) bool { return d.Image().Format.Name == "apple2-16" })].Image()
	for i := range 16 {
		s := &im.Sectors[18*16+i]
		s.Status, s.Fault, s.Data = disk.Bad, disk.DataChecksum, []byte(strings.Repeat("guess...", 32))
	}
	shelve(t, l, im, ".woz")
	shelve(t, l, im, ".do")
	found, err := l.Duplicates(t.Context())
	must(t, err)
	if len(found.Similar) != 1 || found.Similar[0].Mergeable || !strings.Contains(found.Similar[0].Advice(), "not a second read") {
		t.Errorf("found %+v", found)
	}
}

func TestCorrectionDecodesAgainAndKeepsTheOldResult(t *testing.T) {
	l := newLibrary(t)
	l.options.Operator = func() string { return "May" }
	id := shelve(t, l, sampler(), ".g64")
	before := get(t, l, id)
	again, err := l.DecodeAgain(t.Context(), id)
	must(t, err)
	wantEqual(t, again.Files(), before.Files())
	if _, err := l.Correct(t.Context(), id, Correction{Format: "none"}); err == nil {
		t.Error("an unknown format was taken")
	}
	r, err := l.Correct(t.Context(), id, Correction{Format: "cbm-1571", System: "Commodore 128"})
	must(t, err)
	last := r.History[len(r.History)-1]
	wantEqual(t, []string{r.Contents.Format, r.Contents.System, last.Before.Format, last.By}, []string{"cbm-1571", "Commodore 128", "cbm-1541", "May"})
	wantEqual(t, fileNames(withRole(r.Files(), OutdatedFile)), []string{"disk.d64", "disk.report.json"})
	d, err := l.Load(t.Context(), id)
	must(t, err)
	wantEqual(t, d.Format.Name, "cbm-1571")
	for range 3 {
		wantWhole(t, l)
	}
	wantEqual(t, eventKinds(get(t, l, id)), []EventKind{EventImported, EventDecoded, EventEdited, EventDecoded, EventVerified, EventVerified})
}

func TestBackOfAFlippyDiskIsLinkedAndSharesItsDetails(t *testing.T) {
	l := withRecords(t, Details{Identifier: "A-1", Title: "Quest, Side A", Box: "Attic", Notes: "front only"})
	filed, err := l.AddCapture(t.Context(), NewCapture{SCP: [][]byte{trackSCP(t, 0)}, FlipOf: 1})
	must(t, err)
	wantEqual(t, filed.Record.Details, Details{Title: "Quest (side B)", Box: "Attic"})
	wantEqual(t, [2]int64{filed.Record.FlipSide, get(t, l, 1).FlipSide}, [2]int64{1, 2})
	// A front that was deleted meanwhile does not cost the capture.
	must(t, errorOf(l.AddCapture(t.Context(), NewCapture{SCP: [][]byte{trackSCP(t, 1)}, FlipOf: 99})))
}
