package library

import (
	"context"

	"halftrack/app/gui/uikit"
)

// A write is one short change to the library.
type write struct {
	edit func(context.Context) error
	done func(error)
}

// A writeQueue makes changes one at a time, in the order in which the user
// asked for them. Closing the window cuts none of them off.
type writeQueue struct {
	tasks *uikit.Tasks
	// waiting starts with the write that is under way.
	waiting []write
}

func (q *writeQueue) busy() bool { return len(q.waiting) > 0 }

func (q *writeQueue) add(w write) {
	q.waiting = append(q.waiting, w)
	if len(q.waiting) == 1 {
		q.start()
	}
}

func (q *writeQueue) start() {
	w := q.waiting[0]
	uikit.Run(q.tasks, func(ctx context.Context) (struct{}, error) {
		return struct{}{}, w.edit(context.WithoutCancel(ctx))
	}, func(_ struct{}, err error) {
		q.waiting = q.waiting[1:]
		if q.busy() {
			q.start()
		}
		w.done(err)
	})
}

// finish makes the remaining changes once the tasks are closed. The first has
// been made by then, and nobody is left to be told of the results.
func (q *writeQueue) finish() {
	for i, w := range q.waiting {
		if i > 0 {
			_ = w.edit(context.Background())
		}
	}
	q.waiting = nil
}
