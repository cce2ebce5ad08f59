package mac

import "halftrack/formats/filesys/volume"

// An MFS map has 12 bits for each unit, which name the file's next one.
const (
	mapAt     = 0x40
	firstUnit = 2
	lastUnit  = 1

	mfsNameAt = 0x32
	mfsInUse  = 0x80
)

func (r *reader) readMFS() {
	unitMap := volume.Join(r.Device[masterBlock : masterBlock+2]...)
	r.units = min(r.units, (len(unitMap.Data)-mapAt)*2/3)
	for unit := range r.units {
		next, trusted := nextUnit(unitMap, unit)
		r.allocate(unit, next == 0, trusted)
	}
	for _, n := range r.Run(nil, volume.BE16(r.master.Data[0x0E:]), volume.BE16(r.master.Data[0x10:])) {
		block, ok := r.DirectoryBlock(nil, n)
		if !ok {
			return
		}
		for rest := block.Data; len(rest) > mfsNameAt && rest[0]&mfsInUse != 0; {
			name := volume.Counted(rest[mfsNameAt:])
			f := r.Add(nil, name, block.Trusted)
			r.describe(f, rest[0], rest[2:], rest[0x2E:])
			w := r.Walk(f)
			f.SetData(r.mfsFork(f, w, unitMap, rest[0x16:]))
			f.SetResource(r.mfsFork(f, w, unitMap, rest[0x20:]))
			// Entries start on even offsets.
			rest = rest[min((mfsNameAt+len(name)+2)&^1, len(rest)):]
		}
	}
}

func nextUnit(unitMap volume.Block, unit int) (next int, trusted bool) {
	at := mapAt + unit*3/2
	entry := unitMap.Part(at, at+2)
	return volume.BE16(entry.Data) >> (4 - unit%2*4) & 0xFFF, entry.Trusted
}

// mfsFork reads the fork whose first unit and length are at the start of place.
func (r *reader) mfsFork(f *volume.File, w *volume.Walk, unitMap volume.Block, place []byte) volume.Fork {
	size := volume.BE32(place[2:])
	var blocks []int
	for unit := volume.BE16(place); unit != lastUnit && len(blocks)*blockSize < size && len(blocks) <= len(r.Device); {
		if unit < firstUnit || unit >= firstUnit+r.units {
			f.Damage("its chain of blocks is broken")
			break
		}
		blocks = r.blocks(blocks, unit-firstUnit, 1)
		var trusted bool
		if unit, trusted = nextUnit(unitMap, unit-firstUnit); !trusted && len(blocks)*blockSize < size {
			f.Damage("its part of the allocation map is in an untrusted sector")
		}
	}
	return w.Blocks(blocks, size)
}
