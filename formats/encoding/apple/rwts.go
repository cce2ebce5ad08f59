package apple

import (
	"bytes"
	"fmt"
	"strings"

	"halftrack/formats/encoding"
)

// bootOrder gives the physical number of each sector of track 0, in the order in
// which DOS 3.3 loads them into memory. The boot ROM reads the first bootSectors.
var bootOrder = [16]int{0, 13, 11, 9, 7, 5, 3, 1, 14, 12, 10, 8, 6, 4, 2, 15}

const bootSectors = 10

// readLoop is the start of the loop in which DOS 3.3's RWTS reads a data field:
// DEY; STY $26; LDY $C08C,X; BPL; EOR table,Y. It follows LDA #seed, and the
// table's page comes next.
const readLoop = "\x88\x84\x26\xBC\x8C\xC0\x10\xFB\x59\x00"

// Where an RWTS of the usual shape keeps its tables: the page, counted from that
// on which its read routine ends, and the offsets in it.
const (
	tablePageOffset = 1
	writeTableAt    = 0x29
	firstNibble     = 0x96
)

// readDriver takes the nibble table and checksum seed from the RWTS on a disk's
// boot track. Neither can be learned from a track: a field read with the wrong
// ones can pass its checksum with the wrong bytes.
func readDriver(sector func(id int) []byte) (driver encoding.Driver, changed bool) {
	memory := make([]byte, 0, 256*len(bootOrder))
	for _, id := range bootOrder {
		page := make([]byte, 256)
		copy(page, sector(id))
		memory = append(memory, page...)
	}
	const loadImmediate = 0xA9
	at := bytes.Index(memory, []byte(readLoop))
	page := at>>8 + tablePageOffset
	if at < 2 || memory[at-2] != loadImmediate || page >= len(bootOrder) {
		return driver, false
	}
	table := tableOf(memory[256*page:][:256])
	seed := memory[at-1]
	if table == "" || int(seed) >= len(table) {
		return driver, false
	}
	var changes []string
	if table != nibbles62 {
		driver.Table = table
		changes = append(changes, "the nibble table")
	}
	if seed != 0 {
		driver.DataSeed = seed
		changes = append(changes, fmt.Sprintf("the checksum seed %02X", seed))
	}
	driver.Text = strings.Join(changes, " and ") + " of the disk's own RWTS"
	driver.BootSectors = bootOrder[:max(bootSectors, page+1)]
	return driver, len(changes) > 0
}

// tableOf returns the nibble of each value, from the page that holds an RWTS's
// tables, or "" if some value has none.
func tableOf(page []byte) string {
	table := make([]byte, len(nibbles62))
	for nibble := firstNibble; nibble < len(page); nibble++ {
		value := int(page[nibble])
		if value >= len(table) {
			continue
		}
		// Of two nibbles for one value, the disk has the one that the RWTS writes,
		// unless that table was left as it came; then it has the new one.
		written := page[writeTableAt+value]
		keep := table[value] != 0 && (nibble == int(nibbles62[value]) || table[value] == written && written != nibbles62[value])
		if !keep {
			table[value] = byte(nibble)
		}
	}
	if bytes.IndexByte(table, 0) >= 0 {
		return ""
	}
	return string(table)
}
