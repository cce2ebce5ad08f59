package catalog

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Progress is told how much of a long task is done, from any goroutine but from
// one at a time. It may be nil.
type Progress func(done, total int)

func (p Progress) report(done, total int) {
	if p != nil {
		p(done, total)
	}
}

// eachDisk visits every record, several at a time.
func (l *Library) eachDisk(ctx context.Context, progress Progress, visit func(context.Context, *Record) error) error {
	ids, err := idList(ctx, &l.db, "SELECT id FROM records ORDER BY id")
	if err != nil {
		return err
	}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 4))
	var mu sync.Mutex
	done := 0
	for _, id := range ids {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			r, err := l.getWithFiles(running, id)
			if r != nil {
				err = visit(running, r)
			} else if errors.Is(err, ErrNotFound) {
				err = nil // It was purged meanwhile.
			}
			mu.Lock()
			defer mu.Unlock()
			done++
			progress.report(done, len(ids))
			return err
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}
