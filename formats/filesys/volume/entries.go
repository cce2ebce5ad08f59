package volume

// A Likeness says how much some bytes look like a directory entry.
type Likeness int

// The likenesses.
const (
	Vacant    Likeness = iota // an entry that is not in use
	Nonsense                  // no system would have written it
	Plausible                 // odd, as headings and tricks of protection are
	Certain
)

// Entries returns the entries of a directory block that are worth listing, and
// whether the directory goes on. Games that load without DOS put code and data
// on the directory's track: a block that is mostly nonsense is not a catalog, and
// only what is certain is taken from it. An untrusted block may be nonsense
// through damage, so the directory may go on after it.
func (b *Builder) Entries(block Block, entries [][]byte, judge func(entry []byte) Likeness) (listed [][]byte, goesOn bool) {
	var counts [Certain + 1]int
	for _, entry := range entries {
		counts[judge(entry)]++
	}
	if counts[Nonsense] <= counts[Plausible]+counts[Certain] {
		return entries, true
	}
	for _, entry := range entries {
		if judge(entry) == Certain {
			listed = append(listed, entry)
		}
	}
	if block.Trusted {
		b.Warnf("The directory holds other data than file names, as on a disk that loads without DOS; that part is not listed.")
	}
	return listed, !block.Trusted
}
