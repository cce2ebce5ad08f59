package library

import (
	"context"
	"slices"

	"halftrack/app/gui/uikit"
)

// An undoStep takes one change back.
type undoStep struct {
	// what names the change, as in "the edit of 3 disks".
	what string
	// revert is run in the background, and may be nil.
	revert func(context.Context) error
	// then is run on the UI thread once the change is taken back, and may be nil.
	then func()
}

const mostUndoSteps = 100

// did says what was just done, and offers to take it back.
func (s *Screen) did(text string, step undoStep) {
	s.undoSteps = append(s.undoSteps[max(len(s.undoSteps)-mostUndoSteps+1, 0):], step)
	s.footer.sayUndoable(text)
}

// CanUndo reports whether there is a change to take back.
func (s *Screen) CanUndo() bool { return len(s.undoSteps) > 0 }

// Undo takes back the latest change that was made in this tab.
func (s *Screen) Undo() {
	s.editor.saveTyped()
	s.typing.afterSaving(s.undoLatest)
}

func (s *Screen) undoLatest() {
	if !s.CanUndo() {
		s.footer.say("There is nothing to undo.")
		return
	}
	last := len(s.undoSteps) - 1
	step := s.undoSteps[last]
	s.undoSteps = slices.Delete(s.undoSteps, last, last+1)
	s.change("The change was not undone", func(ctx context.Context) error {
		if step.revert == nil {
			return nil
		}
		return step.revert(ctx)
	}, func() {
		s.footer.say("Undid " + step.what + ".")
		if step.then != nil {
			step.then()
		}
	})
}

// change runs a short edit after any earlier ones, and reloads. It reports a
// failure under a title, and after success calls then, which may be nil.
func (s *Screen) change(failure string, edit func(context.Context) error, then func()) {
	s.attempt(edit, func(err error) {
		switch {
		case err != nil:
			uikit.ShowError(s.host.Window, failure, err)
		case then != nil:
			then()
		}
	})
}

// attempt is change for a caller that deals with a failure itself.
func (s *Screen) attempt(edit func(context.Context) error, done func(error)) {
	s.footer.say("Saving…")
	s.typing.writes.add(write{edit, func(err error) {
		s.footer.say("")
		done(err)
		s.Reload()
	}})
}
