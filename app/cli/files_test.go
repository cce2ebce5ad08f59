package cli_test

import (
	"os"
	"path/filepath"
	"testing"

	"halftrack/formats/demo"
)

// demoD64 writes the 1541 demo disk, with a checksum error in each of the given blocks.
func demoD64(t *testing.T, bad ...int) string {
	t.Helper()
	var data, errors []byte
	for _, s := range demo.Disks()[0].Image().Sectors {
		data, errors = append(data, s.Data...), append(errors, 1)
	}
	for _, block := range bad {
		errors[block] = 5
	}
	return fileWith(t, "demo.d64", append(data, errors...))
}

// menuBlock is track 17, sector 0.
const menuBlock = 16 * 21

func TestLs(t *testing.T) {
	expect(t, 0, []string{"ls", demoD64(t)}, "HALFTRACK DEMO: CBM DOS", "PRG  MENU", "21 files, 36864 bytes free", "683 of 683")
	expect(t, 3, []string{"ls", demoD64(t, 0, 1)}, "2 bad sectors, both in free space")
	expect(t, 1, []string{"ls", fileWith(t, "blank.d64", make([]byte, 174848))}, "no known file system")
	expect(t, 2, []string{"ls"})

	doc := parsed[struct {
		Verdict string
		Files   []struct {
			Path    string
			Damaged bool
		}
	}](t, expect(t, 3, []string{"ls", "--json", demoD64(t, menuBlock)}))
	if doc.Verdict != "1 bad sector; the file MENU is damaged" || doc.Files[0].Path != "MENU" || !doc.Files[0].Damaged || doc.Files[1].Damaged {
		t.Errorf("got %+v", doc)
	}
}

func TestExtract(t *testing.T) {
	dir := t.TempDir()
	expect(t, 0, []string{"extract", demoD64(t), dir}, "MENU.prg", "Wrote 21 files")
	menu, err := os.ReadFile(filepath.Join(dir, "MENU.prg"))
	if err != nil || len(menu) < 300 {
		t.Fatalf("MENU has %d bytes; error %v", len(menu), err)
	}
	expect(t, 3, []string{"extract", demoD64(t, menuBlock), dir, "menu"}, "MENU (2).prg  (its name was taken)  DAMAGED", "Wrote 1 file ")
	wantContents(t, filepath.Join(dir, "MENU (2).prg"), menu)
	expect(t, 1, []string{"extract", demoD64(t), dir, "NOTHING"}, `no file "NOTHING"`)
	expect(t, 1, []string{"extract", demoD64(t), filepath.Join(dir, "MENU.prg")}, "cannot make the folder")
}
