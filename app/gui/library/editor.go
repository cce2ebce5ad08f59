package library

import (
	"context"
	"maps"
	"reflect"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/popup"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/library/internal/drafts"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// The editor's tabs.
const (
	detailsTab = iota
	diskTab
	filesTab
	photosTab
	historyTab
)

// The editor shows the selected disk beside the list, or edits all the selected ones.
type editor struct {
	screen        *Screen
	content, body *fyne.Container
	hint          fyne.CanvasObject
	title         *widget.Label
	state         *stateLabel
	problem       *widget.Label

	tabs    *container.AppTabs
	form    *form
	disk    *diskPage
	files   *filesPage
	photos  *photosPage
	history *historyPage

	open, export, restore, saveButton, discard *widget.Button
	more                                       *tip.Button

	ids []int64
	// record is nil unless one disk is selected and loaded.
	record   *catalog.Record
	stopLoad func()
}

func newEditor(s *Screen) *editor {
	e := &editor{screen: s, title: uikit.Heading(""), state: newStateLabel(), problem: uikit.Paragraph(""), stopLoad: func() {}}
	e.form, e.disk, e.files, e.photos, e.history = newForm(e), newDiskPage(s), newFilesPage(s), newPhotosPage(s), newHistoryPage(s)
	e.tabs = container.NewAppTabs(
		container.NewTabItem("Details", e.form.content), container.NewTabItem("Disk", e.disk.content), container.NewTabItem("Files", e.files.content),
		container.NewTabItem("Photos", e.photos.content), container.NewTabItem("History", e.history.content))
	e.tabs.OnSelected = func(*container.TabItem) { e.showPage() }
	e.problem.Importance = widget.DangerImportance
	e.problem.Hide()
	e.body = border(uikit.Tight(e.title, e.state), container.NewVBox(e.problem, e.buttons()), nil, nil, e.tabs)
	e.hint = container.NewCenter(&widget.Label{
		Text:      "Select a disk to see and edit its record.\n\nDouble-click to open it, or right-click for more.\nCtrl or Shift selects several, to edit at once.",
		Alignment: fyne.TextAlignCenter, Importance: widget.LowImportance,
	})
	e.body.Hide()
	e.content = container.NewStack(e.hint, e.body)
	return e
}

func (e *editor) buttons() fyne.CanvasObject {
	s := e.screen
	e.open = &widget.Button{Text: "Open", Icon: theme.VisibilityIcon(), Importance: widget.HighImportance, OnTapped: func() { s.open(e.ids[0]) }}
	e.export = widget.NewButton("Export…", s.ExportSelected)
	e.restore = widget.NewButton("Restore", func() { s.restore(e.ids) })
	e.more = tip.NewButton(theme.MoreHorizontalIcon(), "More actions", func() { popup.Below(e.more, s.diskMenu()...) })
	e.saveButton = &widget.Button{Text: "Save", Importance: widget.HighImportance, OnTapped: e.save}
	e.discard = widget.NewButton("Discard", func() { s.typing.discardDraft(e.ids) })
	// Save comes first for the Tab key, which reaches it from the last field.
	right := container.NewHBox(e.saveButton, e.discard)
	left := container.NewHBox(e.open, e.export, e.restore, e.more)
	return container.New(layout.NewBorderLayout(nil, nil, left, right), right, left)
}

// edit turns to other disks. What was typed about a single one is saved first.
func (e *editor) edit(ids []int64) {
	if slices.Equal(ids, e.ids) {
		return
	}
	e.saveTyped()
	e.ids, e.record = ids, nil
	several := len(ids) > 1
	e.title.SetText(e.name())
	e.state.showPlain("")
	if several {
		e.title.SetText(disks(len(ids)) + " selected")
		e.state.showPlain("Save gives all of them what you fill in.")
		e.tabs.SelectIndex(detailsTab)
	}
	for _, tab := range e.tabs.Items[diskTab:] {
		if several {
			e.tabs.DisableItem(tab)
		} else {
			e.tabs.EnableItem(tab)
		}
	}
	uikit.Show(len(ids) == 0, e.hint)
	uikit.Show(len(ids) > 0, e.body)
	e.form.show(nil)
	e.screen.typing.showBanner()
	e.load()
}

// name is what to call the selection in a message.
func (e *editor) name() string {
	switch {
	case len(e.ids) != 1:
		return disks(len(e.ids))
	case e.record != nil:
		return numbered(e.record.ID, e.record.Name())
	}
	return numbered(e.ids[0], "")
}

// load fetches the single selected disk. A change under way ends with another load.
func (e *editor) load() {
	e.stopLoad()
	if len(e.ids) != 1 || e.screen.typing.isSaving(e.ids) && e.record != nil {
		return
	}
	id := e.ids[0]
	e.stopLoad = uikit.Run(&e.screen.tasks, func(ctx context.Context) (*catalog.Record, error) {
		return checkedRecord(ctx, e.screen.host.Library, id)
	}, func(r *catalog.Record, err error) {
		if err != nil {
			e.state.showPlain(uikit.Sentence(err))
			return
		}
		if !reflect.DeepEqual(r, e.record) {
			e.record = r
		}
		e.title.SetText(e.name())
		e.state.showFull(r.Row())
		uikit.Enable(len(r.Captures) > 0, e.open)
		e.form.show(r)
		e.showPage()
	})
}

// showPage fills the tab in front. The others wait, so that the arrow keys stay quick.
func (e *editor) showPage() {
	if e.record == nil {
		return
	}
	switch e.tabs.SelectedIndex() {
	case diskTab:
		e.disk.show(e.record)
	case filesTab:
		e.files.show(e.record)
	case photosTab:
		e.photos.show(e.record)
	case historyTab:
		e.history.show(e.record)
	}
}

// turnTab goes to the next tab, or with -1 the previous one.
func (e *editor) turnTab(step int) {
	if count := len(e.tabs.Items); len(e.ids) == 1 {
		e.tabs.SelectIndex((e.tabs.SelectedIndex() + step + count) % count)
	}
}

// startTyping puts the cursor in the title.
func (e *editor) startTyping() {
	if len(e.ids) > 0 {
		e.tabs.SelectIndex(detailsTab)
		e.form.focus("title")
	}
}

func (e *editor) draft() drafts.Draft { return e.screen.typing.drafts.Get(e.ids) }

// showDraft shows whether there is something to save, and why it was refused.
func (e *editor) showDraft() {
	d, removed := e.draft(), e.screen.filters != nil && e.screen.filters.removed.Checked
	typed := len(d.Typed) > 0
	problem := ""
	if d.Problem != "" {
		problem = "Not saved. " + d.Problem
	}
	if problem != e.problem.Text {
		e.problem.SetText(problem)
	}
	uikit.Show(problem != "", e.problem)
	uikit.Show(typed, e.saveButton, e.discard)
	uikit.Show(len(e.ids) == 1, e.open)
	uikit.Show(!removed && !typed, e.export)
	uikit.Show(removed && !typed, e.restore)
	uikit.Relayout(e.body)
	uikit.Relayout(e.body) // Wrapped text knows its height only once it has its width.
}

// hasFocus reports whether the user is still busy with the typing.
func (e *editor) hasFocus() bool {
	c := e.screen.canvas()
	_, inField := c.Focused().(*fieldEntry)
	onButton := slices.Contains([]fyne.Focusable{e.saveButton, e.discard, e.form.addField}, c.Focused())
	return inField || onButton || c.Overlays().Top() != nil
}

// saveTyped saves a single disk's fields unasked. Changing several takes a decision.
func (e *editor) saveTyped() {
	if len(e.ids) == 1 && e.draft().Problem == "" {
		e.save()
	}
}

func (e *editor) save() {
	if len(e.draft().Typed) > 0 {
		e.stopLoad() // What it brings would be older than the save, which ends with another load.
		e.screen.typing.saveDraft(e.ids)
	}
}

// saved follows the library's taking some of a draft.
func (e *editor) saved(ids []int64, typed map[string]string) {
	if !slices.Equal(ids, e.ids) {
		return
	}
	if len(ids) == 1 {
		maps.Copy(e.form.stored, typed)
	}
	e.form.fill()
}
