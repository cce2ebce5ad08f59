package catalog

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"math"

	"halftrack/formats/disk"
)

func placeOf(s *disk.Sector) uint32 {
	return uint32(s.Cyl)<<9 | uint32(s.Head&1)<<8 | uint32(s.ID&0xFF)
}

// fingerprint hashes the trusted sectors of a disk. It leaves out what kinds of
// file disagree on: sectors of zeros, which stand for unwritten ones too, and
// blank tracks beyond the format's usual ones.
func fingerprint(d *disk.Disk) string {
	cyls := d.Format.Cyls
	if usual := disk.FormatNamed(d.Format.Name); usual != nil {
		cyls = usual.Cyls
	}
	sum, telling := sha256.New(), false
	sum.Write([]byte(d.Format.Encoding))
	for _, s := range d.Sectors {
		filler := disk.Filler(s.Data)
		if !s.Status.Trusted() || filler && (s.Cyl >= cyls || bytes.Count(s.Data, []byte{0}) == len(s.Data)) {
			continue
		}
		telling = telling || !filler
		sum.Write(binary.BigEndian.AppendUint64(nil, uint64(placeOf(s))<<32|uint64(len(s.Data))))
		sum.Write(s.Data)
	}
	if !telling {
		if !d.Complete() {
			return "" // What could be read says nothing about which disk it is.
		}
		sum.Write([]byte(d.Format.Name))
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// A sectorHash is a sector's place, and 16 bits that stand for its contents.
type sectorHash struct {
	place uint32
	sum   uint16
}

// The sums that are not digests.
const (
	untrustedSum = iota
	blankSum
	firstDigest
)

// sectorHashes are in the order of their places.
type sectorHashes []sectorHash

func sectorHashesOf(d *disk.Disk) sectorHashes {
	all := make(sectorHashes, 0, len(d.Sectors))
	for _, s := range d.Sectors {
		p := sectorHash{placeOf(s), blankSum}
		switch {
		case len(all) > 0 && p.place <= all[len(all)-1].place:
			continue
		case s.Status.Faulty():
			p.sum = untrustedSum
		case !disk.Filler(s.Data):
			p.sum = uint16(firstDigest + crc32.ChecksumIEEE(s.Data)%(math.MaxUint16-firstDigest))
		}
		all = append(all, p)
	}
	return all
}

func (all sectorHashes) bytes() (data []byte) {
	var last uint32
	for _, p := range all {
		data = binary.BigEndian.AppendUint16(binary.AppendUvarint(data, uint64(p.place-last)), p.sum)
		last = p.place
	}
	return data
}

func parseSectorHashes(data []byte) sectorHashes {
	all := make(sectorHashes, 0, len(data)/3)
	for place := uint32(0); ; {
		step, n := binary.Uvarint(data)
		if n <= 0 || len(data) < n+2 {
			return all
		}
		place += uint32(step)
		all, data = append(all, sectorHash{place, binary.BigEndian.Uint16(data[n:])}), data[n+2:]
	}
}

// A sketch is a MinHash of a disk's used sectors: two disks agree in each of its
// 16-bit entries with a chance equal to their share of common sectors. Disks
// that agree in a whole band of entries are worth comparing.
const (
	sketchBands = 32
	bandBytes   = 3 * 2
	sketchBytes = sketchBands * bandBytes
)

// sketch returns nil for a disk with no used sector.
func (all sectorHashes) sketch() []byte {
	var features []uint64
	for _, p := range all {
		if p.sum >= firstDigest {
			features = append(features, mix(uint64(p.place)<<16|uint64(p.sum)))
		}
	}
	if features == nil {
		return nil
	}
	sketch := make([]byte, 0, sketchBytes)
	for seed := uint64(1); len(sketch) < sketchBytes; seed++ {
		least, factor := uint64(math.MaxUint64), mix(seed)|1
		for _, feature := range features {
			least = min(least, feature*factor)
		}
		sketch = binary.BigEndian.AppendUint16(sketch, uint16(mix(least)))
	}
	return sketch
}

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}

// An overlap compares two disks sector by sector.
type overlap struct {
	// same and different count the sectors trusted on both and used on either.
	same, different int
	// used counts each disk's used sectors, and only those that it alone could read.
	used, only [2]int
}

func compare(a, b sectorHashes) (o overlap) {
	for side, all := range []sectorHashes{a, b} {
		for _, p := range all {
			if p.sum >= firstDigest {
				o.used[side]++
			}
		}
	}
	for len(a) > 0 && len(b) > 0 {
		x, y := a[0], b[0]
		if x.place <= y.place {
			a = a[1:]
		}
		if y.place <= x.place {
			b = b[1:]
		}
		switch {
		case x.place != y.place, x.sum == y.sum && x.sum < firstDigest:
		case x.sum == untrustedSum:
			o.only[1]++
		case y.sum == untrustedSum:
			o.only[0]++
		case x.sum == y.sum:
			o.same++
		default:
			o.different++
		}
	}
	return o
}

// percent is the share of equal sectors among those that can be compared. It is
// 0 if they are too few to say anything, as when only a boot track is common.
func (o overlap) percent() int {
	if o.same == 0 || o.same == 1 && o.different > 0 || 4*o.same < max(o.used[0], o.used[1]) {
		return 0
	}
	return 100 * o.same / (o.same + o.different)
}

// oneDisk reports whether the two may be captures of one disk, which may have
// had a sector or two written in between.
func (o overlap) oneDisk() bool { return o.percent() > 0 && o.identity() != disk.OtherDisk }

func (o overlap) identity() disk.Identity {
	return disk.Comparison{Same: o.same, Different: o.different}.Identity()
}
