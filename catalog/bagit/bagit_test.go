package bagit_test

import (
	"crypto/sha256"
	"encoding/xml"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"halftrack/catalog"
	"halftrack/catalog/bagit"
	"halftrack/formats/demo"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestBagHasHistoryAndFileListAndNoLocalPath(t *testing.T) {
	home := t.TempDir()
	d, err := engine.Decode(t.Context(), engine.Options{}, demo.Disks()[0].Image())
	must(t, err)
	image, _, err := imagefile.Encode(d, ".d64")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(home, "demo.d64"), image, 0o666))
	must(t, os.WriteFile(filepath.Join(home, "demo.txt"), []byte("a note"), 0o666))
	l, err := catalog.Open(filepath.Join(home, "library"), catalog.Options{Operator: func() string { return "May & Co" }})
	must(t, err)
	defer l.Close()
	_, err = l.Import(t.Context(), []string{filepath.Join(home, "demo.d64")}, catalog.ImportOptions{InPlace: true, Group: true})
	must(t, err)
	must(t, l.Update(t.Context(), func(d *catalog.Details) { d.Title = "Demo" }, 1))
	_, err = l.Verify(t.Context(), nil)
	must(t, err)
	dir := filepath.Join(home, "bag")
	must(t, bagit.Write(t.Context(), dir, l, []int64{1}, bagit.Options{}))

	files := map[string]string{}
	must(t, filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		data, _ := os.ReadFile(name) // A folder has none.
		files[entry.Name()] = string(data)
		if strings.Contains(string(data), filepath.ToSlash(home)) {
			t.Errorf("%s has a local path", entry.Name())
		}
		return err
	}))
	var premis struct {
		Events []string `xml:"event>eventType"`
		Agents []string `xml:"agent>agentName"`
	}
	must(t, xml.Unmarshal([]byte(files["premis.xml"]), &premis))
	want := []string{"ingestion", "ingestion", "metadata modification", "fixity check", "May & Co"}
	if diff := cmp.Diff(want, append(premis.Events, premis.Agents[0])); diff != "" {
		t.Error(diff)
	}
	volume, err := filesys.Read(d)
	must(t, err)
	for _, f := range volume.Files {
		if row := fmt.Sprintf("%s,data,%s,%d,%x,", f.Path, f.Type, len(f.Data()), sha256.Sum256(f.Data())); !strings.Contains(files["files.csv"], row) {
			t.Errorf("the list lacks %s", row)
		}
	}
}
