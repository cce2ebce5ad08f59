// Package engine turns images into a disk: it finds the encoding, layout and
// format, reads and recovers the sectors, and gives each its verdict.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// ErrDifferentDisk is wrapped by the error for images that are not of one disk.
var ErrDifferentDisk = errors.New("not the same disk")

// Options overrule detection. The zero value detects everything.
type Options struct {
	// Format is the name of the format to read the disk as.
	Format string
	// Back asks for the back of a flippy disk that was captured with both heads.
	Back bool
}

// Decode decodes one or more images of one disk. To find no sectors is not an
// error: the disk then has no Format.
func Decode(ctx context.Context, options Options, images ...*disk.Image) (*disk.Disk, error) {
	return (&Decoder{Options: options}).Decode(ctx, images...)
}

// A Decoder decodes a disk again and again as reads are added, and works only
// on the positions whose reads have changed. It serves one goroutine at a time.
type Decoder struct {
	Options
	// known holds the tracks of the last call, and used those of this one.
	known, used map[string]*track
	codecs      []*encoding.Codec
	workers     []*worker
}

// Decode is like the function [Decode].
func (d *Decoder) Decode(ctx context.Context, images ...*disk.Image) (*disk.Disk, error) {
	want, err := wantedFormat(d.Format)
	if err != nil {
		return nil, err
	}
	d.codecs, d.known, d.used = allowedCodecs(want), d.used, map[string]*track{}
	defer func() { d.workers = nil }()
	sides, layouts, err := d.arrange(ctx, images)
	if err != nil {
		return nil, err
	}
	if len(images) > 1 {
		if err := d.checkSameDisk(ctx, images, sides[0]); err != nil {
			return nil, err
		}
	}
	if d.Back {
		if len(sides[1].reads) == 0 {
			return nil, errors.New("there is no back side here: head 1 shows no flippy disk")
		}
		sides[0], sides[1] = sides[1], sides[0]
	}
	var views []*disk.Disk
	for i, s := range sides {
		found, err := d.read(ctx, s, want, images)
		if err != nil {
			return nil, err
		}
		if i == 0 || found[0].Format != nil {
			views = append(views, found...)
		}
	}
	for _, view := range views {
		describeSources(view, images, layouts)
	}
	views[0].Others = views[1:]
	return views[0], nil
}

// arrange finds each image's layout and sorts all reads by side and position.
func (d *Decoder) arrange(ctx context.Context, images []*disk.Image) ([2]*side, []layout, error) {
	sides := [2]*side{{reads: map[disk.Pos][]disk.Read{}}, {reads: map[disk.Pos][]disk.Read{}}}
	var layouts []layout
	fallback := layout{quarters: 4}
	for source, im := range images {
		sides[0].stored = append(sides[0].stored, storedFinds(im, source)...)
		places, groups := groupByPlace(im, source)
		tracks, err := d.decodeAll(ctx, groups, false)
		if err != nil {
			return sides, nil, err
		}
		list := witnesses(places, tracks)
		if 8*len(list) < len(tracks) && slices.ContainsFunc(tracks, (*track).hopeful) {
			// Too faint for the fast clock to say where the tracks lie.
			if tracks, err = d.decodeAll(ctx, groups, true); err != nil {
				return sides, nil, err
			}
			list = witnesses(places, tracks)
		}
		l := findLayout(im, list, fallback)
		if layouts = append(layouts, l); source == 0 {
			fallback = l
		}
		for i, p := range places {
			at, back := l.pos(p)
			s := sides[0]
			if back {
				s = sides[1]
			}
			if at.Quarter >= 0 && at.Quarter < 4*maxCyls {
				s.reads[at] = append(s.reads[at], groups[i]...)
			}
			if l.flippy && p.head == 1 {
				s.reach = l.shift[1]
			}
		}
	}
	return sides, layouts, nil
}

// maxCyls is more cylinders than any floppy has.
const maxCyls = 256

