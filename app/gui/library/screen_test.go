package library

import (
	"image/color"
	"path/filepath"
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"

	"halftrack/catalog"
	"halftrack/widgets/uitest"
)

func (b *bench) columnTitle(key string) *columnTitle {
	titles := uitest.Find[*columnTitle](b.window)
	i := slices.IndexFunc(titles, func(t *columnTitle) bool { return t.column.key == key })
	if i < 0 {
		return nil
	}
	return titles[i]
}

func TestSearchFiltersAndSorting(t *testing.T) {
	b := newBench(t, catalog.Details{Title: "Zork", Box: "A", Tags: []string{"b10"}}, catalog.Details{Title: "Élite", Box: "B"}, catalog.Details{Title: "Elk", Box: "A", Tags: []string{"B9"}})
	b.wantOrder(3, 2, 1)
	test.Tap(b.columnTitle("tags"))
	b.wantOrder(3, 1, 2)
	test.Tap(b.columnTitle(titleColumn))
	b.wantOrder(2, 3, 1)
	test.Tap(b.columnTitle(titleColumn))
	b.wantOrder(1, 3, 2)
	b.Find()
	test.Type(b.canvas().Focused(), "el")
	b.wantOrder(3, 2)
	b.app.Until("the boxes", func() bool { return len(b.filters.box.values) == 2 })
	test.Tap(b.filters.box)
	b.canvas().Focused().TypedRune('a')
	b.key(fyne.KeyDown)
	b.key(fyne.KeyReturn)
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

func TestColumnsAndOrderAreRemembered(t *testing.T) {
	b := newBench(t, catalog.Details{Title: "Zork", Publisher: "Infocom"}, catalog.Details{Title: "Elite"})
	b.item(0)
	b.wantUnseen("Infocom")
	b.choose(b.browser.columnMenu(), "Publisher")
	b.choose(b.browser.columnMenu(), "Box")
	b.choose(b.browser.sortMenu(), "Title")
	b.choose(b.browser.sortMenu(), "Descending")
	before := b.columnTitle("identifier").Size().Width
	grip := uitest.Find[*grip](b.window)[0]
	grip.Dragged(&fyne.DragEvent{Dragged: fyne.NewDelta(30, 0)})
	grip.DragEnd()
	b.Close()
	b.start()
	b.wantOrder(1, 2)
	b.see("Infocom")
	if width := b.columnTitle("identifier").Size().Width; b.columnTitle("box") != nil || width < before+29 || width > before+31 {
		t.Errorf("the columns are %v, and the first is %v wide after %v", b.browser.view.Columns, width, before)
	}
}

func TestAColumnOfShortTextsLeavesItsRoomToOthers(t *testing.T) {
	rows := slices.Repeat([]catalog.Row{{Title: "SCANNER", File: "vice-scan35-with-errors.g64"}}, 8)
	view := viewSettings{Columns: []string{titleColumn, "file"}}
	columns := view.chosen()
	uitest.New(t)
	title, _ := naturalWidth(columns[0], rows)
	file, _ := naturalWidth(columns[1], rows)
	widths := fitWidths(columns, []float32{title, file}, 600)
	if widths[1] < 2*widths[0] || widths[0]+widths[1] < 599 || widths[0]+widths[1] > 601 {
		t.Errorf("the widths are %v", widths)
	}
}

func TestSearchSaysWhatMatched(t *testing.T) {
	b := newBench(t, catalog.Details{Title: "Zork", Notes: "found under a grue"})
	b.add(demoFolder(t), 2, 1)
	b.filters.text.SetText("grue")
	b.see("Notes: found under a grue")
	file := b.record(2).Contents.Entries[1].Path
	b.filters.text.SetText(file)
	b.see("File " + file)
	b.filters.text.SetText("print")
	b.press("Search inside the files too")
	b.wantOrder(2)
	b.see("PRINT")
}

func TestTheListIsWorkedByKeys(t *testing.T) {
	b := twoDisks(t)
	b.item(0)
	b.Focus()
	b.key(fyne.KeyDown)
	b.key(fyne.KeyDown)
	b.see("#1 A One")
	b.key(fyne.KeyF2)
	if b.canvas().Focused() != b.entry("title") {
		t.Fatalf("F2 gave the focus to %T", b.canvas().Focused())
	}
	b.key(fyne.KeyEscape)
	b.browser.table.TypedShortcut(&desktop.CustomShortcut{KeyName: fyne.KeyPageUp, Modifier: fyne.KeyModifierControl})
	if tab := b.editor.tabs.SelectedIndex(); tab != historyTab {
		t.Errorf("the editor is on tab %d", tab)
	}
	b.browser.table.TypedShortcut(&fyne.ShortcutCopy{})
	b.see("Copied")
	if text := b.app.Clipboard().Content(); text[:6] != "A\tOne\t" {
		t.Errorf("the clipboard holds %q", text)
	}
	b.key(fyne.KeyDelete)
	b.wantOrder(2)
	b.Undo()
	b.wantOrder(2, 1)
	test.Type(b.browser.table, "w")
	b.wantOrder()
	if b.canvas().Focused() != b.filters.text {
		t.Error("a letter did not start a search")
	}
}

func TestARightClickKeepsTheSelectionThatItIsIn(t *testing.T) {
	b := twoDisks(t)
	b.click(0, 0)
	b.click(1, fyne.KeyModifierShift)
	b.item(0).MouseDown(&desktop.MouseEvent{Button: desktop.MouseButtonSecondary})
	b.choose(b.diskMenu(), "Link as flip sides")
	b.see("Linked #1 and #2")
	if flip := b.record(1).FlipSide; flip != 2 {
		t.Errorf("the flip side is %d", flip)
	}
}

func TestRowsFarDownAreFetched(t *testing.T) {
	records := slices.Repeat([]catalog.Details{{Title: "Filler"}}, reach+40)
	records[0].Title = "The oldest"
	b := newBench(t, records...)
	b.item(0)
	b.browser.table.ScrollToBottom()
	b.see("The oldest")
}

func TestADroppedPhotographBecomesTheCover(t *testing.T) {
	b := newBench(t, catalog.Details{Title: "Waiting"})
	b.add(demoFolder(t), 2, 1)
	photo := savePhoto(t, filepath.Join(t.TempDir(), "label.png"))
	b.Dropped(fyne.NewPos(1, 1), []string{photo})
	b.see("Drop it on a disk")
	b.dialogKey(fyne.KeyEscape)

	b.press("Wall")
	imaged, waiting := b.item(0).face.(*tile), b.item(1).face.(*tile)
	b.app.Until("the picture from the disk", func() bool { return imaged.picture.Image != nil })
	if waiting.picture.Image != nil || !waiting.label.Visible() {
		t.Error("a disk without a picture has no label")
	}
	b.click(0, 0)
	from, _, _ := bounds(b.canvas(), b.item(1))
	b.Dropped(from.AddXY(20, 20), []string{photo})
	b.see("Added label.png to #1 Waiting")
	b.app.Until("the photograph", func() bool {
		picture := b.item(1).face.(*tile).picture.Image
		return picture != nil && color.RGBAModel.Convert(picture.At(0, 0)) == photoColour
	})
	b.Undo()
	b.see("Undid adding label.png")
	if photos := b.record(1).Photos; len(photos) != 0 {
		t.Errorf("the photographs are %v", photos)
	}
}
