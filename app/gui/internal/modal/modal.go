// Package modal shows dialogs that obey Escape and Enter, whatever has the focus.
package modal

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/tip"
)

// A Role says how a button looks, and which key presses it.
type Role int

// The roles.
const (
	Plain Role = iota
	// Default is pressed by Enter.
	Default
	// Dismiss is pressed by Escape, and by Enter if there is no Default.
	Dismiss
	// Danger destroys something, so Enter presses it only when it has the focus.
	Danger
)

// A Button is one of the answers at the foot of a dialog.
type Button struct {
	Text string
	Role Role
	// Action runs after the dialog has closed. It may be nil.
	Action func()
	// Stay leaves the dialog open, so that Action can check the entries and
	// then call Complain or Hide.
	Stay bool
}

// Cancel returns the usual button that dismisses a dialog.
func Cancel() Button { return Button{Text: "Cancel", Role: Dismiss} }

// A Dialog is a box over the window with a title, contents and buttons.
type Dialog struct {
	// OnClosed is called when the dialog closes, in whatever way.
	OnClosed func()
	// OnStep, if set, gets Up and Down as -1 and 1, whatever has the focus.
	OnStep func(direction int)
	// OnPage is the same for Page Up and Page Down.
	OnPage func(direction int)
	// KeepsOwnTyping says that the dialog's owner stores what is typed into it.
	KeepsOwnTyping bool

	title string
	// keeping says that its entries are being stored.
	keeping   bool
	popUp     *widget.PopUp
	complaint *widget.Label
	buttons   []*widget.Button
	roles     []Role
	size      fyne.Size
}

// A frame holds a dialog's objects, and leads from the canvas back to the dialog.
type frame struct {
	widget.BaseWidget
	dialog  *Dialog
	content fyne.CanvasObject
}

func (f *frame) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(f.content) }

// New makes a dialog. Its buttons stand in the order given.
func New(w fyne.Window, title string, content fyne.CanvasObject, buttons ...Button) *Dialog {
	d := &Dialog{title: title, complaint: &widget.Label{Wrapping: fyne.TextWrapWord, Importance: widget.DangerImportance}}
	d.complaint.Hide()
	row := container.NewHBox(layout.NewSpacer())
	for _, b := range buttons {
		row.Add(container.New(leastWidth(84), d.addButton(b)))
	}
	heading := &widget.Label{Text: title, Wrapping: fyne.TextWrapWord, SizeName: theme.SizeNameSubHeadingText, TextStyle: fyne.TextStyle{Bold: true}}
	foot := container.NewVBox(d.complaint, container.New(layout.NewCustomPaddedLayout(8, 4, 4, 4), row))
	// Tab goes through the objects in this order, so the buttons come last.
	body := container.New(layout.NewBorderLayout(heading, foot, nil, nil), heading, content, foot)
	f := &frame{dialog: d, content: container.New(layout.NewCustomPaddedLayout(6, 6, 10, 10), body)}
	f.ExtendBaseWidget(f)
	d.popUp = widget.NewModalPopUp(tip.Over(f), w.Canvas())
	return d
}

func (d *Dialog) addButton(b Button) *widget.Button {
	importance := map[Role]widget.Importance{Default: widget.HighImportance, Danger: widget.DangerImportance}
	button := &widget.Button{Text: b.Text, Importance: importance[b.Role], OnTapped: func() {
		if !b.Stay {
			d.Hide()
		}
		if b.Action != nil {
			b.Action()
		}
	}}
	d.buttons, d.roles = append(d.buttons, button), append(d.roles, b.Role)
	return button
}

// Show shows the dialog at the usual width, and as high as its contents need.
func (d *Dialog) Show() { d.ShowSized(fyne.NewSize(520, 0)) }

// ShowSized shows the dialog at least this large, as far as the window allows.
// The first text field gets the focus.
func (d *Dialog) ShowSized(size fyne.Size) {
	d.size = size
	d.popUp.Show()
	d.Fit()
	controls := d.controls()
	d.focusFirst(controls)
	d.keepTyping(entriesOf(controls))
}

// Fit sizes the dialog again after its contents have changed.
func (d *Dialog) Fit() {
	// The height of wrapped text is known only once it has its width.
	d.popUp.Resize(d.size)
	d.popUp.Resize(d.size)
}

// Hide closes the dialog.
func (d *Dialog) Hide() {
	if !d.popUp.Visible() {
		return
	}
	d.popUp.Hide()
	d.forgetTyping()
	if d.OnClosed != nil {
		d.OnClosed()
	}
}

// Complain says above the buttons what is wrong with the entries, or with "" nothing.
func (d *Dialog) Complain(text string) {
	if text == d.complaint.Text {
		return
	}
	d.complaint.Hidden = text == ""
	d.complaint.SetText(text)
	d.Fit()
}

// Button returns the button with a text, or nil.
func (d *Dialog) Button(text string) *widget.Button {
	i := slices.IndexFunc(d.buttons, func(b *widget.Button) bool { return b.Text == text })
	if i < 0 {
		return nil
	}
	return d.buttons[i]
}

func (d *Dialog) withRole(role Role) *widget.Button {
	i := slices.Index(d.roles, role)
	if i < 0 {
		return nil
	}
	return d.buttons[i]
}

// leastWidth is a layout that keeps a button with a short text from being tiny.
type leastWidth float32

func (l leastWidth) Layout(objects []fyne.CanvasObject, size fyne.Size) { objects[0].Resize(size) }

func (l leastWidth) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return objects[0].MinSize().Max(fyne.NewSize(float32(l), 0))
}
