package volume

import (
	"maps"
	"slices"

	"halftrack/formats/disk"
)

// An undeleted is a deleted file that can be read to its end, with its blocks in order of number.
type undeleted struct {
	file   *File
	blocks []int
}

// Trial returns a builder on the same device, whose files, warnings and marks
// leave this one as it is.
func (b *Builder) Trial() *Builder {
	return &Builder{
		Volume: &Volume{System: b.System, Charset: b.Charset, uses: map[*disk.Sector]Use{}, owners: map[*disk.Sector]*File{}},
		Device: b.Device, budget: b.budget, zeros: b.zeros, taken: map[int]bool{},
		listed: map[int]bool{}, holder: map[int]*File{}, warned: map[string]int{},
	}
}

// Unused reports whether nothing that exists has a block. It is for use once
// every file has been read.
func (b *Builder) Unused(n int) bool {
	return b.Device.Has(n) && b.holder[n] == nil && !b.listed[n] && !b.taken[n]
}

// Undelete lists the one file that read adds to a trial builder as deleted, if
// it is still whole: undamaged, of as many blocks as its entry says, and with none
// of them in use. It reports whether that is so. Call it once every file that
// exists has been read.
func (b *Builder) Undelete(blocks int, read func(trial *Builder)) bool {
	trial := b.Trial()
	read(trial)
	b.budget = trial.budget
	if len(trial.Files) != 1 || len(trial.holder) != blocks {
		return false
	}
	f, held := trial.Files[0], slices.Sorted(maps.Keys(trial.holder))
	if f.Damaged || f.Size+f.ResourceSize == 0 || slices.ContainsFunc(held, func(n int) bool { return !b.Unused(n) }) {
		return false
	}
	f.Deleted = true
	b.undeleted = append(b.undeleted, undeleted{f, held})
	return true
}

// listDeleted weighs the deleted files against each other. Of two that share only
// some blocks, one was written over the other, and nothing says which. Two that
// share all are one file, whose name may be either.
func (b *Builder) listDeleted() {
	claims := map[int][]undeleted{}
	for _, u := range b.undeleted {
		for _, n := range u.blocks {
			claims[n] = append(claims[n], u)
		}
	}
	for _, u := range b.undeleted {
		rivals := claims[u.blocks[0]]
		isContested := slices.ContainsFunc(u.blocks, func(n int) bool { return len(claims[n]) != len(rivals) }) ||
			slices.ContainsFunc(rivals, func(rival undeleted) bool { return !slices.Equal(rival.blocks, u.blocks) })
		firstOfName := rivals[slices.IndexFunc(rivals, func(rival undeleted) bool { return rival.file.Path == u.file.Path })]
		if isContested || firstOfName.file != u.file {
			continue
		}
		other := slices.IndexFunc(rivals, func(rival undeleted) bool { return rival.file.Path != u.file.Path })
		if other >= 0 {
			u.file.AddDetail("the contents may be those of " + rivals[other].file.Path)
		}
		b.Deleted = append(b.Deleted, u.file)
	}
}
