package gui

import (
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
)

// An exportDialog lists the kinds of file for a disk with what each loses, and
// asks where to save. It stays open, with its entries, until the file is saved.
type exportDialog struct {
	shell   *shell
	disk    *disk.Disk
	targets []imagefile.Target
	// chosen has the extension that the name has, which need not be its kind's usual one.
	chosen imagefile.Target
	// unfit says why the typed extension cannot be used, or is nil.
	unfit error

	dialog          *modal.Dialog
	destination     *uikit.Destination
	list            *widget.List
	heading, losses *widget.Label
	explanation     *container.Scroll
}

var exportSize = fyne.NewSize(860, 500)

func (s *shell) showExport(d *disk.Disk, targets []imagefile.Target, name, ext string) {
	first := max(slices.IndexFunc(targets, func(t imagefile.Target) bool { return t.Ext == ext }), 0)
	e := &exportDialog{shell: s, disk: d, targets: targets, heading: uikit.Heading(""), losses: uikit.Paragraph("")}
	e.destination = uikit.NewDestination(s.window, name, targets[first].Ext)
	e.destination.Name().OnChanged = e.nameChanged
	e.explanation = container.NewVScroll(uikit.Tight(e.heading, e.losses))
	e.list = widget.NewList(func() int { return len(targets) },
		func() fyne.CanvasObject {
			return container.NewBorder(nil, nil, nil, &widget.Label{Importance: widget.LowImportance}, uikit.Line(""))
		},
		func(i widget.ListItemID, item fyne.CanvasObject) {
			row := item.(*fyne.Container)
			row.Objects[0].(*widget.Label).Text = targets[i].Ext + "  " + targets[i].Title
			row.Objects[1].(*widget.Label).Text = string(targets[i].Level)
			row.Refresh()
		})
	e.list.OnSelected = func(i widget.ListItemID) { e.choose(targets[i]) }
	body := container.NewBorder(nil, container.NewVBox(widget.NewSeparator(), e.destination.Content), nil, nil,
		container.NewBorder(nil, nil, container.NewStack(uikit.Strut(350, 0), e.list), nil, container.NewPadded(e.explanation)))
	e.dialog = modal.New(s.window, "Export “"+shortName(name)+"”", body,
		modal.Cancel(), modal.Button{Text: "Export", Role: modal.Default, Stay: true, Action: e.confirm})
	e.dialog.OnStep = func(direction int) { e.list.Select(e.rowOf(e.chosen) + direction) }
	e.dialog.ShowSized(exportSize)
	e.list.Select(first)
}

func (e *exportDialog) choose(t imagefile.Target) {
	e.chosen, e.unfit = t, nil
	e.dialog.Complain("")
	e.destination.SetExtension(t.Ext)
	e.heading.Text, e.heading.Importance = "What this kind of file does not keep", widget.WarningImportance
	e.losses.Text = strings.Join(t.Losses, "\n\n")
	if len(t.Losses) == 0 {
		e.heading.Text, e.heading.Importance = "Nothing is lost", widget.SuccessImportance
		e.losses.Text = "This kind of file holds everything that was read."
	}
	e.explanation.Refresh()
}

// rowOf returns the row of a target's kind, or -1. A row's title may go on to name a format.
func (e *exportDialog) rowOf(target imagefile.Target) int {
	return slices.IndexFunc(e.targets, func(t imagefile.Target) bool { return strings.HasPrefix(t.Title, target.Title) })
}

// nameChanged lets a typed extension choose the kind of file.
func (e *exportDialog) nameChanged(name string) {
	ext := strings.ToLower(filepath.Ext(strings.TrimSpace(name)))
	e.unfit = nil
	if ext == e.chosen.Ext || !slices.Contains(imagefile.Extensions(), ext) {
		e.dialog.Complain("")
		return
	}
	typed, err := imagefile.TargetFor(e.disk, ext)
	if err != nil {
		e.unfit = err
		return
	}
	i := e.rowOf(typed)
	e.list.UnselectAll()
	if i >= 0 {
		typed.Losses = e.targets[i].Losses
		// Selecting the row must not put the usual extension in place of the typed one.
		onSelected := e.list.OnSelected
		e.list.OnSelected = nil
		e.list.Select(i)
		e.list.OnSelected = onSelected
	}
	e.choose(typed)
}

func (e *exportDialog) confirm() {
	if e.unfit != nil {
		e.dialog.Complain(uikit.Sentence(e.unfit))
		return
	}
	target := e.chosen
	e.destination.Confirm(func(path string) {
		e.dialog.Hide()
		e.shell.save(path, func() error {
			_, err := target.Save(path)
			return err
		}, e.reopen)
	})
}

// reopen brings the dialog back with its entries, after a failure.
func (e *exportDialog) reopen(err error) {
	e.dialog.ShowSized(exportSize)
	e.dialog.Complain("The file was not saved. " + uikit.Sentence(err))
}
