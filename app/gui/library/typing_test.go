package library

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"halftrack/catalog"
)

func twoDisks(t *testing.T) *bench {
	return newBench(t, catalog.Details{Identifier: "A", Title: "One"}, catalog.Details{Identifier: "B", Title: "Two"})
}

func TestTypingIsSavedOnLeavingAndKeepsOtherProgramsEdits(t *testing.T) {
	b := twoDisks(t)
	b.click(0, 0)
	b.write("notes", "sticky")
	must(t, b.lib.Update(t.Context(), func(d *catalog.Details) { d.Title = "Outside" }, 2))
	b.see("#2 B Outside")
	b.click(1, 0)
	b.see("Saved the notes of #2")
	if r := b.record(2); r.Notes != "sticky" || r.Title != "Outside" {
		t.Errorf("the details are %+v", r.Details)
	}
	b.Undo()
	b.see("Undid the edit of #2")
	if r := b.record(2); r.Notes != "" || r.Title != "Outside" {
		t.Errorf("after undoing, the details are %+v", r.Details)
	}
	b.write("box", "Attic")
	b.canvas().Unfocus()
	b.see("Saved the box of #1")
	b.write("identifier", "C")
	b.Close()
	if b.record(1).Identifier != "C" {
		t.Error("closing lost what was typed")
	}
}

func TestATakenIdentifierCostsNoOtherField(t *testing.T) {
	b := twoDisks(t)
	b.click(0, 0)
	b.write("identifier", "a")
	b.write("notes", "from Jürgen")
	b.click(1, 0)
	b.see("Not saved yet for #2 B Two: Identifier “a”. The identifier “a” belongs to #1 One")
	if r := b.record(2); r.Notes != "from Jürgen" || r.Identifier != "B" {
		t.Errorf("the details are %+v", r.Details)
	}
	b.Close()
	b.start()
	b.press("Show it")
	b.see("Not saved. The identifier")
	if text := b.entry("identifier").Text; text != "a" {
		t.Errorf("the field holds %q", text)
	}
	b.write("identifier", "Ä")
	b.key(fyne.KeyReturn)
	b.see("#2 Ä Two")
	b.wantUnseen("Not saved")
}

func TestTypingOutlivesAKill(t *testing.T) {
	b := twoDisks(t)
	b.click(0, 0)
	b.write("notes", "grüne Hülle")
	b.kill()
	b.start()
	b.see("Saved what you last typed for #2")
	if notes := b.record(2).Notes; notes != "grüne Hülle" {
		t.Errorf("the notes are %q", notes)
	}

	// A draft does not overwrite what another program has stored since.
	b.click(1, 0)
	b.write("title", "Mine")
	b.kill()
	must(t, b.lib.Update(t.Context(), func(d *catalog.Details) { d.Title = "Theirs" }, 1))
	b.start()
	b.see("Title “Mine”. The record has been changed since")
	if title := b.record(1).Title; title != "Theirs" {
		t.Errorf("the title is %q", title)
	}
	b.press("Save it")
	b.see("Saved the title")
	if title := b.record(1).Title; title != "Mine" {
		t.Errorf("the title is %q", title)
	}
}

func TestKeysTypedDuringASaveAreKept(t *testing.T) {
	b := twoDisks(t)
	b.click(0, 0)
	b.write("title", "Elite")
	b.key(fyne.KeyReturn)
	test.Type(b.entry("title"), " II")
	b.see("#2 B Elite")
	b.click(1, 0)
	b.app.Until("the second save", func() bool { return b.record(2).Title == "Elite II" })
}

func TestAnEditOfSeveralDisksWaitsForADecision(t *testing.T) {
	b := newBench(t, catalog.Details{Title: "One"}, catalog.Details{Title: "Two", Tags: []string{"old", "kept"}, Notes: "x"}, catalog.Details{Title: "Three", Box: "Cellar"})
	b.click(0, 0)
	b.click(2, fyne.KeyModifierShift)
	b.click(2, fyne.KeyModifierShortcutDefault)
	b.see("2 disks selected")
	for key, text := range map[string]string{"box": "Attic", tagsKey: "new", "notes": clearMark, untagKey: "OLD"} {
		b.write(key, text)
	}
	b.click(2, 0)
	b.see("Not saved yet for 2 disks: Box “Attic”")
	b.press("Discard it")
	b.wantUnseen("Not saved yet")
	b.press("Undo")
	b.see("Not saved yet for 2 disks")
	b.kill()
	b.start()
	if box := b.record(2).Box; box != "" {
		t.Errorf("the box became %q unasked", box)
	}
	b.press("Save it")
	b.see("Saved the box, notes and tags of 2 disks")
	if r := b.record(2); r.Title != "Two" || r.Box != "Attic" || r.Notes != "" || strings.Join(r.Tags, " ") != "kept new" || b.record(1).Box != "" {
		t.Errorf("the details are %+v", r.Details)
	}
	b.Undo()
	b.see("Undid")
	if r := b.record(2); r.Box != "" || r.Notes != "x" || strings.Join(r.Tags, " ") != "old kept" || b.record(3).Box != "Cellar" {
		t.Errorf("after undoing, the details are %+v", r.Details)
	}
}

func TestACustomFieldIsOfferedForEveryDisk(t *testing.T) {
	b := twoDisks(t)
	b.click(0, 0)
	b.press("Add a field…")
	b.dialogKey(fyne.KeyReturn)
	b.see("Give the field a name")
	test.Type(b.canvas().Focused(), "Donor")
	b.dialogKey(fyne.KeyReturn)
	test.Type(b.canvas().Focused(), "Mrs Ångström")
	b.press("Save")
	b.see("Saved the donor")
	if custom := b.record(2).Custom; custom["Donor"] != "Mrs Ångström" {
		t.Errorf("the fields are %v", custom)
	}
	b.Close()
	b.start()
	b.click(1, 0)
	b.see("Donor")
}

func TestARefusedNewDiskKeepsItsEntries(t *testing.T) {
	b := twoDisks(t)
	b.choose(b.importMenu(), "A disk that is not imaged yet…")
	b.dialogEntry(0).SetText("A")
	b.dialogEntry(1).SetText("Three")
	b.dialogKey(fyne.KeyReturn)
	b.see("no two disks can share one")
	b.dialogEntry(0).SetText("C")
	b.dialogKey(fyne.KeyReturn)
	b.see("#3 C Three")
}
