package inspector

import (
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/popup"
	"halftrack/app/gui/uikit"
	"halftrack/formats/filesys"
)

// A fileRow is a line of the list of files, with its context menu.
type fileRow struct {
	widget.BaseWidget
	tab        *filesTab
	index      int
	icon       *widget.Icon
	name, size *widget.Label
}

func newFileRow(tab *filesTab) *fileRow {
	r := &fileRow{tab: tab, icon: widget.NewIcon(theme.FileIcon()), name: uikit.Line(""), size: widget.NewLabel("")}
	r.size.Importance = widget.LowImportance
	r.ExtendBaseWidget(r)
	return r
}

func (r *fileRow) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewBorder(nil, nil, r.icon, r.size, r.name))
}

func (r *fileRow) Tapped(*fyne.PointEvent) {
	r.tab.list.Select(r.index)
	r.tab.in.host.Window.Canvas().Focus(r.tab.list)
}

func (r *fileRow) TappedSecondary(e *fyne.PointEvent) {
	r.Tapped(e)
	popup.Menu(r, e.AbsolutePosition, r.tab.menuItems()...)
}

func (r *fileRow) fill(index int, f *filesys.File) {
	r.index, r.name.Text, r.name.Importance, r.icon.Resource = index, f.Path, widget.MediumImportance, theme.FileIcon()
	state := ""
	switch {
	case f.Unread:
		state, r.name.Importance = "not read in full", widget.LowImportance
	case f.Damaged:
		state, r.name.Importance, r.icon.Resource = "damaged", widget.DangerImportance, theme.NewErrorThemedResource(theme.WarningIcon())
	case f.Deleted:
		state, r.name.Importance, r.icon.Resource = "deleted", widget.LowImportance, theme.DeleteIcon()
	case f.Dir:
		r.icon.Resource = theme.FolderIcon()
	}
	r.size.Text = strings.TrimSpace(fmt.Sprintf("%s  %s  %d", state, f.Type, f.Size))
	if f.Dir {
		r.size.Text = state
	}
	r.Refresh()
}

// A fileList is a list in which the arrow keys select, and which has a context menu.
type fileList struct {
	widget.List
	tab *filesTab
}

func (l *fileList) TypedKey(e *fyne.KeyEvent) {
	step := map[fyne.KeyName]int{fyne.KeyUp: -1, fyne.KeyDown: 1, fyne.KeyPageUp: -8, fyne.KeyPageDown: 8}[e.Name]
	switch {
	case step != 0 && len(l.tab.files) > 0:
		l.Select(min(max(l.tab.selectedIndex()+step, 0), len(l.tab.files)-1))
	case e.Name == fyne.KeyEscape:
		l.UnselectAll()
	}
}

// FocusGained leaves the first row unlit, since the selection shows where the keys are.
func (l *fileList) FocusGained() {}

func (l *fileList) ShowContextMenu() { popup.Below(l, l.tab.menuItems()...) }
