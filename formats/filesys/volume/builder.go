package volume

import (
	"fmt"
	"slices"

	"halftrack/formats/disk"
)

// Limits that keep a crafted directory from costing more than a real one could.
const (
	maxDepth = 64
	maxBytes = 128 << 20 // of all files together, with their holes and overlaps
	maxAlike = 4         // warnings of one kind
)

// A Builder makes a Volume. It bounds every walk, and marks the files that
// depend on anything untrusted.
type Builder struct {
	*Volume
	Device Device

	budget    int
	listed    map[int]bool  // the directory blocks read so far
	holder    map[int]*File // the first file to hold each block
	taken     map[int]bool  // the blocks that the map, or the system, claims
	overlaps  []*File
	undeleted []undeleted
	zeros     []byte
	warned    map[string]int
	unsaid    int
}

// NewBuilder starts a volume on a device that has at least one block.
func NewBuilder(system string, charset Charset, dev Device) *Builder {
	return &Builder{
		Volume: &Volume{
			System: system, Charset: charset,
			uses: make(map[*disk.Sector]Use, len(dev)), owners: make(map[*disk.Sector]*File, len(dev)),
		},
		Device: dev, budget: maxBytes, listed: map[int]bool{}, holder: make(map[int]*File, len(dev)),
		taken: make(map[int]bool, len(dev)), warned: map[string]int{}, zeros: make([]byte, len(dev[0].Data)),
	}
}

// Warnf adds a warning, once. Where there are many of one kind, the rest are only counted.
func (b *Builder) Warnf(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	if slices.Contains(b.Warnings, warning) {
		return
	}
	if b.warned[format]++; b.warned[format] > maxAlike {
		b.unsaid++
		return
	}
	b.Warnings = append(b.Warnings, warning)
}

// Mark records the use of count blocks, as far as the device has them.
func (b *Builder) Mark(first, count int, use Use) {
	for n := max(first, 0); n < min(first+count, len(b.Device)); n++ {
		b.mark(b.Device[n], use)
		b.taken[n] = b.taken[n] || use > Free
	}
}

func (b *Builder) mark(block Block, use Use) {
	for _, s := range block.Sectors {
		b.uses[s] = max(b.uses[s], use)
	}
}

// Allocate records what the map of free space says of a block. An untrusted
// map proves nothing, so it leaves the block's use and the free space unknown.
func (b *Builder) Allocate(n int, free, trusted bool) {
	switch {
	case !b.Device.Has(n):
	case !trusted:
		b.Free = -1
	case !free:
		b.Mark(n, 1, Allocated)
	default:
		b.Mark(n, 1, Free)
		if b.Free >= 0 {
			b.Free += len(b.Device[n].Data)
		}
	}
}

// DirectoryBlock returns a block of a folder, or of the root if that is nil.
// It refuses one that is off the disk or was listed before, which ends loops.
func (b *Builder) DirectoryBlock(folder *File, n int) (Block, bool) {
	switch {
	case !b.Device.Has(n):
		b.BrokenDirectory(folder, "leads off the disk")
		return Block{}, false
	case b.listed[n]:
		b.BrokenDirectory(folder, "loops")
		return Block{}, false
	}
	b.listed[n] = true
	block := b.Device[n]
	b.mark(block, Directory)
	if folder != nil {
		folder.addSectors(block)
	}
	if !block.Trusted {
		b.BrokenDirectory(folder, "has an untrusted sector, so files may be missing")
	}
	return block, true
}

// BrokenDirectory reports a fault, such as "loops", in a folder or the root.
func (b *Builder) BrokenDirectory(folder *File, fault string) {
	if folder == nil {
		b.Warnf("The directory %s.", fault)
		return
	}
	folder.Damage("its directory " + fault)
	b.Warnf("The folder %s %s.", folder.Path, fault)
}

// Add lists a file whose directory entry is trusted or not.
func (b *Builder) Add(parent *File, rawName []byte, trusted bool) *File {
	f := &File{RawName: rawName, Parent: parent, Charset: b.Charset}
	f.Rename(b.Charset.Name(rawName))
	if !trusted {
		f.Damage("its directory entry is in an untrusted sector")
	} else if parent != nil && parent.misplaced {
		f.Damage("the entry of its folder is in an untrusted sector")
	}
	f.misplaced = f.Damaged
	b.Files = append(b.Files, f)
	return f
}

// Rename sets the name of a file that was just added.
func (f *File) Rename(name string) {
	f.Name, f.Path = name, name
	if f.Parent != nil {
		f.Path = f.Parent.Path + "/" + name
	}
}

