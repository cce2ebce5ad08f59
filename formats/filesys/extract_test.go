package filesys_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"halftrack/formats/filesys"
	"halftrack/formats/filesys/volume"
)

func named(parent *filesys.File, name string) *filesys.File {
	f := &filesys.File{Name: name, Parent: parent}
	f.SetData(volume.Fork{[]byte(name)})
	return f
}

func TestExtractMakesNamesSafe(t *testing.T) {
	long := "x" + strings.Repeat("é", 200)
	want := map[string]string{
		"_.._.._up": "../../up", "_etc_x": "/etc/x", "C__x_y": `C:\x\y`, "_": "..", "_ (2)": "", "_ (3)": ".", "_.git": ".git",
		"_CON": "CON", "_nul.txt": "nul.txt", "_COM1 .x": "COM1 .x", "COMB": "COMB", "a_b___": `a*b?"|`, "dot_": "dot.", "pad": " pad ",
		"Same.txt": "Same.txt", "same (2).txt": "same.txt", long[:199]: long,
	}
	v := &filesys.Volume{}
	for _, name := range []string{
		"../../up", "/etc/x", `C:\x\y`, "..", "", ".", ".git", "CON", "nul.txt", "COM1 .x", "COMB", `a*b?"|`, "dot.", " pad ", "Same.txt", "same.txt", long,
	} {
		v.Files = append(v.Files, named(nil, name))
	}
	out := filepath.Join(t.TempDir(), "new", "folder")
	_, err := filesys.Extract(v, nil, out)
	must(t, err)
	same(t, "files", folderContents(t, out), want)
}

func TestExtractReplacesNothingAndFollowsNoLink(t *testing.T) {
	out, elsewhere := newBench(t), newBench(t)
	out.put("taken", "mine")
	out.put("was a file", "mine")
	must(t, os.Mkdir(out.path("was a folder"), 0o777))
	if os.Symlink(elsewhere.dir, out.path("folder")) != nil || os.Symlink(elsewhere.path("new"), out.path("dangling")) != nil {
		t.Skip("this system makes no links")
	}
	folder, second := &filesys.File{Name: "folder", Dir: true}, &filesys.File{Name: "was a file", Dir: true}
	v := &filesys.Volume{Files: []*filesys.File{
		named(nil, "taken"), named(nil, "dangling"), named(nil, "was a folder"), folder, named(folder, "in"), second, named(second, "in"),
	}}
	written, err := filesys.Extract(v, nil, out.dir)
	must(t, err)
	same(t, "files", folderContents(t, out.dir), map[string]string{
		"taken": "mine", "was a file": "mine", "taken (2)": "taken", "dangling (2)": "dangling", "was a folder (2)": "was a folder",
		"folder (2)/in": "in", "was a file (2)/in": "in",
	})
	same(t, "outside", folderContents(t, elsewhere.dir), map[string]string{})
	same(t, "renamed", []bool{written[0].Renamed, written[3].Renamed}, []bool{true, false})
}
