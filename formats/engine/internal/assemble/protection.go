package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine/internal/layout"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/filesys"
	"halftrack/formats/internal/angle"
)

// The tuned constants that tell design from damage. Guarded by TestAssessment in engine.
const (
	// leastRecording is the transitions that a track without sectors must have to
	// be more than chance: eight bytes, as on the emptiest key track seen.
	leastRecording = 48
	// leastWornRecording is the same for a worn track outside the format, where a
	// drive often finds the ghost of a recording.
	leastWornRecording = 2000
	// mostWeakTracks is on how many tracks an otherwise ordinary disk may have weak
	// sectors by design. Protections use one or two; a scratch crosses more.
	mostWeakTracks = 2
	// mostOddSectors is the same for sectors that are cleanly not sectors.
	mostOddSectors = 2
	// leastUnknownTracks is how many steady tracks without sectors make a worn disk a protected one.
	leastUnknownTracks = 4
	// leastTracks is how many tracks must have been read to call the rest of a disk flawless.
	leastTracks = 10
)

// describeRecording copies to the disk's track how its position was recorded.
func (b *builder) describeRecording(t *track.Track, out *disk.Track) {
	out.Parameters = t.Parameters
	out.Relation = b.side.Relations[out.Pos]
	out.Steady = t.State == track.Steady && out.Relation != disk.Crosstalk
	if out.Relation == disk.Echo {
		out.EchoOf = layout.Neighbourhood(b.side.Tracks).Home(out.Pos)
	}
	if out.Relation != disk.Crosstalk {
		out.Weak = t.Weak
	}
	usedSide := out.Head == 0 || b.format != nil && out.Head < b.format.Heads
	inFormat := b.format == nil || out.Cyl() < b.format.Cyls
	out.Worn = t.State == track.Unsteady && out.Recorded() && usedSide && (inFormat || t.Transitions >= leastWornRecording && !t.InPieces())
}

// markProtection marks what was put on the finished disk on purpose, and corrects
// the diagnosis of the sectors that are lacking because of it.
func (b *builder) markProtection() {
	b.disk.Warnings = append(b.disk.Warnings, b.side.Assumptions...)
	b.dropCrosstalk()
	b.excuseSuppliedTracks()
	weak := b.weakSectors()
	worn := slices.ContainsFunc(b.disk.Tracks, func(t *disk.Track) bool { return t.Worn }) ||
		slices.ContainsFunc(b.disk.Sectors, func(s *disk.Sector) bool { return weak[s] == nil && b.showsWear(s) })
	protected := b.markTracks(worn)
	if !worn && b.weakByDesign(weak, protected) {
		for s, t := range weak {
			s.Cause = disk.WeakBits
			if !cutByWeakArea(t, s) {
				s.Cause = disk.Nonstandard
			}
			t.Nonstandard = true
		}
	}
	protected = protected || !worn && b.fewOddSectors()
	if worn && !protected {
		b.blameTheDrive()
	}
	for _, s := range b.disk.Sectors {
		if s.Status.Faulty() {
			b.rediagnose(s, protected)
		}
	}
	b.markEmptyTracks()
}

// dropCrosstalk takes what was found of a whole track that only hears steady
// neighbours for missing, since none of it lies there.
func (b *builder) dropCrosstalk() {
	for _, t := range b.disk.Tracks {
		if t.Relation != disk.Crosstalk || !t.Whole() || slices.ContainsFunc(t.Sectors, b.trustedHere) || !b.side.leaksFromSteady(t.Pos) {
			continue
		}
		for _, s := range t.Sectors {
			if s.Status.Faulty() && b.disk.Sector(s.Cyl, s.Head, s.ID) == s {
				*s = disk.Sector{
					Cyl: s.Cyl, Head: s.Head, ID: s.ID, Encoding: s.Encoding, Data: make([]byte, len(s.Data)), Arc: s.Arc,
					Status: disk.Missing, Fault: disk.NoSync, Cause: disk.Unformatted,
				}
			}
		}
	}
}