// Enter makes a file a folder, and reports whether to list its contents.
func (b *Builder) Enter(folder *File) bool {
	folder.Dir, folder.Type = true, "DIR"
	depth := 0
	for f := folder; f != nil; f = f.Parent {
		depth++
	}
	if depth > maxDepth {
		b.BrokenDirectory(folder, "is nested too deeply to be listed")
	}
	return depth <= maxDepth
}

// Finish returns the volume.
func (b *Builder) Finish() *Volume {
	b.listDeleted()
	for _, f := range b.Files {
		f.noteUnread()
	}
	if len(b.overlaps) > 0 {
		b.Warnf("Files overlap: %s shares sectors with %s.", b.overlaps[0].Path, b.overlaps[1].Path)
	}
	if b.unsaid > 0 {
		b.Warnf("Further warnings like these: %d.", b.unsaid)
	}
	return b.Volume
}

// A Walk collects the blocks of one file.
type Walk struct {
	b    *Builder
	file *File
	seen map[int]bool
}

// Walk starts to collect a file's blocks.
func (b *Builder) Walk(f *File) *Walk { return &Walk{b, f, map[int]bool{}} }

// Block gives the file a block and returns its bytes. If the block is off the
// disk or the file has it already, the file is damaged and the result nil.
func (w *Walk) Block(n int) []byte { return w.Head(n, len(w.b.zeros)) }

// Head is like Block for a block of which the file needs at most size bytes.
// Sectors beyond those hold nothing, so their faults do not harm the file.
func (w *Walk) Head(n, size int) []byte {
	switch {
	case !w.b.Device.Has(n):
		w.file.Damage("it leads off the disk")
		return nil
	case w.seen[n]:
		w.file.Damage("its chain of sectors loops")
		return nil
	case !w.Step():
		return nil
	}
	w.seen[n] = true
	if other := w.b.holder[n]; other == nil {
		w.b.holder[n] = w.file
	} else if w.b.overlaps == nil && other != w.file {
		w.b.overlaps = []*File{w.file, other}
	}
	block := w.b.Device[n]
	block = block.Part(0, min(size, len(block.Data)))
	w.b.mark(block, InFile)
	w.file.addSectors(block)
	for _, s := range block.Sectors {
		if w.b.owners[s] == nil {
			w.b.owners[s] = w.file
		}
	}
	if !block.Trusted {
		w.file.Damage("it has an untrusted sector")
	}
	return block.Data
}

// Count returns how many blocks the file has been given.
func (w *Walk) Count() int { return len(w.seen) }

// Hole returns a block of zeros for a part of the file that takes no space, or
// nil if the walk may take no further step.
func (w *Walk) Hole() []byte {
	if !w.Step() {
		return nil
	}
	return w.b.zeros
}

// Blocks reads size bytes from a list of blocks. A list that is too short for
// them damages the file.
func (w *Walk) Blocks(blocks []int, size int) Fork {
	var fork Fork
	for _, n := range blocks {
		if size <= 0 {
			break
		}
		data := w.Head(n, size)
		if data == nil {
			break
		}
		fork, size = append(fork, data), size-len(data)
	}
	if size > 0 {
		w.file.Damage("it is shorter than the directory says")
	}
	return fork
}

// Run appends count consecutive block numbers to a list, up to just over the
// length that the device could fill.
func (b *Builder) Run(blocks []int, first, count int) []int {
	for i := 0; i < count && len(blocks) <= len(b.Device); i++ {
		blocks = append(blocks, first+i)
	}
	return blocks
}

// Step counts one step of the walk, and reports false, having damaged the file,
// once the volume has outgrown all reason. Taking a block or a hole is a step.
func (w *Walk) Step() bool {
	if w.b.budget -= max(len(w.b.zeros), 512); w.b.budget < 0 {
		w.file.Damage("the disk's files claim far more than a disk can hold")
	}
	return w.b.budget >= 0
}

// noteUnread tells a file that lies on tracks that were not read from one that is damaged.
func (f *File) noteUnread() {
	isUnread := func(s *disk.Sector) bool { return s.Cause == disk.NotCaptured }
	isLost := func(s *disk.Sector) bool { return s.Status.Faulty() && !isUnread(s) }
	if f.Damaged && !f.misplaced && slices.ContainsFunc(f.Sectors, isUnread) && !slices.ContainsFunc(f.Sectors, isLost) {
		f.Unread, f.Problem = true, "part of it was not read"
	}
}

func (f *File) addSectors(block Block) {
	for _, s := range block.Sectors {
		// Two blocks of a 1581 share a sector.
		if n := len(f.Sectors); n == 0 || f.Sectors[n-1] != s {
			f.Sectors = append(f.Sectors, s)
		}
	}
}
