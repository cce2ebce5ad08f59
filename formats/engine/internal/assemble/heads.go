package assemble

import (
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/layout"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/stats"
)

// The rules in this file find what a faulty drive or a short capture left unread.

// takeMirror removes and returns what one head read, if it is what the other
// did. A drive with one head, or whose side select is stuck, gives that. The
// headers say which side it is, unless the wanted format, which may be nil, swaps them.
func (f found) takeMirror(want *disk.Format) found {
	var c disk.Comparison
	var sides []int
	for _, at := range f.positions() {
		back := slices.DeleteFunc(slices.Clone(f[disk.Pos{Quarter: at.Quarter, Head: 1}]), func(s *track.Sector) bool { return s.Address == nil })
		if at.Head == 1 || len(back) == 0 {
			continue
		}
		c.AddTrack(plain(back), plain(f[at]))
		if c.Different > 0 {
			return nil
		}
		sides = append(sides, back[0].Address.Head&1)
	}
	if c.Same == 0 {
		return nil
	}
	side, _ := stats.Mode(sides)
	return f.take(func(at disk.Pos, _ *track.Sector) bool { return at.Head != want.Position(0, side).Head })
}

// farthestSeekError is the most tracks by which a head is believed to have
// missed its place. Headers that are further off lie on purpose. It is as far as
// package layout lets a capture be offset. Guarded by TestLyingHeadersMoveNothing in engine.
const farthestSeekError = layout.MaxShift / 4

// refile gives the sectors of each track that was read at the wrong place to the
// track that they name, and returns the cylinder named at each such place. The
// head was wrong if no other place has that track, and the tracks on either side
// do not both show it to be right.
func (s *Side) refile(f found) map[disk.Pos]int {
	misplaced := map[disk.Pos]int{}
	claims := map[disk.Pos]int{}
	var right []disk.Pos
	for at := range f {
		cyl, known := f.named(at)
		if !known || !at.Whole() {
			continue
		}
		claims[disk.TrackPos(cyl, at.Head)]++
		t := s.Tracks[at]
		off := max(cyl-at.Cyl(), at.Cyl()-cyl)
		if off == 0 {
			right = append(right, at)
		} else if off <= farthestSeekError && cyl >= 0 && t != nil && t.HasFlux() && t.Parameters == (disk.Parameters{}) {
			misplaced[at] = cyl
		}
	}
	for at, cyl := range misplaced {
		outer := slices.ContainsFunc(right, func(p disk.Pos) bool { return p.Quarter <= at.Quarter })
		inner := slices.ContainsFunc(right, func(p disk.Pos) bool { return p.Quarter >= at.Quarter })
		if outer && inner || claims[disk.TrackPos(cyl, at.Head)] > 1 {
			delete(misplaced, at)
		}
	}
	moved := f.take(func(at disk.Pos, sector *track.Sector) bool {
		cyl, is := misplaced[at]
		return is && sector.Named() && sector.NamedCyl(at.Head) == cyl
	})
	for at, sectors := range moved {
		to := disk.TrackPos(misplaced[at], at.Head)
		f[to] = append(f[to], sectors...)
	}
	return misplaced
}

// findUnheardHead returns the head that gave nothing of a two-sided format, or -1.
// A side with no sector but a clean signal was heard, and holds something else.
func (b *builder) findUnheardHead() int {
	var sectors, clean, unclean [2]int
	for at := range b.census {
		sectors[at.Head&1]++
	}
	for at, t := range b.side.Tracks {
		if t.Good() && b.sorted.mirror[at] == nil {
			clean[at.Head&1]++
		} else {
			unclean[at.Head&1]++
		}
	}
	for head := range 2 {
		if b.format.Heads == 2 && sectors[head] == 0 && sectors[1-head] > 0 && clean[head] <= unclean[head] {
			return head
		}
	}
	return -1
}

// fewestCutCyls is how many cylinders an image must lack at its end to count as
// cut short. A protection may leave the last few unformatted. Guarded by
// TestLostDataMakesNoSmallerFormat in engine.
const fewestCutCyls = 8

// findSilence returns the track at which a head stopped reading, as a clogged one
// does, or nil. No format program gives up on one side and goes on with the other.
func (b *builder) findSilence() *disk.Pos {
	var ends [2]int
	for at := range b.census {
		ends[at.Head&1] = max(ends[at.Head&1], at.Cyl()+1)
	}
	for head, end := range ends {
		if b.format.Heads < 2 || end == 0 || end+fewestCutCyls > ends[1-head] {
			continue
		}
		at := disk.TrackPos(end, head)
		t := b.side.Tracks[at]
		if t != nil && t.HasFlux() && !t.Good() {
			return &at
		}
	}
	return nil
}

func (b *builder) silentAt(at disk.Pos) bool {
	return b.silentFrom != nil && at.Head == b.silentFrom.Head && at.Quarter >= b.silentFrom.Quarter
}

// findEnd returns the first cylinder that a capture cut short does not reach, or
// else the number of the format's cylinders.
func (b *builder) findEnd() int {
	end := 0
	for at := range b.side.Tracks {
		end = max(end, at.Cyl()+1)
	}
	for at := range b.census {
		end = max(end, at.Cyl()+1)
	}
	if end+fewestCutCyls > b.format.Cyls {
		return b.format.Cyls
	}
	return end
}

// warnOfUnread says what the drive or the capture missed, where the disk shows it.
func (b *builder) warnOfUnread() {
	warn := func(text string) { b.disk.Warnings = append(b.disk.Warnings, text) }
	switch {
	case b.unheardHead < 0:
	case len(b.sorted.mirror) > 0:
		warn(fmt.Sprintf("the disk has two sides, but both heads gave side %d; read it in a drive with two working heads", 1-b.unheardHead))
	case b.declared.Heads == 2:
		warn(fmt.Sprintf("the disk's %s says that it has two sides, but the capture has nothing of side %d; read both sides, in a drive with two clean heads",
			b.declared.By, b.unheardHead))
	}
	if b.silentFrom != nil {
		warn(fmt.Sprintf("nothing is read from track %s on, though the other side goes on; clean the head, look at the disk for scratches, and read it again",
			b.silentFrom.Label(b.format)))
	}
	if named := disk.FormatNamed(b.format.Name); b.format.SwappedSides && (named == nil || !named.SwappedSides) {
		warn("each head gave the other's side, as the sector headers and the boot sector show; the sides are put back in order")
	}
	if b.declared.Exact && b.end < b.declared.Cyls {
		warn(fmt.Sprintf("the disk's %s says that it has %d tracks, but the capture ends after %d", b.declared.By, b.declared.Cyls, b.end))
	}
	var first *disk.Pos
	for at := range b.sorted.misplaced {
		if first == nil || disk.ComparePos(at, *first) < 0 {
			first = &at
		}
	}
	if first != nil {
		named := disk.TrackPos(b.sorted.misplaced[*first], first.Head)
		warn(fmt.Sprintf("the headers read at track %s name track %s, so the head was at the wrong place; the sectors are filed under the tracks that they name",
			first.Label(b.format), named.Label(b.format)))
	}
}
