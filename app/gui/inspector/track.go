package inspector

import (
	"cmp"
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/inspector/internal/listing"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// The trackTab lists the bytes of one revolution of the selected track.
type trackTab struct {
	in      *Inspector
	content *fyne.Container

	revolutions []diskdraw.Revolution
	// listed says what listing was made from.
	listed  listingSource
	listing *listing.Listing
	// isFramingChosen says that the user has overruled the track's likeliest framing.
	isFramingChosen bool
	// isSelecting is set while a selection made here goes round the other views.
	isSelecting bool

	revolution, framing *widget.Select
	pattern             *widget.Entry
	steppers            [2]*tip.Button
	copier              *tip.Button
	bytes               *widgets.HexView
	status              *widget.Label
}

type listingSource struct {
	ring       *diskdraw.Ring
	revolution diskdraw.Revolution
	framing    string
}

func newTrackTab(in *Inspector) *trackTab {
	t := &trackTab{in: in, listing: &listing.Listing{}, bytes: newHexView(), pattern: widget.NewEntry(), status: uikit.Line("")}
	t.revolution = widget.NewSelect(nil, func(string) { t.show() })
	t.revolution.PlaceHolder = "No revolutions"
	t.framing = widget.NewSelect(nil, func(string) {
		t.isFramingChosen = true
		t.show()
	})
	for _, framing := range listing.Framings() {
		t.framing.Options = append(t.framing.Options, framing.String())
	}
	t.framing.Selected, t.framing.PlaceHolder = t.framing.Options[0], listing.Decoded.String()+" "
	t.pattern.PlaceHolder = "Find bytes, such as D5 AA ??"
	t.pattern.OnChanged = func(string) { t.find(0) }
	t.pattern.OnSubmitted = func(string) { t.find(1) }
	t.steppers[0] = tip.NewButton(theme.MoveUpIcon(), "Previous match", func() { t.find(-1) })
	t.steppers[1] = tip.NewButton(theme.MoveDownIcon(), "Next match (Enter)", func() { t.find(1) })
	t.copier = tip.NewButton(theme.ContentCopyIcon(), "Copy the selected bytes, or the whole track", t.bytes.CopyHex)
	t.bytes.OnSelected = t.selected
	top := container.NewPadded(container.NewVBox(
		container.NewBorder(nil, nil, nil, t.framing, t.revolution),
		container.NewBorder(nil, nil, nil, container.NewHBox(t.steppers[0], t.steppers[1], t.copier), t.pattern)))
	t.content = container.NewBorder(top, container.New(layout.NewCustomPaddedVBoxLayout(-theme.Padding()), newPartsKey(), t.status), nil, nil, t.bytes)
	return t
}

// show lists the selected track, if the tab is in front, and goes to the selected spot.
func (t *trackTab) show() {
	at := t.in.selected
	if t.in.tabs.Selected().Content != t.content {
		return
	}
	t.revolutions = offerRevolutions(t.revolution, at.Ring)
	uikit.Enable(len(t.revolutions) > 0, t.framing, t.pattern, t.steppers[0], t.steppers[1], t.copier)
	if len(t.revolutions) == 0 {
		t.listed, t.listing = listingSource{}, &listing.Listing{}
		t.bytes.SetTrack(nil, nil, nil)
		t.status.SetText(t.whyEmpty())
		return
	}
	revolution := t.revolutions[t.revolution.SelectedIndex()]
	t.in.stage.view.Select(at, revolution)
	if t.isSelecting {
		return
	}
	if t.listed != (listingSource{at.Ring, revolution, t.framing.Selected}) {
		t.list(at.Ring, revolution)
	}
	// From afar a click means a sector, and from close up a byte.
	const closeUp = 16
	from, to := t.listing.At(at.Angle), t.listing.At(at.Angle)+1
	if at.Sector != nil && t.in.Options().View.Zoom < closeUp {
		from = t.listing.At(at.Sector.Arc.Start)
		to = from + 1
	} else if at.Angle == 0 {
		to = 0
	}
	t.bytes.Select(from, to)
	t.describe("")
}

func (t *trackTab) whyEmpty() string {
	switch lack := t.in.scene.Lacks(diskdraw.Structure); {
	case lack != "":
		return lack
	case t.in.selected.Ring == nil:
		return "Click a track on the disk to list it."
	}
	return "This track was not read."
}

func (t *trackTab) list(ring *diskdraw.Ring, revolution diskdraw.Revolution) {
	const usualCellNS = 4000
	scene, scheme, cellNS := t.in.scene, ring.Scheme(), float64(usualCellNS)
	if f := scene.Disk.Format; f != nil {
		scheme.Encoding, cellNS = cmp.Or(scheme.Encoding, f.Encoding), f.Zone(ring.Cyl()).CellNS
	}
	before := diskdraw.Revolution{Read: revolution.Read, Turn: max(revolution.Turn-1, 0)}
	track := listing.NewTrack(scene.Pulses(ring.Track, revolution), scene.Pulses(ring.Track, before), codecs.ForScheme(scheme), cellNS)
	if !t.isFramingChosen {
		t.framing.Selected = track.Likeliest().String()
		t.framing.Refresh()
	}
	t.listed = listingSource{ring, revolution, t.framing.Selected}
	t.listing = track.List(listing.Framings()[t.framing.SelectedIndex()])
	t.bytes.SetTrack(t.listing.Bytes, t.listing.Parts, t.listing.Zeros)
}

// selected marks bytes on the disk, and selects the sector that they lie in.
func (t *trackTab) selected(from, to int) {
	var arc disk.Arc
	if from < to {
		arc = t.listing.Arc(from, to)
		t.isSelecting = true
		t.in.reveal(t.in.spotAt(t.listed.ring, arc.Start))
		t.isSelecting = false
	}
	t.in.stage.view.MarkStretch(arc)
	t.describe("")
}

func (t *trackTab) describe(lead string) {
	from, to := t.bytes.Selection()
	text := condition.Count(len(t.listing.Bytes), "byte") + " in the revolution"
	if from < to {
		text = fmt.Sprintf("%s at %04X, %.1f°: %s", condition.Count(to-from, "byte"), from, 360*t.listing.Arc(from, to).Start, t.listing.Parts[from])
	}
	if to == from+1 && t.listing.Zeros[from] > 0 {
		text += ", then " + condition.Count(int(t.listing.Zeros[from]), "empty cell")
	}
	t.status.SetText(lead + text)
}

// find selects the next match, or with -1 the one before, or with 0 the first from the selection on.
func (t *trackTab) find(direction int) {
	pattern, err := listing.ParsePattern(t.pattern.Text)
	matches := t.listing.Find(pattern)
	switch {
	case err != nil:
		t.status.SetText(uikit.Sentence(err))
		return
	case len(pattern) == 0:
		t.describe("")
		return
	case len(matches) == 0:
		t.status.SetText("These bytes are not in this revolution.")
		return
	}
	from, to := t.bytes.Selection()
	i, isOnMatch := slices.BinarySearch(matches, from)
	if isOnMatch && from < to || direction < 0 {
		i += direction
	}
	i = (i + len(matches)) % len(matches)
	t.bytes.Select(matches[i], matches[i]+len(pattern))
	t.selected(t.bytes.Selection())
	t.describe(fmt.Sprintf("Match %d of %d · ", i+1, len(matches)))
}

// A partsKey is the legend of the listing's colours.
type partsKey struct {
	widget.BaseWidget
	row *fyne.Container
}

func newPartsKey() *partsKey {
	k := &partsKey{row: container.NewHBox()}
	k.ExtendBaseWidget(k)
	return k
}

func (k *partsKey) CreateRenderer() fyne.WidgetRenderer {
	k.fill()
	return widget.NewSimpleRenderer(container.NewPadded(k.row))
}

// Refresh follows a change of theme.
func (k *partsKey) Refresh() {
	k.fill()
	k.BaseWidget.Refresh()
}

func (k *partsKey) fill() {
	text := func(words string) fyne.CanvasObject {
		label := &canvas.Text{Text: words, Color: theme.Color(theme.ColorNameForeground), TextSize: theme.CaptionTextSize()}
		return container.New(layout.NewCustomPaddedLayout(1, 1, 6, 6), label)
	}
	k.row.Objects = nil
	for _, part := range []diskdraw.Part{diskdraw.SyncPart, diskdraw.MarkPart, diskdraw.HeaderPart, diskdraw.DataPart} {
		k.row.Objects = append(k.row.Objects, container.NewStack(canvas.NewRectangle(part.Tint(widgets.IsDark())), text(part.String())))
	}
	k.row.Objects = append(k.row.Objects, text("FF²: two empty cells follow"))
}
