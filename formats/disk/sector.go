package disk

// Status is the verdict on a sector. The values are those of the JSON report.
type Status string

// The verdicts.
const (
	Good      Status = "good"      // read as it is, and nothing contradicts it
	Recovered Status = "recovered" // rebuilt, with a margin that makes an error very unlikely
	Doubtful  Status = "doubtful"  // the checksum passes, but reads conflict or evidence is thin
	Bad       Status = "bad"       // found but not readable; Data is the best guess
	Missing   Status = "missing"   // expected and not found; Data is zeros
	Unwritten Status = "unwritten" // formatted and never written; Data is zeros
)

// Statuses lists the verdicts from best to worst, with Unwritten last.
func Statuses() []Status { return []Status{Good, Recovered, Doubtful, Bad, Missing, Unwritten} }

// Trusted reports whether the sector's data can be relied on.
func (s Status) Trusted() bool { return s == Good || s == Recovered }

// Faulty reports whether the sector counts against the disk.
func (s Status) Faulty() bool { return !s.Trusted() && s != Unwritten }

// Fault is the error that a drive would give for an untrusted sector. The
// values are Commodore DOS error numbers, and serve for every encoding.
type Fault int

// The faults.
const (
	NoFault        Fault = 0
	NoHeader       Fault = 20
	NoSync         Fault = 21
	NoData         Fault = 22
	DataChecksum   Fault = 23
	HeaderChecksum Fault = 27
	WrongDiskID    Fault = 29
)

// Cause is the diagnosis of an untrusted sector.
type Cause string

// The diagnoses.
const (
	WeakSignal  Cause = "weak-signal"
	SameFault   Cause = "same-fault"
	Overwritten Cause = "overwritten"
	Unformatted Cause = "unformatted"
	Protection  Cause = "protection"
	NotCaptured Cause = "not-captured"
	Unreachable Cause = "unreachable"
	// Nonstandard and WeakBits are an intact original's, like Protection.
	Nonstandard Cause = "non-standard"
	WeakBits    Cause = "weak-bits"
	MarkedBad   Cause = "marked-bad"
	WrongTrack  Cause = "wrong-track"
)

// RetryHelps reports whether reading the track again is worth the wear.
func (c Cause) RetryHelps() bool { return c == WeakSignal || c == NotCaptured || c == WrongTrack }

// Explain says what the diagnosis means and what to do.
func (c Cause) Explain() string {
	return map[Cause]string{
		WeakSignal:  "The signal is weak or dirty here. Clean the disk and the head, then read it again.",
		SameFault:   "Every read shows the same fault, so it is in the recording. Another read in this drive will not help.",
		Overwritten: "The signal is clean, but something else was written here. Another read will not help.",
		Unformatted: "Nothing is recorded here. Another read will not help.",
		Protection:  "The error is cleanly recorded: probably copy protection, or else a faulty write. Another read will not help.",
		NotCaptured: "The capture does not cover this part of the disk. Read it to get the sector.",
		Unreachable: "This track of the back side lies beyond the head's reach. Flip the disk over, or use a modified drive.",
		Nonstandard: "There is no ordinary sector here. What is here instead reads alike every time, and a track image or the flux keeps it.",
		WeakBits:    "Part of the sector reads differently every time, with sharp edges on an otherwise flawless disk: probably weak bits, put there as copy protection.",
		MarkedBad:   "The file records this sector as unreadable. Only a new capture of the disk can bring it back.",
		WrongTrack:  "The sector headers here name another track, so the head was probably in the wrong place. Check the drive type, then read it again.",
	}[c]
}

// An Address is what a sector's header holds beside the sector number.
type Address struct {
	// Cyl and Head are as written, which need not be where the sector lies.
	// Commodore tracks count from 1, and from 36 on the second side.
	Cyl, Head int
	// Volume is the Apple II volume number, the Commodore disk ID (its first
	// character in the high byte) or the 3.5-inch GCR format byte.
	Volume int
}

// An Arc is a stretch of a track in turns from the index, or from the start of
// the read where there is none. Start is in [0, 1); End is greater, and passes
// 1 where the arc crosses the index.
type Arc struct{ Start, End float64 }

// Contains reports whether an angle in [0, 1) lies on the arc.
func (a Arc) Contains(angle float64) bool {
	return angle >= a.Start && angle < a.End || angle+1 < a.End
}

// A Sector is the verdict on one sector, from all its reads.
type Sector struct {
	// Cyl counts from 0. ID is the number in the header, which on an Apple II
	// disk is the physical number and not that of DOS or ProDOS.
	Cyl, Head, ID int
	Encoding      Encoding
	// Data always has the sector's full size, and is what the computer saw:
	// an Atari's inversion is undone.
	Data []byte
	// Tags holds the 12 tag bytes of a 3.5-inch GCR sector, or the label of an
	// Amiga one.
	Tags   []byte
	Status Status
	Fault  Fault
	Cause  Cause
	// Address is nil where no header was read or stored.
	Address *Address
	// Mark is the IBM data mark, 0xF8 to 0xFB, where it is not the usual 0xFB.
	Mark byte

	// Arc is where the sector lies, from its header to the end of its data.
	// Unless Placed is set it is only where the sector would be expected.
	Arc    Arc
	Placed bool
	// Risk estimates the chance that Data is wrong although its checksum passes.
	Risk float64
	// Method says in a few words how Data was got, such as "5 reads combined".
	Method string
	// Sources lists the entries of [Disk.Sources] that Data came from.
	Sources []int
	// Reads lists each time that the sector passed the head.
	Reads []SectorRead
	// Candidates are the rival contents of an untrusted sector, likeliest first.
	Candidates []Candidate
	// Symbols is the data field as it was recorded, in the symbols of its line
	// code, or nil if the sector was not decoded from a track.
	Symbols []byte
	// Doubt lists the offsets in Data that the evidence leaves open.
	Doubt []int
}

// Deleted reports whether the sector has a deleted-data mark.
func (s *Sector) Deleted() bool { return s.Mark == 0xF8 }

// ShiftOfRead returns the angle by which one of the track's reads is turned
// against the sector's own arc, if the sector was found in it.
func (s *Sector) ShiftOfRead(read int) (shift float64, found bool) {
	for _, pass := range s.Reads {
		if pass.Read == read {
			return pass.Arc.Start - s.Arc.Start, true
		}
	}
	return 0, false
}

// A SectorRead is one pass of a sector under the head.
type SectorRead struct {
	// Read is an entry of [Track.Reads], and Turn a revolution in it.
	Read, Turn int
	Arc        Arc
	// Valid says that the pass had legal code and a good checksum by itself,
	// and Agrees that it gave the same bytes as the verdict.
	Valid, Agrees bool
	// Jitter is the root mean square timing error in cells.
	Jitter float64
}

// A Candidate is one possible content of a sector.
type Candidate struct {
	Data []byte
	// Valid says that its checksum passes.
	Valid bool
	// Origin says where it came from, such as "revolution 2".
	Origin string
}
