package cli_test

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
)

// inLibrary returns a function that runs catalog commands on a new library.
func inLibrary(t *testing.T) (dir string, run func(status int, command string, phrases ...string) []byte) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "library")
	return dir, func(status int, command string, phrases ...string) []byte {
		t.Helper()
		return expect(t, status, append([]string{"catalog", "--library", dir}, strings.Split(command, "|")...), phrases...)
	}
}

func TestCatalogCommandsKeepTheContract(t *testing.T) {
	dir, run := inLibrary(t)
	g64, d64 := corpustest.Path(t, "c64/enhancer2000.g64"), corpustest.Path(t, "c64/enhancer2000.d64")
	run(1, "verify", "there is no library")
	run(0, "add|"+g64+"|"+d64+"|--box|Attic", "2 added")
	run(0, "add|"+d64, "1 already")
	run(1, "add|"+fileWith(t, "x.d64", []byte("no")), "nothing could be imported")
	run(3, "add|"+corpustest.Path(t, "c64/vice-scan35err.d64"), "294 bad")
	run(2, "serch", `did you mean "search"`)
	run(2, "search|--quality|fine", "one of good")
	for query, want := range map[string]int{"search": 3, "search|TEST|--box|attic": 2, `search|"(*`: 0, "search|--needs-read": 1, "search|--limit|1": 1, "export": 3} {
		var rows []struct{ ID int }
		if err := json.Unmarshal(run(0, query+"|--json"), &rows); err != nil || rows == nil || len(rows) != want {
			t.Errorf("%s gives %v, %v", query, rows, err)
		}
	}
	run(0, "duplicates", "enhancer2000.g64", "enhancer2000.d64", "1 identical group")
	run(0, "edit|1|--identifier|A-01|--title|=Tax\x1b[2J")
	run(0, "next|A-##", "A-02")
	run(0, "export|-|a-01", ",'=Tax")
	run(0, "flip|A-01|3")
	if out := run(0, "show|A-01", "Flip side       #3", "SHA-256"); strings.Contains(string(out), "\x1b") {
		t.Error("a title reaches the terminal as a control sequence")
	}
	run(0, "merge|1|2", "683 of 683")
	run(2, "purge|2", "--yes")
	run(0, "restore|2")
	run(1, "inventory|"+fileWith(t, "a.csv", []byte("ID;Title\nA-01;Caf\xe9\n")), "--encoding")
	run(0, "inventory|--encoding|cp1252|"+fileWith(t, "a.csv", []byte("ID;Title\nA-01;Caf\xe9\n")), "1 updated")
	run(0, "health", "3 disks: 1 sound, 1 damaged, 1 unverified")
	run(0, "verify", "all are intact")
	if err := os.Remove(filepath.Join(dir, "disks/000/000002 TEST/enhancer2000.d64")); err != nil {
		t.Fatal(err)
	}
	run(0, "search", "file missing")
	run(3, "verify", "missing: disks/000/000002 TEST/enhancer2000.d64")
	run(0, "relink", "1 file found again")
	run(0, "rebuild", "3 disks")
	run(0, "verify")
}

func TestBagHoldsEveryFileUnderItsChecksums(t *testing.T) {
	dir, run := inLibrary(t)
	bag := filepath.Join(t.TempDir(), "bag")
	run(0, "add|--title|100% café|"+corpustest.Path(t, "c64/enhancer2000.g64"))
	run(0, "bag|"+bag)
	run(1, "bag|"+bag, "exists already")
	read := func(name string) string {
		data, _ := os.ReadFile(filepath.Join(bag, name)) // A missing file fails the checks below.
		return string(data)
	}
	size, files := 0, 0
	_ = fs.WalkDir(os.DirFS(bag), ".", func(name string, entry fs.DirEntry, _ error) error {
		data, manifest := []byte(read(name)), "tagmanifest"
		if entry.IsDir() || strings.HasPrefix(name, manifest) {
			return nil
		}
		if strings.HasPrefix(name, "data/") {
			size, files, manifest = size+len(data), files+1, "manifest"
		}
		if !strings.Contains(read(manifest+"-sha256.txt"), fmt.Sprintf("%x  %s\n", sha256.Sum256(data), name)) ||
			!strings.Contains(read(manifest+"-sha512.txt"), fmt.Sprintf("%x  %s\n", sha512.Sum512(data), name)) {
			t.Errorf("%s is not in the manifests", name)
		}
		return nil
	})
	if files != 10 || !strings.Contains(read("bag-info.txt"), fmt.Sprintf("Payload-Oxum: %d.10\n", size)) || !strings.HasPrefix(read("bagit.txt"), "BagIt-Version: 1.0\n") {
		t.Errorf("the bag has %d files:\n%s", files, read("manifest-sha256.txt"))
	}
	if err := os.WriteFile(filepath.Join(dir, "disks/000/000001 100_ café/enhancer2000.d64"), []byte("rot"), 0o666); err != nil {
		t.Fatal(err)
	}
	run(1, "bag|"+bag+"2", "has changed")
	if left, _ := filepath.Glob(bag + "2*"); left != nil {
		t.Errorf("a failed bag left %v", left)
	}
}
