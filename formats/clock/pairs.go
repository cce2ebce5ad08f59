package clock

import "math"

// dropPairs removes, in place, the pairs of false pulses that some PC drives
// add inside long intervals. It leaves the times alone unless the
// read plainly has that fault: its very short intervals must stand apart from
// the tail of the noise, and taking one out must nearly always leave a legal one.
func dropPairs(times []float64, cellNS float64, minRun int) []float64 {
	const fewest = 8
	short := 0.65 * float64(minRun)
	pair := func(before float64, i int) (crowded, legal bool) {
		if times[i+1]-times[i] >= short*cellNS {
			return false, false
		}
		cells := (times[i+2] - before) / cellNS
		run := math.Round(cells)
		return true, math.Abs(cells-run) < 0.35 && int(run) > minRun && int(run) <= minRun+2
	}
	var found, explained, borderline int
	for i := 1; i+2 < len(times); i++ {
		if crowded, legal := pair(times[i-1], i); crowded {
			// Of three crowded pulses, the closest two are the pair.
			if times[i+2]-times[i+1] < times[i+1]-times[i] {
				continue
			}
			if found++; legal {
				explained++
			}
			i += 2
		} else if times[i+1]-times[i] < 1.12*short*cellNS {
			borderline++
		}
	}
	if found < max(fewest, 2*borderline) || 5*explained < 4*found {
		return times
	}
	kept := 1
	for i := 1; i < len(times); i++ {
		if i+2 < len(times) && times[i+2]-times[i+1] >= times[i+1]-times[i] {
			if _, legal := pair(times[kept-1], i); legal {
				i += 2
			}
		}
		times[kept] = times[i]
		kept++
	}
	return times[:kept]
}
