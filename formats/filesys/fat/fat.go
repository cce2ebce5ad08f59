// Package fat reads the FAT12 file system of the PC and the Atari ST, with long names.
package fat

import (
	"bytes"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

// The values of the allocation table.
const (
	firstCluster = 2
	badCluster   = 0xFF7
	endOfChain   = 0xFF8
)

type reader struct {
	*volume.Builder
	layout
	// table is put together from the trusted sectors of its copies.
	table []volume.Block
	// guessed says that the layout comes from an untrusted boot sector.
	guessed bool
}

// Read returns the disk's files, or nil if it does not have this file system.
func Read(d *disk.Disk) *volume.Volume {
	l, declared, ok := findLayout(d)
	if !ok {
		return nil
	}
	dev := l.device(d)
	charset := volume.CP437
	// A PC's boot sector starts with an Intel jump.
	if jump := dev[0].Data[0]; d.Format.System == "Atari ST" || declared && jump != 0xEB && jump != 0xE9 && d.Format.TPI == 135 {
		charset = volume.AtariST
	}
	r := reader{Builder: volume.NewBuilder("FAT12", charset, dev), layout: l, guessed: declared && !dev[0].Trusted}
	if !declared && !dev[0].Trusted {
		r.Warnf("The boot sector is unreadable, so the usual layout was assumed.")
	}
	r.Mark(0, l.data(), volume.System)
	r.readTable()
	r.readDirectory(nil, r.Run(nil, l.root(), l.data()-l.root()))
	return r.Finish()
}

func (r *reader) readTable() {
	for i := range r.perTable {
		sector := r.Device[r.reserved+i]
		switch spare := r.Device[r.reserved+(r.tables-1)*r.perTable+i]; {
		case !sector.Trusted && spare.Trusted:
			sector = spare
			r.Warnf("The first allocation table is damaged; its copy was used.")
		case spare.Trusted && !bytes.Equal(sector.Data, spare.Data) && i*r.sectorSize < r.end()*3/2:
			r.Warnf("The two allocation tables differ; the first was used.")
		}
		r.table = append(r.table, sector)
	}
	for cluster := firstCluster; cluster < r.end(); cluster++ {
		next, trusted := r.next(cluster)
		for _, n := range r.cluster(nil, cluster) {
			if next == badCluster && trusted {
				r.Mark(n, 1, volume.Free) // fenced off by FORMAT, so it holds nothing
			} else {
				r.Allocate(n, next == 0, trusted && !r.guessed)
			}
		}
	}
}

// next returns a cluster's entry in the table, which may straddle two sectors.
func (r *reader) next(cluster int) (next int, trusted bool) {
	at := cluster * 3 / 2
	low, high := r.table[at/r.sectorSize], r.table[(at+1)/r.sectorSize]
	both := int(low.Data[at%r.sectorSize]) | int(high.Data[(at+1)%r.sectorSize])<<8
	return both >> (cluster % 2 * 4) & 0xFFF, low.Trusted && high.Trusted
}

func (r *reader) cluster(blocks []int, cluster int) []int {
	return r.Run(blocks, r.data()+(cluster-firstCluster)*r.perCluster, r.perCluster)
}

// chain lists the sectors of a chain of clusters, up to size bytes.
func (r *reader) chain(f *volume.File, w *volume.Walk, cluster, size int) []int {
	var blocks []int
	seen := map[int]bool{}
	for size > 0 && cluster < endOfChain && w.Step() {
		if cluster < firstCluster || cluster >= r.end() {
			f.Damage("its chain of clusters is broken")
			break
		}
		if seen[cluster] {
			f.Damage("its chain of clusters loops")
			break
		}
		seen[cluster] = true
		blocks = r.cluster(blocks, cluster)
		size -= r.perCluster * r.sectorSize
		var trusted bool
		if cluster, trusted = r.next(cluster); !trusted && size > 0 {
			f.Damage("its part of the allocation table is in an untrusted sector")
		}
	}
	return blocks
}