// excuseSuppliedTracks clears the wear of a whole track whose sectors all read
// cleanly half a step away. Its recording lies there, and it hears only the edge.
func (b *builder) excuseSuppliedTracks() {
	for _, t := range b.disk.Tracks {
		if !t.Worn || !t.Whole() || !b.inFormat(t.Pos) {
			continue
		}
		trusted := 0
		for _, s := range t.Sectors {
			if b.trustedHere(s) {
				trusted++
			}
		}
		ordinaryAt := func(quarters int) bool {
			beside := b.side.Tracks[disk.Pos{Quarter: t.Quarter + quarters, Head: t.Head}]
			return beside != nil && beside.Ordinary()
		}
		t.Worn = trusted < b.format.Shape(t.Cyl(), t.Head).Sectors || !ordinaryAt(-2) && !ordinaryAt(2)
	}
}

// blameTheDrive takes back the diagnosis of planted checksum errors on a disk that
// is otherwise unprotected and widely overwritten. A drive that wrote where it
// should not can also have written a bad sector.
func (b *builder) blameTheDrive() {
	// Errors that were planted by the dozen are no accident.
	const overwrittenPerError = 4
	overwritten := b.countCause(disk.Overwritten)
	if overwritten <= mostOddSectors || overwritten < overwrittenPerError*b.countCause(disk.Protection) {
		return
	}
	for _, s := range b.disk.Sectors {
		if s.Cause == disk.Protection && s.Fault == disk.DataChecksum {
			s.Cause = disk.SameFault
		}
	}
}

func (b *builder) countCause(cause disk.Cause) int {
	count := 0
	for _, s := range b.disk.Sectors {
		if s.Status.Faulty() && s.Cause == cause {
			count++
		}
	}
	return count
}

// markTracks marks the tracks that were not meant to be ordinary, and reports
// whether there are any. A few steady tracks without sectors prove nothing on a
// worn disk, since a faulty drive can overwrite them.
func (b *builder) markTracks(worn bool) (protected bool) {
	var unknown []*disk.Track
	for _, t := range b.disk.Tracks {
		switch {
		case t.Leftover:
		case b.byDesign(t):
			t.Nonstandard, protected = true, true
		case b.unknownRecording(t):
			unknown = append(unknown, t)
		}
	}
	if len(unknown) == 0 || worn && !protected && len(unknown) < leastUnknownTracks {
		return protected
	}
	for _, t := range unknown {
		t.Nonstandard = true
	}
	return true
}

// fewOddSectors reports whether all that is amiss is a sector or two with clean
// timing, outside any file. A program may look for them; a crash would have hit a file.
func (b *builder) fewOddSectors() bool {
	odd := b.countCause(disk.Overwritten)
	return odd > 0 && odd <= mostOddSectors && len(b.disk.Tracks) >= leastTracks && !b.hasDamagedFile()
}

func (b *builder) hasDamagedFile() bool {
	volume, err := filesys.Read(b.disk)
	return err == nil && slices.ContainsFunc(volume.Files, func(f *filesys.File) bool { return f.Damaged })
}

// markEmptyTracks takes the empty tracks of a disk for a protection, as many
// originals of one-headed drives have them, unless the disk's own directory or
// files lay there. Then they were erased.
func (b *builder) markEmptyTracks() {
	var empty []*disk.Sector
	for _, s := range b.disk.Sectors {
		if s.Status.Faulty() && s.Cause == disk.Unformatted {
			empty = append(empty, s)
		}
	}
	if len(empty) == 0 {
		return
	}
	b.disk.LeftEmpty = b.leftEmpty(empty)
}

// leftEmpty reports whether some unformatted sectors make up whole tracks that the disk does not use.
func (b *builder) leftEmpty(empty []*disk.Sector) bool {
	traits := codecs.Traits(b.format.Encoding)
	last := b.disk.Sectors[len(b.disk.Sectors)-1]
	for _, s := range empty {
		t := b.trackOf(s)
		lostDirectory := s.Cyl == traits.DirectoryCyl && !last.Status.Faulty()
		if !traits.OneSided || lostDirectory || t != nil && slices.ContainsFunc(t.Sectors, b.trustedHere) {
			return false
		}
	}
	return !b.hasDamagedFile()
}

