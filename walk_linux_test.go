package main

import (
	"bytes"
	"errors"
	"hash/crc32"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Points on the disk in the Disk tab, and on the first row of the Catalog tab.
var diskView, firstRow = image.Pt(650, 400), image.Pt(300, 245)

// TestANewUsersWalk drives the built program with real clicks and keys.
func TestANewUsersWalk(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the program and images three disks at the demo drive's pace")
	}
	d := newDesktop(t)
	if out, err := d.command(d.program, "--version").CombinedOutput(); err != nil || bytes.Count(out, []byte("\n")) != 1 {
		t.Errorf("--version: %v: %s", err, out)
	}
	if out, err := d.command(d.program).CombinedOutput(); err == nil || !bytes.Contains(out, []byte("there is no display")) {
		t.Errorf("with no display: %v: %s", err, out)
	}
	d.switchOn()
	d.beginBatchAndKill()
	closed := d.finishBatch()
	d.closeEachDialog()
	d.closeEachCatalogDialog()
	d.exportFromTheCatalog()
	d.dragAndDrop()
	d.xdotool("key ctrl+q")
	closed()

	for identifier, words := range map[string][2]string{
		"DEMO-001": {"Grüße aus Köln", "Seite A"},
		"DEMO-002": {"Übungen", "§ 2, März"},
		"DEMO-003": {"Spaß & Spiele", "3½"},
	} {
		out, err := d.command(d.program, "catalog", "show", identifier).CombinedOutput()
		if err != nil || !bytes.Contains(out, []byte(words[0])) || !bytes.Contains(out, []byte(words[1])) {
			t.Errorf("%s should have %q: %v: %s", identifier, words, err, out)
		}
	}
	if out, err := d.command(d.program, "ls", d.files("*.d64")[0]).CombinedOutput(); err != nil || !bytes.Contains(out, []byte("683 of 683 sectors good")) {
		t.Errorf("the export: %v: %s", err, out)
	}
	if out, err := d.command(d.program, "catalog", "verify").CombinedOutput(); err != nil {
		t.Errorf("the library: %v: %s", err, out)
	}
}

// describe types a title and a label, and waits until they are stored.
func (d *desktop) describe(title, label string) {
	d.Helper()
	d.typeText(title + "\t" + label)
	d.until("“"+label+"” to be stored", func() bool {
		stored, _ := os.ReadFile(filepath.Join(d.home, ".config/halftrack/settings.json")) // The first key makes it.
		return bytes.Contains(stored, []byte(label))
	})
}

// awaitFiled waits until a disk is on show under the name of its record.
func (d *desktop) awaitFiled(name string) {
	d.Helper()
	d.until(name, func() bool { return d.title() == name+" – Halftrack" && d.showsDisk() })
	d.photograph(name)
}

func (d *desktop) unfinished() bool { return len(d.files("Halftrack Library/incoming/*.journal")) > 0 }

// beginBatchAndKill images one disk, and kills the program while it reads the
// second, with the third described.
func (d *desktop) beginBatchAndKill() {
	window, _ := d.open()
	d.describe("Grüße aus Köln", "Seite A")
	before := d.button(0)
	d.xdotool("key Tab space")
	d.until("Batch to be ticked, which moves the button down", func() bool { return d.button(0).Y > before.Y })
	d.photograph("the first disk described")
	d.press("Image disk", 0)
	d.describe("Übungen", "§ 2, März")
	d.awaitFiled("DEMO-001 Grüße aus Köln")

	// Enter works with the focus in the disk view.
	d.click(diskView)
	d.xdotool("key Return")
	d.describe("Spaß", "3½")
	d.until("the second disk", func() bool {
		return d.title() != "Halftrack" && !strings.HasPrefix(d.title(), "DEMO-001") && d.showsDisk()
	})
	if err := window.Process.Kill(); err != nil {
		d.Fatal(err)
	}
	_ = window.Wait() // It reports the kill.
}

// finishBatch starts the program again, which has forgotten nothing.
func (d *desktop) finishBatch() (closed func()) {
	interrupted := d.unfinished() // On a slow machine the drive may have got to the end.
	_, closed = d.open()
	d.photograph("after the kill")
	if interrupted {
		d.xdotool("key Return") // This resumes it.
		d.awaitFiled("DEMO-002 Übungen")
	}
	d.typeText(" & Spiele")
	d.xdotool("key Return")
	d.awaitFiled("DEMO-003 Spaß & Spiele")
	return closed
}

// dialogKeys are the keys that open a dialog, and the key that closes it.
type dialogKeys struct{ name, open, close string }

// down chooses the nth item of an open menu.
func down(n int) string { return strings.Repeat(" Down", n) + " Return" }

func (d *desktop) openAndClose(dialogs []dialogKeys) {
	d.Helper()
	seen := map[uint32]string{}
	for _, dialog := range dialogs {
		d.xdotool("key " + dialog.open)
		d.until("the dialog "+dialog.name, d.inDialog)
		d.photograph(dialog.name)
		sum := crc32.ChecksumIEEE(d.screen())
		if other, known := seen[sum]; known && other != dialog.name {
			d.Fatalf("the keys for %s open %s; have the menus changed?", dialog.name, other)
		}
		seen[sum] = dialog.name
		d.xdotool("key " + dialog.close)
		d.until(dialog.close+" to close "+dialog.name, func() bool { return !d.inDialog() })
	}
}

