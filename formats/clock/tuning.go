package clock

// The tuned constants of this package, each with its unit and origin. "Real
// captures" and "the wear model" are described in docs/developers/recovery.md.
// A test that is not in this package is in package engine.

// Both PLLs.
const (
	// maxRun caps the cells counted for one interval, which bounds the memory that
	// a track with no flux can take. Guarded by TestSliceCountsGapsAndFlagsFalsePulses.
	maxRun = 1024
	// longestRun is more cells than any code leaves empty, so transitions are lost
	// in a longer one. Guarded by TestSliceCountsGapsAndFlagsFalsePulses.
	longestRun = 5
	// rateRange is the share by which a PLL's cell length may stray from the one
	// given. A crease in the real msplus slows the cells by a tenth. Guarded by TestRealDamage.
	rateRange = 0.12
)

// The fast PLL, whose gains are powers of two. They are the quickest that noise
// of tuning.CleanJitter does not throw off. Guarded by TestSliceFollowsAChangingSpeed.
const (
	// blockLen is the transitions between two adjustments of the rate.
	blockLen = 16
	// The phase takes a quarter of each error.
	phaseShift = 2
	// The rate takes 1/512 of a block's summed error, which is in units of one.
	rateShift = 16 + 9
	// The rate returns by 1/512 of the way to the nominal one in each block.
	leakShift = 9
)

// The fitted clock. Chosen on the wear model; guarded by TestFitLearnsPeakShift and TestRecovery.
const (
	// usualGain is the share of each error that moves the phase until a better one is found.
	usualGain = 0.14
	// rateDamping divides the squared gain to give the rate's gain. Above 4 the PLL does not ring.
	rateDamping = 10
	// leakDamping divides the gain to give the share by which the rate returns to the nominal one.
	leakDamping = 256
	// A PLL is tried on trialStretches stretches of trialLength transitions each.
	trialStretches, trialLength = 4, 1500
	// parted is the distance, in cells, at which the forward and backward PLLs are
	// about to disagree on a transition's cell.
	parted = 0.4
	// doubtfulError is the timing error, in cells, from which a transition may
	// belong to the next cell once peak shift is known.
	doubtfulError = 0.22
)

// The tunings that are tried. Guarded by TestFitLearnsPeakShift and TestRecovery.
var (
	// trialShifts are peak shifts, as shares of the shortest run. Real captures have up to 0.1.
	trialShifts = []float64{0, 0.1, 0.2, 0.3}
	// trialGains are for a whole read, from a steady drive with a noisy signal to the reverse.
	trialGains = []float64{0.05, 0.085, usualGain, 0.25, 0.45}
	// partGains span the same range in fewer steps, for one sector.
	partGains = []float64{0.07, 0.17, 0.4}
)

// Peak shift and asymmetry. Guarded by TestFitLearnsPeakShift and TestRecovery.
const (
	// A context of runs leans on the usual law of peak shift as if that had been
	// seen priorCount times, and once more for every priorEvery transitions: about
	// as often as noise makes up a context that is not there.
	priorCount, priorEvery = 30, 1000
	// fullSay is the count from which all contexts weigh alike in fitting that law.
	fullSay = 200
	// Asymmetry is measured over asymmetryStretch transitions, and taken out if it
	// is asymmetrySigmas standard errors from none.
	asymmetryStretch, asymmetrySigmas = 64, 3
)

// False pulses. Distances are shares of the shortest run. Guarded by
// TestFollowDropsPairsOnlyWhereTheyAreCommon and TestRecovery.
const (
	// tooClose is the distance below which two transitions cannot both be real.
	tooClose = 0.62
	// pairWidth is the most between the pulses of a false pair, and noiseWidth the
	// distance up to which an interval is counted as the tail of the noise.
	pairWidth, noiseWidth = 0.65, 0.73
	// pairFit is how far, in cells, the run around a pair may be from a whole number.
	pairFit = 0.35
	// A read has the fault if it shows fewestPairs, and a share pairsExplained of
	// them lie in a legal run.
	fewestPairs, pairsExplained = 8, 0.8
)

// Measuring the cell length. Guarded by TestCellLengthIsMeasured.
const (
	// minTransitions is the fewest from which a cell length is measured.
	minTransitions = 256
	// Stretches of sampleLength intervals are too short for a drive's speed to
	// change in. guessStretches settle a clean read, and spectrumStretches a worn one.
	sampleLength, guessStretches, spectrumStretches = 32, 16, 48
	// shortestQuantile lies among the shortest runs of any code, and above its false pulses.
	shortestQuantile = 0.08
	// A read is clean if under one in cleanOneIn of its intervals is more than
	// guessFit cells from a whole number.
	cleanOneIn, guessFit = 40, 0.3
	// spectrumStep is the ratio between the cell lengths tried: a quarter of a line's width.
	spectrumStep = 1.005
	// lineFloor is the least power of a line, where noise has a power of 1.
	lineFloor = 2.2
	// lineReach is the steps on each side within which a line must be the highest.
	lineReach = 5
	// maxLines is the most cell lengths that are offered.
	maxLines = 8
)