// byDesign reports whether a track by itself shows that it was not meant to be ordinary.
func (b *builder) byDesign(out *disk.Track) bool {
	t := b.side.Tracks[out.Pos]
	switch {
	case t == nil || !out.Recorded():
		return false
	case t.Parameters != disk.Parameters{} && t.Count((*track.Sector).Trusted) > 0, codecs.Traits(t.Encoding).Protection != "":
		return true
	case !t.Good():
		return false
	case out.Relation == disk.Fat:
		return true
	case t.Count((*track.Sector).Trusted) > 0 && out.Whole():
		// Sectors of another family, in place of the format's own, make a disk for two machines.
		return b.inFormat(out.Pos) && codecs.Family(t.Encoding) != codecs.Family(b.format.Encoding)
	case t.Count((*track.Sector).Trusted) > 0:
		// A sector of the format that lies only here was written here on purpose; any other is a leftover.
		return slices.ContainsFunc(t.Sectors, func(s *track.Sector) bool { return b.made[s] != nil }) || b.suppliesNeighbour(out.Pos)
	}
	return false
}

// unknownRecording reports whether a track reads cleanly, and has no sector that we can read.
func (b *builder) unknownRecording(out *disk.Track) bool {
	t := b.side.Tracks[out.Pos]
	if t == nil || !out.Recorded() || !t.Good() || b.format != nil && out.Head >= b.format.Heads {
		return false
	}
	understood := t.Count(func(s *track.Sector) bool { return !s.Status.Faulty() })
	// Beside its boot sector, the first track may be all in a recording of its own.
	nearlyNone := understood == 0 || out.Cyl() == 0 && understood == 1 && len(t.Sectors) == 1
	return nearlyNone && (t.Transitions >= leastRecording || t.State == track.Regular) && !b.isPadding(out.Pos)
}

// isPadding reports whether a track beyond the format has the one pattern with
// which a tool fills all such tracks. A key track has no twin.
func (b *builder) isPadding(at disk.Pos) bool {
	if b.format == nil || b.inFormat(at) || !b.side.Tracks[at].OnePattern() {
		return false
	}
	for other, t := range b.side.Tracks {
		apart := other.Head != at.Head || max(other.Quarter-at.Quarter, at.Quarter-other.Quarter) >= 4
		if apart && !b.inFormat(other) && t.Good() && t.OnePattern() {
			return true
		}
	}
	return false
}

func (b *builder) inFormat(at disk.Pos) bool {
	return b.format != nil && at.Cyl() < b.format.Cyls && at.Head < b.format.Heads
}

// suppliesNeighbour reports whether a position between tracks lies beside a whole
// track of the format that has no recording of its own.
func (b *builder) suppliesNeighbour(at disk.Pos) bool {
	for cyl := at.Cyl(); cyl <= at.Cyl()+1; cyl++ {
		whole := disk.TrackPos(cyl, at.Head)
		relation := b.side.Relations[whole]
		if b.inFormat(whole) && relation != disk.Own && relation != disk.Fat {
			return true
		}
	}
	return false
}

// trackOf returns the track on which a sector of the disk belongs, or nil.
func (b *builder) trackOf(s *disk.Sector) *disk.Track {
	return b.disk.Track(b.format.Position(s.Cyl, s.Head))
}

// showsWear reports whether a sector has suffered from its signal. One that is
// lacking from a clean track with few others never was there.
func (b *builder) showsWear(s *disk.Sector) bool {
	return s.Status.Faulty() && (s.Cause == disk.WeakSignal || s.Cause == disk.SameFault) && !b.neverThere(s)
}

func (b *builder) neverThere(s *disk.Sector) bool {
	t := b.side.Tracks[b.format.Position(s.Cyl, s.Head)]
	if t == nil || !t.Good() || s.Fault == disk.DataChecksum {
		return false
	}
	// The sectors that read here may all be those of the next track.
	own := 0
	for _, other := range b.trackOf(s).Sectors {
		if other.Cyl == s.Cyl && b.trustedHere(other) {
			own++
		}
	}
	return 4*own < b.format.Shape(s.Cyl, s.Head).Sectors
}

