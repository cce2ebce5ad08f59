package track

// scanMemory holds the passes of the track in hand, and is used again for the next.
// A [Sector] must keep nothing that points into it.
type scanMemory struct {
	fields  arena[fieldRead]
	sectors arena[sectorRead]
	symbols arena[byte]
}

func (m *scanMemory) reset() {
	m.fields.reset()
	m.sectors.reset()
	m.symbols.reset()
}

// An arena hands out parts of one block of memory. Fresh memory is slow, since the
// system must fault in each page of it.
type arena[T any] struct{ block []T }

func (a *arena[T]) reset() { a.block = a.block[:0] }

// take returns so many zero values.
func (a *arena[T]) take(count int) []T {
	// A block stops doubling at most values, so that a track with very many passes can free the old ones.
	const least, most = 64, 1 << 16
	if len(a.block)+count > cap(a.block) {
		a.block = make([]T, 0, max(min(2*cap(a.block), most), count, least))
	}
	from := len(a.block)
	a.block = a.block[:from+count]
	part := a.block[from : from+count : from+count]
	clear(part)
	return part
}
