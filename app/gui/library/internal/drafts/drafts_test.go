package drafts

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func open(t *testing.T, dir string) *Store {
	return Open(dir, func(err error) { t.Error(err) })
}

func TestTheLastTypingIsThereAtTheNextStart(t *testing.T) {
	dir := Dir(t.TempDir(), "library")
	s := open(t, dir)
	for _, text := range []string{"G", "Gr", "Grün"} {
		d := s.Get([]int64{3})
		d.Typed["title"] = text
		s.Put(d)
	}
	s.Put(Draft{Disks: []int64{3, 4}, Typed: map[string]string{"box": "A"}})
	s.Discard([]int64{3, 4})
	s.Flush()
	want := []Draft{{Disks: []int64{3}, Typed: map[string]string{"title": "Grün"}}}
	if diff := cmp.Diff(want, open(t, dir).All()); diff != "" {
		t.Error(diff)
	}
	s.Discard([]int64{3})
	s.Flush()
	if _, err := os.Stat(dir); err == nil {
		t.Error("the empty folder was left")
	}
}

func TestVersion1Opens(t *testing.T) {
	want := []Draft{{
		Disks: []int64{4, 7}, Name: "2 disks", Problem: "The drive is full.",
		Typed: map[string]string{"box": "Dachböden"}, Before: map[string]string{"box": ""},
	}}
	if diff := cmp.Diff(want, open(t, "testdata/v1").All()); diff != "" {
		t.Error(diff)
	}
}

func TestAFolderThatCannotBeMadeIsReported(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	var failure error
	s := Open(Dir(file, "library"), func(err error) { failure = err })
	s.Put(Draft{Disks: []int64{1}, Typed: map[string]string{"title": "x"}})
	s.Flush()
	if failure == nil || len(s.All()) != 1 {
		t.Errorf("the failure is %v, and the drafts are %v", failure, s.All())
	}
}
