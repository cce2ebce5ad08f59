package listing

import (
	"errors"
	"strconv"
	"strings"
)

// A Pattern is bytes to look for. A negative one stands for any.
type Pattern []int

// ParsePattern reads bytes in hexadecimal, with or without spaces and dollar
// signs, in which ?? is any byte.
func ParsePattern(text string) (Pattern, error) {
	digits := strings.NewReplacer(" ", "", ",", "", "$", "", "\n", "", "0x", "").Replace(text)
	errSpelling := errors.New("type pairs of hex digits, with ?? for any byte")
	if len(digits)%2 != 0 {
		return nil, errSpelling
	}
	var pattern Pattern
	for ; digits != ""; digits = digits[2:] {
		value, err := strconv.ParseUint(digits[:2], 16, 8)
		switch {
		case digits[:2] == "??":
			pattern = append(pattern, -1)
		case err != nil:
			return nil, errSpelling
		default:
			pattern = append(pattern, int(value))
		}
	}
	return pattern, nil
}

// Find returns every offset at which a pattern starts. A track is a circle, so a
// match may run over its end.
func (l *Listing) Find(pattern Pattern) []int {
	var offsets []int
	for start := range l.Bytes {
		matched := 0
		for matched < len(pattern) && (pattern[matched] < 0 || pattern[matched] == int(l.Bytes[(start+matched)%len(l.Bytes)])) {
			matched++
		}
		if matched > 0 && matched == len(pattern) {
			offsets = append(offsets, start)
		}
	}
	return offsets
}
