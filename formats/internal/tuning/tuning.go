// Package tuning holds the tuned constants that more than one package uses.
// A constant that serves one package stands in that package's tuning.go. Each
// has its unit, its origin and the test that guards it.
package tuning

// CleanJitter is the timing error, in cells rms, below which a signal is clean.
// At this level a transition must stray by over four standard deviations to
// land in the wrong cell. Guarded by TestHonesty and TestDiagnosis in engine.
const CleanJitter = 0.12

// NoiseJitter is the timing error, in cells rms, above which a signal is noise.
// Transitions at random times give 1/sqrt(12), which is 0.29. Guarded by
// TestDiagnosis in engine.
const NoiseJitter = 0.25

// StrongCheckBits is the strength, in bits, from which a checksum alone can
// vouch for a field: that of the IBM CRC, the weakest CRC that we decode.
// Guarded by TestHonesty in engine.
const StrongCheckBits = 16

// The range of a revolution's time in nanoseconds, from the fastest Macintosh
// zone (590 rpm) to an Amiga HD drive (150 rpm), with room for a drive that
// is off speed. Guarded by TestEveryFormatIsReadFromFlux in engine.
const (
	MinTurnNS = 80e6
	MaxTurnNS = 450e6
)

// MaxCyls is more cylinders than any floppy disk has. It bounds the work that
// a malformed file can cause. Guarded by FuzzDecode in engine.
const MaxCyls = 256

// SpareCyls is how many cylinders a drive can reach beyond those that it was built
// for, which copiers and protections use. Guarded by TestTheDisksOwnWord and
// TestAProtectionIsNoLeftover in engine.
const SpareCyls = 7
