package margin

import (
	"encoding/binary"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/internal/stats"
)

// Timing errors are in cells.
const (
	// misread is the error at which an interval counts as another number of cells.
	misread = 0.5
	// harmlessShift is the most by which steady peak shift may lengthen or shorten
	// an interval without counting against the margin.
	harmlessShift = 0.25
	// spliceError is the least error that shows a write splice.
	spliceError = 0.25
	// longestRun is the most cells that any line code leaves between transitions.
	longestRun = 4
	// speedRange is how far the cell length may stray from the track's mean.
	speedRange = 0.1
)

// A meter measures one track after another, reusing its memory.
type meter struct {
	regions [Slices]region
	minRun  uint8
	// shift is the track's steady error by the runs before, of and after an
	// interval. It is learned from the first revolution.
	shift   [contexts]float32
	learned bool
	// worst is each slice's largest error in any revolution, if it is measured.
	worst    [Slices]float32
	measured [Slices]bool
	splices  []float64

	// The revolution in hand: each interval's timing error and whole cells, with a
	// spare run at each end, and the first interval of each slice.
	errs   []float32
	runs   []uint8
	starts [Slices + 1]int
	// covered says which slices the read covers.
	covered [Slices]bool
	// speeds is each slice's cells in a tick, as a share of the track's mean.
	speeds [Slices]float32
}

const contexts = 1 << 9

// context numbers the runs around interval i, each of which is below 8.
func (m *meter) context(i int) int {
	return (int(m.runs[i])<<6 | int(m.runs[i+1])<<3 | int(m.runs[i+2])) & (contexts - 1)
}

func (m *meter) start(t *disk.Track) {
	*m = meter{regions: regionsOf(t), minRun: 1, errs: m.errs, runs: m.runs}
	if codec := codecs.For(t.Encoding); codec != nil {
		m.minRun = uint8(codec.Header.Code.MinRun)
	}
}

// add measures a revolution.
func (m *meter) add(turn revolution) {
	m.cut(turn)
	isFirst := !m.learned
	if isFirst {
		m.learnShift()
	}
	lags := m.lags()
	for slice, r := range m.regions {
		if !m.covered[slice] {
			continue
		}
		errs := m.residuals(slice)
		worst := float32(misread)
		if len(errs) > 0 && r == field {
			worst = largest(errs)
		} else if len(errs) > 0 {
			var splice float64
			errs, splice = withoutSplice(errs)
			worst = typicalWorst(errs)
			if isFirst && splice > 0 && worst < (1-GoodFrom)*misread {
				m.noteSplice((float64(slice) + splice) / Slices)
			}
		}
		m.worst[slice], m.measured[slice] = max(m.worst[slice], worst+lags[slice]), true
	}
}

// cut finds the run and the timing error of each interval of a revolution. The
// cell length is measured anew in each slice, as sectors that were written on
// different drives differ in speed.
func (m *meter) cut(turn revolution) {
	flux := turn.read.Flux
	words := len(flux.Cells) / 2
	errs, runs := slices.Grow(m.errs[:0], words)[:words], slices.Grow(m.runs[:0], words+2)[:words+2]
	nominal := float32(flux.TickNS / turn.read.CellNS)
	perTick := nominal
	sliceTicks := (turn.endNS - turn.startNS) / flux.TickNS / Slices
	startTicks := turn.startNS / flux.TickNS
	cells, now := skip(flux.Cells, int64(startTicks))
	n := 0
	for slice := range Slices {
		end := int64(startTicks + float64(slice+1)*sliceTicks)
		first := n
		count, ticks, own := cutSlice(cells, end-now, perTick, errs[n:], runs[n+1:])
		cells, now, n = cells[2*count:], now+ticks, n+count
		m.starts[slice] = first
		m.covered[slice] = float64(end) >= sliceTicks/2 && (len(cells) >= 2 || float64(end-now) < sliceTicks/2)
		if stats.Abs(own-nominal) > speedRange*nominal {
			own = nominal
		}
		m.speeds[slice] = own / nominal
		sliceErrs := errs[first:n]
		for i, run := range runs[first+1:][:len(sliceErrs)] {
			sliceErrs[i] = sliceErrs[i]*own - float32(run)
		}
		// Leaning on the mean keeps noise from leading the clock astray.
		perTick = (3*own + nominal) / 4
	}
	m.starts[Slices], runs[0], runs[n+1] = n, 0, 0
	m.errs, m.runs = errs[:n], runs[:n+2]
}

// cutSlice fills in the lengths and runs of the intervals that fit in so many ticks.
// It returns their count, their ticks, and the cells in a tick of those with legal runs.
func cutSlice(cells []byte, room int64, perTick float32, lengths []float32, runs []uint8) (count int, ticks int64, own float32) {
	const fraction = 24
	rate := int64(min(perTick, longestRun+1) * (1 << fraction))
	lengths, runs = lengths[:len(cells)/2], runs[:len(cells)/2]
	var sumRuns, illegalTicks int64
	for ; count < len(lengths); count++ {
		length := int64((uint16(cells[2*count])<<8|uint16(cells[2*count+1]))-1) + 1
		if ticks+length > room {
			break
		}
		ticks += length
		run := (length*rate + 1<<(fraction-1)) >> fraction
		if run > longestRun {
			run = longestRun + 1
			sumRuns, illegalTicks = sumRuns-run, illegalTicks+length
		}
		sumRuns += run
		lengths[count], runs[count] = float32(length), uint8(run)
	}
	return count, ticks, float32(sumRuns) / float32(max(ticks-illegalTicks, 1))
}

