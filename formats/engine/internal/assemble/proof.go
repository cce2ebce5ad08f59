package assemble

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
)

// The rules in this file ask for proof of each diagnosis that would stop a track
// from being read again. A weak patch can lose a transition with no trace in the
// timing, which then looks just like an error that was recorded.

// provingPasses is how many passes must show one fault where passes are known to
// fail at random. On the wear model two agree by chance now and then.
// Guarded by TestAChanceFaultProvesNothing in engine.
const provingPasses = 3

// withdrawUnproven takes back the diagnoses that wear, or the end of a read, could
// explain as well. It reports whether it has put any down to wear. Unless the disk
// is worn, sectors that may be weak by design are left to the rules for those.
func (b *builder) withdrawUnproven(worn bool) (withdrawn bool) {
	causes := map[*disk.Sector]disk.Cause{}
	for _, s := range b.disk.Sectors {
		if !s.Status.Faulty() || !worn && b.weak[s] != nil {
			continue
		}
		switch s.Cause {
		case disk.Protection, disk.Overwritten, disk.SameFault:
			if b.cutByEnd(s) {
				causes[s] = disk.NotCaptured
			} else if !b.proven(s) || b.mayHideMarks(s) {
				causes[s] = disk.WeakSignal
			}
		case disk.Unformatted:
			if b.mayHaveFaded(s) {
				causes[s] = disk.WeakSignal
			}
		default:
		}
	}
	// The sectors of a track bear each other out, so none changes until all are weighed.
	for s, cause := range causes {
		s.Cause = cause
		withdrawn = withdrawn || cause == disk.WeakSignal
	}
	return withdrawn
}

// onlyFlux reports whether all that is known of a sector's track is flux.
func (b *builder) onlyFlux(s *disk.Sector) bool {
	t := b.trackOf(s)
	return t != nil && len(t.Reads) > 0 && !slices.ContainsFunc(t.Reads, func(r disk.Read) bool { return r.Flux == nil })
}

// cutByEnd reports whether a sector's fault may be only that no read has it whole.
func (b *builder) cutByEnd(s *disk.Sector) bool {
	return s.Placed && b.onlyFlux(s) && !b.widespread(s) && !b.side.Tracks[b.trackOf(s).Pos].Captured(s.Arc, s.Encoding)
}

// proven reports whether a sector's fault is in the recording, and no chance of
// the reading. One pass shows that on a disk without wear, and two on a track
// whose passes all agree.
func (b *builder) proven(s *disk.Sector) bool {
	gapForHeader := s.Cause == disk.Protection && s.Fault == disk.NoHeader && s.Address == nil
	if !b.aged || !b.onlyFlux(s) || slices.Contains(b.conflicts, s) || gapForHeader || b.widespread(s) {
		return true
	}
	t := b.trackOf(s)
	passes := b.side.Tracks[t.Pos].Revolutions()
	if len(s.Reads) > 0 {
		passes = min(passes, len(s.Reads))
	}
	if b.mayHaveOwnMark(s) {
		return passes >= provingPasses && b.side.Tracks[t.Pos].Flawless()
	}
	return passes >= provingPasses || passes > 1 && !slices.ContainsFunc(t.Sectors, varies)
}

// varies reports whether a sector's passes are too weak, or unlike each other.
func varies(s *disk.Sector) bool {
	dissents := func(pass disk.SectorRead) bool { return pass.Jitter > 0 && !pass.Agrees }
	return s.Cause == disk.WeakSignal && s.Fault == disk.DataChecksum || slices.ContainsFunc(s.Reads, dissents)
}

// widespread reports whether too many sectors of a track share a sector's fault
// for chance: a quarter of them, and more than have weak data.
func (b *builder) widespread(s *disk.Sector) bool {
	alike, weak := 0, 0
	for _, other := range b.trackOf(s).Sectors {
		switch {
		case other.Cause == disk.WeakSignal && other.Fault == disk.DataChecksum:
			weak++
		case other.Cause == s.Cause && (other.Fault == s.Fault || !other.Placed && !s.Placed):
			alike++
		}
	}
	return 4*alike >= b.format.Shape(s.Cyl, s.Head).Sectors && alike > weak && (!b.aged || !b.mayHaveOwnMark(s))
}

// mayHaveOwnMark reports whether a sector lacks its data field, or is missing among
// such, on a disk that changes its data marks. Its track's mark may have been too
// worn to learn, and then all fail alike.
func (b *builder) mayHaveOwnMark(s *disk.Sector) bool {
	lacksData := func(other *disk.Sector) bool { return other.Fault == disk.NoData && (other == s || !s.Placed) }
	return slices.ContainsFunc(b.trackOf(s).Sectors, lacksData) &&
		slices.ContainsFunc(b.disk.Tracks, func(t *disk.Track) bool { return t.Parameters.DataMark != "" })
}

// mayHideMarks reports whether a sector is missing from a track that has no header, and
// is so noisy that changed marks could not be learned from it. Another recording
// would look just the same, so nothing shows that the sector was overwritten.
func (b *builder) mayHideMarks(s *disk.Sector) bool {
	if s.Cause != disk.Overwritten || s.Placed || !b.onlyFlux(s) || codecs.For(s.Encoding).Learn == nil {
		return false
	}
	t := b.side.Tracks[b.trackOf(s).Pos]
	return t.Encoding == "" && t.Noisy()
}

// mayHaveFaded reports whether the noise in a sector's place may be a recording
// too weak to see: most of the disk's tracks are well on the way to that.
func (b *builder) mayHaveFaded(s *disk.Sector) bool {
	read, worn := 0, 0
	for _, t := range b.disk.Tracks {
		if !t.Whole() || !b.inFormat(t.Pos) {
			continue
		}
		read++
		if t.Worn {
			worn++
		}
	}
	return 2*worn > read && b.onlyFlux(s)
}

// hasWornFields reports whether a quarter of a track's sectors have their data
// fields in place and have suffered from wear. It is then an ordinary track,
// however few of them are trusted.
func (b *builder) hasWornFields(t *disk.Track) bool {
	if !b.inFormat(t.Pos) {
		return false
	}
	worn := 0
	for _, s := range t.Sectors {
		if s.Fault == disk.DataChecksum && (s.Cause == disk.WeakSignal || s.Cause == disk.SameFault) && b.weak[s] == nil {
			worn++
		}
	}
	return 4*worn >= b.format.UsualShape(t.Cyl()).Sectors
}
