package drivepanel

import (
	"context"
	"embed"
	"errors"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/hw"
)

//go:embed pictures/*.svg
var pictures embed.FS

func picture(name string, width, height float32) fyne.CanvasObject {
	data, _ := pictures.ReadFile("pictures/" + name + ".svg") // A test checks that each is there.
	image := canvas.NewImageFromResource(fyne.NewStaticResource(name+".svg", data))
	image.FillMode = canvas.ImageFillContain
	image.SetMinSize(fyne.NewSize(width, height))
	return image
}

// whenDriveKnown goes on at once if the drive has been asked about, and otherwise after asking.
func (p *Panel) whenDriveKnown(then func()) {
	if p.options.known {
		then()
		return
	}
	p.askAboutDrive(then).measure()
}

// ShowDriveQuestion asks again what kind of drive is connected.
func (p *Panel) ShowDriveQuestion() {
	if p.free(questionTitle) {
		p.askAboutDrive(func() {})
	}
}

const questionTitle = "Which drive is this?"

// A driveQuestion asks what kind of drive is connected, and offers what can be measured.
type driveQuestion struct {
	panel   *Panel
	dialog  *modal.Dialog
	cards   []*driveCard
	facts   *widget.Label
	again   *widget.Button
	answer  capture.DriveType
	touched bool
	// then is what waits for the drive to be free, once the question is answered.
	then func()
}

func (p *Panel) askAboutDrive(then func()) *driveQuestion {
	q := &driveQuestion{panel: p, facts: uikit.Paragraph("With any disk in the drive, Halftrack can measure some of this. It only reads.")}
	row := container.NewGridWithRows(1)
	for _, choice := range capture.DriveChoices() {
		card := newDriveCard(choice, func() {
			q.touched = true
			q.choose(choice.Type)
		})
		q.cards = append(q.cards, card)
		row.Add(card)
	}
	q.again = widget.NewButtonWithIcon("Measure", theme.SearchIcon(), q.measure)
	cable := container.NewStack(uikit.Strut(200, 0), p.options.plugChoice(func() {}))
	body := container.NewVBox(
		uikit.Paragraph("The kind of drive decides how far its head may safely go. You are asked once, and the answer is remembered with this board."),
		row, container.NewBorder(nil, nil, nil, container.NewCenter(container.NewHBox(cable, q.again)), container.NewStack(uikit.Strut(0, 66), q.facts)))
	q.dialog = modal.New(p.host.Window, questionTitle, body, modal.Cancel(),
		modal.Button{Text: "I do not know", Action: func() { q.finish(capture.AnyDrive, then) }},
		modal.Button{Text: useDrive, Role: modal.Default, Action: func() { q.finish(q.answer, then) }})
	q.dialog.OnStep = q.step
	q.dialog.OnClosed = func() { p.stop() }
	q.choose(p.options.settings().Drive)
	q.dialog.ShowSized(fyne.NewSize(900, 0))
	p.host.Window.Canvas().Unfocus() // A focused card would look chosen.
	return q
}

const useDrive = "Use this drive"

func (q *driveQuestion) choose(answer capture.DriveType) {
	q.answer = answer
	for _, card := range q.cards {
		card.chosen = card.kind == answer
		card.Refresh()
	}
	uikit.Enable(slices.ContainsFunc(q.cards, func(c *driveCard) bool { return c.chosen }), q.dialog.Button(useDrive))
}

func (q *driveQuestion) step(direction int) {
	i := slices.IndexFunc(q.cards, func(c *driveCard) bool { return c.chosen }) + direction
	q.cards[min(max(i, 0), len(q.cards)-1)].tapped()
}

func (q *driveQuestion) measure() {
	p := q.panel
	port, s := p.drive.chosen.Port, p.options.settings()
	var m capture.Measurement
	q.again.Disable()
	q.facts.SetText("Measuring the drive…")
	p.bar.SetValue(0)
	p.begin(occupied, func(ctx context.Context) error {
		return p.withBoard(ctx, port, s, func(board hw.Board) (err error) {
			m, err = capture.MeasureDrive(ctx, board, s)
			return err
		})
	}, func(err error) {
		p.enter(idle)
		q.again.Enable()
		switch {
		case q.then != nil:
			q.then()
		case errors.Is(err, context.Canceled):
		case err != nil:
			q.facts.SetText("Nothing could be measured. " + uikit.Sentence(err))
		default:
			q.showMeasured(m)
		}
		q.dialog.Fit()
	})
}

func (q *driveQuestion) showMeasured(m capture.Measurement) {
	q.facts.SetText("Measured: " + strings.Join(m.Facts, " "))
	if !q.touched && m.Suggested != capture.AnyDrive {
		q.choose(m.Suggested)
	}
}

func (q *driveQuestion) finish(answer capture.DriveType, then func()) {
	p := q.panel
	p.options.known = true
	p.options.change(func(s *capture.Settings) { s.Drive = answer })
	if p.state == idle {
		then()
		return
	}
	q.then = then // The measuring has been told to stop.
}

// A driveCard is a kind of drive to click on.
type driveCard struct {
	widget.BaseWidget
	kind            capture.DriveType
	chosen, focused bool
	tapped          func()
	frame           *canvas.Rectangle
	content         fyne.CanvasObject
}

func newDriveCard(choice capture.DriveChoice, tapped func()) *driveCard {
	c := &driveCard{kind: choice.Type, tapped: tapped, frame: &canvas.Rectangle{CornerRadius: 6}}
	c.ExtendBaseWidget(c)
	title, hint := uikit.Paragraph(choice.Title), uikit.Paragraph(choice.Hint)
	title.TextStyle.Bold = true
	c.content = container.NewStack(c.frame, container.New(layout.NewCustomPaddedLayout(10, 2, 4, 4),
		container.NewVBox(picture(string(choice.Type), 150, 130), uikit.Tight(title, hint))))
	return c
}

func (c *driveCard) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(c.content) }

func (c *driveCard) Refresh() {
	fill, edge, width := theme.ColorNameBackground, theme.ColorNameSeparator, float32(1)
	if c.chosen {
		fill, edge, width = theme.ColorNameSelection, theme.ColorNamePrimary, 2
	}
	if c.focused {
		edge, width = theme.ColorNameForeground, 2
	}
	c.frame.FillColor, c.frame.StrokeColor, c.frame.StrokeWidth = theme.Color(fill), theme.Color(edge), width
	c.frame.Refresh()
}

func (c *driveCard) Tapped(*fyne.PointEvent) { c.tapped() }

func (c *driveCard) FocusGained() {
	c.focused = true
	c.Refresh()
}

func (c *driveCard) FocusLost() {
	c.focused = false
	c.Refresh()
}

func (c *driveCard) TypedRune(rune) {}

func (c *driveCard) TypedKey(e *fyne.KeyEvent) {
	if e.Name == fyne.KeySpace {
		c.tapped()
	}
}
