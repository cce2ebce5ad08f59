package library

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/widgets/uitest"
)

// A bench is the screen in a window, on a new library.
type bench struct {
	*Screen
	t      *testing.T
	app    *uitest.App
	window fyne.Window
	lib    *catalog.Library
	opened *disk.Disk
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newBench(t *testing.T, records ...catalog.Details) *bench {
	t.Helper()
	lib, err := shelve.Open(t.TempDir())
	must(t, err)
	var items []catalog.InventoryItem
	for _, details := range records {
		items = append(items, catalog.InventoryItem{Details: details})
	}
	_, err = lib.ApplyInventory(t.Context(), items)
	must(t, err)
	b := &bench{t: t, app: uitest.New(t), lib: lib}
	b.app.Settings().SetTheme(uikit.Theme(uikit.LightLook))
	b.window = b.app.NewWindow("")
	b.Screen = New(Host{Window: b.window, Library: lib, Open: func(d *disk.Disk, _ string, _ int64) { b.opened = d }})
	b.window.SetContent(b.Screen)
	b.window.Resize(fyne.NewSize(1280, 650))
	t.Cleanup(func() {
		b.Close()
		must(t, lib.Close())
	})
	return b
}

func (b *bench) see(text string)   { b.t.Helper(); b.app.See(b.window, text) }
func (b *bench) press(text string) { b.t.Helper(); b.app.Press(b.window, text) }

// item waits for a disk to be drawn at a place, and returns it.
func (b *bench) item(place int) (found *item) {
	b.t.Helper()
	b.app.Until("a row", func() bool {
		items := uitest.Find[*item](b.window)
		if i := slices.IndexFunc(items, func(it *item) bool { return it.place == place }); i >= 0 && b.browser.row(place).ID != 0 {
			found = items[i]
		}
		return found != nil
	})
	return found
}

func (b *bench) click(place int, keys fyne.KeyModifier) {
	b.t.Helper()
	b.item(place).MouseDown(&desktop.MouseEvent{Modifier: keys})
}

func (b *bench) wantOrder(ids ...int64) {
	b.t.Helper()
	b.app.Until("the order", func() bool { return slices.Equal(b.browser.ids, ids) })
}

func (b *bench) entry(name string) *widget.Entry {
	return b.editor.entries[slices.IndexFunc(catalog.Fields(), func(f catalog.Field) bool { return f.Name == name })]
}

func (b *bench) details(id int64) catalog.Details {
	r, err := b.lib.Get(b.t.Context(), id)
	must(b.t, err)
	return r.Details
}

// damagedCopies returns a folder with two images of one disk, each without another track, and a broken file.
func damagedCopies(t *testing.T) string {
	dir := t.TempDir()
	for name, lost := range map[string]int{"a.d64": 15, "b.d64": 16} {
		im := demo.Disks()[0].Image()
		for i := range 21 {
			s := &im.Sectors[21*lost+i]
			s.Status, s.Fault = disk.Bad, disk.DataChecksum
		}
		d, err := engine.Decode(t.Context(), engine.Options{}, im)
		must(t, err)
		_, err = imagefile.Save(filepath.Join(dir, name), d)
		must(t, err)
	}
	must(t, os.WriteFile(filepath.Join(dir, "broken.g64"), []byte("GCR-1541"), 0o666))
	return dir
}

func TestImportMergeVerifyAndOpen(t *testing.T) {
	b := newBench(t)
	b.see("Your collection starts here")
	b.Import([]string{damagedCopies(t)})
	b.press("Import")
	b.see("broken.g64: damaged file")
	b.press("Close")
	b.see("21 faulty")
	b.app.Until("the health", func() bool { return b.health.NeedsRead == 2 })
	test.Tap(b.footer.health)
	if b.press("Show"); b.filters.query().Quality != catalog.Damaged {
		t.Errorf("the first bar with disks leads to %+v", b.filters.query())
	}
	b.findDuplicates()
	b.press("Merge #2 into #1")
	b.see("683 of 683 sectors good")
	b.press("Close")
	b.wantOrder(1)
	b.verify()
	b.see("all are intact")
	b.press("OK")
	b.press("Wall")
	b.app.Until("a thumbnail", func() bool { return b.browser.wall.pictures[pictureKey{1, 2}] != nil })
	b.item(0).DoubleTapped(nil)
	if b.app.Until("the disk", func() bool { return b.opened != nil }); !b.opened.Complete() {
		t.Error("the merged disk is not whole")
	}
}

func TestSearchFiltersAndSorting(t *testing.T) {
	b := newBench(t, catalog.Details{Title: "Zork", Box: "A"}, catalog.Details{Title: "Élite", Box: "B"}, catalog.Details{Title: "Elk", Box: "A"})
	b.wantOrder(3, 2, 1)
	b.press("Title")
	b.wantOrder(2, 3, 1)
	b.press("Title")
	b.wantOrder(1, 3, 2)
	test.Type(b.filters.text, "el")
	b.wantOrder(3, 2)
	b.app.Until("the boxes", func() bool { return len(b.filters.box.values) == 2 })
	test.Tap(b.filters.box)
	uitest.Find[*widget.List](b.window)[0].Select(1)
	b.wantOrder(3)
	test.Type(b.filters.text, `x"(`)
	b.see("No disk matches")
	b.Reveal(1)
	b.see("#1 Zork")
	b.wantOrder(1, 3, 2)
	if size := b.MinSize(); size.Width > 1000 || size.Height > 500 {
		t.Errorf("the screen needs %v", size)
	}
}

func TestTypingIsSavedOnLeavingAndKeepsOtherProgramsEdits(t *testing.T) {
	b := newBench(t, catalog.Details{Identifier: "A", Title: "One"}, catalog.Details{Identifier: "B", Title: "Two"})
	b.click(0, 0)
	b.see("#2 B Two")
	test.Type(b.entry("notes"), "sticky")
	must(t, b.lib.Update(t.Context(), func(d *catalog.Details) { d.Title = "Outside" }, 2))
	b.see("#2 B Outside")
	b.browser.table.TypedKey(&fyne.KeyEvent{Name: fyne.KeyDown})
	b.see("Saved 1 disk")
	if d := b.details(2); d.Notes != "sticky" || d.Title != "Outside" {
		t.Errorf("the details are %+v", d)
	}
	b.see("#1 A One")
	b.entry("identifier").SetText("b")
	b.press("Save")
	b.see("no two disks can share one")
	b.press("OK")
	b.entry("identifier").SetText("C")
	if b.Close(); b.details(1).Identifier != "C" {
		t.Error("closing lost what was typed")
	}
}

func TestManyAreEditedRemovedAndBroughtBack(t *testing.T) {
	b := newBench(t, catalog.Details{Title: "One"}, catalog.Details{Title: "Two", Tags: []string{"old", "kept"}, Notes: "x"}, catalog.Details{Title: "Three"})
	b.click(0, 0)
	b.click(2, fyne.KeyModifierShift)
	b.click(2, fyne.KeyModifierShortcutDefault)
	b.see("2 disks selected")
	for entry, text := range map[*widget.Entry]string{b.entry("box"): "Attic", b.entry("tags"): "new", b.entry("notes"): "-", b.editor.dropTags: "OLD"} {
		test.Type(entry, text)
	}
	b.press("Save")
	b.see("Saved 2 disks")
	if d := b.details(2); d.Title != "Two" || d.Box != "Attic" || d.Notes != "" || strings.Join(d.Tags, " ") != "kept new" || b.details(1).Box != "" {
		t.Errorf("the details are %+v", d)
	}
	b.press("Remove")
	b.wantOrder(1)
	b.press("Undo")
	b.wantOrder(3, 2, 1)
}

func TestRowsFarDownAreFetched(t *testing.T) {
	records := slices.Repeat([]catalog.Details{{Title: "Filler"}}, reach+40)
	records[0].Title = "The oldest"
	b := newBench(t, records...)
	b.item(0)
	b.browser.table.ScrollToBottom()
	b.see("The oldest")
}

func TestInventoryInACodePageAsksHowItReads(t *testing.T) {
	b, path := newBench(t), filepath.Join(t.TempDir(), "list.csv")
	must(t, os.WriteFile(path, []byte("Title;Box\nCaf\x8e;1\n"), 0o666))
	b.readInventory(path, "")
	b.see("line 2")
	uitest.Find[*widget.RadioGroup](b.window)[0].SetSelected("Café;1   (macintosh)")
	b.press("Import")
	if b.see("1 added"); b.details(1).Title != "Café" {
		t.Errorf("the title is %q", b.details(1).Title)
	}
}
