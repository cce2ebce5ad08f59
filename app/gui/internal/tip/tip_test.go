package tip

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/theme"

	"halftrack/widgets/uitest"
)

func TestATooltipStaysInsideTheWindowAndGoesWithThePointer(t *testing.T) {
	app := uitest.New(t)
	button := NewButton(theme.ZoomInIcon(), "Zoom in", nil)
	w := test.NewTempWindow(t, Over(container.NewCenter(button)))
	w.Resize(fyne.NewSize(300, 200))
	button.MouseIn(&desktop.MouseEvent{PointEvent: fyne.PointEvent{AbsolutePosition: fyne.NewPos(295, 195)}})
	app.See(w, "Zoom in")
	box := frontLayer(w.Canvas()).holder.Objects[0]
	if corner := box.Position().Add(box.Size()); corner.X > 300 || corner.Y > 200 || w.Canvas().Overlays().Top() != nil {
		t.Errorf("the tooltip reaches to %v", corner)
	}
	button.MouseOut()
	if strings.Contains(uitest.Text(w), "Zoom in") {
		t.Error("the tooltip stays")
	}
}