// skip drops the intervals that end before a time, and the one that spans it.
func skip(cells []byte, ticks int64) (rest []byte, now int64) {
	for ; len(cells) >= 2 && now <= ticks; cells = cells[2:] {
		now += int64(binary.BigEndian.Uint16(cells)-1) + 1
	}
	return cells, now
}

// learnShift takes the mean error in each context of runs from a sample of the slices.
func (m *meter) learnShift() {
	// A context seen only a few times may be a flaw, which must not excuse itself.
	const sampled, prior = 2, 3
	var counts [contexts]float32
	for slice := 0; slice < Slices; slice += sampled {
		if m.regions[slice] == gap {
			continue
		}
		for i := m.starts[slice]; i < m.starts[slice+1]; i++ {
			context := m.context(i)
			m.shift[context] += m.errs[i]
			counts[context]++
		}
	}
	for context, count := range counts {
		m.shift[context] = min(max(m.shift[context]/(count+prior), -harmlessShift), harmlessShift)
		if run := uint8(context >> 3 & 7); run < m.minRun || run > longestRun {
			m.shift[context] = illegal
		}
	}
	m.learned = true
}

// illegal, taken from the error of a run that no code allows, makes it a misreading.
const illegal = -1e6

// residuals returns the sizes of a slice's errors, less the track's peak shift
// and the head's asymmetry, which lengthens every other interval.
func (m *meter) residuals(slice int) []float32 {
	first := m.starts[slice]
	errs := m.errs[first:m.starts[slice+1]]
	// The sums of the errors at odd and even places change names at each step.
	var even, odd float32
	context := int(m.runs[first])<<3 | int(m.runs[first+1])
	for i, after := range m.runs[first+2:][:len(errs)] {
		context = (context<<3 | int(after)) & (contexts - 1)
		err := errs[i] - m.shift[context]
		errs[i] = err
		if err < 1 {
			even += err
		}
		even, odd = odd, even
	}
	if len(errs)%2 == 1 {
		even, odd = odd, even
	}
	asymmetry := min(max((even-odd)/float32(len(errs)+1), -harmlessShift/2), harmlessShift/2)
	for i := range errs {
		errs[i] = stats.Abs(errs[i] - asymmetry)
		asymmetry = -asymmetry
	}
	return errs
}

func largest(errs []float32) float32 {
	var worst float32
	for _, err := range errs {
		worst = stats.Larger(worst, err)
	}
	return min(worst, misread)
}

// typicalWorst estimates the largest error from the bulk of them, on which a
// few stray ones have no effect.
func typicalWorst(errs []float32) float32 {
	// The largest of some sixty normally distributed errors is about 1.6 times
	// the one that 85% of them stay below.
	const buckets, percentile, factor = 64, 85, 1.6
	var counts [buckets + 1]int
	for _, err := range errs {
		if err < misread {
			counts[int(err*(buckets/misread))]++
		}
	}
	bucket := 0
	for seen := counts[0]; 100*seen < percentile*len(errs) && bucket < buckets; seen += counts[bucket] {
		bucket++
	}
	return min(factor*(float32(bucket)+0.5)*misread/buckets, largest(errs))
}

// withoutSplice takes one short burst of large errors out of a slice's, and says
// how far through the slice it began, or 0 if there is none.
func withoutSplice(errs []float32) (rest []float32, at float64) {
	// While the write current rises or falls, old and new flux mingle for so many intervals.
	const burst = 16
	i := slices.IndexFunc(errs, func(err float32) bool { return err > spliceError })
	if i < 0 || len(errs) < 2*burst {
		return errs, 0
	}
	at = (float64(i) + 0.5) / float64(len(errs))
	return slices.Delete(errs, i, min(i+burst, len(errs))), at
}

func (m *meter) noteSplice(angle float64) {
	if n := len(m.splices); n == 0 || angle-m.splices[n-1] > 1.0/Slices {
		m.splices = append(m.splices, angle)
	}
}

// isComfortable reports whether all slices are measured, and well inside good.
func (m *meter) isComfortable() bool {
	const comfortable = GoodFrom + 0.1
	for slice, worst := range m.worst {
		if m.regions[slice] != gap && (!m.measured[slice] || worst > (1-comfortable)*misread) {
			return false
		}
	}
	return true
}

func (m *meter) margins() []float32 {
	margins := make([]float32, Slices)
	for slice, worst := range m.worst {
		margins[slice] = unknown()
		if m.measured[slice] && m.regions[slice] != gap {
			margins[slice] = max(1-worst/misread, 0)
		}
	}
	return margins
}
