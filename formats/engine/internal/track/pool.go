package track

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// A Pool decodes tracks on all cores, and remembers the results from one round
// to the next, so that a live capture pays only for its newest track. It serves
// one goroutine at a time.
type Pool struct {
	codecs []*encoding.Codec
	// encodings names the codecs.
	encodings         string
	previous, current map[cacheKey]*cached
	// assumed holds the schemes that some reads are to be decoded with.
	assumed map[string]disk.Scheme
	workers []*worker
}

type cached struct {
	track *Track
	// The cache key holds the pointers in these reads, so keep them alive.
	reads []disk.Read
}

// Begin starts a round in which the given codecs are tried. Results that the
// last round did not ask for are forgotten.
func (p *Pool) Begin(codecs []*encoding.Codec) {
	p.codecs, p.encodings = codecs, ""
	for _, codec := range codecs {
		p.encodings += string(codec.Encoding)
	}
	p.assumed = map[string]disk.Scheme{}
	p.previous = p.current
	p.current = map[cacheKey]*cached{}
}

// End frees the working memory of a round.
func (p *Pool) End() { p.workers = nil }

// Decode decodes each group of reads as one track.
func (p *Pool) Decode(ctx context.Context, groups [][]disk.Read, effort Effort) ([]*Track, error) {
	tracks := make([]*Track, len(groups))
	keys := make([]cacheKey, len(groups))
	var todo []int
	for i, reads := range groups {
		keys[i] = p.key(reads, effort)
		tracks[i] = p.known(keys[i])
		if tracks[i] == nil {
			todo = append(todo, i)
		}
	}
	err := p.each(ctx, len(todo), func(w *worker, n int) {
		reads := groups[todo[n]]
		w.earlier = nil
		if effort != Fast {
			w.earlier = p.known(p.key(reads, Fast))
		}
		tracks[todo[n]] = w.decodeSafely(reads, withScheme(p.codecs, keys[todo[n]].assumed), effort)
	})
	if err != nil {
		return nil, err
	}
	for i, t := range tracks {
		p.current[keys[i]] = &cached{t, groups[i]}
	}
	return tracks, nil
}

// known returns the track that this round or the last has decoded under a key, or nil.
func (p *Pool) known(key cacheKey) *Track {
	hit := cmp.Or(p.current[key], p.previous[key])
	if hit == nil {
		return nil
	}
	return hit.track
}

// each runs jobs 0 to count-1 on all cores, until the context ends.
func (p *Pool) each(ctx context.Context, count int, job func(w *worker, n int)) error {
	for len(p.workers) < min(runtime.GOMAXPROCS(0), count) {
		p.workers = append(p.workers, &worker{})
	}
	var taken atomic.Int64
	work := func(w *worker) {
		for ctx.Err() == nil {
			n := int(taken.Add(1)) - 1
			if n >= count {
				return
			}
			job(w, n)
		}
	}
	// This goroutine is a worker too, since it can start at once.
	var group sync.WaitGroup
	for i := min(len(p.workers), count) - 1; i > 0; i-- {
		group.Go(func() { work(p.workers[i]) })
	}
	if count > 0 {
		work(p.workers[0])
	}
	group.Wait()
	return ctx.Err()
}

// A cacheKey is all that a decoded track depends on.
type cacheKey struct {
	effort           Effort
	encodings, reads string
	assumed          disk.Scheme
}

func (p *Pool) key(reads []disk.Read, effort Effort) cacheKey {
	given := readsKey(reads)
	return cacheKey{effort, p.encodings, given, p.assumed[given]}
}

func readsKey(reads []disk.Read) string {
	var key []byte
	for _, r := range reads {
		key = fmt.Appendf(key, " %d %d %d %p %p", r.Source, r.Step, r.Head, r.Flux, r.Bits)
	}
	return string(key)
}
