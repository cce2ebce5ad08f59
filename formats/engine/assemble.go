package engine

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"halftrack/formats/disk"
)

// home returns the track that a sector found at a position belongs to. Its
// header decides if it names a track within the head's reach from there;
// otherwise the sector is a stray.
func home(at disk.Pos, f *find) (pos disk.Pos, stray bool) {
	cyl := f.header.Cyl0
	if f.Encoding == disk.CommodoreGCR && at.Head == 1 && cyl >= secondSide {
		cyl -= secondSide
	}
	wrongSide := (f.Encoding == disk.MacGCR || f.Encoding == disk.AmigaMFM) && f.header.Side != at.Head
	if distance := 4*cyl - at.Quarter; distance < -4 || distance > 4 || cyl < 0 || wrongSide {
		return disk.TrackPos(at.Cyl(), at.Head), true
	}
	return disk.TrackPos(cyl, at.Head), false
}

// physical returns the position of the track that a sector belongs to.
func physical(f *disk.Format, s *disk.Sector) disk.Pos {
	if f.SwappedSides {
		return disk.TrackPos(s.Cyl, 1-s.Head)
	}
	return disk.TrackPos(s.Cyl, s.Head)
}

// count sorts the sectors by family and by the track that they belong to, those
// found on the track itself first.
func (s *side) count(images []*disk.Image) map[disk.Encoding]census {
	families := map[disk.Encoding]census{}
	add := func(at disk.Pos, f *find) {
		key := family(f.Encoding)
		if families[key] == nil {
			families[key] = census{}
		}
		families[key][at] = append(families[key][at], f)
	}
	positions := slices.SortedFunc(maps.Keys(s.tracks), comparePos)
	for _, own := range []bool{true, false} {
		for _, at := range positions {
			for _, f := range s.tracks[at].finds {
				if f.header == nil {
					continue
				}
				if pos, stray := home(at, f); (pos == at) == own && (!stray || own) {
					add(pos, f)
				}
			}
		}
	}
	for _, f := range s.stored {
		format := images[min(f.Sources[0], len(images)-1)].Format
		add(physical(cmp.Or(format, &disk.Format{}), &f.Sector), f)
	}
	return families
}

// assemble returns the side as a disk of each format on it, the main one first.
func (s *side) assemble(want *disk.Format, images []*disk.Image) []*disk.Disk {
	families := s.count(images)
	size := func(e disk.Encoding) (bytes int) {
		for _, finds := range families[e] {
			for _, f := range finds {
				bytes += len(f.Data)
			}
		}
		return bytes
	}
	order := slices.SortedFunc(maps.Keys(families), func(a, b disk.Encoding) int {
		return cmp.Or(cmp.Compare(size(b), size(a)), cmp.Compare(a, b))
	})
	var views []*disk.Disk
	for _, e := range order {
		c := families[e]
		if want != nil && family(want.Encoding) != e ||
			len(views) > 0 && !slices.ContainsFunc(c.all(), func(f *find) bool { return f.Status.Trusted() }) {
			continue
		}
		views = append(views, s.view(identify(c, e, cmp.Or(want, storedFormat(images, e))), c))
	}
	if len(views) == 0 {
		return []*disk.Disk{s.view(nil, nil)}
	}
	return views
}

// storedFormat returns the format that a sector image states for a family.
func storedFormat(images []*disk.Image, e disk.Encoding) *disk.Format {
	for _, im := range images {
		if f := im.Format; len(im.Sectors) > 0 && f != nil && family(f.Encoding) == e {
			return f
		}
	}
	return nil
}

// A builder makes one disk from a side.
type builder struct {
	*side
	*disk.Disk
	census census
	// made maps each find that became a sector of the disk to that sector.
	made map[*find]*disk.Sector
	// extra holds, by position, the sectors that no track there has a find for.
	extra  map[disk.Pos][]*disk.Sector
	diskID int
}

func (s *side) view(f *disk.Format, c census) *disk.Disk {
	b := builder{side: s, Disk: &disk.Disk{Format: f}, census: c, made: map[*find]*disk.Sector{}, extra: map[disk.Pos][]*disk.Sector{}}
	if f != nil {
		b.diskID = commodoreID(c)
		for cyl := range f.Cyls {
			for head := range f.Heads {
				b.addTrack(physical(f, &disk.Sector{Cyl: cyl, Head: head}), head)
			}
		}
		b.warn()
		slices.SortStableFunc(b.Sectors, disk.CompareSectors)
	}
	positions := slices.AppendSeq(slices.Collect(maps.Keys(s.tracks)), maps.Keys(b.extra))
	slices.SortFunc(positions, comparePos)
	for _, at := range slices.Compact(positions) {
		if t := b.track(at); t != nil {
			b.Tracks = append(b.Tracks, t)
		}
	}
	return b.Disk
}

