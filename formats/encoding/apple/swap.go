package apple

import (
	"fmt"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/internal/stats"
)

// leastSwapEvidence is how many sectors must pass, and how many fail, just as an
// exchange of two nibbles predicts. Each is one bit of evidence, and there are 32
// exchanges to choose from. Guarded by TestAnExchangeInTheTableIsFound.
const leastSwapEvidence = 24

// inferDriver recognises a nibble table in which two entries are exchanged. Read
// with the usual table, a sector that has an even number of those two nibbles
// passes its checksum with the wrong bytes, and any other fails by the same amount.
func inferDriver(sectors []*disk.Sector) (driver encoding.Driver, changed bool) {
	var syndromes []byte
	for _, s := range sectors {
		sum := encoding.XOR(s.Symbols)
		if sum != 0 {
			syndromes = append(syndromes, sum)
		}
	}
	difference, failing := stats.Mode(syndromes)
	if failing < leastSwapEvidence || len(sectors)-len(syndromes) < leastSwapEvidence || int(difference) >= len(nibbles62) {
		return driver, false
	}
	// mistakes counts, for each value, the sectors that its exchange does not explain.
	var mistakes [len(nibbles62)]int
	bootChanged := false
	for _, s := range sectors {
		var odd uint64
		for _, symbol := range s.Symbols {
			odd ^= 1 << (symbol & 63)
		}
		fails := encoding.XOR(s.Symbols) == difference
		bootChanged = bootChanged || fails && s.Address.Cyl == 0
		for value := range mistakes {
			predicted := (odd>>value^odd>>(value^int(difference)))&1 == 1
			if predicted != fails && s.Address.Cyl > 0 {
				mistakes[value]++
			}
		}
	}
	var fitting []int
	for value, count := range mistakes {
		if value < value^int(difference) && count <= failing/leastSwapEvidence {
			fitting = append(fitting, value)
		}
	}
	if len(fitting) != 1 {
		return driver, false
	}
	a, b := fitting[0], fitting[0]^int(difference)
	table := []byte(nibbles62)
	table[a], table[b] = table[b], table[a]
	driver.Table = string(table)
	driver.Text = fmt.Sprintf("a nibble table in which %02X and %02X are exchanged, as the pattern of their checksums shows", nibbles62[a], nibbles62[b])
	driver.BootSectors = bootOrder[:]
	if bootChanged {
		driver.BootSectors = bootOrder[:1]
	}
	return driver, true
}
