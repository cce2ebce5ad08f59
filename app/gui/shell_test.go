package gui

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/widgets/uitest"
)

// A user has the window open on a library.
type user struct {
	*uitest.App
	*session
	t *testing.T
}

func newUser(t *testing.T, libraryDir, file string) *user {
	t.Setenv("HALFTRACK_SETTINGS", filepath.Join(t.TempDir(), "settings.json"))
	app := uitest.New(t)
	w, err := newWindow(app)
	if err != nil {
		t.Fatal(err)
	}
	u := &user{app, start(w, libraryDir, file), t}
	t.Cleanup(func() { _ = u.close() }) // A test may have closed it already.
	u.Until("the library", func() bool { return u.shell != nil || u.failure != nil })
	return u
}

func (u *user) see(text string)     { u.t.Helper(); u.See(u.window, text) }
func (u *user) press(button string) { u.t.Helper(); u.Press(u.window, button) }

// seeDisk waits until a disk with so many trusted sectors is on show.
func (u *user) seeDisk(trusted int) {
	u.t.Helper()
	u.Until(fmt.Sprintf("a disk with %d trusted sectors", trusted), func() bool {
		if u.shell == nil || u.shell.doc.disk == nil {
			return false
		}
		sectors := slices.Clone(u.shell.doc.disk.Sectors)
		return len(slices.DeleteFunc(sectors, func(s *disk.Sector) bool { return !s.Status.Trusted() })) == trusted
	})
	u.see(u.shell.doc.title)
}

func (u *user) item(label string) *fyne.MenuItem {
	for _, menu := range u.window.MainMenu().Items {
		for _, item := range menu.Items {
			if item.Label == label {
				return item
			}
		}
	}
	u.t.Fatalf("no menu has %q", label)
	return nil
}

func (u *user) choose(label string) {
	u.t.Helper()
	if u.item(label).Disabled {
		u.t.Fatalf("%q is disabled", label)
	}
	u.item(label).Action()
}

func (u *user) records() []int64 {
	ids, err := u.library.Search(u.t.Context(), catalog.Query{})
	if err != nil {
		u.t.Fatal(err)
	}
	return ids
}

