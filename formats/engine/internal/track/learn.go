package track

import (
	"cmp"
	"context"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// A lesson is the result of learning a track's scheme, starting from some base.
type lesson struct{ base, learned disk.Scheme }

// Learn returns, for each track, the scheme that its own fields bear out where
// that is not the one it was decoded with, and otherwise the zero scheme. Base, if
// not zero, has the parameters that cannot be learned from a track.
func (p *Pool) Learn(ctx context.Context, tracks []*Track, base disk.Scheme) ([]disk.Scheme, error) {
	learners := slices.DeleteFunc(withScheme(p.codecs, base), func(c *encoding.Codec) bool { return c.Learn == nil })
	schemes := make([]disk.Scheme, len(tracks))
	err := p.each(ctx, len(tracks), func(w *worker, n int) {
		t := tracks[n]
		if t.lesson == nil || t.lesson.base != base {
			t.lesson = &lesson{base, w.learn(t, learners)}
		}
		schemes[n] = t.lesson.learned
	})
	return schemes, err
}

func (w *worker) learn(t *Track, learners []*encoding.Codec) (best disk.Scheme) {
	if t.State == Noise {
		return best
	}
	if t.Ordinary() || t.mostlySectors() && codecs.For(t.Encoding).Learn == nil {
		learners = slices.DeleteFunc(slices.Clone(learners), func(c *encoding.Codec) bool {
			return c.Scheme() != t.Scheme || c.LooksUsual == nil || c.LooksUsual(t.cells(&w.sliced, true))
		})
	}
	if len(learners) == 0 {
		return best
	}
	cells := t.cells(&w.sliced, false)
	// A scheme must read at least the sectors that are read already.
	most := t.Count((*Sector).Trusted) - 1
	for _, codec := range learners {
		parameters, sectors := codec.Learn(cells)
		if sectors > max(most, 0) {
			best, most = disk.Scheme{Encoding: codec.Encoding, Parameters: parameters}, sectors
		}
	}
	if best == t.Scheme || best.Parameters == (disk.Parameters{}) {
		return disk.Scheme{}
	}
	return best
}

// Assume has the pool decode some reads with a scheme in place of its encoding's
// usual form, for the rest of the round. The zero scheme undoes that.
func (p *Pool) Assume(reads []disk.Read, scheme disk.Scheme) { p.assumed[readsKey(reads)] = scheme }

// withScheme returns the codecs with that of a scheme first, in place of its usual form.
func withScheme(allowed []*encoding.Codec, scheme disk.Scheme) []*encoding.Codec {
	list := slices.Clone(allowed)
	i := slices.IndexFunc(list, func(c *encoding.Codec) bool { return c.Encoding == scheme.Encoding })
	if i < 0 || list[i].Variant == nil {
		return list
	}
	variant := list[i].Variant(scheme.Parameters)
	return slices.Insert(slices.Delete(list, i, i+1), 0, variant)
}

// WithSectorsOf returns the track with some of its sectors replaced by those of
// another decoding of the same reads.
func (t *Track) WithSectorsOf(other *Track, ids []int) *Track {
	wanted := func(s *Sector) bool { return slices.Contains(ids, s.ID) }
	mixed := *t
	mixed.Sectors = slices.DeleteFunc(slices.Clone(t.Sectors), wanted)
	for _, s := range other.Sectors {
		if wanted(s) {
			mixed.Sectors = append(mixed.Sectors, s)
		}
	}
	slices.SortStableFunc(mixed.Sectors, func(a, b *Sector) int { return cmp.Compare(a.Arc.Start, b.Arc.Start) })
	return &mixed
}
