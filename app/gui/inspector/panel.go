package inspector

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"halftrack/app/gui/internal/prefs"
)

// foldedKey is the preference that says that the panel of tabs is folded away.
const foldedKey = "inspector.folded"

// PanelShown reports whether the panel of tabs is beside the disk view.
func (in *Inspector) PanelShown() bool { return in.split.Trailing.Visible() }

// TogglePanel folds the panel of tabs away, or brings it back.
func (in *Inspector) TogglePanel() { in.SetPanelShown(!in.PanelShown()) }

// SetPanelShown shows the panel of tabs, or gives its room to the disk view.
func (in *Inspector) SetPanelShown(shown bool) {
	if shown == in.PanelShown() {
		return
	}
	if shown {
		in.split.Trailing.Show()
	} else {
		in.split.Trailing.Hide()
		in.stage.takeKeys()
	}
	prefs.Set(foldedKey, !shown)
	in.split.Refresh()
}

func (in *Inspector) buildSplit(panel fyne.CanvasObject) {
	in.split = container.NewHSplit(in.stage.content, panel)
	in.split.Offset = 0.56
	if prefs.Get[bool](foldedKey) {
		panel.Hide()
	}
}

// panelIcon draws a window whose panel starts so far from its left edge.
func panelIcon(x int) fyne.Resource {
	const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24" viewBox="0 0 24 24">` +
		`<path d="M2 4h20v2H2zM2 18h20v2H2zM2 6h2v12H2zM20 6h2v12h-2zM%d 6h6v12h-6z"/></svg>`
	return theme.NewThemedResource(fyne.NewStaticResource(fmt.Sprintf("panel%d.svg", x), fmt.Appendf(nil, svg, x)))
}
