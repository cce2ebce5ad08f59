// Package stats holds the summaries by which decoding lets a majority decide, and
// the arithmetic that the inner loops on timing errors share.
package stats

import "slices"

// Median returns the middle value, or 0 if there are none. It sorts values in place.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// Mode returns the commonest key and its count. Among equals, the first wins.
func Mode[K comparable](keys []K) (best K, count int) {
	counts := map[K]int{}
	for _, key := range keys {
		counts[key]++
	}
	for _, key := range keys {
		if counts[key] > count {
			best, count = key, counts[key]
		}
	}
	return best, count
}
