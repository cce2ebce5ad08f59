package library

import (
	"context"
	"errors"
	"fmt"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/tip"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// The footer says what is shown, what was just done, what is under way, and
// how the collection is.
type footer struct {
	screen               *Screen
	content, running     *fyne.Container
	count, message, task *widget.Label
	messageArea          *tip.Area
	// action offers what may follow the message, such as Undo.
	action, cancel *widget.Button
	health         *tip.Button
	bar            *widget.ProgressBar
}

func newFooter(s *Screen) *footer {
	f := &footer{screen: s, count: widget.NewLabel(""), message: uikit.Line(""), task: widget.NewLabel(""), bar: widget.NewProgressBar()}
	f.count.Importance = widget.LowImportance
	f.action, f.cancel = widget.NewButton("", nil), widget.NewButton("Cancel", nil)
	f.health = tip.NewButton(nil, "Show the collection's health", s.showHealth)
	f.messageArea = tip.Wrap(f.message, "")
	f.running = border(nil, nil, f.task, f.cancel, f.bar)
	uikit.Show(false, f.action, f.running, f.health)
	f.content = container.NewVBox(widget.NewSeparator(), f.running, border(nil, nil, container.NewHBox(f.count, f.action), f.health, f.messageArea))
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
	count := func(n int, what string) string {
		if n == 0 {
			return ""
		}
		return fmt.Sprintf("%d %s", n, what)
	}
	f.health.Icon, f.health.Importance = nil, widget.LowImportance
	if h.Faulty > 0 || h.LastCheck != nil && len(h.LastCheck.Faults) > 0 {
		f.health.Icon = theme.NewErrorThemedResource(theme.WarningIcon())
	}
	f.health.SetText(joined(" · ", disks(h.Disks), count(h.Assessments[disk.Damaged], "damaged"), count(h.NeedsRead, "to read again"), lastCheck(h)))
	uikit.Show(h.Disks+h.Removed > 0, f.health)
	uikit.Relayout(f.content)
}

// lastCheck calls the files verified only if nothing is known against them.
func lastCheck(h catalog.Health) string {
	switch {
	case h.Faulty > 0:
		return disks(h.Faulty) + " with changed or missing files"
	case h.LastCheck == nil:
		return "never verified"
	}
	day := h.LastCheck.Time.Local().Format("2 Jan 2006")
	if faults := len(h.LastCheck.Faults); faults > 0 {
		return "the check of " + day + " found " + condition.Count(faults, "fault")
	}
	return "verified " + day
}

// say shows what was just done.
func (f *footer) say(text string) { f.offer(text, "", nil, nil) }

func (f *footer) sayUndoable(text string) {
	f.offer(text, "Undo", theme.ContentUndoIcon(), f.screen.Undo)
}

// saySaved names a file or folder that was made, and leads to it.
func (f *footer) saySaved(text, path string) {
	f.offer(text, "Show in folder", theme.FolderOpenIcon(), func() { uikit.ShowInFolder(f.screen.host.Window, path) })
}

func (f *footer) offer(text, verb string, icon fyne.Resource, action func()) {
	f.message.SetText(text)
	f.messageArea.Hint = text
	f.action.Icon, f.action.OnTapped = icon, action
	f.action.SetText(verb)
	uikit.Show(action != nil, f.action)
	uikit.Relayout(f.content)
}

// throttled passes progress to the UI thread a few times a second.
func throttled(show catalog.Progress) catalog.Progress {
	var last time.Time
	return func(done, total int) {
		if time.Since(last) > 100*time.Millisecond {
			last = time.Now()
			fyne.Do(func() { show(done, total) })
		}
	}
}

// idle reports whether a job can start, and says so if it cannot.
func (s *Screen) idle() bool {
	f := s.footer
	if f.running.Visible() {
		uikit.Inform(s.host.Window, "One job at a time", f.task.Text+" is still under way. Wait for it to end, or cancel it.")
	}
	return !f.running.Visible()
}

// runJob does long work with a progress bar, one job at a time, once what was
// typed is saved. It calls done after success, and says itself that the work
// failed or was cancelled.
func runJob[T any](s *Screen, doing string, work func(context.Context, catalog.Progress) (T, error), done func(T)) {
	if !s.idle() {
		return
	}
	f := s.footer
	// The task's own cancellation would drop the results so far.
	stopped, stop := context.WithCancel(context.Background())
	f.cancel.OnTapped = stop
	f.task.SetText(doing)
	f.bar.SetValue(0)
	f.say("")
	f.running.Show()
	s.relayout()
	finish := func(result T, err error) {
		stop()
		f.running.Hide()
		s.relayout()
		s.Reload()
		switch {
		case errors.Is(err, context.Canceled):
			f.say(doing + " was cancelled. What was done until then is kept.")
		case err != nil:
			uikit.ShowError(s.host.Window, doing+" failed", err)
		default:
			done(result)
		}
	}
	s.editor.saveTyped()
	s.typing.afterSaving(func() {
		uikit.Run(&s.tasks, func(ctx context.Context) (T, error) {
			defer context.AfterFunc(ctx, stop)()
			return work(stopped, throttled(func(done, total int) { f.bar.SetValue(float64(done) / float64(max(total, 1))) }))
		}, finish)
	})
}
