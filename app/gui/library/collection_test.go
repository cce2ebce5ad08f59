package library

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"halftrack/catalog"
	"halftrack/catalog/exchange"
	"halftrack/widgets/uitest"
)

func TestImportGroupsADisksFilesAndSumsUpTheRest(t *testing.T) {
	b, dir := newBench(t), demoFolder(t)
	saveDemo(t, filepath.Join(dir, "demo.g64"))
	savePhoto(t, filepath.Join(dir, "demo.png"))
	other := filepath.Join(dir, "tools")
	must(t, os.Mkdir(other, 0o777))
	for _, name := range []string{"a.exe", "b.exe", "broken.g64"} {
		must(t, os.WriteFile(filepath.Join(other, name), []byte("GCR-1541"[:len(name)-2]), 0o666))
	}
	b.see("Your collection starts here")
	b.Dropped(fyne.NewPos(300, 300), []string{dir})
	b.dialogKey(fyne.KeyReturn)
	b.see("1 file could not be imported")
	b.see("2 EXE")
	b.see("broken.g64")
	b.wantUnseen("a.exe")
	b.press("Skipped files…")
	b.see("a.exe")
	b.wantOrder(1)
	if r := b.record(1); len(r.Captures) != 2 || len(r.Photos) != 1 {
		t.Errorf("the record has %d captures and %d photographs", len(r.Captures), len(r.Photos))
	}
}

func TestAMergeSaysWhatChangesAndCanBeUndone(t *testing.T) {
	b := newBench(t)
	b.add(damagedCopies(t), 2, 1)
	must(t, b.lib.Update(t.Context(), func(d *catalog.Details) { d.Box = "Attic" }, 1))
	b.findDuplicates()
	b.see("Two damaged captures of one disk")
	keep := uitest.Find[*widget.Check](b.window)
	test.Tap(keep[0])
	test.Tap(keep[1])
	b.press("Merge #1 into #2…")
	b.see("683 of 683 sectors good")
	b.see("Attic")
	if len(b.record(2).Captures) != 1 {
		t.Fatal("the preview changed the record")
	}
	b.press("Merge")
	b.see("Settled")
	b.wantOrder(2)
	b.press("Undo")
	b.wantOrder(2, 1)
	if r := b.record(2); r.Box != "" || r.Contents.Faulty != 21 {
		t.Errorf("after undoing, the box is %q and %d sectors are faulty", r.Box, r.Contents.Faulty)
	}
	b.press("Remove #1")
	b.wantOrder(2)
}

func TestAMergeCanBeUndoneAfterARestart(t *testing.T) {
	b := newBench(t)
	b.add(damagedCopies(t), 2, 1)
	b.browser.selectAll(true)
	b.choose(b.diskMenu(), "Merge into one record…")
	b.press("Merge")
	b.see("Merged #2 into #1")
	b.wantOrder(1)
	b.item(0).DoubleTapped(nil)
	b.app.Until("the disk", func() bool { return b.opened != nil })
	if !b.opened.Complete() {
		t.Error("the merged disk is not whole")
	}
	b.Close()
	b.start()
	b.click(0, 0)
	b.editor.tabs.SelectIndex(historyTab)
	b.see("Merged")
	b.press("Undo the merge with #2")
	b.dialogKey(fyne.KeyReturn)
	b.wantOrder(2, 1)
}

func TestAChangedFileIsNotCalledVerifiedAndIsRepaired(t *testing.T) {
	b, backup := newBench(t), filepath.Join(t.TempDir(), "second copy")
	b.add(demoFolder(t), 1)
	b.choose(b.collectionMenu(), "Back up…")
	b.dialogKey(fyne.KeyReturn)
	b.see("Choose a folder")
	b.dialogEntry(0).SetText(backup)
	b.dialogKey(fyne.KeyReturn)
	b.see("Backed up to second copy")
	b.dialogKey(fyne.KeyEscape)

	r := b.record(1)
	capture := b.lib.Path(r, r.Files()[0])
	must(t, os.Remove(capture))
	must(t, os.WriteFile(capture, []byte("rot"), 0o666))
	b.verify()
	b.see("The check found 1 fault")
	b.wantUnseen("Verified")
	b.dialogKey(fyne.KeyEscape)
	b.app.Until("the row to show the fault", func() bool { return b.item(0).row.Fault == catalog.Changed && b.health.Faulty == 1 })
	b.wantUnseen(r.Contents.Assessment.Title())
	if text := b.footer.health.Text; strings.Contains(text, "verified") {
		t.Errorf("the footer says %q", text)
	}

	b.choose(b.collectionMenu(), "Repair from a backup…")
	b.dialogKey(fyne.KeyReturn)
	b.see("Repaired")
	b.dialogKey(fyne.KeyEscape)
	b.see(r.Contents.Assessment.Title())
	b.verify()
	b.see("Verified: no faults")
}

