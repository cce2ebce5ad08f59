package mac

import (
	"cmp"
	"maps"
	"slices"

	"halftrack/formats/filesys/volume"
)

// The fixed IDs of HFS, the types of fork, and the types and sizes of catalog records.
const (
	rootID    = 2
	extentsID = 3
	catalogID = 4

	dataFork     = 0x00
	resourceFork = 0xFF

	folderRecord, folderRecordSize = 1, 70
	fileRecord, fileRecordSize     = 2, 102

	extentsSize = 12
)

// A record is one entry of a B-tree's leaf.
type record struct {
	key, value []byte
	trusted    bool
}

// A forkPart names the extents that continue a fork from one of its units.
type forkPart struct{ fork, file, from int }

type hfs struct {
	*reader
	overflow map[forkPart]record
	children map[int][]record
}

func (r *reader) readHFS() {
	m := r.master.Data
	for unit := range r.units {
		if n := volume.BE16(m[0x0E:]) + unit/(8*blockSize); r.Device.Has(n) {
			r.allocate(unit, r.Device[n].Data[unit/8%blockSize]<<(unit%8)&0x80 == 0, r.Device[n].Trusted)
		}
	}
	h := hfs{r, map[forkPart]record{}, map[int][]record{}}
	for _, rec := range h.leaves(extentsID, m[0x82:], volume.System) {
		if len(rec.key) >= 7 && len(rec.value) >= extentsSize {
			h.overflow[forkPart{int(rec.key[0]), volume.BE32(rec.key[1:]), volume.BE16(rec.key[5:])}] = rec
		}
	}
	for _, rec := range h.leaves(catalogID, m[0x92:], volume.Directory) {
		if len(rec.key) >= 6 && (len(rec.value) >= folderRecordSize && rec.value[0] == folderRecord ||
			len(rec.value) >= fileRecordSize && rec.value[0] == fileRecord) {
			parent := volume.BE32(rec.key[1:])
			h.children[parent] = append(h.children[parent], rec)
		}
	}
	delete(h.children, rootID-1) // the root's own record
	h.readFolder(nil, rootID)
	for _, id := range slices.Sorted(maps.Keys(h.children)) {
		if len(h.children[id]) > 0 {
			r.Warnf("Some files have lost their folder, and are listed at the top.")
			h.readFolder(nil, id)
		}
	}
}

func (h hfs) readFolder(folder *volume.File, id int) {
	records := h.children[id]
	delete(h.children, id) // which ends loops
	for _, rec := range records {
		f, v := h.Add(folder, volume.Counted(rec.key[5:]), rec.trusted), rec.value
		if v[0] == folderRecord {
			f.Modified = date(v[0x0E:])
			if h.Enter(f) {
				h.readFolder(f, volume.BE32(v[6:]))
			}
			continue
		}
		h.describe(f, v[2], v[4:], v[0x30:])
		w := h.Walk(f)
		read := func(fork int, size, extents []byte) volume.Fork {
			blocks, trusted := h.extents(forkPart{fork, volume.BE32(v[0x14:]), 0}, extents, volume.BE32(size))
			if !trusted {
				f.Damage("its list of extents is in an untrusted sector")
			}
			return w.Blocks(blocks, volume.BE32(size))
		}
		f.SetData(read(dataFork, v[0x1A:], v[0x4A:]))
		f.SetResource(read(resourceFork, v[0x24:], v[0x56:]))
	}
}

// extents lists a fork's blocks, from its first three extents and the overflow file.
func (h hfs) extents(part forkPart, extents []byte, size int) (blocks []int, trusted bool) {
	for trusted = true; ; {
		before := len(blocks)
		for extent := range slices.Chunk(extents[:extentsSize], 4) {
			blocks = h.blocks(blocks, volume.BE16(extent), volume.BE16(extent[2:]))
		}
		part.from = len(blocks) / h.perUnit
		more, ok := h.overflow[part]
		if !ok || len(blocks) == before || len(blocks)*blockSize >= size {
			return blocks, trusted
		}
		extents, trusted = more.value, trusted && more.trusted
	}
}

// leaves returns the records of the B-tree whose size and extents are at place.
// It takes the leaves from the tree's map of nodes in use, and not by their
// links, so that losing one costs only its own records.
func (h hfs) leaves(id int, place []byte, use volume.Use) []record {
	const leaf, nodeMapAt, nodeMapBits = 0xFF, 248, 2048
	blocks, _ := h.extents(forkPart{dataFork, id, 0}, place[4:], volume.BE32(place))
	var header volume.Block
	var nodes [][]record
	for i, n := range blocks {
		if !h.Device.Has(n) {
			h.BrokenDirectory(nil, "leads off the disk")
			break
		}
		node := h.Device[n]
		if i == 0 {
			header = node
		}
		h.Mark(n, 1, volume.System)
		if header.Trusted && i < nodeMapBits && header.Data[nodeMapAt+i/8]<<(i%8)&0x80 == 0 {
			continue
		}
		if use == volume.Directory {
			h.DirectoryBlock(nil, n)
		}
		// Without the map, a leaf may be one that was given up.
		if records := nodeRecords(node.Data, node.Trusted && header.Trusted); node.Data[8] == leaf && len(records) > 0 {
			nodes = append(nodes, records)
		}
	}
	slices.SortStableFunc(nodes, func(a, b []record) int { return compareKeys(a[0].key, b[0].key) })
	return slices.Concat(nodes...)
}

// compareKeys orders catalog keys by folder and then, near enough to the Finder's way, by name.
func compareKeys(a, b []byte) int {
	if len(a) < 6 || len(b) < 6 {
		return 0
	}
	return cmp.Or(slices.Compare(a[1:5], b[1:5]), slices.CompareFunc(volume.Counted(a[5:]), volume.Counted(b[5:]),
		func(x, y byte) int { return cmp.Compare(x|0x20, y|0x20) }))
}

// nodeRecords splits a node by the offsets at its end, which run backwards.
func nodeRecords(node []byte, trusted bool) []record {
	var records []record
	offset := func(i int) int { return volume.BE16(node[blockSize-2-2*i:]) }
	for i := range min(volume.BE16(node[10:]), blockSize/4) {
		start, end := offset(i), offset(i+1)
		if start >= end || end > blockSize {
			break
		}
		raw := node[start:end]
		key := volume.Counted(raw)
		records = append(records, record{key, raw[min((len(key)+2)&^1, len(raw)):], trusted})
	}
	return records
}
