package encoding

import (
	"halftrack/formats/disk"
	"halftrack/formats/internal/stats"
)

// Traits are what general code needs to know of the machines that use an
// encoding. Code outside a machine's own packages asks these, and names no encoding.
type Traits struct {
	// SharesDiskWith names the family of encodings that one format may mix, if there is one.
	SharesDiskWith disk.Encoding
	// Formats names the usual format of a disk with one side and with two. It is
	// empty where there are too many, and [Hooks.Identify] must choose.
	Formats [2]string
	// TrackImages gives the extension of the file that keeps such a disk's tracks
	// cell for cell. See [Traits.TrackImage].
	TrackImages [2]string
	// FatSchemes names the protections that are known by a fat track, by its first cylinder.
	FatSchemes map[int]string
	// Protection names an encoding that only protected disks use.
	Protection string
	// TPI is the tracks per inch of every drive that writes the encoding, or 0 if they vary.
	TPI int
	// DirectoryCyl is the cylinder that holds the directory.
	DirectoryCyl int

	// OneSided says that the usual drive has one head, so that what head 1 sees
	// is the back of a flippy disk.
	OneSided bool
	// SecondSideFrom, if set, is what a two-headed drive adds to the track numbers of side 1.
	SecondSideFrom int
	// HeaderNamesSide says that the drive refuses a header that names the other side.
	HeaderNamesSide bool

	// FreeLayout says that a track may hold sectors of any number and size.
	FreeLayout bool
	// HalfRate says that cells are twice as long as those of SharesDiskWith.
	HalfRate bool
	// SpeedZones says that the drive chooses the cell length for each track, and
	// that the track image records it.
	SpeedZones bool
	// SharedBootTrack says that cylinder 0 may hide a sector of another encoding in a gap.
	SharedBootTrack bool

	// DiskID says that [disk.Address.Volume] is an ID, two characters, which
	// the drive checks in every header. VolumeNumber says that it is a number
	// which the user chose when formatting.
	DiskID, VolumeNumber bool
	// ErrorNumbers says that the machine's users know faults by the values of [disk.Fault].
	ErrorNumbers bool
	// SectorOrders says that sector images of one disk come in more than one order.
	SectorOrders bool

	// Precompensated says that the drive offsets peak shift when it writes the inner tracks.
	Precompensated bool
	// StartsWithSync says that emulators and tools expect a track to start with a sync.
	StartsWithSync bool
	// FluxRevolutions, if set, is how many revolutions other tools want in a flux file.
	FluxRevolutions int
}

// TrackImage returns the extension, with the dot, of the file that keeps the
// tracks of a disk with so many sides cell for cell.
func (t Traits) TrackImage(heads int) string {
	switch {
	case t.TrackImages[0] == "":
		return ".hfe"
	case heads > 1:
		return t.TrackImages[1]
	}
	return t.TrackImages[0]
}

// Hooks are the steps that only some encodings need. Any may be nil.
type Hooks struct {
	// Variant returns the codec of the same encoding with other parameters.
	Variant func(disk.Parameters) *Codec
	// Learn finds a track's own parameters from a little over one revolution of it,
	// and returns them with the number of sectors that pass by them, or 0. It keeps
	// those of the codec that cannot be learned from a track.
	Learn func(*Cells) (p disk.Parameters, sectors int)
	// LooksUsual is a quick test of a few sectors that the codec reads well. False
	// says that Learn may find changes all the same.
	LooksUsual func(*Cells) bool
	// ReadDriver takes parameters from the disk's own driver, given the trusted
	// sectors of its boot track; sector returns nil for any other.
	ReadDriver func(sector func(id int) []byte) (d Driver, changed bool)
	// InferDriver is for a disk whose driver cannot be read. It looks for a change
	// that explains which of its cleanly recorded sectors fail their checksums.
	InferDriver func(sectors []*disk.Sector) (d Driver, changed bool)
	// Identify returns the format of a disk, where [Traits.Formats] and the number
	// of sides do not decide it. Plain asks for the geometry with no machine's name.
	Identify func(c *Census, plain bool) *disk.Format
	// Declare returns what a disk's boot sector, map or headers say of its extent.
	Declare func(*Census) Declaration
	// Inspect looks for unusual syncs and marks in one revolution of a clean track.
	Inspect func(*Cells) Oddities
	// AddressToWrite returns the header to write for a sector of a disk, given the
	// usual one for its place and the count of sectors from it to the track's gap.
	// Without it, a sector keeps the address that it was read with.
	AddressToWrite func(d *disk.Disk, s *disk.Sector, usual disk.Address, left int) disk.Address
}

// A Driver is what a disk's own disk routine says of its recording.
type Driver struct {
	disk.Parameters
	// Text names the parameters and their origin, to complete "read with ...".
	Text string
	// BootSectors lists the sectors of the boot track that the machine's ROM
	// reads, and that therefore have the usual parameters.
	BootSectors []int
}

// Oddities say what is unusual about a track's syncs and marks.
type Oddities struct {
	// LongSync is the cells in the longest sync, if that is more than any formatter writes.
	LongSync int
	// Syncless says that much of the track has nothing by which a drive could find its place.
	Syncless bool
	// Scheme names the protection whose documented signature the track has, or is "".
	Scheme string
	// Altered describes a mark that is not the usual one, or is "".
	Altered string
}

// minRepeats is how many times a changed mark must occur on a track to be
// believed. Damage does not make the same change so often. Guarded by
// TestWearIsNoFinding in survey.
const minRepeats = 4

// Recurring returns the commonest of some changes if it recurs too often to be
// damage, and otherwise "".
func Recurring(changes []string) string {
	change, count := stats.Mode(changes)
	if count < minRepeats {
		return ""
	}
	return change
}
