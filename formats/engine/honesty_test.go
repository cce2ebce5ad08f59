package engine_test

import (
	"flag"
	"math/rand/v2"
	"testing"

	"halftrack/formats/master"
)

var (
	honestySectors = flag.Int("sectors", 600, "how many worn sectors TestHonesty decodes")
	honestySeed    = flag.Uint64("seed", 1, "the first seed of TestHonesty")
	honestyTurns   = flag.Int("revolutions", 5, "the most revolutions of a capture in TestHonesty")
)

// TestHonesty counts wrong sectors among the trusted ones, under random mixes
// of damage. docs/performance.md gives the figure for a long run.
func TestHonesty(t *testing.T) {
	formats := []string{"cbm-1541", "apple2-16", "cbm-1541", "apple2-16", "apple2-13", "pc-360", "amiga-dd", "mac-400", "atari-90"}
	var total, trusted, misread int
	for seed := *honestySeed; total < *honestySectors; seed++ {
		format := formats[seed%uint64(len(formats))]
		truth := decode(t, stored(format, 4, seed))
		d := anyDamage(rand.New(rand.NewPCG(seed, 1)))
		d.revolutions = 1 + (d.revolutions-1)%*honestyTurns
		right, wrong := score(decode(t, d.capture(master.Bits(truth), seed, 0)), truth)
		for _, s := range wrong {
			t.Errorf("seed %d, %s, %+v: sector %d/%d/%d is wrong but %s (%s, risk %.1g)", seed, format, d, s.Cyl, s.Head, s.ID, s.Status, s.Method, s.Risk)
		}
		total, trusted, misread = total+len(truth.Sectors), trusted+right+len(wrong), misread+len(wrong)
	}
	t.Logf("%d worn sectors, %d trusted, %d of those wrong", total, trusted, misread)
	if trusted < total/10 {
		t.Errorf("only %d of %d sectors were trusted, which proves nothing", trusted, total)
	}
}
