package cbmnib

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"halftrack/formats/disk"
)

const (
	turnNS = 200e6
	// A window is the 64 cells by which places on a track are compared. A sector
	// header's first 64 cells differ from those of every other.
	windowBytes = 8
	// leastOverlap is how many bytes must have been read twice to show a repeat.
	leastOverlap = 32
	// lengthTolerance is how far a track may be from its zone's length. Mastering
	// drives ran slow on purpose, and the reading drive adds its own error.
	lengthTolerance = 0.1
	// patternTolerance is the same for a track that is one pattern all round.
	patternTolerance = 0.03
	// syncSlack is how many bytes two passes may drift apart. A drive delivers no
	// bytes during a sync, so the nibbler times it and may be one off each time.
	syncSlack = 6
	// maxMissed is the share of the overlap that may fail to repeat, as write
	// splices do.
	maxMissed = 0.2
	// maxCandidates bounds the work on a track that repeats at many distances.
	maxCandidates = 16
)

// A repeat says that the cells at one place in a read come again so many cells later.
type repeat struct{ at, length, votes int }

// oneRevolution cuts a read to exactly one revolution, which starts where the
// read does. A read that shows no repeat is returned as it is.
func oneRevolution(read *disk.Bits) *disk.Bits {
	nominal := turnNS / read.CellNS
	best, least := repeat{}, maxMissed
	for _, r := range uniqueRepeats(read.Data, nominal) {
		if share := missed(read.Data, r.length); share < least {
			best, least = r, share
		}
	}
	if best.length == 0 {
		best.length = patternLength(read.Data, nominal)
	}
	if best.length == 0 {
		return read
	}
	// The loop is closed at the place that repeats, so that the join is exact.
	track := &disk.Bits{CellNS: read.CellNS, Nibbled: true}
	appendCells(track, read.Data, best.length, best.length+best.at)
	appendCells(track, read.Data, best.at, best.length)
	return track
}

// window returns the 64 cells from a place, with zeros for those past the end.
func window(data []byte, cell int) uint64 {
	var padded [windowBytes + 1]byte
	copy(padded[:], data[cell/8:])
	return binary.BigEndian.Uint64(padded[:])<<(cell%8) | uint64(padded[windowBytes])>>(8-cell%8)
}

// isWeak reports whether a window has three cells in a row without flux. There a
// 1541 makes transitions up, and they differ on each pass.
func isWeak(window uint64) bool {
	zeros := ^window
	return zeros&(zeros<<1)&(zeros<<2) != 0
}

func appendCells(to *disk.Bits, data []byte, from, end int) {
	for ; from < end; from += 64 {
		n := min(64, end-from)
		to.Append(window(data, from)>>(64-n), n)
	}
}

// uniqueRepeats lists the distances, about a revolution long, at which a window
// comes again that lies nowhere else on the track. Sectors with equal contents
// repeat too, but more than once. The commonest distance is first.
func uniqueRepeats(data []byte, nominal float64) []repeat {
	type places struct{ first, count int }
	seen := make(map[uint64]places, len(data))
	for i := len(data) - windowBytes; i >= 0; i-- {
		w := binary.BigEndian.Uint64(data[i:])
		seen[w] = places{8 * i, seen[w].count + 1}
	}
	byLength := map[int]repeat{}
	shortest := int(nominal * (1 - lengthTolerance))
	longest := min(int(nominal*(1+lengthTolerance)), 8*(len(data)-leastOverlap))
	// Without a sync to frame them, the second pass's bytes may start at any cell.
	for cell := shortest; cell <= 8*(len(data)-windowBytes); cell++ {
		w := window(data, cell)
		if isWeak(w) {
			continue
		}
		p, passes := seen[w], 1
		if cell%8 == 0 {
			passes = 2
		}
		length := cell - p.first
		if p.count != passes || length < shortest || length > longest {
			continue
		}
		r, known := byLength[length]
		if !known {
			r = repeat{at: p.first, length: length}
		}
		r.votes++
		byLength[length] = r
	}
	repeats := slices.SortedFunc(maps.Values(byLength), func(a, b repeat) int {
		return cmp.Or(cmp.Compare(b.votes, a.votes), cmp.Compare(a.length, b.length))
	})
	return repeats[:min(len(repeats), maxCandidates)]
}

// missed returns the share of the windows in the overlap that do not come again
// after about so many cells. Weak ones do not count.
func missed(data []byte, length int) float64 {
	last := 8 * (len(data) - windowBytes)
	windows, misses := 0, 0
	for cell := 0; cell+length <= last; cell += 8 {
		want, found := window(data, cell), false
		if isWeak(want) {
			continue
		}
		for drift := -syncSlack; drift <= syncSlack && !found; drift++ {
			again := cell + length + 8*drift
			found = again <= last && window(data, again) == want
		}
		windows++
		if !found {
			misses++
		}
	}
	return float64(misses) / float64(max(windows, 1))
}

// patternLength returns the length nearest to the zone's at which the whole
// read repeats exactly, or 0. It serves a track that is one pattern all round,
// such as nothing but sync, whose true length no read can show.
func patternLength(data []byte, nominal float64) int {
	size := int(math.Round(nominal / 8))
	for off := range int(patternTolerance * float64(size)) {
		for _, n := range []int{size - off, size + off} {
			if n <= len(data)-leastOverlap && slices.Equal(data[n:], data[:len(data)-n]) {
				return 8 * n
			}
		}
	}
	return 0
}
