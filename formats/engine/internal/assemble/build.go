package assemble

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/track"
)

// A builder makes one disk from a side.
type builder struct {
	side   *Side
	disk   *disk.Disk
	format *disk.Format
	census census
	// made maps each decoded sector that became a sector of the disk to that sector.
	made map[*track.Sector]*disk.Sector
	// extra holds, by position, the disk's sectors that were not decoded there.
	extra  map[disk.Pos][]*disk.Sector
	diskID int
	// order is the format's interleave for the last number of sectors that was asked for.
	order  []int
	sorted *sorting
	// declared is what the disk says of its own extent.
	declared encoding.Declaration
	// unheardHead is the head that gave nothing, or -1, and end the first
	// cylinder that a capture cut short does not reach.
	unheardHead, end int
	// silentFrom is the track from which one head hears nothing while the other reads on, or nil.
	silentFrom *disk.Pos
	// conflicts lists the sectors of which there are two good versions.
	conflicts []*disk.Sector
	// stuck holds the tracks at which a head that had stopped moving gave another.
	stuck map[disk.Pos]bool
	// weak holds the sectors that may have weak bits by design, each with its track.
	weak map[*disk.Sector]*disk.Track
	// aged says that the disk shows wear, even if all that it touched was recovered.
	aged bool
}

// build returns the side as a disk of one format, which is nil if there are no sectors.
func (s *Side) build(f *disk.Format, fam family, sorted *sorting) *disk.Disk {
	b := builder{
		side: s, disk: &disk.Disk{Format: f}, format: f, census: fam.census, sorted: sorted,
		made: map[*track.Sector]*disk.Sector{}, extra: map[disk.Pos][]*disk.Sector{},
	}
	if f != nil {
		b.declared = fam.declaration()
		b.addSectors()
	}
	positions := slices.AppendSeq(slices.Collect(maps.Keys(s.Tracks)), maps.Keys(b.extra))
	slices.SortFunc(positions, disk.ComparePos)
	for _, at := range slices.Compact(positions) {
		t := b.describeTrack(at)
		if t != nil {
			b.disk.Tracks = append(b.disk.Tracks, t)
		}
	}
	b.markProtection()
	if sorted.offTrack {
		b.excuseOffTrack()
	}
	return b.disk
}

// addSectors fills every place of the format.
func (b *builder) addSectors() {
	f := b.format
	b.diskID = diskID(b.census, f)
	b.unheardHead, b.end = b.findUnheardHead(), b.findEnd()
	b.silentFrom = b.findSilence()
	for cyl := range f.Cyls {
		for head := range f.Heads {
			b.addTrack(cyl, head)
		}
	}
	slices.SortStableFunc(b.disk.Sectors, disk.CompareSectors)
	b.warnOfJoins()
	b.warnOfFiller()
	b.warnOfInversion()
	if !b.side.overwritten {
		b.warnOfUnread()
		b.doubtSecondSide()
		b.blameStuckHead()
	}
	for _, source := range b.sorted.guesses {
		b.addGuesses(source)
	}
}

// addTrack adds the sectors of one track of the format.
func (b *builder) addTrack(cyl, head int) {
	at := b.format.Position(cyl, head)
	offered := b.census[at]
	shape := b.format.Shape(cyl, head)
	free := codecs.Traits(shape.Encoding).FreeLayout
	withID := func(id int) (rivals []*track.Sector) {
		for _, s := range offered {
			if s.ID == id && (shape.Holds(&s.Sector) || free && b.foundHere(at, s)) {
				rivals = append(rivals, s)
			}
		}
		return rivals
	}
	var sectors []*disk.Sector
	var absent []int
	for id := shape.FirstID; id < shape.FirstID+shape.Sectors; id++ {
		rivals := withID(id)
		if len(rivals) == 0 {
			absent = append(absent, id)
		} else {
			sectors = append(sectors, b.choose(at, shape, rivals))
		}
	}
	// Such a track may hold any sectors, and some image files can keep them.
	for _, s := range offered {
		if free && b.foundHere(at, s) && !slices.ContainsFunc(sectors, func(known *disk.Sector) bool { return known.ID == s.ID }) {
			sectors = append(sectors, b.choose(at, shape, withID(s.ID)))
		}
	}
	sectors = append(sectors, b.absentSectors(at, shape, absent, sectors)...)
	for _, s := range sectors {
		s.Cyl, s.Head = cyl, head
		if b.format.Inverted {
			invert(s)
		}
	}
	b.disk.Sectors = append(b.disk.Sectors, sectors...)
}

