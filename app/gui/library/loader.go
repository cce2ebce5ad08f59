package library

import (
	"context"
	"slices"

	"halftrack/app/gui/uikit"
)

// A loader fetches values in the background as a list asks for them, the latest
// wish first, and remembers the most recently used.
type loader[K comparable, V any] struct {
	tasks *uikit.Tasks
	load  func(context.Context, K) V
	// loaded is called after each batch, which has at most batch values.
	loaded func()
	batch  int

	// recent becomes older when it is full, and a value that is used moves back.
	recent, older map[K]V
	wanted        []K
	busy          bool
}

// loaderCapacity is more than any screen shows at once.
const loaderCapacity = 250

// get returns a value, or reports that it is on its way.
func (l *loader[K, V]) get(key K) (value V, known bool) {
	value, known = l.recent[key]
	if known {
		return value, true
	}
	value, known = l.older[key]
	switch {
	case known:
		l.put(key, value)
	case !slices.Contains(l.wanted, key):
		// What has long been scrolled past is forgotten.
		l.wanted = append(l.wanted[max(len(l.wanted)-loaderCapacity/2, 0):], key)
		l.next()
	}
	return value, known
}

func (l *loader[K, V]) put(key K, value V) {
	if l.recent == nil || len(l.recent) >= loaderCapacity {
		l.recent, l.older = map[K]V{}, l.recent
	}
	l.recent[key] = value
}

// forget drops the values whose keys meet a condition.
func (l *loader[K, V]) forget(stale func(K) bool) {
	for _, values := range []map[K]V{l.recent, l.older} {
		for key := range values {
			if stale(key) {
				delete(values, key)
			}
		}
	}
}

func (l *loader[K, V]) next() {
	if l.busy || len(l.wanted) == 0 {
		return
	}
	l.busy = true
	keys := slices.Clone(l.wanted[max(len(l.wanted)-l.batch, 0):])
	uikit.Run(l.tasks, func(ctx context.Context) ([]V, error) {
		values := make([]V, len(keys))
		for i := 0; i < len(keys) && ctx.Err() == nil; i++ {
			values[i] = l.load(ctx, keys[i])
		}
		return values, nil
	}, func(values []V, _ error) {
		for i, key := range keys {
			l.put(key, values[i])
		}
		l.wanted = slices.DeleteFunc(l.wanted, func(key K) bool { return slices.Contains(keys, key) })
		l.busy = false
		l.loaded()
		l.next()
	})
}
