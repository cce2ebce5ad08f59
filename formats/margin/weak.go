package margin

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/internal/angle"
)

// WeakAreas returns the stretches of a protected track that are meant to have no
// flux, or other flux on every revolution. They are not measured. Wear makes
// such stretches too, and those are left out.
func WeakAreas(t *disk.Track) []disk.Arc {
	// A write splice leaves a dozen weak cells or so, and a track may have two.
	const leastTurns = 32.0 / 50_000
	if !t.Nonstandard || !t.Steady || !t.Recorded() {
		return nil
	}
	areas := slices.DeleteFunc(slices.Clone(t.Weak), func(arc disk.Arc) bool { return isFlaw(t, arc) })
	if angle.Total(areas) < leastTurns {
		return nil
	}
	return areas
}

// IsDesign reports whether a diagnosis says that a sector was made unreadable on purpose.
func IsDesign(c disk.Cause) bool {
	return c == disk.Protection || c == disk.Nonstandard || c == disk.WeakBits
}

// isFlaw reports whether a weak stretch touches a sector that has suffered, or
// lies in data that is meant to be read.
func isFlaw(t *disk.Track, weak disk.Arc) bool {
	isInData := slices.ContainsFunc(t.Spans, func(span disk.Span) bool {
		return span.Kind == disk.DataSpan && angle.Overlap(weak, inset(span.Arc, fieldGuard))
	})
	return slices.ContainsFunc(t.Sectors, func(s *disk.Sector) bool {
		hasSuffered := s.Status == disk.Recovered || s.Status.Faulty() && !IsDesign(s.Cause)
		return angle.Overlap(weak, s.Arc) && (hasSuffered || isInData && s.Status.Trusted())
	})
}
