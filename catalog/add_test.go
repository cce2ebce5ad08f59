package catalog

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestCaptureIsFiledWithAllItsFilesAndFoundAfterRestart(t *testing.T) {
	l := newLibrary(t)
	capture := NewCapture{SCP: [][]byte{samplerSCP(t)}, Details: Details{Identifier: "A/1"}, Provenance: Provenance{Board: "SuperCard Pro"}, Log: "read"}
	filed, err := l.AddCapture(t.Context(), capture)
	must(t, err)
	must(t, l.Close())

	l = openAt(t, l.Dir())
	r := get(t, l, filed.Record.ID)
	var names []string
	for _, f := range r.Files() {
		names = append(names, f.Path)
	}
	if diff := cmp.Diff([]string{"A_1.scp", "A_1.d64", "A_1.report.json", "A_1.png", "A_1.log"}, names); diff != "" {
		t.Error(diff)
	}
	if r.Title != "HALFTRACK DEMO" || r.Contents.Quality != Good || r.Captures[0].Board != "SuperCard Pro" || r.Captures[0].Decoder != "Halftrack test" {
		t.Errorf("the record is %+v", r)
	}
	if image, _ := os.ReadFile(l.Path(r, r.Files()[1])); !bytes.Equal(image, encoded(t, sampler(), ".d64")) {
		t.Error("the derived image is not the disk")
	}
	if ids := search(t, l, Query{Text: "land"}); !slices.Equal(ids, []int64{r.ID}) {
		t.Errorf("a file's name finds %v", ids)
	}
	again, err := l.AddCapture(t.Context(), capture)
	must(t, err)
	if !again.Already || !again.Disk.Complete() || len(search(t, l, Query{})) != 1 {
		t.Error("the same capture was not recognised")
	}
	wantWhole(t, l)
}

func TestFurtherCaptureIsMergedAndOverwritesNothing(t *testing.T) {
	l := newLibrary(t)
	add := func(id int64, data []byte) Filed {
		filed, err := l.AddCapture(t.Context(), NewCapture{Disk: id, SCP: [][]byte{data}})
		must(t, err)
		return filed
	}
	first := add(0, encoded(t, sampler(15), ".g64"))
	if first.Record.Contents.Quality != Damaged {
		t.Fatalf("the first capture is %s", first.Record.Contents.Verdict)
	}
	if twins := add(0, encoded(t, sampler(), ".g64")).Twins; len(twins) != 1 || twins[0].Gain != 21 || !strings.Contains(twins[0].String(), "better") {
		t.Errorf("a whole copy has the twins %+v", twins)
	}
	second := add(first.Record.ID, encoded(t, sampler(16), ".g64"))
	if r := second.Record; r.ID != first.Record.ID || len(r.Captures) != 2 || r.Contents.Faulty != 0 {
		t.Errorf("the merged record is %+v", r.Contents.Verdict)
	}
	if other := add(first.Record.ID, encoded(t, noise(1), ".g64")); other.Record.ID == first.Record.ID || other.Twins != nil {
		t.Error("another disk joined the record")
	}
	wantWhole(t, l)
}

func TestCaptureIsKeptWhileTheEarlierOneIsAway(t *testing.T) {
	l := newLibrary(t)
	r := get(t, l, shelve(t, l, sampler(), ".d64"))
	must(t, os.Remove(l.Path(r, r.Files()[0])))
	filed, err := l.AddCapture(t.Context(), NewCapture{Disk: r.ID, SCP: [][]byte{encoded(t, sampler(15), ".g64")}})
	if must(t, err); len(filed.Record.Captures) != 2 || filed.Record.Contents.Quality != Good {
		t.Errorf("the record has %s", filed.Record.Contents.Verdict)
	}
}
