package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/layout"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/filesys"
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
	b.weak = weak
	worn := slices.ContainsFunc(b.disk.Tracks, func(t *disk.Track) bool { return t.Worn })
	b.aged = worn
	for _, s := range b.disk.Sectors {
		suffered := s.Status.Faulty() && weak[s] == nil && b.showsWear(s)
		worn = worn || suffered
		// In a single revolution, one planted error is enough to make its neighbours doubtful.
		b.aged = b.aged || suffered && (s.Status != disk.Doubtful || !b.besideError(s)) || s.Status == disk.Recovered
	}
	worn = b.withdrawUnproven(worn) || worn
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

// besideError reports whether a sector's track has an error that may have been planted.
func (b *builder) besideError(s *disk.Sector) bool {
	t := b.trackOf(s)
	return t != nil && slices.ContainsFunc(t.Sectors, func(other *disk.Sector) bool { return other.Status == disk.Bad })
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

func (b *builder) inFormat(at disk.Pos) bool {
	return b.format != nil && at.Cyl() < b.format.Cyls && at.Head < b.format.Heads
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
	if t == nil || !t.Good() || s.Fault == disk.DataChecksum || b.hasWornFields(b.trackOf(s)) {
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

// rediagnose corrects the cause of a faulty sector from the state of its track
// and of the disk, which the track's own decoding could not see.
func (b *builder) rediagnose(s *disk.Sector, protected bool) {
	t := b.trackOf(s)
	signal := s.Cause == disk.WeakSignal || s.Cause == disk.SameFault || s.Cause == disk.Unformatted
	switch {
	case t == nil || b.side.Tracks[t.Pos] == nil:
	case s.Cause == disk.Protection:
		t.Nonstandard = true
	case protected && b.side.Tracks[t.Pos].Good() && (s.Cause == disk.Overwritten || signal && b.neverThere(s) && b.proven(s)):
		s.Cause = disk.Nonstandard
		t.Nonstandard = true
	}
}

// trustedHere reports whether a sector is a trusted one of the disk's format.
func (b *builder) trustedHere(s *disk.Sector) bool {
	return s.Status.Trusted() && b.disk.Sector(s.Cyl, s.Head, s.ID) == s
}
