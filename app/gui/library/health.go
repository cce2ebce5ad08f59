package library

import (
	"context"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// A healthDialog shows the collection's figures, and beside them the disks behind one.
type healthDialog struct {
	screen  *Screen
	dialog  *modal.Dialog
	health  catalog.Health
	figures []shelve.Figure

	figureList, diskList *pickList
	heading              *widget.Label
	// ids are the disks behind the selected figure, whose rows are fetched as they come into view.
	ids        []int64
	rows       loader[int64, catalog.Row]
	stopSearch func()
}

const showInCatalog = "Show in the catalog"

func (s *Screen) showHealth() {
	h := &healthDialog{screen: s, health: s.health, figures: shelve.HealthFigures(s.health), heading: uikit.Heading(""), stopSearch: func() {}}
	h.figureList = newPickList(func() int { return len(h.figures) }, newFigureRow, h.showFigure)
	h.figureList.onMoved = h.listDisks
	h.diskList = newPickList(func() int { return len(h.ids) }, func() fyne.CanvasObject { return uikit.Tight(uikit.Line(""), secondary("")) }, h.showDisk)
	h.rows = loader[int64, catalog.Row]{tasks: &s.tasks, batch: 30, loaded: h.diskList.Refresh, load: func(ctx context.Context, id int64) catalog.Row {
		rows, _ := s.host.Library.Rows(ctx, []int64{id}) // A disk that is gone has an empty line.
		return append(rows, catalog.Row{})[0]
	}}
	left := border(nil, uikit.Hint(uikit.Capitalized(lastCheck(s.health))+"."), nil, nil, uikit.Strut(400, 0), h.figureList)
	body := border(nil, nil, left, nil, border(nil, nil, widget.NewSeparator(), nil, border(h.heading, nil, nil, nil, h.diskList)))
	h.dialog = modal.New(s.host.Window, "Health of "+disks(s.health.Disks), body,
		modal.Button{Text: "Verify all files", Action: s.verify}, modal.Button{Text: "Back up…", Action: s.backUp},
		closeButton, modal.Button{Text: showInCatalog, Role: modal.Default, Action: h.showInCatalog})
	h.dialog.OnClosed = func() { h.stopSearch() }
	s.showLarge(h.dialog, 960, 600)
	h.figureList.moveTo(h.mostUrgent())
}

// mostUrgent is the figure to start with: faulty files, then disks to read again, then the first that has disks.
func (h *healthDialog) mostUrgent() int {
	best, bestRank := 0, 0
	for i, figure := range h.figures {
		rank := 1
		switch {
		case figure.Disks == 0:
			rank = 0
		case figure.Query.Faulty:
			rank = 3
		case figure.Query.NeedsRead:
			rank = 2
		}
		if rank > bestRank {
			best, bestRank = i, rank
		}
	}
	return best
}

// A shareLayout makes its first object a whole bar, and its second a share of it.
type shareLayout struct{ share float32 }

func (*shareLayout) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(96, 0) }

func (l *shareLayout) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	const height = 8
	for i, width := range []float32{size.Width, size.Width * l.share} {
		objects[i].Move(fyne.NewPos(0, (size.Height-height)/2))
		objects[i].Resize(fyne.NewSize(width, height))
	}
}

// A figureRow is a figure's title, its count, and a bar for its share of the collection.
type figureRow struct {
	widget.BaseWidget
	title, count *widget.Label
	track, fill  *canvas.Rectangle
	bar          *fyne.Container
}

func newFigureRow() fyne.CanvasObject {
	r := &figureRow{title: uikit.Line(""), count: &widget.Label{Alignment: fyne.TextAlignTrailing}}
	r.track, r.fill = &canvas.Rectangle{CornerRadius: 3}, &canvas.Rectangle{CornerRadius: 3}
	r.bar = container.New(&shareLayout{}, r.track, r.fill)
	r.ExtendBaseWidget(r)
	return r
}

func (r *figureRow) CreateRenderer() fyne.WidgetRenderer {
	cells := border(nil, nil, nil, container.NewHBox(container.NewStack(uikit.Strut(60, 0), r.count), r.bar), r.title)
	return widget.NewSimpleRenderer(container.New(layout.NewCustomPaddedLayout(-2, -2, 0, theme.InnerPadding()), cells))
}

func (h *healthDialog) showFigure(i int, object fyne.CanvasObject) {
	const leastVisible = 0.04
	figure, r := h.figures[i], object.(*figureRow)
	r.title.Text, r.count.Text = figure.Title, strconv.Itoa(figure.Disks)
	share, importance := float32(0), widget.LowImportance
	if figure.Disks > 0 {
		share, importance = min(max(float32(figure.Disks)/float32(max(h.health.Disks, 1)), leastVisible), 1), widget.MediumImportance
	}
	r.title.Importance, r.count.Importance, r.bar.Layout = importance, importance, &shareLayout{share}
	r.track.FillColor, r.fill.FillColor = theme.Color(theme.ColorNameSeparator), theme.Color(theme.ColorNameDisabled)
	switch {
	case figure.Query.Faulty:
		r.fill.FillColor = theme.Color(theme.ColorNameError)
	case figure.Query.Assessment != "":
		r.fill.FillColor = assessmentColor(figure.Query.Assessment)
	}
	r.Refresh()
}

func (h *healthDialog) listDisks(i int) {
	s, figure := h.screen, h.figures[i]
	h.heading.SetText(figure.Title + ": " + disks(figure.Disks))
	uikit.Enable(figure.Disks > 0, h.dialog.Button(showInCatalog))
	h.ids = nil
	h.diskList.clearSelection()
	h.diskList.Refresh()
	h.stopSearch()
	query := figure.Query
	query.Order = catalog.ByTitle
	h.stopSearch = uikit.Run(&s.tasks, func(ctx context.Context) ([]int64, error) { return s.host.Library.Search(ctx, query) }, func(ids []int64, err error) {
		if err != nil {
			h.dialog.Complain(uikit.Sentence(err))
		}
		h.ids = ids
		h.diskList.Refresh()
		h.diskList.ScrollToTop()
	})
}

func (h *healthDialog) showDisk(i int, object fyne.CanvasObject) {
	row, _ := h.rows.get(h.ids[i])
	name, detail := "", ""
	if row.ID != 0 {
		name, detail = numbered(row.ID, row.Name()), joined(" · ", row.File, h.reason(row))
	}
	lines := object.(*fyne.Container).Objects
	setText(lines[0].(*widget.Label), name)
	setText(lines[1].(*widget.Label), detail)
}

// reason says what is the matter with a disk, if anything.
func (h *healthDialog) reason(row catalog.Row) string {
	if row.Fault != "" || row.Verdict == "" {
		return row.State()
	}
	return row.Verdict
}

// showInCatalog filters the catalog by the selected figure, and goes to the selected disk.
func (h *healthDialog) showInCatalog() {
	s := h.screen
	if h.diskList.at >= 0 {
		s.reveal = []int64{h.ids[h.diskList.at]}
	}
	s.filters.show(h.figures[h.figureList.at].Query)
	s.focusList()
}
