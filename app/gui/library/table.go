package library

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// A column has a fixed width, and a share of what is left over.
type column struct {
	title        string
	order        catalog.Order
	width, share float32
	// text is nil for the quality.
	text func(catalog.Row) string
}

func columns() []column {
	return []column{
		{"Identifier", catalog.ByIdentifier, 92, 0.04, func(r catalog.Row) string { return r.Identifier }},
		{"Title", catalog.ByTitle, 150, 0.66, func(r catalog.Row) string { return r.Title }},
		{"Format", catalog.ByFormat, 126, 0.12, func(r catalog.Row) string { return r.FormatTitle }},
		{"Quality", catalog.ByQuality, 92, 0, nil},
		{"Publisher", catalog.ByPublisher, 92, 0.10, func(r catalog.Row) string { return r.Publisher }},
		{"Year", catalog.ByYear, 58, 0, func(r catalog.Row) string { return r.Year }},
		{"Box", catalog.ByBox, 60, 0.08, func(r catalog.Row) string { return r.Box }},
		{"Added", catalog.ByAdded, 92, 0, func(r catalog.Row) string {
			if r.ID == 0 {
				return ""
			}
			return r.Added.Local().Format(time.DateOnly)
		}},
	}
}

// A columnLayout places one object in each column.
type columnLayout []column

func (l columnLayout) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(400, objects[0].MinSize().Height)
}

func (l columnLayout) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	var fixed, x float32
	for _, c := range l {
		fixed += c.width
	}
	for i, c := range l {
		width := c.width*min(size.Width/fixed, 1) + c.share*max(size.Width-fixed, 0)
		objects[i].Move(fyne.NewPos(x, 0))
		objects[i].Resize(fyne.NewSize(width, size.Height))
		x += width
	}
}

// A header sorts the table, and the wall too.
type header struct {
	browser *browser
	content *fyne.Container
}

func newHeader(b *browser) *header {
	h := &header{b, container.New(columnLayout(columns()))}
	for _, c := range columns() {
		h.content.Objects = append(h.content.Objects, &widget.Button{
			Text: c.title, Alignment: widget.ButtonAlignLeading, IconPlacement: widget.ButtonIconTrailingText,
			Importance: widget.LowImportance, OnTapped: func() { b.sortBy(c.order) },
		})
	}
	h.mark()
	return h
}

func (h *header) mark() {
	for i, c := range columns() {
		var icon fyne.Resource
		if c.order == h.browser.order {
			if icon = theme.MenuDropUpIcon(); h.browser.descending {
				icon = theme.MenuDropDownIcon()
			}
		}
		h.content.Objects[i].(*widget.Button).SetIcon(icon)
	}
}

// A table shows a disk in each row.
type table struct {
	widget.List
	browser *browser
}

func newTable(b *browser) *table {
	t := &table{browser: b}
	t.Length, t.UpdateItem, t.HideSeparators = func() int { return len(b.ids) }, showItem, true
	t.CreateItem = func() fyne.CanvasObject {
		all := columnLayout(columns())
		cells := container.New(all)
		for range all {
			cells.Objects = append(cells.Objects, uikit.Line(""))
		}
		dense := container.New(layout.NewCustomPaddedLayout(-theme.Padding(), -theme.Padding(), 0, 0), cells)
		return newItem(b, dense, func(row catalog.Row) {
			for i, c := range all {
				if label := cells.Objects[i].(*widget.Label); c.text == nil {
					showQuality(label, row)
				} else if text := shortened(c.text(row), 200); text != label.Text {
					label.SetText(text)
				}
			}
		})
	}
	t.ExtendBaseWidget(t)
	return t
}

// FocusGained leaves out the list's own cursor, which would jump to its first row.
func (*table) FocusGained()                           {}
func (t *table) TypedKey(event *fyne.KeyEvent)        { t.browser.typed(event.Name, 1) }
func (t *table) TypedShortcut(shortcut fyne.Shortcut) { t.browser.shortcut(shortcut) }
