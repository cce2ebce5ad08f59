package library

import (
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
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
	// exported and emulated are the titles that the window's hooks were last given.
	exported, emulated string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newBench(t *testing.T, records ...catalog.Details) *bench {
	t.Helper()
	t.Setenv("TMPDIR", t.TempDir()) // Fyne's test application keeps the drafts there.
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
	b.start()
	t.Cleanup(func() {
		b.Close()
		must(t, lib.Close())
	})
	return b
}

func (b *bench) start() {
	b.Screen = New(Host{
		Window: b.window, Library: b.lib,
		Open:    func(d *disk.Disk, _ string, _ int64) { b.opened = d },
		Export:  func(_ *disk.Disk, title string) { b.exported = title },
		Emulate: func(_ *disk.Disk, title string) { b.emulated = title },
	})
	b.window.SetContent(b.Screen)
	b.window.Resize(fyne.NewSize(1280, 650))
}

// kill ends the screen as a killed process does: only what is on disk is left.
func (b *bench) kill() {
	b.tasks.Close()
	b.typing.drafts.Flush()
}

func (b *bench) see(text string)   { b.t.Helper(); b.app.See(b.window, text) }
func (b *bench) press(text string) { b.t.Helper(); b.app.Press(b.window, text) }

func (b *bench) wantUnseen(text string) {
	b.t.Helper()
	if shown := uitest.Text(b.window); strings.Contains(shown, text) {
		b.t.Errorf("the window shows %q:\n%s", text, shown)
	}
}

// dialogKey presses Enter or Escape in the dialog in front.
func (b *bench) dialogKey(key fyne.KeyName) {
	b.t.Helper()
	if !modal.HandleKey(b.canvas(), key) {
		b.t.Fatalf("no dialog took the key %s", key)
	}
}

// key presses a key in whatever has the focus.
func (b *bench) key(key fyne.KeyName) { b.canvas().Focused().TypedKey(&fyne.KeyEvent{Name: key}) }

func (b *bench) choose(menu []*fyne.MenuItem, label string) {
	b.t.Helper()
	i := slices.IndexFunc(menu, func(item *fyne.MenuItem) bool { return item.Label == label && !item.Disabled })
	if i < 0 {
		b.t.Fatalf("the menu does not offer %q", label)
	}
	menu[i].Action()
}

// dialogEntry returns one of the text fields of the dialog in front.
func (b *bench) dialogEntry(i int) *widget.Entry { return uitest.Find[*widget.Entry](b.window)[i] }

// item waits for a disk to be drawn at a place, and returns it.
func (b *bench) item(place int) (found *item) {
	b.t.Helper()
	b.app.Until("a row", func() bool {
		items := uitest.Find[*item](b.window)
		if i := slices.IndexFunc(items, func(it *item) bool { return it.place == place && it.row.ID != 0 }); i >= 0 {
			found = items[i]
		}
		return found != nil
	})
	return found
}

// click clicks a disk, and waits for the editor if that leaves one selected.
func (b *bench) click(place int, keys fyne.KeyModifier) {
	b.t.Helper()
	b.item(place).MouseDown(&desktop.MouseEvent{Modifier: keys})
	b.app.Until("the record", func() bool { return len(b.editor.ids) != 1 || b.editor.record != nil })
}

func (b *bench) wantOrder(ids ...int64) {
	b.t.Helper()
	b.app.Until("the order", func() bool { return slices.Equal(b.browser.ids, ids) })
}

func (b *bench) entry(key string) *fieldEntry { return b.editor.form.entries[key] }

// write replaces the text of one of the editor's fields by typing.
func (b *bench) write(key, text string) {
	b.canvas().Focus(b.entry(key))
	b.entry(key).SetText("")
	test.Type(b.entry(key), text)
}

func (b *bench) record(id int64) *catalog.Record {
	b.t.Helper()
	r, err := b.lib.Get(b.t.Context(), id)
	must(b.t, err)
	return r
}

// add files a folder's images, each as a record, and waits until they are shown.
func (b *bench) add(dir string, want ...int64) {
	b.t.Helper()
	_, err := b.lib.Import(b.t.Context(), []string{dir}, catalog.ImportOptions{})
	must(b.t, err)
	b.Reload()
	b.wantOrder(want...)
}

// saveDemo saves the first demo disk, with a track of bad sectors for each one named.
func saveDemo(t *testing.T, path string, lostTracks ...int) {
	t.Helper()
	const sectorsPerTrack = 21
	im := demo.Disks()[0].Image()
	for _, track := range lostTracks {
		for i := range sectorsPerTrack {
			s := &im.Sectors[sectorsPerTrack*track+i]
			s.Status, s.Fault = disk.Bad, disk.DataChecksum
		}
	}
	d, err := engine.Decode(t.Context(), engine.Options{}, im)
	must(t, err)
	_, err = imagefile.Save(path, d)
	must(t, err)
}

// demoFolder returns a folder with the first demo disk in it.
func demoFolder(t *testing.T) string {
	dir := t.TempDir()
	saveDemo(t, filepath.Join(dir, "demo.d64"))
	return dir
}

// damagedCopies returns a folder with two images of one disk, each without another track.
func damagedCopies(t *testing.T) string {
	dir := t.TempDir()
	saveDemo(t, filepath.Join(dir, "a.d64"), 15)
	saveDemo(t, filepath.Join(dir, "b.d64"), 16)
	return dir
}

var photoColour = color.RGBA{R: 200, G: 10, B: 90, A: 255}

func savePhoto(t *testing.T, path string) string {
	t.Helper()
	picture := image.NewPaletted(image.Rect(0, 0, 8, 6), color.Palette{photoColour})
	file, err := os.Create(path)
	must(t, err)
	must(t, png.Encode(file, picture))
	must(t, file.Close())
	return path
}
