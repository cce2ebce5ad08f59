package stats

import "math"

// Larger is max for numbers that are not negative, whose bits sort as they do. It
// is quicker than max, which must look out for NaN, and than a branch.
func Larger(a, b float32) float32 {
	return math.Float32frombits(max(math.Float32bits(a), math.Float32bits(b)))
}

// Abs is [math.Abs] for a float32.
func Abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