// closeEachDialog opens the dialogs by keyboard, and closes each with Escape or Enter.
func (d *desktop) closeEachDialog() {
	// Alt opens the File menu, and the arrows stop at disabled items too.
	const fileMenu, diskMenu, helpMenu = "alt", "alt Right Right", "alt Left"
	d.openAndClose([]dialogKeys{
		{"Open", "ctrl+o", "Escape"},
		{"Export", "ctrl+e", "Escape"},
		{"Emulator", "ctrl+u", "Escape"},
		{"Save the picture", "ctrl+p", "Escape"},
		{"Settings", "ctrl+comma", "Escape"},
		{"Settings", "ctrl+comma", "Return"},
		{"Rename", "ctrl+t", "Escape"},
		{"Rename", "ctrl+t", "Return"},
		{"Read again", "ctrl+r", "Return"},
		{"Drive check", "ctrl+k", "Escape"},
		{"Manual", "F1", "Escape"},
		{"Condition report", fileMenu + down(9), "Escape"},
		{"Merge", diskMenu + down(3), "Escape"},
		{"Decode", diskMenu + down(4), "Escape"},
		{"Write", diskMenu + down(7), "Escape"},
		{"Which drive", diskMenu + down(8), "Escape"},
		{"Advanced", diskMenu + down(10), "Return"},
		{"Keys", helpMenu + down(2), "Return"},
		{"About", helpMenu + down(4), "Escape"},
	})
	if d.unfinished() {
		d.Error("a key that closed a dialog also started the drive")
	}
}

// closeEachCatalogDialog does the same in the Catalog tab, where Tab leads from the search field to the menus.
func (d *desktop) closeEachCatalogDialog() {
	menu := func(n int) string { return "ctrl+f" + strings.Repeat(" Tab", 3+n) + " space" }
	importMenu, exportMenu, collectionMenu := menu(1), menu(2), menu(3)
	const contextMenu = "ctrl+f Down Menu"
	d.openAndClose([]dialogKeys{
		{"Import a folder", importMenu + down(1), "Escape"},
		{"Import an image", importMenu + down(2), "Escape"},
		{"Inventory", importMenu + down(3), "Escape"},
		{"Add a disk", importMenu + down(4), "Escape"},
		{"Bag", exportMenu + down(2), "Escape"},
		{"Export the records", exportMenu + down(3), "Escape"},
		{"Health", collectionMenu + down(1), "Escape"},
		{"Duplicates", collectionMenu + down(2), "Escape"},
		{"Identify", collectionMenu + down(3), "Escape"},
		{"Decode again", collectionMenu + down(4), "Escape"},
		{"Compress", collectionMenu + down(5), "Escape"},
		{"Verify", collectionMenu + down(6), "Return"},
		{"Back up", collectionMenu + down(7), "Escape"},
		{"Repair", collectionMenu + down(8), "Escape"},
		{"Relink", collectionMenu + down(9), "Escape"},
		{"Rebuild", collectionMenu + down(10), "Escape"},
		{"Add a photograph", contextMenu + down(6), "Escape"},
		{"Add a capture", contextMenu + down(7), "Escape"},
		{"Correct the format", contextMenu + down(8), "Escape"},
		{"Export many", "ctrl+f Down ctrl+a ctrl+e", "Escape"},
		{"Merge records", "ctrl+f Down ctrl+a Menu" + down(3), "Escape"},
	})
}

// exportFromTheCatalog exports the first disk, while the third is on show in the other tab.
func (d *desktop) exportFromTheCatalog() {
	d.xdotool("key ctrl+f")
	d.typeText("köln")
	secondRow := image.Rect(60, firstRow.Y+18, 900, firstRow.Y+36)
	d.until("a single match", func() bool { return d.screen().isAll(d.background, secondRow) })
	d.click(firstRow)
	d.photograph("a search")
	d.xdotool("key ctrl+e")
	d.until("the export dialog", d.inDialog)
	d.photograph("export from the catalog")
	d.press("Export", 320)
	d.until("the export", func() bool { return len(d.files("DEMO-001 Grüße aus Köln.d64")) == 1 })
}

// dragAndDrop drops a photograph on a record, and then a disk image on the Disk tab.
func (d *desktop) dragAndDrop() {
	photograph := filepath.Join(d.home, "Hülle 1.png")
	var data bytes.Buffer
	err := png.Encode(&data, image.NewGray(image.Rect(0, 0, 300, 200)))
	if err = errors.Join(err, os.WriteFile(photograph, data.Bytes(), 0o600)); err != nil {
		d.Fatal(err)
	}
	d.drop(photograph, firstRow)
	d.until("the photograph in its record", func() bool { return len(d.files("Halftrack Library/disks/*/*DEMO-001*/*Hülle 1.png")) == 1 })
	d.photograph("a photograph dropped")

	d.xdotool("key ctrl+d")
	d.until("the Disk tab", d.showsDisk)
	exported := d.files("*.d64")[0]
	d.drop(exported, diskView)
	d.awaitFiled(filepath.Base(exported))
}
