//go:build !amd64 || purego

package clock

// takeClean takes no blocks where there is no vector code, so [fastPLL.regular] takes them.
func (s *Sliced) takeClean(*fastPLL, []byte) int { return 0 }
