package inspector

import (
	"cmp"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"halftrack/app/gui/internal/popup"
	"halftrack/formats/disk"
	"halftrack/formats/margin"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// spotAt returns what shows at an angle of a ring.
func (in *Inspector) spotAt(r *diskdraw.Ring, angle float64) diskdraw.Spot {
	return in.scene.Visible(diskdraw.Spot{Ring: r, Sector: r.SectorAt(angle), Angle: angle})
}

// reveal selects a spot and brings it into view.
func (in *Inspector) reveal(at diskdraw.Spot) {
	in.choose(at)
	in.stage.view.Reveal(at)
}

// goTo selects a sector and brings it into view.
func (in *Inspector) goTo(s *disk.Sector) { in.reveal(in.scene.Find(s)) }

// problems lists the sectors to step through: those that are lost, those that
// came close to it, and the errors by design that lie on the disk.
func (in *Inspector) problems() []*disk.Sector {
	scene := in.scene
	return slices.DeleteFunc(slices.Clone(scene.Disk.Sectors), func(s *disk.Sector) bool {
		isAtRisk := in.grade > margin.Good && s.Status.Trusted() && margin.GradeOf(scene.Margin(scene.Find(s).Ring.Track).Least(s.Arc)) > margin.Good
		return !isAtRisk && !scene.IsLost(s) && (!s.Placed || !scene.ByDesign(s))
	})
}

// NextProblem selects the next faulty or marginal sector, or with -1 the one before.
func (in *Inspector) NextProblem(direction int) {
	problems := in.problems()
	if len(problems) == 0 {
		return
	}
	i, exact := 0, false
	if at := in.selected; at.Sector != nil {
		i, exact = slices.BinarySearchFunc(problems, at.Sector, disk.CompareSectors)
	} else if at.Ring != nil {
		i, _ = slices.BinarySearchFunc(problems, &disk.Sector{Cyl: at.Ring.Cyl(), Head: at.Ring.Head, ID: -1}, disk.CompareSectors)
	}
	if exact || direction < 0 {
		i += direction
	}
	in.goTo(problems[(i+len(problems))%len(problems)])
	if shown := in.tabs.Selected().Content; shown != in.flux.content && shown != in.track.content {
		in.showTab(in.sector.content)
	}
}

// stepTrack moves the selection to the next ring inwards, or with -1 outwards.
func (in *Inspector) stepTrack(direction int) {
	rings := in.scene.Rings
	if len(rings) == 0 {
		return
	}
	i := 0
	if in.selected.Ring != nil {
		i = min(max(slices.Index(rings, in.selected.Ring)+direction, 0), len(rings)-1)
	}
	at := in.spotAt(rings[i], in.selected.Angle)
	if in.selected.Sector == nil {
		at.Sector = nil
	}
	in.reveal(at)
}

// stepSector moves the selection to the next sector clockwise, or with -1 the one before.
func (in *Inspector) stepSector(direction int) {
	if in.selected.Ring == nil {
		in.stepTrack(0)
	}
	at := in.selected
	if at.Ring == nil || len(at.Ring.Sectors) == 0 {
		return
	}
	sectors := slices.SortedFunc(slices.Values(at.Ring.Sectors), func(a, b *disk.Sector) int { return cmp.Compare(a.Arc.Start, b.Arc.Start) })
	i := 0
	if at.Sector != nil {
		i = (slices.Index(sectors, at.Sector) + direction + len(sectors)) % len(sectors)
	}
	in.reveal(diskdraw.Spot{Ring: at.Ring, Sector: sectors[i], Angle: in.scene.Find(sectors[i]).Angle})
}

// showTab brings the tab with some content to the front, and unfolds the panel.
func (in *Inspector) showTab(content fyne.CanvasObject) {
	in.SetPanelShown(true)
	in.tabs.SelectIndex(slices.IndexFunc(in.tabs.Items, func(item *container.TabItem) bool { return item.Content == content }))
}

// showMenu shows the disk view's context menu.
func (in *Inspector) showMenu(about diskdraw.Spot, at fyne.Position) {
	view := in.stage.view
	var items []*fyne.MenuItem
	open := func(title string, tab fyne.CanvasObject) {
		items = append(items, fyne.NewMenuItem(title, func() { in.showTab(tab) }))
	}
	if about.Ring != nil {
		in.choose(about)
		if about.Sector != nil {
			open("Show the sector's bytes", in.sector.content)
		}
		if len(about.Ring.Reads) > 0 {
			open("List the track", in.track.content)
			open("Plot the track's timing", in.flux.content)
		}
		description := in.stage.describe(about)
		items = append(items,
			fyne.NewMenuItem("Copy the description", func() { fyne.CurrentApp().Clipboard().SetContent(description) }),
			fyne.NewMenuItemSeparator(),
			fyne.NewMenuItem("Zoom in here", func() { view.Zoom(8) }))
	}
	popup.Menu(view, at, append(items, fyne.NewMenuItem("Show the whole disk", view.Fit))...)
}

// newHexView returns a hex view with its context menu.
func newHexView() *widgets.HexView {
	h := widgets.NewHexView()
	h.OnMenu = func(at fyne.Position) { popup.Menu(h, at, h.MenuItems()...) }
	return h
}