// onTrack reports whether a sector was decoded at a position.
func (b *builder) onTrack(at disk.Pos, s *track.Sector) bool {
	t := b.side.Tracks[at]
	return t != nil && slices.Contains(t.Sectors, s)
}

// foundHere reports whether a sector was decoded or stored at a position, or
// nothing was read there.
func (b *builder) foundHere(at disk.Pos, s *track.Sector) bool {
	return b.side.Tracks[at] == nil || !s.Named() || b.onTrack(at, s)
}

// describeTrack returns what is known of one position, or nil if it was never read.
func (b *builder) describeTrack(at disk.Pos) *disk.Track {
	out := &disk.Track{Pos: at, Sectors: b.extra[at]}
	t := b.side.Tracks[at]
	switch {
	case t != nil:
		b.fillFrom(t, out)
	case len(b.side.SectorImages) > 0, len(b.side.Tracks) == 0:
		out.Encoding = out.Sectors[0].Encoding
	default:
		return nil
	}
	slices.SortStableFunc(out.Sectors, func(x, y *disk.Sector) int { return cmp.Compare(x.Arc.Start, y.Arc.Start) })
	return out
}

// fillFrom adds what was decoded at a position to the disk's track there.
func (b *builder) fillFrom(t *track.Track, out *disk.Track) {
	out.Encoding = t.Encoding
	b.describeRecording(t, out)
	b.markSetApart(t, out)
	out.Reads, out.Spans = t.Reads, t.Spans
	if t.Failure != "" {
		b.disk.Warnings = append(b.disk.Warnings, fmt.Sprintf(
			"the decoder failed on track %s (%s); the flux is intact, so please report this with the file", out.Label(b.format), t.Failure))
	}
	for _, r := range t.Reads {
		out.CellNS = cmp.Or(out.CellNS, r.CellNS)
	}
	for _, s := range t.Sectors {
		sector := b.made[s]
		if sector == nil {
			sector = outsideFormat(out.Pos, s)
		}
		out.Sectors = append(out.Sectors, sector)
	}
}

// markSetApart marks a track that holds the other side again, or an earlier
// format. Neither says anything of the state of this disk.
func (b *builder) markSetApart(t *track.Track, out *disk.Track) {
	if b.sorted.mirror[out.Pos] != nil {
		out.Relation, out.EchoOf, out.Worn = disk.Echo, disk.Pos{Quarter: out.Quarter, Head: 1 - out.Head}, false
	}
	old := slices.ContainsFunc(b.sorted.leftovers, func(remains found) bool { return remains[out.Pos] != nil })
	if old && !slices.ContainsFunc(t.Sectors, func(s *track.Sector) bool { return b.made[s] != nil }) {
		out.Leftover, out.Worn = true, false
	}
}

// outsideFormat returns a sector that is on a track but not part of the format.
func outsideFormat(at disk.Pos, s *track.Sector) *disk.Sector {
	sector := s.Sector
	sector.Cyl, sector.Head = at.Cyl(), at.Head
	if s.Named() {
		pos, _ := home(at, s)
		sector.Cyl = pos.Cyl()
	} else if sector.Status.Trusted() {
		sector.Status, sector.Fault, sector.Cause = disk.Doubtful, disk.NoHeader, disk.WeakSignal
	}
	return &sector
}

func (b *builder) warnOfJoins() {
	joined := 0
	for s, sector := range b.made {
		if !s.Joined || !sector.Status.Trusted() {
			continue
		}
		t := b.side.Tracks[b.format.Position(sector.Cyl, sector.Head)]
		if t.Reads[s.Reads[0].Read].Flux != nil {
			joined++
		}
	}
	if joined > 0 {
		b.disk.Warnings = append(b.disk.Warnings, fmt.Sprintf(
			"the capture has one revolution, so %d sectors were read by joining its end to its start; capture two or more to check them", joined))
	}
}