// demoFile saves a demo disk, with the sectors at some indexes made bad.
func demoFile(t *testing.T, which int, name string, bad ...int) string {
	im := demo.Disks()[which].Image()
	for _, i := range bad {
		im.Sectors[i].Status, im.Sectors[i].Fault = disk.Bad, disk.DataChecksum
	}
	d, err := engine.Decode(t.Context(), engine.Options{}, im)
	path := filepath.Join(t.TempDir(), name)
	if err == nil {
		_, err = imagefile.Save(path, d)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFromImageDiskToTheCatalogAcrossQuitsAndRestarts(t *testing.T) {
	dir := t.TempDir()
	u := newUser(t, dir, "")
	u.see("No disk yet")
	u.press("Image disk")
	u.see("good so far")
	u.choose("Quit")
	u.see("The drive is at work")
	if err := u.close(); err != nil {
		t.Fatal(err)
	}

	u = newUser(t, dir, "")
	if len(u.records()) == 0 { // On a slow machine the drive may have got to the end.
		u.see("An unfinished capture was found")
		u.press("Resume")
		u.see("This sitting: 1 disk")
		u.Until("the record", func() bool { return u.shell.doc.record != 0 })
		u.seeDisk(683)
	}
	ids := u.records()
	if len(ids) != 1 || len(capture.Unfinished(u.library)) != 0 {
		t.Fatalf("the catalog has %v", ids)
	}
	record, err := u.library.Get(t.Context(), ids[0])
	if err != nil {
		t.Fatal(err)
	}
	u.choose("Catalog")
	u.see(record.Title)
	if err := u.close(); err != nil {
		t.Fatal(err)
	}

	u = newUser(t, dir, "")
	u.choose("Catalog")
	u.see(record.Title)
	u.shell.catalog.Reveal(record.ID)
	u.press("Open")
	u.see("Nothing selected")
	u.seeDisk(683)
	if u.window.Title() != record.Name()+" – Halftrack" {
		t.Errorf("the window is called %q", u.window.Title())
	}
	if check, err := u.library.Verify(t.Context(), nil); err != nil || check.Files == 0 || len(check.Faults) > 0 {
		t.Errorf("the disk's files: %+v, %v", check, err)
	}
}

func TestOpeningFilesRightAndWrong(t *testing.T) {
	good, wrong := demoFile(t, 0, "sampler.d64"), filepath.Join(t.TempDir(), "letter.txt")
	if err := os.WriteFile(wrong, []byte("Dear Sir"), 0o600); err != nil {
		t.Fatal(err)
	}
	u := newUser(t, t.TempDir(), wrong)
	u.see("Halftrack opens these kinds of file")
	u.press("OK")
	if u.see("No disk yet"); !u.item("Export…").Disabled || !u.item("Open recent").Disabled {
		t.Error("there is nothing to export or to open again")
	}
	u.shell.dropped(fyne.Position{}, []fyne.URI{storage.NewFileURI(good)})
	u.seeDisk(683)
	u.shell.dropped(fyne.Position{}, []fyne.URI{storage.NewFileURI(wrong)})
	u.press("OK")
	if u.see("sampler.d64"); !slices.Equal(u.shell.prefs.recent(), []string{good}) {
		t.Errorf("the recent files are %q", u.shell.prefs.recent())
	}
	if err := os.Remove(good); err != nil {
		t.Fatal(err)
	}
	u.item("Open recent").ChildMenu.Items[0].Action()
	if u.press("OK"); len(u.shell.prefs.recent()) > 0 {
		t.Error("a file that is gone is still offered")
	}
	u.shell.dropped(fyne.Position{}, []fyne.URI{storage.NewFileURI(good), storage.NewFileURI(wrong)})
	u.see("Import images")
}

func TestExportSaysWhatIsLostAndSparesTheSource(t *testing.T) {
	source := demoFile(t, 0, "sampler.g64")
	dir := filepath.Dir(source)
	before, _ := os.ReadFile(source)
	u := newUser(t, t.TempDir(), source)
	u.Preferences().SetString("lastFolder", dir)
	u.press("Export…")
	u.see("sync marks")
	u.press("Export")
	u.see("Saved " + filepath.Join(dir, "sampler.d64"))
	got, _ := os.ReadFile(filepath.Join(dir, "sampler.d64"))
	if want, _ := os.ReadFile(demoFile(t, 0, "want.d64")); !slices.Equal(got, want) {
		t.Error("the export has other sectors")
	}

	u.shell.export(".g64")
	u.press("Export")
	u.press("Replace")
	u.see("The file was not saved")
	if after, _ := os.ReadFile(source); !slices.Equal(before, after) {
		t.Error("the source was changed")
	}
	u.press("Cancel")

	for item, file := range map[string][2]string{"Save the picture…": {"sampler.png", "\x89PNG"}, "Save a condition report…": {"sampler.html", "<!DOCTYPE"}} {
		u.choose(item)
		u.press("Save")
		u.see("Saved " + filepath.Join(dir, file[0]))
		if data, _ := os.ReadFile(filepath.Join(dir, file[0])); !strings.HasPrefix(string(data), file[1]) {
			t.Errorf("%s starts with %.10q", file[0], data)
		}
	}
}

func TestMergingAndFiling(t *testing.T) {
	first := demoFile(t, 0, "first.g64", 3)
	u := newUser(t, t.TempDir(), first)
	u.seeDisk(682)
	for _, refused := range []string{first, demoFile(t, 2, "another.g64")} {
		u.shell.merge(refused)
		u.see("The captures were not merged")
		u.press("OK")
	}
	u.shell.merge(demoFile(t, 0, "second.g64", 40))
	u.seeDisk(683)
	u.choose("Add to the catalog")
	u.see("Added to the catalog")
	record, err := u.library.Get(t.Context(), u.shell.doc.record)
	if err != nil || len(u.records()) != 1 || len(record.Captures) != 2 || record.Contents.Faulty != 0 || !u.item("Add to the catalog").Disabled {
		t.Errorf("got %+v, %v; want one sound record with both captures", record, err)
	}
}

func TestDecodingAsAnotherFormat(t *testing.T) {
	u := newUser(t, t.TempDir(), demoFile(t, 0, "sampler.g64"))
	u.seeDisk(683)
	u.choose("Decode as another format…")
	uitest.Find[*widget.Select](u.window)[0].SetSelected("Commodore 1571")
	u.press("Decode")
	u.see("683 of 1366 sectors good")
}

func TestALibraryThatCannotBeOpened(t *testing.T) {
	blocked := filepath.Join(t.TempDir(), "library")
	if err := os.WriteFile(blocked, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if u := newUser(t, blocked, ""); u.close() == nil {
		t.Error("quitting should report the failure")
	}
	u := newUser(t, blocked, "")
	u.see("The library could not be opened")
	if err := os.Remove(blocked); err != nil {
		t.Fatal(err)
	}
	u.press("Try again")
	u.see("No disk yet")
}

func TestThemeAndDiagnostics(t *testing.T) {
	u := newUser(t, t.TempDir(), "")
	if u.choose("Light"); u.shell.prefs.look() != uikit.LightLook || !u.item("Light").Checked || u.item("As the system").Checked {
		t.Error("the light theme is not remembered and ticked")
	}
	if u.choose("Copy diagnostics"); !strings.Contains(u.Clipboard().Content(), "Device: Demo") {
		t.Errorf("the clipboard has %q", u.Clipboard().Content())
	}
}

func TestPreferencesOfEveryVersion(t *testing.T) {
	for file, size := range map[string]fyne.Size{"preferences-v1.json": {Width: 1270, Height: 680}, "preferences-v2.json": {Width: 1500, Height: 900}} {
		store := loadPreferences(t, filepath.Join("testdata", file))
		p := preferences{store}
		if windowSize() != size {
			t.Errorf("%s: the window is %v", file, windowSize())
		}
		rememberSize(test.NewTempWindow(t, widget.NewLabel("")))
		if p.look() != uikit.DarkLook || !slices.Equal(p.recent(), []string{"/disks/games.scp", "/disks/letters.woz"}) || store.Int("version") != 2 {
			t.Errorf("%s: got %q and %q, as version %d", file, p.look(), p.recent(), store.Int("version"))
		}
	}
}

func loadPreferences(t *testing.T, path string) fyne.Preferences {
	var stored map[string]json.RawMessage
	data, err := os.ReadFile(path)
	if err != nil || json.Unmarshal(data, &stored) != nil {
		t.Fatal("the fixture cannot be read: ", err)
	}
	store := test.NewTempApp(t).Preferences()
	for key, value := range stored {
		var text string
		var list []string
		var number int
		switch {
		case json.Unmarshal(value, &text) == nil:
			store.SetString(key, text)
		case json.Unmarshal(value, &list) == nil:
			store.SetStringList(key, list)
		case json.Unmarshal(value, &number) == nil:
			store.SetInt(key, number)
		}
	}
	return store
}
