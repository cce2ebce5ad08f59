package solve

// The tuned constants of this package, each with its unit and origin. All are
// guarded by TestSolve, TestWeakAreas and TestRealFluxIsSteady. "Units" are
// solver.unit, about a cell.

// Limits of the medium.
const (
	// The range of cell lengths, in nanoseconds at 300 rpm: from extra density to
	// a 4 µs recording written by a drive that ran 10% fast.
	shortestCellNS, longestCellNS = 450.0, 4400.0
	// longestRun is the longest interval, in cells, that any line code has (four,
	// in MFM), and half a cell more. In a longer one a drive invents transitions.
	longestRun = 4.5
	// maxPasses is the most revolutions that vote. More cost time and change nothing.
	maxPasses = 9
	// A read shows its loop point if it is minOverlapTurns long, and a track has
	// been compared if its reads together are minComparedTurns long.
	minOverlapTurns, minComparedTurns = 1.02, 1.9
)

// Matching two stretches of flux.
const (
	// gate is how far apart, in units, two reads of one transition may lie: just
	// under half a cell, so that a transition matches in one cell only.
	gate = 0.45
	// A match scores 1 and a transition without a partner costs missCost. Unrelated
	// flux matches up to 85% of the time (in sync), and must still lose.
	missCost = 4
	// maxDrop is the score that a comparison may lose before it ends: four misses.
	maxDrop = 4 * missCost
	// lockScore is the score at which a match is believed. Noise matches about one
	// transition in three, and so gets there once in 10^11 tries.
	lockScore = 24
	// sectorTransitions is about as many as a 256-byte sector has.
	sectorTransitions = 2000
	// indexSlack is how far, in nanoseconds, a place may lie from where the index
	// puts it: 0.15% of a turn, or 75 cells of a GCR disk.
	indexSlack = 0.0015 * turnNS
	// headerSlack is the same where only sector headers gave the revolution's time,
	// and blindSlack where nothing did: a timer may assume 300 rpm for 360, or the reverse.
	headerSlack, blindSlack = 0.01 * turnNS, 0.23 * turnNS
	// mostAstray is the share of another read that may fail to repeat the loop, beyond
	// twice what the reference read's own revolutions do. Clean reads have under 0.01.
	mostAstray = 0.03
	// wander is the share of the time since the last match by which two revolutions
	// may have drifted apart: the speed variation that drives are specified to stay under.
	wander = 0.01
)

// Voting.
const (
	// tightUnits is the least spread, in units, that is allowed the reads of one
	// transition when noise must be told from wear. Noise falls that close one time in five.
	tightUnits = 0.18
	// weakAgreement is the share of pairs of revolutions that agree below which a
	// stretch is weak: twice that of noise. A patch that loses 30% of its pulses has 0.5.
	weakAgreement = 0.4
	// maxDisputes is how many places a steady track's revolutions may disagree at.
	// Each write splice can make one, and a 21-sector track has up to 42. A real
	// capture of a rewritten Apple II disk has 9 to 21.
	maxDisputes = 42
	// maxNoise is the timing error between revolutions, in cells rms, from which a
	// track is not steady. Real captures have 0.002 to 0.01, and crosstalk more than this.
	maxNoise = 0.105
)

// Cutting cells.
const (
	// roughJitter is the timing error, in cells rms, from which the simple PLL
	// gives way to the fitted clock, which knows peak shift.
	roughJitter = 0.085
	// roughError is the timing error, in cells, from which one transition may have
	// been put in the wrong cell: half way there.
	roughError = 0.25
	// zoneStep is the least share by which two speed zones differ. A 1541's are
	// 6.7% to 7.7% apart, and a poor drive's speed varies by 3% either way.
	zoneStep = 0.055
)