func groupByPlace(im *disk.Image, source int) (places []place, groups [][]disk.Read) {
	index := map[place]int{}
	for _, raw := range im.Tracks {
		read := disk.Read{Source: source, Step: raw.Step, Head: raw.Head}
		switch {
		case raw.Flux != nil && raw.Flux.TickNS > 0:
			read.Flux = raw.Flux
		case raw.Bits != nil && raw.Bits.Len > 0 && raw.Bits.CellNS > 0:
			read.Bits = raw.Bits
		default:
			continue
		}
		p := place{raw.Step, raw.Head & 1}
		if _, ok := index[p]; !ok {
			index[p] = len(places)
			places, groups = append(places, p), append(groups, nil)
		}
		groups[index[p]] = append(groups[index[p]], read)
	}
	return places, groups
}

// read decodes one side: quickly, and then with recovery where that left
// anything open. It returns a disk for each format found, the main one first.
func (d *Decoder) read(ctx context.Context, s *side, want *disk.Format, images []*disk.Image) ([]*disk.Disk, error) {
	positions := slices.SortedFunc(maps.Keys(s.reads), comparePos)
	s.tracks = map[disk.Pos]*track{}
	var views []*disk.Disk
	for _, deep := range []bool{false, true} {
		groups := make([][]disk.Read, len(positions))
		for i, at := range positions {
			groups[i] = s.reads[at]
		}
		tracks, err := d.decodeAll(ctx, groups, deep)
		if err != nil {
			return nil, err
		}
		for i, at := range positions {
			s.tracks[at] = keepTrusted(tracks[i], s.tracks[at])
		}
		views = s.assemble(want, images)
		if positions = s.unsettled(views); len(positions) == 0 {
			break
		}
	}
	return views, nil
}

// decodeAll decodes each group of reads, on all cores.
func (d *Decoder) decodeAll(ctx context.Context, groups [][]disk.Read, deep bool) ([]*track, error) {
	tracks, keys := make([]*track, len(groups)), make([]string, len(groups))
	var todo []int
	for i, reads := range groups {
		keys[i] = d.key(reads, deep)
		if tracks[i] = cmp.Or(d.used[keys[i]], d.known[keys[i]]); tracks[i] == nil {
			todo = append(todo, i)
		}
	}
	for len(d.workers) < min(runtime.GOMAXPROCS(0), len(todo)) {
		d.workers = append(d.workers, &worker{})
	}
	var next atomic.Int64
	var group sync.WaitGroup
	for _, w := range d.workers {
		group.Go(func() {
			for n := next.Add(1); int(n) <= len(todo) && ctx.Err() == nil; n = next.Add(1) {
				tracks[todo[n-1]] = w.decodeSafely(groups[todo[n-1]], d.codecs, deep)
			}
		})
	}
	group.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for i, t := range tracks {
		// The track holds on to its reads, so that their addresses stay theirs.
		t.given, d.used[keys[i]] = groups[i], t
	}
	return tracks, nil
}

func (d *Decoder) key(reads []disk.Read, deep bool) string {
	var key strings.Builder
	fmt.Fprint(&key, d.Format, deep)
	for _, r := range reads {
		fmt.Fprintf(&key, " %d %d %d %p %p", r.Source, r.Step, r.Head, r.Flux, r.Bits)
	}
	return key.String()
}

func comparePos(a, b disk.Pos) int {
	return cmp.Or(cmp.Compare(a.Quarter, b.Quarter), cmp.Compare(a.Head, b.Head))
}

// describeSources adds the layout and the warnings to a disk.
func describeSources(d *disk.Disk, images []*disk.Image, layouts []layout) {
	d.Sources = images
	var warnings []string
	for i, im := range images {
		for _, warning := range im.Warnings {
			if len(images) > 1 && im.Name != "" {
				warning = im.Name + ": " + warning
			}
			warnings = append(warnings, warning)
		}
		if i == 0 && len(im.Tracks) > 0 {
			d.Layout = layouts[i].String()
		}
	}
	d.Warnings = append(warnings, d.Warnings...)
	if slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool { return len(t.Reads) > 0 && t.Reads[0].Reversed }) {
		d.Layout += ", flux running backwards"
	}
}
