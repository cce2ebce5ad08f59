package virtual

import "time"

// Options describe a drive. The zero value is an instant 96 tpi, 300 rpm one.
type Options struct {
	// TPI is 48 for a 40-track drive, or 96 for an 80-track one.
	TPI int
	RPM float64
	// Pace is the speed of the simulation: 1 is real time, and 0 never waits.
	Pace float64
	// Wear runs from 0 to 1. It adds noise, a scratch and a patch of mould.
	Wear float64
	// OneHead makes the drive ignore side select.
	OneHead bool
	Seed    uint64

	// LastCyl is the cylinder at the head's stop; 0 means 41 or 83.
	LastCyl int
	// TwoSpeeds makes the drive turn a fifth faster while the density line is high.
	TwoSpeeds bool
	// Ramp is the time that the speed takes to change; 0 means 500 ms.
	Ramp time.Duration
	// MinStep is the time that a step takes. A step pulse that comes sooner is lost.
	MinStep time.Duration
	// Offset moves the head inward by so many quarter-tracks, as if it were out of alignment.
	Offset int
	// Echo makes the head, between two tracks, read the outer one clearly.
	Echo bool
	// Latch makes the drive report no disk, after a change of disk, until the head steps.
	Latch bool
	// NeedsIndex makes the drive withhold its data while no index pulses come.
	NeedsIndex bool
	// Shugart puts the drive on a straight cable, with its jumper set to DS0 + Unit.
	Shugart bool
	Unit    int
	// Flippy lets the head step out to cylinder -8, where the board can do that.
	Flippy bool
	// HardSectors is the number of sector holes in the disk, beside the index hole.
	HardSectors int
	// BlindByIndex makes a SuperCard Pro count a blind read in index pulses, as
	// some users report, and not by a timer, as its maker's specification has it.
	BlindByIndex bool
}

// A Fault is something that can be made to go wrong.
type Fault string

// The faults. BadReply, Idle, LostStep and DiskStops strike once; the others last until cleared.
const (
	NoDrive   Fault = "no-drive"   // nothing answers on the cable
	NoDisk    Fault = "no-disk"    // the drive is empty
	NoIndex   Fault = "no-index"   // the disk is flipped, so no index hole passes
	Protected Fault = "protected"  // the disk is write protected
	Stall     Fault = "stall"      // the board goes silent
	Unplug    Fault = "unplug"     // the board's port goes away
	BadReply  Fault = "bad-reply"  // stray bytes come before a reply
	Idle      Fault = "idle"       // the board's timer stops the motor
	Overflow  Fault = "overflow"   // every other read is more than the board can hold
	Weak      Fault = "weak"       // dirt spoils the first read of every eighth track
	NoWrite   Fault = "no-write"   // the head records nothing
	NoData    Fault = "no-data"    // index pulses come, but no data
	DeadHead  Fault = "dead-head"  // head 1 gives nothing
	NoisyHead Fault = "noisy-head" // head 1 gives only noise
	LostStep  Fault = "lost-step"  // one inward step is not taken
	DiskStops Fault = "disk-stops" // the disk stops in the middle of a read
	Unsteady  Fault = "unsteady"   // a slipping belt changes the speed by a tenth
	SpeedZone Fault = "speed-zone" // the drive's filter garbles the third of five speed zones, or the second of four
)

// Faults lists the faults.
func Faults() []Fault {
	return []Fault{
		NoDrive, NoDisk, NoIndex, Protected, Stall, Unplug, BadReply, Idle, Overflow, Weak, NoWrite,
		NoData, DeadHead, NoisyHead, LostStep, DiskStops, Unsteady, SpeedZone,
	}
}

// Stats is what a drive has been made to do.
type Stats struct {
	// Writes counts every write or erase command, even a refused one.
	Reads, Writes int
	// Crashes counts the seeks that ran the head into its stop.
	Crashes int
	Motor   bool
	// Time is how long a real drive and board would have taken.
	Time time.Duration
	// Dense is the level of the density line, and Switches counts its changes
	// while the motor ran.
	Dense    bool
	Switches int
	// NoClickSteps counts the steps outward from track 0.
	NoClickSteps int
}
