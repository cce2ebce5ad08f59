package track

// The tuned constants of this package, each with its unit and origin. The tests
// named are in package engine.

// Detection.
const (
	// trialWords is the flux words, about a fifth of a revolution, in which a
	// healthy track shows three or more headers. Guarded by TestEveryFormatIsReadFromFlux.
	trialWords = 8000
	// enoughHeaders is the valid headers that end the search for a recording.
	// Noise gives at most one. Guarded by TestRecovery.
	enoughHeaders = 4
	// fullTrack is the share of a revolution that, once covered by sectors, leaves
	// no room for a second recording. Standard formats cover 0.8 to 0.97.
	// Guarded by TestRealDisks in survey.
	fullTrack = 0.7
	// roomForSector is the distance between two sectors' starts, in sector widths,
	// from which a third may lie between. Gaps make it at most 1.3 on standard
	// formats, and a lost sector at least 2. Guarded by TestRecovery.
	roomForSector = 1.7
	// flawlessJitter is the timing error, in cells rms, below which the fast PLL makes
	// no mistake: half a cell is then eight standard deviations. Guarded by TestRecovery.
	flawlessJitter = 0.06
	// soundJitter is the most timing error, in cells rms, that the fast PLL finds in a
	// sound recording. Real tracks have 0.02 to 0.07. Guarded by TestNoiseMayHideChangedMarks.
	soundJitter = 0.08
	// Something without a header is no data field if more than one in noFieldOneIn of
	// its words is illegal. Noise has half of them so. Guarded by TestRecovery.
	noFieldOneIn = 8
)

// Alignment.
const (
	// sameName is how far apart, in turns, two reads of a sector may seem if their
	// headers are alike: drives differ by 3% in speed. samePlace is how far if
	// only their places say that they are one: a fifth of the shortest sector.
	// Guarded by TestShortCapturesCombine.
	sameName, samePlace = 0.035, 0.007
	// periodTolerance is the share by which two revolutions of a steady drive may
	// differ. Guarded by TestTimerIndexGivesWayToTheData.
	periodTolerance = 0.004
	// partialTurn is the share by which the time between two index pulses may differ
	// from a revolution before it counts as only part of one: five times
	// periodTolerance. Guarded by TestTimerIndexGivesWayToTheData.
	partialTurn = 0.02
	// leadCells is the cells before a header that recovery takes in with it, for
	// the clock to settle on and the passes to be lined up by. Guarded by TestRecovery.
	leadCells = 320
	// trailCells is the cells taken in after a data field: its epilogue, and room
	// for the clock to slip. Guarded by TestRecovery.
	trailCells = 96
	// maxTwinHeaders is the most headers that may repeat in a read of one
	// revolution and be taken for doubled sectors. The real spellwizard has one.
	// Guarded by TestADoubledSectorIsNoRevolution.
	maxTwinHeaders = 2
	// Slots are added where the spacing of fewestForSpacing or more leaves a share
	// leastRoom of it free. A spacing under leastSpacing turns would make 50 sectors
	// a track, more than any format has. Guarded by TestRecovery.
	fewestForSpacing, leastRoom, leastSpacing = 4, 0.8, 0.02
)

// Speed. Guarded by TestRevolutionsOfDifferentLengths.
const (
	// steadySpread is the share by which a read's revolutions may differ before
	// its speed counts as changing. The real captures vary by up to 0.002.
	steadySpread = 0.015
	// steepestRamp is the greatest ratio of two revolutions' times that is evened
	// out. A two-speed drive changes by 1.2, and a motor that starts by more.
	steepestRamp = 1.6
	// sameTurnCount is the share by which two whole revolutions may differ in their
	// number of transitions. It is under steadySpread, so that noise, whose count
	// goes with time, is never taken for a ramp.
	sameTurnCount = 0.01
)

// Fallbacks. Guarded by TestMoreEvidenceNeverLosesASector and TestRealDamage.
const (
	// maxFallbacks and maxReslicedPasses bound the work on a hopeless sector:
	// more reads than imaging makes of a track, and more passes than it reads at once.
	maxFallbacks, maxReslicedPasses = 12, 20
	// nearMiss is the spread of readings up to which fewer revolutions might settle
	// a sector. Passes of the real t73 that do so alone spread by up to 1,000 together.
	nearMiss = 1e4
	// nearRisk is the risk up to which contents that fewer reads made trusted stay
	// so: ten times the limit. On the wear model, a second capture of equal quality
	// lifts one trusted sector in 75 over the limit, and mostly by less than this.
	// Guarded by TestAnotherCaptureKeepsWhatWasTrusted.
	nearRisk = 1e-4
)

// otherGains are those of the PLLs that a pass is tried with when all else has
// failed: one as quick as a disk controller's, one that nearly goes by single
// intervals, and two slower. Guarded by TestRealDamage.
var otherGains = []float64{0.6, 0.9, 0.3, 0.1}

// Trust.
const (
	// cleanWorst is the largest timing error, in cells, of a clean pass: 2.7 times
	// tuning.CleanJitter. A transition would have had to stray half as far again to
	// be misread. Guarded by TestHonesty.
	cleanWorst = 0.32
	// deliberateWorst is the largest timing error, in cells, of a field so clean
	// that an error in it was written there: half way to being misread. Guarded by TestDiagnosis.
	deliberateWorst = 0.25
	// hidesPair is the timing error, in cells, from which a pair of false pulses may
	// have made it. Those of the real bud2 are 0.12 and 0.22 out. Guarded by TestHonesty.
	hidesPair = 0.13
	// A timing error is an outlier beyond outlierSigmas times the field's jitter,
	// which noise reaches in one sector of 10,000, and beyond leastOutlier cells.
	// The false pulses of the real bud2 are 0.22 out. Guarded by TestDiagnosis.
	outlierSigmas, leastOutlier = 5.5, 0.17
	// maxHeaderRisk is the chance of a misread header up to which the rest of the
	// track may bear it out: ten times that allowed for data, as the header must
	// also fit its neighbours. Guarded by TestHonesty.
	maxHeaderRisk = 1e-4
	// wideDifference is the symbols by which two valid passes must differ to be
	// two recordings. A misreading that passes a checksum changes two to six.
	// Guarded by TestMerging.
	wideDifference = 12
	// A worn data mark is accepted with up to maxWrongMarkCells of its 32 cells
	// wrong, if every other place is wornMarkMargin cells worse. Guarded by TestHonesty.
	maxWrongMarkCells, wornMarkMargin = 3, 2
	// joinTolerance is the share of the usual spacing by which the sector after the
	// join of a read's end to its start may be out of place: a few bytes, which is
	// what gaps vary by. Guarded by TestHonesty.
	joinTolerance = 0.01
)

// Diagnosis. Guarded by TestDiagnosis.
const (
	// quietNoise is the read noise, in cells rms, below which more passes could not
	// help: half of tuning.CleanJitter. Real drives measure 0.005 to 0.04.
	quietNoise = 0.06
	// foreignFaults is the illegal words from which a field holds something else.
	// The flaws of the real elephant spoil up to four.
	foreignFaults = 8
	// maxSlip is the cells that the clock may gain or lose in the flaws of one field:
	// one for each of two flaws.
	maxSlip = 2
	// mendableShare is the share of all likelihood from which a reading that passes
	// is taken for the truth, and the error not for a recorded one. One clean pass
	// with a recorded error has a fifth of this by chance.
	mendableShare = 3e-3
	// fewDisputes is the transitions that may come and go in a fault that is
	// otherwise the same on every pass: one pair.
	fewDisputes = 2
)
