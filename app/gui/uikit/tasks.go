package uikit

import (
	"context"
	"sync"

	"fyne.io/fyne/v2"
)

// Tasks runs a screen's work off the UI thread. The zero value is ready, and
// the methods are for the UI thread.
type Tasks struct {
	life    context.Context
	end     context.CancelFunc
	workers sync.WaitGroup
}

func (t *Tasks) context() context.Context {
	if t.life == nil {
		t.life, t.end = context.WithCancel(context.Background())
	}
	return t.life
}

// Run does work in the background, and then calls done on the UI thread unless
// the task was cancelled or the tasks were closed.
func Run[T any](t *Tasks, work func(context.Context) (T, error), done func(T, error)) (cancel func()) {
	ctx, cancel := context.WithCancel(t.context())
	t.workers.Go(func() {
		result, err := work(ctx)
		if ctx.Err() != nil {
			return
		}
		fyne.Do(func() {
			defer cancel()
			if ctx.Err() == nil {
				done(result, err)
			}
		})
	})
	return cancel
}

// Close cancels all work and waits for it to end.
func (t *Tasks) Close() {
	t.context()
	t.end()
	t.workers.Wait()
}
