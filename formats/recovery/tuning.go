package recovery

// The tuned constants of this package, each with its unit and origin. "Real
// captures" and "the wear model" are described in docs/developers/recovery.md.
// A test that is not in this package is in package engine. Costs and weights are
// negative natural logarithms, and timing errors are in cells.

// Trust. Guarded by TestHonesty.
const (
	// maxRisk is the greatest chance of a wrong result at which one is trusted.
	// Nearly all trusted results are far below it.
	maxRisk = 1e-5
	// maxCRCRisk is the same for a field with a CRC. One plain read of a damaged field
	// passes a CRC once in 65,536, so this is what six revolutions risk in any
	// decoder. Guarded by TestRiskLimitSuitsTheChecksum too.
	maxCRCRisk = 1e-4
	// spendableBits is the share of a checksum's bits that may be spent on choosing
	// between readings. The rest must confirm the choice.
	spendableBits = 1.0 / 3
	// surprise is the share of all likelihood below which the readings that pass the
	// checksum are too unlikely for the timing to explain the failure of the rest.
	surprise = 0.02
	// cancelling is how much more often than random ones two small errors cancel in
	// a sum. They change the same few bits.
	cancelling = 4
)

// Weighing a read. A weight is the cost of a pass's losing or inventing a
// transition. Guarded by TestLearnWeighsAReadByItsOwnFaults and TestHonesty.
const (
	// blockCells is the stretch over which a read has one alignment and one weight:
	// enough cells to line passes up by, and far fewer than a weak patch has.
	blockCells = 32
	// A read's own rate of faults sets its weights, between these bounds.
	// healthyWeight is 2 in a million, which the real captures without damage stay
	// under, and weakWeight 1 in 100, as in the weak patches of the wear model.
	healthyWeight, weakWeight = 13, 4.5
	// ruinedWeight is for a block with more than ruinedRuns illegal runs, whose
	// cells may not even be counted right.
	ruinedWeight, ruinedRuns = 1, 2
	// A block is healthy up to healthyRatio times the read's usual jitter, and weak
	// from weakRatio times. Over three blocks, noise alone varies by a tenth.
	healthyRatio, weakRatio = 1.15, 1.54
	// usualQuantile picks the read's usual jitter, so that half of it may be damaged.
	usualQuantile = 0.4
	// leastReadJitter is the jitter below which differences mean nothing. Real
	// captures have 0.01 to 0.04.
	leastReadJitter = 0.02
	// From roughJitter on, noise itself moves transitions past each other, and
	// each cell of jitter takes roughSlope off the weight.
	roughJitter, roughSlope = 0.11, 75
	// Weak patches all show on a read with clearJitter, and none need on one with
	// grainyJitter: they double the read noise, but not the media's own.
	clearJitter, grainyJitter = 0.028, 0.06
	// weightSpread is how much more than the mean a pass may weigh in one block.
	weightSpread = 0.5
)

// Counting a read's faults. Guarded by TestLearnWeighsAReadByItsOwnFaults and TestHonesty.
const (
	// fewestToLearnFrom is the transitions, about two sectors, below which a read
	// says nothing of its rate of faults. On grainy media it then has unknownWeight.
	fewestToLearnFrom, unknownWeight = 4000, 7.5
	// shownDropouts is the share of lost transitions that leave an illegal run.
	// It is least in GCR, where this is about right for mixed data.
	shownDropouts = 0.25
	// priorFaults is the faults that a read is taken to have when none shows.
	priorFaults = 0.2
	// keepsTime is the largest timing error at the ends of a dropout. A run that
	// noise has made too long has errors near half a cell.
	keepsTime = 0.25
	// A timing error is in a flaw beyond flawSigmas times the read's jitter, and
	// beyond leastFlaw. Real captures are Gaussian that far.
	flawSigmas, leastFlaw = 4.5, 0.2
	// flawLength is the most transitions between two errors of one flaw.
	flawLength = 12
)

// Combining passes. Chosen on the wear model; guarded by
// TestCombineOutvotesDropouts and TestRecovery.
const (
	// maxPasses is the most passes that are combined: one for each bit of [Evidence.Used].
	maxPasses = 32
	// A pass is sought within markedBand cells of its header, or guessedBand
	// cells of where its angle puts it.
	markedBand, guessedBand = 10, 48
	// In lining a pass up, a slip costs slipCost, and slipCellCost for each cell of
	// it. Each cell that then differs costs differCost.
	slipCost, slipCellCost, differCost = 10, 1, 2
	// unrelated is the share of differing cells from which a pass is of something
	// else. Unrelated data differs in 0.4, and the worst usable passes in 0.1.
	unrelated = 0.2
	// Points of two passes are one transition within gateCells, and gateRuns of the
	// shortest run. Clusters that most passes do not tell apart are one within
	// looseGate times that.
	gateCells, gateRuns, looseGate = 0.35, 0.3, 1.25
	// fitBonus favours a transition that half of the passes have. A false pulse can
	// fall anywhere, so one that fits the clock is likelier real.
	fitBonus = 1
)