// track returns what is known of one position, or nil if it was never read.
func (b *builder) track(at disk.Pos) *disk.Track {
	out := &disk.Track{Pos: at, Sectors: b.extra[at]}
	t := b.tracks[at]
	if t == nil {
		if len(b.stored) == 0 {
			return nil
		}
		out.Encoding = out.Sectors[0].Encoding
	} else {
		out.Encoding, out.Reads, out.Spans = t.encoding, t.reads, t.spans
		if t.failure != "" {
			b.Warnings = append(b.Warnings, fmt.Sprintf(
				"the decoder failed on track %s (%s); the flux is intact, so please report this with the file", at.Label(b.Format), t.failure))
		}
		for _, r := range t.reads {
			out.CellNS = cmp.Or(out.CellNS, r.CellNS)
		}
		for _, f := range t.finds {
			sector := b.made[f]
			if sector == nil {
				sector = unclaimed(at, f)
			}
			out.Sectors = append(out.Sectors, sector)
		}
	}
	slices.SortStableFunc(out.Sectors, func(x, y *disk.Sector) int { return cmp.Compare(x.Arc.Start, y.Arc.Start) })
	return out
}

// unclaimed returns a sector that is on a track but not part of the format.
func unclaimed(at disk.Pos, f *find) *disk.Sector {
	sector := f.Sector
	sector.Cyl, sector.Head = at.Cyl(), at.Head
	if f.header != nil {
		pos, _ := home(at, f)
		sector.Cyl = pos.Cyl()
	} else if sector.Status.Trusted() {
		sector.Status, sector.Fault, sector.Cause = disk.Doubtful, disk.NoHeader, disk.WeakSignal
	}
	return &sector
}

// addTrack adds the sectors of one track of the format.
func (b *builder) addTrack(at disk.Pos, head int) {
	finds := b.census[at]
	want := b.shapeAt(at)
	first := len(b.Sectors)
	var absent []int
	for id := want.first; id < want.first+want.count; id++ {
		rivals := slices.DeleteFunc(slices.Clone(finds), func(f *find) bool { return f.ID != id || !want.holds(f) && family(f.Encoding) != disk.MFM })
		if len(rivals) == 0 {
			absent = append(absent, id)
			continue
		}
		b.add(at, head, rivals)
	}
	// An FM or MFM track may hold any sectors, and some image files can keep them.
	for _, f := range finds {
		own := b.tracks[at] == nil || slices.Contains(b.tracks[at].finds, f)
		if family(f.Encoding) == disk.MFM && own && !slices.ContainsFunc(b.Sectors[first:], func(s *disk.Sector) bool { return s.ID == f.ID }) {
			b.add(at, head, slices.DeleteFunc(slices.Clone(finds), func(o *find) bool { return o.ID != f.ID }))
		}
	}
	b.addAbsent(at, head, want, absent, b.Sectors[first:])
	if b.Format.Inverted {
		for _, s := range b.Sectors[first:] {
			invert(s)
		}
	}
}

// shapeAt is the layout to expect on a track: the format's, unless the track
// plainly has another, as the first track of a CP/M or TRS-80 disk often does.
func (b *builder) shapeAt(at disk.Pos) shape {
	want, finds := shapeOf(b.Format, at.Cyl()), b.census[at]
	if family(want.encoding) == disk.MFM && len(finds) > 0 && !slices.ContainsFunc(finds, want.holds) {
		return census{at: finds}.usualShape()
	}
	return want
}

func invert(s *disk.Sector) {
	if s.Status == disk.Missing || s.Status == disk.Unwritten || s.Fault == disk.NoData {
		return
	}
	s.Data, s.Candidates = inverted(s.Data), slices.Clone(s.Candidates)
	for i := range s.Candidates {
		s.Candidates[i].Data = inverted(s.Candidates[i].Data)
	}
}

func (b *builder) warn() {
	joined := 0
	for f, sector := range b.made {
		if f.joined && sector.Status.Trusted() && b.tracks[physical(b.Format, sector)].reads[f.Reads[0].Read].Flux != nil {
			joined++
		}
	}
	if joined > 0 {
		b.Warnings = append(b.Warnings, fmt.Sprintf(
			"the capture has one revolution, so %d sectors were read by joining its end to its start; capture two or more to check them", joined))
	}
}
