package library

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

// The footer says what is shown, what was just done, what is under way, and
// how the collection is.
type footer struct {
	screen               *Screen
	content, running     *fyne.Container
	count, message, task *widget.Label
	undo, cancel, health *widget.Button
	bar                  *widget.ProgressBar
}

func newFooter(s *Screen) *footer {
	f := &footer{screen: s, count: widget.NewLabel(""), message: uikit.Line(""), task: widget.NewLabel(""), bar: widget.NewProgressBar()}
	f.count.Importance = widget.LowImportance
	f.undo, f.cancel = &widget.Button{Text: "Undo", Importance: widget.HighImportance}, widget.NewButton("Cancel", nil)
	f.health = &widget.Button{Importance: widget.LowImportance, OnTapped: s.showHealth}
	f.running = container.NewBorder(nil, nil, f.task, f.cancel, f.bar)
	uikit.Show(false, f.undo, f.running)
	f.content = container.NewVBox(widget.NewSeparator(), f.running, container.NewBorder(nil, nil, container.NewHBox(f.count, f.undo), f.health, f.message))
	return f
}

func (f *footer) showCount(shown, selected int) {
	text := fmt.Sprintf("%d shown", shown)
	if selected > 0 {
		text += fmt.Sprintf(", %d selected", selected)
	}
	f.count.SetText(text)
	uikit.Relayout(f.content)
}

func (f *footer) showHealth(h catalog.Health) {
	summary, _ := shelve.DescribeHealth(h)
	if h.NeedsRead > 0 {
		summary += fmt.Sprintf(" · %d to read again", h.NeedsRead)
	}
	f.health.SetText(summary + " · " + shelve.LastCheck(h))
	uikit.Show(h.Disks > 0, f.health)
	uikit.Relayout(f.content)
}

// say shows what was just done, with a way to undo it if there is one.
func (f *footer) say(text string, undo func()) {
	f.message.SetText(text)
	f.undo.OnTapped = undo
	uikit.Show(undo != nil, f.undo)
	uikit.Relayout(f.content)
}

// runJob does long work with a progress bar, one job at a time. It calls done
// after success, and says itself that the work failed or was cancelled.
func runJob[T any](s *Screen, doing string, work func(context.Context, catalog.Progress) (T, error), done func(T)) {
	f := s.footer
	if f.running.Visible() {
		uikit.Inform(s.host.Window, "One job at a time", f.task.Text+" is still under way. Wait for it to end, or cancel it.")
		return
	}
	s.editor.saveTyped()
	// The task's own cancellation would drop the results so far.
	stopped, stop := context.WithCancel(context.Background())
	f.cancel.OnTapped = stop
	f.task.SetText(doing)
	f.bar.SetValue(0)
	f.say("", nil)
	f.running.Show()
	uikit.Relayout(s.content)
	uikit.Run(&s.tasks, func(ctx context.Context) (T, error) {
		defer context.AfterFunc(ctx, stop)()
		var last time.Time
		return work(stopped, func(done, total int) {
			if time.Since(last) > 100*time.Millisecond {
				last = time.Now()
				fyne.Do(func() { f.bar.SetValue(float64(done) / float64(max(total, 1))) })
			}
		})
	}, func(result T, err error) {
		stop()
		f.running.Hide()
		uikit.Relayout(s.content)
		s.Reload()
		switch {
		case errors.Is(err, context.Canceled):
			f.say(doing+" was cancelled. What was done until then is kept.", nil)
		case err != nil:
			uikit.ShowError(s.host.Window, doing+" failed", err)
		default:
			done(result)
		}
	})
}

// showReport shows a summary and any number of lines, which can be copied.
func (s *Screen) showReport(title, summary string, lines []string) {
	if len(lines) == 0 {
		uikit.Inform(s.host.Window, title, summary)
		return
	}
	// A line may be too long for the list, so the chosen one is shown whole.
	list, whole := lineList(lines), uikit.Paragraph("")
	body := container.NewBorder(uikit.Paragraph(summary), whole, nil, nil, list)
	list.OnSelected = func(i int) {
		whole.SetText(shortened(lines[i], 600))
		uikit.Relayout(body)
	}
	d := dialog.NewCustomWithoutButtons(title, body, s.host.Window)
	d.SetButtons([]fyne.CanvasObject{
		widget.NewButton("Copy", func() { fyne.CurrentApp().Clipboard().SetContent(summary + "\n" + strings.Join(lines, "\n") + "\n") }),
		&widget.Button{Text: "Close", Importance: widget.HighImportance, OnTapped: d.Hide},
	})
	s.showLarge(d, fyne.NewSize(900, 210+36*float32(min(len(lines), 12))))
}

func (s *Screen) showLarge(d dialog.Dialog, size fyne.Size) {
	d.Show()
	size = size.Min(s.host.Window.Canvas().Size().SubtractWidthHeight(60, 60))
	d.Resize(size)
	d.Resize(size) // Wrapped text knows its height only once it has its width.
}

func disks(n int) string { return condition.Count(n, "disk") }
