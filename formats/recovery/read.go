package recovery

import (
	"math"
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// A Read is a fitted read, with how far each stretch of it can be believed.
type Read struct {
	clock.Grid
	// Faults is what the read shows of its own faults.
	Faults Faults

	code *encoding.Code
	// jitter is its usual timing error in cells.
	jitter float32
	blocks []block
	// weights holds, for each block, the cost of the read's losing or inventing a
	// transition there.
	weights []float32
	// sums is working memory.
	sums []timingSum
}

// A block is blockCells cells of a read.
type block struct {
	// jitter is the timing error over it and its two neighbours, in cells.
	jitter float32
	// nearIllegal says that those have a run which the code cannot have, and ruined
	// that it has several, or hardly any transitions.
	nearIllegal, ruined bool
}

// Faults counts the faults that show in the fields of a read. Gaps are left out,
// since write splices look like faults.
type Faults struct {
	// Transitions is the number among which the others were counted.
	Transitions int
	// Dropouts are runs too long for the code between transitions that keep time.
	Dropouts int
	// FalsePulses are transitions too close to another for both to be real.
	FalsePulses int
	// Flaws are places where timing errors go beyond what the read's noise explains.
	Flaws int
	// Silent are fields that fail although their timing shows nothing.
	Silent int
}

// A timingSum sums up some transitions.
type timingSum struct {
	squares              float32
	transitions, illegal int32
}

func (t *timingSum) add(other timingSum) {
	t.squares += other.squares
	t.transitions += other.transitions
	t.illegal += other.illegal
}

// Weigh rates each stretch of the fitted read. Weak patches give themselves
// away by more jitter than the rest of the track, and by impossible intervals.
// They are taken to lose many transitions; [Read.Learn] measures how many.
func (r *Read) Weigh(code *encoding.Code) {
	r.measureBlocks(code, nil)
	r.setWeights(healthyWeight, weakWeight)
}

// measureBlocks describes each block. One that holds part of a field is judged by
// fields alone, since the gap beside it may have a write splice.
func (r *Read) measureBlocks(code *encoding.Code, fields []clock.Span) {
	r.code, r.Faults = code, Faults{}
	count := r.Len/blockCells + 1
	r.blocks = slices.Grow(r.blocks[:0], count)[:count]
	sums := zeroed(&r.sums, 2*count)
	inField, inGap := sums[:count], sums[count:]
	for i := 1; i < len(r.Cell); {
		for len(fields) > 0 && int(r.Cell[i]) >= fields[0].To {
			fields = fields[1:]
		}
		// The transitions up to the next edge of a block or a field are summed together.
		b := r.blockOf(i)
		t, end := &inGap[b], (int(r.Cell[i])/blockCells+1)*blockCells
		if len(fields) > 0 && int(r.Cell[i]) >= fields[0].From {
			t, end = &inField[b], min(end, fields[0].To)
		} else if len(fields) > 0 {
			end = min(end, fields[0].From)
		}
		sum := r.sumTiming(i, end)
		t.add(sum)
		i += int(sum.transitions)
	}
	var sampled []float32
	for b := range r.blocks {
		var around timingSum
		for near := max(b-1, 0); near < min(b+2, count); near++ {
			around.add(inField[near])
			if inField[b].transitions == 0 {
				around.add(inGap[near])
			}
		}
		own := inField[b]
		if own.transitions == 0 {
			own = inGap[b]
		}
		sparse := int(inField[b].transitions+inGap[b].transitions)*2*code.MaxRun < blockCells
		r.blocks[b] = block{
			jitter:      sqrt(around.squares / float32(max(around.transitions, 1))),
			nearIllegal: around.illegal > 0, ruined: own.illegal > ruinedRuns || sparse,
		}
		if b%8 == 0 {
			sampled = append(sampled, r.blocks[b].jitter)
		}
	}
	slices.Sort(sampled)
	r.jitter = max(sampled[int(usualQuantile*float64(len(sampled)))], leastReadJitter)
}

// sumTiming sums up a transition, which is not the first, and those after it up to a cell.
func (r *Read) sumTiming(first, end int) (sum timingSum) {
	cells, last := r.Cell[first:], r.Cell[first-1]
	errs, shortest, longest := r.Err[first:][:len(cells)], int32(r.code.MinRun), int32(r.code.MaxRun+1)
	for i, cell := range cells {
		if int(cell) >= end && i > 0 {
			break
		}
		sum.squares += cappedSquare(errs[i])
		sum.transitions++
		if cell-last < shortest || cell-last > longest {
			sum.illegal++
		}
		last = cell
	}
	return sum
}

func (r *Read) blockOf(transition int) int {
	return min(int(r.Cell[transition])/blockCells, len(r.blocks)-1)
}

// weakness says from 0 to 1 how plainly a block is in a weak patch.
func (r *Read) weakness(b int) float32 {
	return between(r.blocks[b].jitter/r.jitter, healthyRatio, weakRatio)
}

// setWeights weighs each block between the weights of a healthy one and a weak one.
func (r *Read) setWeights(healthy, weak float32) {
	r.weights = slices.Grow(r.weights[:0], len(r.blocks))[:len(r.blocks)]
	for i, b := range r.blocks {
		weight := healthy + r.weakness(i)*(weak-healthy)
		if b.nearIllegal {
			weight = min(weight, weakWeight)
		}
		if b.ruined {
			weight = ruinedWeight
		}
		r.weights[i] = max(min(weight, healthyWeight-roughSlope*(b.jitter-roughJitter)), ruinedWeight)
	}
}

// Learn is like [Read.Weigh] for a read whose fields are known, and in order. It
// counts the faults in them, and so weighs the read by how often it really loses
// or invents a transition. Silent is the number of fields that fail although
// their timing shows nothing.
func (r *Read) Learn(code *encoding.Code, fields []clock.Span, silent int) {
	r.measureBlocks(code, fields)
	r.Faults.Silent = silent
	// These are sums over the fields, with each block counted by its weakness.
	var weakTransitions, healthyFaults float32
	flawError := max(flawSigmas*r.jitter, leastFlaw)
	for _, field := range fields {
		first, last := max(r.Search(field.From), 1), r.Search(field.To)
		lastFlaw := -flawLength
		block, weakness := -1, float32(0)
		for i := first; i < last; i++ {
			if r.blockOf(i) != block {
				block = r.blockOf(i)
				weakness = r.weakness(block)
			}
			weakTransitions += weakness
			run := int(r.Cell[i] - r.Cell[i-1])
			switch {
			case run > code.MaxRun && r.keepsTime(i):
				r.Faults.Dropouts++
				healthyFaults += 1 - weakness
			case run < code.MinRun && r.isSqueezed(i):
				r.Faults.FalsePulses++
			case stats.Abs(r.Err[i]) > flawError:
				if i > lastFlaw+flawLength {
					r.Faults.Flaws++
				}
				lastFlaw = i
			}
		}
		r.Faults.Transitions += max(last-first, 0)
	}
	if r.Faults.Transitions < fewestToLearnFrom {
		r.setWeights(healthyWeight-r.hiddenShare()*(healthyWeight-unknownWeight), weakWeight)
		return
	}
	r.weighByRate(weakTransitions, healthyFaults)
}

// keepsTime reports whether a transition and the one before it fit the clock.
func (r *Read) keepsTime(i int) bool {
	return max(stats.Abs(r.Err[i]), stats.Abs(r.Err[i-1])) < keepsTime
}

// isSqueezed reports whether a transition is closer to the one before than noise explains.
func (r *Read) isSqueezed(i int) bool {
	return float32(r.Times[i]-r.Times[i-1])/r.Length[i] < float32(r.code.MinRun)-squeezeSigmas*r.jitter
}

// weighByRate shares the faults that the read is likely to have, seen or not,
// between its healthy and its weak transitions.
func (r *Read) weighByRate(weakTransitions, healthyDropouts float32) {
	faults := max(float32(r.Faults.Dropouts)/shownDropouts, float32(r.Faults.Silent)) + priorFaults
	healthyFaults := max(faults*r.hiddenShare(), healthyDropouts/shownDropouts)
	healthy := min(max(costOf(healthyFaults/float32(r.Faults.Transitions)), weakWeight), healthyWeight)
	weak := min(max(costOf(faults/(weakTransitions+1)), weakWeight), healthy)
	r.setWeights(healthy, weak)
}

// hiddenShare is the share of weak patches that the read's jitter hides.
func (r *Read) hiddenShare() float32 {
	return between(r.jitter, clearJitter, grainyJitter)
}

// Suspect notes that the track is damaged somewhere, for a caller that does not
// know where its fields lie. [Read.Learn] measures that instead.
func (r *Read) Suspect() {
	if r.code != nil {
		r.Learn(r.code, []clock.Span{{From: 0, To: r.Len}}, 1)
	}
}

// weight is 0 for a block of cells that the read does not wholly cover.
func (r *Read) weight(cell int) float32 {
	if cell < 0 || cell+blockCells > r.Len {
		return 0
	}
	return r.weights[(cell+blockCells/2)/blockCells]
}

// cappedSquare squares a timing error, which cannot be told beyond half a cell.
func cappedSquare(err float32) float32 {
	if err*err > 0.25 {
		return 0.25
	}
	return err * err
}

// between says from 0 to 1 how far a value is on the way from one bound to another.
func between(value, from, to float32) float32 { return min(max((value-from)/(to-from), 0), 1) }

func costOf(chance float32) float32 { return float32(-math.Log(float64(chance))) }