func TestHealthListsTheDisksBehindAFigure(t *testing.T) {
	b := newBench(t, catalog.Details{Title: "Waiting"})
	b.add(damagedCopies(t), 3, 2, 1)
	b.app.Until("the health", func() bool { return b.health.NeedsRead == 2 })
	test.Tap(b.footer.health)
	b.see("a.d64")
	b.see("b.d64")
	b.wantUnseen("Waiting")
	b.dialogKey(fyne.KeyReturn)
	b.wantOrder(3, 2)
}

func TestExportAndEmulatorTakeTheSelection(t *testing.T) {
	b, dir := newBench(t, catalog.Details{Title: "Waiting"}), filepath.Join(t.TempDir(), "new folder")
	b.add(damagedCopies(t), 3, 2, 1)
	must(t, b.lib.Update(t.Context(), func(d *catalog.Details) { d.Title = "Same/name" }, 2, 3))
	b.ExportSelected()
	b.see("No disk is selected")
	b.dialogKey(fyne.KeyEscape)

	b.click(0, 0)
	b.write("identifier", "X-1")
	b.ExportSelected()
	b.app.Until("the export", func() bool { return b.exported == "X-1 Same/name" })
	b.write("identifier", "")
	b.OpenInEmulator()
	b.app.Until("the emulator", func() bool { return b.emulated == "Same/name" })

	b.browser.selectAll(true)
	b.ExportSelected()
	b.dialogEntry(0).SetText(filepath.Join(b.lib.Dir(), b.record(2).Folder))
	b.dialogKey(fyne.KeyReturn)
	b.see("the library's own folders")
	b.dialogEntry(0).SetText(dir)
	b.dialogKey(fyne.KeyReturn)
	b.see("Exported 2 of 3 disks")
	b.see("#1 Waiting was not exported")
	b.see("The disk is damaged")
	for name, id := range map[string]int64{"Same_name.d64": 3, "Same_name (2).d64": 2} {
		r := b.record(id)
		want, err := os.ReadFile(b.lib.Path(r, r.Files()[0]))
		must(t, err)
		got, err := os.ReadFile(filepath.Join(dir, name))
		must(t, err)
		if !slices.Equal(got, want) {
			t.Errorf("%s is not the image of disk %d", name, id)
		}
	}
}

func TestASystemIsCorrectedAndTheDiskDecodedAgain(t *testing.T) {
	b := newBench(t)
	b.add(demoFolder(t), 1)
	b.click(0, 0)
	b.editor.tabs.SelectIndex(diskTab)
	b.press("Correct format…")
	b.see("is catalogued as")
	uitest.Find[*widget.SelectEntry](b.window)[0].SetText("Plus/4 of my own")
	b.dialogKey(fyne.KeyReturn)
	b.see("Plus/4 of my own (set by hand)")
	b.press("Decode again")
	b.see("Decoded 1 disk again, with the same result")
	b.editor.tabs.SelectIndex(historyTab)
	b.see("Decoded")
	b.Undo()
	b.see("Undid the correction")
	if r := b.record(1); r.Correction != (catalog.Correction{}) || strings.Contains(r.Contents.System, "Plus") {
		t.Errorf("the system is %q", r.Contents.System)
	}
}

func TestCompressionIsOfferedAndKept(t *testing.T) {
	b := newBench(t)
	b.choose(b.collectionMenu(), "Compress flux…")
	b.dialogKey(fyne.KeyReturn)
	b.see("New flux is stored compressed")
	if !b.lib.CompressesFlux() {
		t.Error("the library does not compress")
	}
}

func TestInventoryInACodePageAsksHowItReads(t *testing.T) {
	b, path := newBench(t), filepath.Join(t.TempDir(), "list.csv")
	must(t, os.WriteFile(path, []byte("Title;Box\nCaf\x8e;1\n"), 0o666))
	b.Dropped(fyne.NewPos(300, 300), []string{path})
	b.see("line 2")
	uitest.Find[*widget.RadioGroup](b.window)[0].SetSelected("Café;1   (macintosh)")
	b.press("Go on")
	b.see("list.csv lists 1 disk")
	b.press("Import")
	b.see("1 added")
	if title := b.record(1).Title; title != "Café" {
		t.Errorf("the title is %q", title)
	}
}

func TestAWorkbookIsAnInventoryToo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list.xlsx")
	b := newBench(t, catalog.Details{Identifier: "0012", Title: "Zork", Custom: map[string]string{"Donor": "Ada"}})
	must(t, exchange.Save(t.Context(), path, exchange.XLSX, b.lib, []int64{1}))
	must(t, b.lib.Update(t.Context(), func(d *catalog.Details) { d.Title = "Changed" }, 1))
	b.Dropped(fyne.NewPos(300, 300), []string{path})
	b.see("fields of your own: Donor")
	b.press("Import")
	b.see("1 updated")
	if title := b.record(1).Title; title != "Zork" {
		t.Errorf("the title is %q", title)
	}
}