// weakSectors returns the faulty sectors that a weak area cuts into on a track
// that is otherwise steady, each with its track.
func (b *builder) weakSectors() map[*disk.Sector]*disk.Track {
	weak := map[*disk.Sector]*disk.Track{}
	for _, s := range b.disk.Sectors {
		if !s.Status.Faulty() || s.Cause == disk.NotCaptured {
			continue
		}
		t := b.trackOf(s)
		if t == nil || !t.Steady || !s.Placed {
			continue
		}
		// A gap in the flux that is too short for the drive to fill with noise reads alike every time.
		besideWeak := s.Cause == disk.SameFault && slices.ContainsFunc(t.Sectors, func(other *disk.Sector) bool {
			return other.Status.Faulty() && other.Placed && cutByWeakArea(t, other)
		})
		if besideWeak || cutByWeakArea(t, s) {
			weak[s] = t
		}
	}
	return weak
}

// cutByWeakArea reports whether a weak area of a track lies in a sector. The
// splices at its two ends say nothing of it.
func cutByWeakArea(t *disk.Track, s *disk.Sector) bool {
	inner := angle.Shift(disk.Arc{End: 0.9 * angle.Width(s.Arc)}, s.Arc.Start+0.09*angle.Width(s.Arc))
	return slices.ContainsFunc(t.Weak, func(arc disk.Arc) bool { return angle.Overlap(arc, inner) })
}

// agedAround reports whether the sectors that needed recovery show that some weak
// ones are flaws: there are many, or one lies beside a weak one on the next track.
func (b *builder) agedAround(weak map[*disk.Sector]*disk.Track) bool {
	recovered := 0
	for _, s := range b.disk.Sectors {
		if s.Status != disk.Recovered {
			continue
		}
		recovered++
		for other := range weak {
			if other.Head == s.Head && max(other.Cyl-s.Cyl, s.Cyl-other.Cyl) == 1 && angle.Overlap(s.Arc, other.Arc) {
				return true
			}
		}
	}
	return recovered > mostOddSectors
}

// weakByDesign reports whether some weak sectors were made so. From close up a
// flaw looks the same; but a flaw fades out at its edges, spreads over the tracks
// beside it, and seldom comes alone.
func (b *builder) weakByDesign(weak map[*disk.Sector]*disk.Track, protected bool) bool {
	tracks := map[*disk.Track]bool{}
	for s, t := range weak {
		tracks[t] = true
		solved := b.side.Tracks[t.Pos].Solved
		if solved != nil && solved.Disputes > 2+len(solved.Weak) {
			return false
		}
		for other, otherTrack := range weak {
			if !protected && otherTrack.Quarter == t.Quarter+4 && angle.Overlap(s.Arc, other.Arc) {
				return false
			}
		}
	}
	// A disk that was formatted over an earlier one did not come from a factory.
	reused := len(b.sorted.leftovers) > 0
	return protected || !reused && !b.agedAround(weak) && len(tracks) <= mostWeakTracks && len(b.disk.Tracks) >= leastTracks
}

// rediagnose corrects the cause of a faulty sector from the state of its track
// and of the disk, which the track's own decoding could not see.
func (b *builder) rediagnose(s *disk.Sector, protected bool) {
	t := b.trackOf(s)
	signal := s.Cause == disk.WeakSignal || s.Cause == disk.SameFault || s.Cause == disk.Unformatted
	switch {
	case t == nil || b.side.Tracks[t.Pos] == nil:
	case s.Cause == disk.Protection:
		t.Nonstandard = true
	case protected && b.side.Tracks[t.Pos].Good() && (s.Cause == disk.Overwritten || signal && b.neverThere(s)):
		s.Cause = disk.Nonstandard
		t.Nonstandard = true
	}
}

// trustedHere reports whether a sector is a trusted one of the disk's format.
func (b *builder) trustedHere(s *disk.Sector) bool {
	return s.Status.Trusted() && b.disk.Sector(s.Cyl, s.Head, s.ID) == s
}
