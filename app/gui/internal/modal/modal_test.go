package modal

import (
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"
)

func TestWhichButtonAKeyPresses(t *testing.T) {
	test.NewTempApp(t)
	for _, c := range []struct {
		name    string
		content fyne.CanvasObject
		role    Role
		tabs    int
		key     fyne.KeyName
		want    string
	}{
		{"Enter in a field", widget.NewEntry(), Default, 0, fyne.KeyReturn, "Go"},
		{"the keypad's Enter on a check", widget.NewCheck("", nil), Default, 0, fyne.KeyEnter, "Go"},
		{"Enter past a button in the contents", widget.NewButton("Browse", nil), Default, 0, fyne.KeyReturn, "Go"},
		{"Escape in a field", widget.NewEntry(), Default, 0, fyne.KeyEscape, "Cancel"},
		{"Enter on the focused button", widget.NewEntry(), Default, 1, fyne.KeyReturn, "Cancel"},
		{"Enter in a note", widget.NewMultiLineEntry(), Default, 0, fyne.KeyReturn, ""},
		{"Enter destroys nothing", widget.NewLabel(""), Danger, 0, fyne.KeyReturn, "Cancel"},
		{"unless it is aimed", widget.NewLabel(""), Danger, 2, fyne.KeyReturn, "Go"},
	} {
		w, got := test.NewTempWindow(t, widget.NewLabel("")), ""
		New(w, "Title", c.content,
			Button{Text: "Cancel", Role: Dismiss, Action: func() { got = "Cancel" }},
			Button{Text: "Go", Role: c.role, Action: func() { got = "Go" }}).Show()
		for range c.tabs {
			w.Canvas().FocusNext()
		}
		taken := HandleKey(w.Canvas(), c.key)
		closed := w.Canvas().Overlays().Top() == nil
		if got != c.want || taken != (c.want != "") || closed != taken {
			t.Errorf("%s: pressed %q, want %q; taken %t, closed %t", c.name, got, c.want, taken, closed)
		}
	}
}

func TestADialogThatStaysKeepsItsEntries(t *testing.T) {
	test.NewTempApp(t)
	w, name, closings := test.NewTempWindow(t, widget.NewLabel("")), widget.NewEntry(), 0
	var d *Dialog
	d = New(w, "Title", container.NewVBox(widget.NewCheck("", nil), name), Cancel(),
		Button{Text: "Save", Role: Default, Stay: true, Action: func() { d.Complain("No.") }})
	d.OnClosed = func() { closings++ }
	d.Show()
	HandleKey(w.Canvas(), fyne.KeyReturn)
	if closings != 0 || !d.complaint.Visible() || w.Canvas().Focused() != name {
		t.Fatalf("closed %d times, with the focus on %T", closings, w.Canvas().Focused())
	}
	HandleKey(w.Canvas(), fyne.KeyEscape)
	d.Hide()
	if closings != 1 || HandleKey(w.Canvas(), fyne.KeyEscape) {
		t.Errorf("closed %d times", closings)
	}
}

func TestTypingOutlastsAKill(t *testing.T) {
	test.NewTempApp(t)
	// Each window stands for one run of the program.
	open := func(title string) (*Dialog, *widget.Entry, *widget.Entry) {
		name, note := widget.NewEntry(), widget.NewEntry()
		name.SetText("offered")
		d := New(test.NewTempWindow(t, widget.NewLabel("")), title, container.NewVBox(name, note), Cancel())
		d.Show()
		return d, name, note
	}
	_, _, note := open("Add a disk")
	test.Type(note, "Grüße")
	if _, _, other := open("Settings"); other.Text != "" {
		t.Errorf("another dialog shows %q", other.Text)
	}
	d, name, note := open("Add a disk")
	if name.Text != "offered" || note.Text != "Grüße" {
		t.Errorf("after a kill the dialog shows %q and %q", name.Text, note.Text)
	}
	d.Hide()
	if _, _, note := open("Add a disk"); note.Text != "" {
		t.Errorf("%q is back after the dialog was closed", note.Text)
	}
}
