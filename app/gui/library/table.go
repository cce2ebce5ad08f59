package library

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// A table shows a disk in each row.
type table struct {
	widget.List
	browser *browser
}

func newTable(b *browser) *table {
	t := &table{browser: b}
	t.Length, t.UpdateItem, t.HideSeparators = func() int { return len(b.ids) }, showItem, true
	t.CreateItem = func() fyne.CanvasObject { return newItem(b, newTableRow(b.header)) }
	t.ExtendBaseWidget(t)
	return t
}

// FocusGained leaves out the list's own cursor, which would jump to its first row.
func (*table) FocusGained()                           {}
func (t *table) TypedKey(event *fyne.KeyEvent)        { t.browser.typed(event.Name, 1) }
func (t *table) TypedRune(r rune)                     { t.browser.typedRune(r) }
func (t *table) TypedShortcut(shortcut fyne.Shortcut) { t.browser.shortcut(shortcut) }
func (t *table) ShowContextMenu()                     { t.browser.showMenuAtCursor() }

// A tableRow is a disk's face in the table.
type tableRow struct {
	header *header
	cells  *fyne.Container
	// keys names the column of each cell.
	keys []string
}

func newTableRow(h *header) *tableRow {
	r := &tableRow{header: h, cells: container.New(columnLayout{h})}
	r.matchColumns()
	return r
}

func (r *tableRow) object() fyne.CanvasObject {
	return container.New(layout.NewCustomPaddedLayout(-theme.Padding(), -theme.Padding(), 0, 0), r.cells)
}

func (r *tableRow) matchColumns() {
	if slices.EqualFunc(r.keys, r.header.columns, func(key string, c column) bool { return key == c.key }) {
		return
	}
	r.keys, r.cells.Objects = nil, nil
	for _, c := range r.header.columns {
		var cell fyne.CanvasObject
		switch c.key {
		case assessmentColumn:
			cell = newStateLabel()
		case "file", "kinds":
			cell = secondary("")
		case foundColumn:
			found := uikit.Line("")
			found.Importance = widget.HighImportance
			cell = found
		default:
			cell = uikit.Line("")
		}
		r.keys, r.cells.Objects = append(r.keys, c.key), append(r.cells.Objects, cell)
	}
	r.cells.Refresh()
}

func (r *tableRow) show(row catalog.Row) {
	const longest = 200
	r.matchColumns()
	for i, c := range r.header.columns {
		switch cell := r.cells.Objects[i].(type) {
		case *stateLabel:
			cell.showShort(row)
		case *widget.Label:
			text := ""
			if row.ID != 0 {
				text = shortened(c.text(row), longest)
			}
			setText(cell, text)
		}
	}
	r.cells.Layout.Layout(r.cells.Objects, r.cells.Size())
}

// hint gives the whole of a cell that is cut short, and the detail of an assessment.
func (r *tableRow) hint(row catalog.Row, at fyne.Position) string {
	for _, object := range r.cells.Objects {
		if at.X >= object.Position().X+object.Size().Width {
			continue
		}
		label, ok := object.(*widget.Label)
		if !ok {
			return fullState(row)
		}
		if fyne.MeasureText(label.Text, theme.TextSize(), label.TextStyle).Width+2*theme.InnerPadding() > label.Size().Width {
			return label.Text
		}
		break
	}
	return ""
}
