package solve

import (
	"slices"

	"halftrack/formats/encoding"
)

// A Fingerprint is a sample of the different stretches of cells that a track has,
// as sorted hashes. It does not depend on where the track starts, and filler
// counts once however much of it there is.
type Fingerprint []uint32

// FingerprintOf returns the fingerprint of some cells.
func FingerprintOf(cells *encoding.Cells) Fingerprint {
	// A stretch is long enough to be rare, and short enough to survive in crosstalk.
	const stretch, oneIn = 40, 4
	hashes := make(Fingerprint, 0, cells.Len/(oneIn+1))
	at, last := -1, uint32(0)
	for run := range cells.Runs() {
		at += run
		if at+stretch > cells.Len {
			break
		}
		hash := uint32((cells.Peek(at) >> (64 - stretch)) * 0x9E3779B97F4A7C15 >> 32)
		if hash%oneIn == 0 && hash != last {
			hashes = append(hashes, hash)
			last = hash
		}
	}
	slices.Sort(hashes)
	return slices.Clone(slices.Compact(hashes))
}

// ShareIn is the share of the fingerprint that some other has too.
func (f Fingerprint) ShareIn(others ...Fingerprint) float64 {
	shared := 0
	for _, hash := range f {
		if slices.ContainsFunc(others, func(other Fingerprint) bool { return other.has(hash) }) {
			shared++
		}
	}
	return float64(shared) / float64(max(len(f), 1))
}

func (f Fingerprint) has(hash uint32) bool {
	_, found := slices.BinarySearch(f, hash)
	return found
}
