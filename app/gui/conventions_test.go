package gui

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/internal/keyhook"
	"halftrack/app/gui/internal/setup"
	"halftrack/app/settings"
	"halftrack/catalog"
	"halftrack/hw/devices"
	"halftrack/widgets/uitest"
)

func (u *user) key(name fyne.KeyName) {
	u.t.Helper()
	if !u.filterKey(name) {
		u.t.Fatalf("nothing took %s; the window shows:\n%s", name, uitest.Text(u.window))
	}
}

// field returns the nth text field of the dialog in front.
func (u *user) field(n int) *widget.Entry { return uitest.Find[*widget.Entry](u.window)[n] }

func TestEscapeClosesTheDialogOfEveryMenuItem(t *testing.T) {
	u := newUser(t, t.TempDir(), demoFile(t, 0, "sampler.g64", 3))
	u.seeDisk(682)
	others := []string{"Open in emulator", "Show in folder", "Manual", "Keys and mouse", "About Halftrack"}
	for _, menu := range u.window.MainMenu().Items {
		for _, item := range menu.Items {
			if item.Label == leftoversItem || !strings.HasSuffix(item.Label, "…") && !slices.Contains(others, item.Label) {
				continue
			}
			u.choose(item.Label)
			u.Until("the dialog of "+item.Label, u.shell.inDialog)
			u.key(fyne.KeyEscape)
			if u.shell.inDialog() {
				t.Fatalf("the dialog of %q stays", item.Label)
			}
		}
	}
	if u.filterKey(fyne.KeyReturn) {
		t.Error("Enter started the drive for someone who only looks at a file")
	}
}

func TestExportFollowsTheTypedNameAndKeepsItsEntries(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	u := newUser(t, t.TempDir(), demoFile(t, 1, "apple.woz"))
	u.press("Export…")
	u.see("Export “apple”")
	u.field(0).SetText("x.d64")
	u.field(1).SetText(dir)
	u.key(fyne.KeyReturn)
	u.see("cannot hold this disk")
	u.field(0).SetText("x.dsk")
	u.key(fyne.KeyReturn)
	u.see("There is no folder")
	u.key(fyne.KeyEscape)
	u.key(fyne.KeyReturn)
	u.key(fyne.KeyReturn)
	u.see("Saved " + filepath.Join(dir, "x.dsk") + "\n")
	if info, err := os.Stat(filepath.Join(dir, "x.dsk")); err != nil || info.Size() != 143360 {
		t.Error(info, err)
	}
}

func TestTheCatalogTabExportsNoHiddenDisk(t *testing.T) {
	u := newUser(t, t.TempDir(), demoFile(t, 0, "hidden.d64"))
	u.seeDisk(683)
	u.choose("Catalog")
	u.choose("Export…")
	u.Until("any export to be prepared", func() bool { return u.shell.notice.label.Text == "" })
	if text := uitest.Text(u.window); strings.Contains(text, "hidden") || !u.item("Save the picture…").Disabled {
		t.Errorf("the window shows:\n%s", text)
	}
}

func TestAFailedCaptureTakesTheLastVerdictAway(t *testing.T) {
	u := newUser(t, t.TempDir(), "")
	port := filepath.Join(t.TempDir(), "no-board")
	err := setup.Update(func(s *settings.Settings) {
		s.LastPort = port
		s.SetDriveAt(devices.At(port), capture.Defaults().WithDrive(capture.Settings{Drive: capture.Drive80}))
	})
	if err == nil {
		u.file = demoFile(t, 0, "last.d64")
		err = u.switchLibrary(t.TempDir())
	}
	if err != nil {
		t.Fatal(err)
	}
	u.seeDisk(683)
	u.choose("Image disk")
	u.see("The disk could not be read")
	if text := uitest.Text(u.window); strings.Contains(text, "683") || !u.item("Export…").Disabled {
		t.Errorf("the window shows:\n%s", text)
	}
}

func TestKeysTurnTheTabsBesideTheDisk(t *testing.T) {
	u := newUser(t, t.TempDir(), demoFile(t, 0, "sampler.d64"))
	u.seeDisk(683)
	for range 3 {
		u.key(keyhook.KeyPreviousTab)
	}
	u.see("READ ME")
	u.key(keyhook.KeyNextTab)
	u.see("Nothing unusual")
}

func TestTheReportOfACataloguedDiskHasItsLabel(t *testing.T) {
	u := newUser(t, t.TempDir(), demoFile(t, 0, "sampler.d64"))
	u.seeDisk(683)
	u.choose("Add to the catalog")
	u.see("Added to the catalog")
	if err := u.library.Update(t.Context(), func(d *catalog.Details) { d.Label = "Gift of the club" }, u.shell.doc.record); err != nil {
		t.Fatal(err)
	}
	report := filepath.Join(t.TempDir(), "report.html")
	u.choose("Save a condition report…")
	u.field(0).SetText(report)
	u.key(fyne.KeyReturn)
	u.see("Saved " + report)
	if page, err := os.ReadFile(report); err != nil || !strings.Contains(string(page), "Gift of the club") {
		t.Error("the report lacks the label: ", err)
	}
}

func TestThePathFieldCompletesAndOpens(t *testing.T) {
	file := demoFile(t, 0, "sampler.d64")
	u := newUser(t, t.TempDir(), "")
	u.choose("Open…")
	u.field(0).SetText(filepath.Join(filepath.Dir(file), "nothing"))
	u.key(fyne.KeyReturn)
	u.see("There is nothing at")
	u.field(0).SetText(filepath.Join(filepath.Dir(file), "Sam"))
	u.key(fyne.KeyReturn)
	u.key(fyne.KeyReturn)
	u.seeDisk(683)
}

func TestSettingsSwitchesTheLibraryAndAMissingOneIsNotMadeAgain(t *testing.T) {
	t.Setenv("HALFTRACK_LIBRARY", "")
	other := filepath.Join(t.TempDir(), "other")
	u := newUser(t, t.TempDir(), "")
	u.choose("Settings…")
	u.field(1).SetText(other)
	u.key(fyne.KeyReturn)
	u.see("Start a new library?")
	u.key(fyne.KeyReturn)
	u.see("The library is " + other)
	if err := u.close(); err != nil || !catalog.Exists(other) {
		t.Fatal("no library was made: ", err)
	}
	if err := os.Rename(other, other+" unplugged"); err != nil {
		t.Fatal(err)
	}
	u.session = start(u.window, "", "")
	u.see("The library is not there")
	if err := os.Rename(other+" unplugged", other); err != nil {
		t.Fatal(err)
	}
	u.press("Try again")
	u.see("No disk yet")
	if u.library.Dir() != other {
		t.Errorf("the library is %s", u.library.Dir())
	}
}