// Pairs of false pulses. Distances are shares of the shortest run. Guarded by
// TestDecodeDropsAPairOfFalsePulses and TestRealDamage.
const (
	// Two pulses of one pass are crowded within crowdedInPass, and so is an event
	// at which a share crowdedVotes of the passes have such pulses.
	crowdedInPass, crowdedVotes = 0.5, 0.55
	// Two events are crowded within crowdedEvents if every pass has both, and
	// within besideCrowded if one of them is so already.
	crowdedEvents, besideCrowded = 0.65, 0.75
	// squeezeSigmas is the jitters by which an interval must be too short for noise
	// not to explain it: 4.6 standard deviations of an interval.
	squeezeSigmas = 6.5
	// pairCost is that of two crowded events both being false.
	pairCost = 1
	// Just one being false costs singleCost, and singleSlope more for each factor
	// of e in the number of pairs: the more there are, the plainer it is that the
	// drive makes them.
	singleCost, singleSlope = 2, 1.3
)

// Pairs that split a longest run into legal ones. Guarded by
// TestDecodeDropsAPairOfFalsePulses, TestRealFalsePulses and TestHiddenPairsAreNotTrusted.
const (
	// Their pulses are splitSqueeze cells closer than real ones. That and their
	// place vary by splitSpread. In the real bud2 they cut 3 cells into 1.2, 0.65 and 1.1.
	splitSqueeze, splitSpread = 0.37, 0.09
	// usualSplitRate is the share of places that are taken to hold a pair until a
	// track shows more; it counts as much as priorSplits pairs seen. bud2 has two
	// pairs in 10,000 places, and the other real captures next to none.
	usualSplitRate, priorSplits = 1.5e-5, 0.02
	// commonSplitRate is the share from which a track's own is used: half a pair in a track.
	commonSplitRate = 1e-4
	// leastSplitCost bounds how much likelier a pair can be than real transitions,
	// since a flaw can move those just so. Beyond maxSplitCost, no pair is tried.
	leastSplitCost, maxSplitCost = -1, 11
)

// Timing errors. Guarded by TestHonesty.
const (
	// jitterReach is the transitions on each side over which jitter is measured.
	jitterReach = 12
	// leastJitter is the least that is allowed for, however quiet the signal.
	leastJitter = 0.04
	// caution widens every timing error before it is costed.
	caution = 1.1
	// Errors are Gaussian up to gaussianSigmas, and fall off exponentially beyond.
	gaussianSigmas = 3
	// A flaw in the surface throws the transitions within flawReach far out. They may
	// land near the wrong cells, so their measured errors understate it, and flawSigma
	// is allowed for instead. The real elephant's flaws move them by up to 0.7.
	flawReach, flawSigma = 3, 0.27
	// burstShare is the share of the error within flawReach that is allowed for in any case.
	burstShare = 0.9
	// One error suggests a flaw from singleFlawError on, as its square goes from
	// singleFlawFrom to singleFlawSure times the variance.
	singleFlawError, singleFlawFrom, singleFlawSure = 0.25, 18, 48
	// The same for the mean square of the errors within flawReach.
	burstFlawError, burstFlawFrom, burstFlawSure = 0.12, 4, 10
)

// The search. Guarded by TestRecovery and TestHonesty, and by BenchmarkDecode for the bounds on work.
const (
	// beam is how far a path may fall behind the best and still be followed: to a
	// twelfth of maxRisk.
	beam = 14
	// nearCost is the cost up to which competing paths decide whether a field is
	// worth weighing at all.
	nearCost = 5
	// limitStep is the cost by which the readings tried are cut down, each time
	// that they are too many.
	limitStep = 4
	// maxPaths bounds the paths in a stretch of noise, maxNodes the steps for each
	// symbol of a field, and maxReadings the readings whose checksum is tried.
	maxPaths, maxNodes, maxReadings = 48, 60, 20_000
	// maxRivals is the most other readings that are reported.
	maxRivals = 8
	// slackCost is that of an empty cell between two words of a field. Apple II
	// drives write none there.
	slackCost = 9
	// maxLost is the most transitions in a row that a path may assume lost, and
	// nextLostCost the most that each after the first costs: they vanish in pairs.
	maxLost, nextLostCost = 3, 3
	// All passes can be wrong alike about a transition. That is beyond the beam up
	// to a sigma of soundSigma, and then costs alikeSlope less for each cell of
	// sigma, down to leastAlikeCost.
	soundSigma, alikeSlope, leastAlikeCost = 0.08, 50, 6
	// Filler is a repeat of shortestFiller symbols or more. Breaking it costs the
	// logarithm of its length, up to longestFiller.
	shortestFiller, longestFiller = 16, 400
)

// Bridging. Guarded by TestFillerIsBridgedOnlyWhereItWasThere and TestRealDamage.
const (
	// period is the longest repeat that is recognised, in cells: two MFM bytes.
	period = 32
	// footing is the cells for which a repeat must hold on each side of the damage.
	footing = 6 * period
)
