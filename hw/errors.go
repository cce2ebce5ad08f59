package hw

import (
	"errors"
	"slices"
)

// A Problem is something wrong with a board, a drive or a disk, in words that
// say what to do about it. The board's own codes are in the [Trace].
type Problem string

func (p Problem) Error() string { return string(p) }

// The problems that both boards have.
const (
	ErrNoDisk    Problem = "there is no disk in the drive: insert one and close the latch"
	ErrNoIndex   Problem = "the drive gives no index pulse: check that a disk is in and turning; a flipped disk must be read without the index"
	ErrNoTrack0  Problem = "no drive answered: check its power, the ribbon cable's direction, and whether it is drive A or B"
	ErrLostPlace Problem = "the head has lost its place: choose slower steps, and check the drive type"
	ErrProtected Problem = "the disk is write protected: uncover its notch, or close its tab, if you mean to overwrite it"
	ErrSeekLimit Problem = "that track is beyond the head's safe travel: check the drive type and the number of tracks"
	ErrIdle      Problem = "the board keeps turning the drive off: check the drive's power, then plug the board in again"
	ErrTooSlow   Problem = "the USB link cannot keep up: plug the board straight into the computer, without a hub or virtual machine"
	ErrFirmware  Problem = "the board's firmware does not know this command: update the firmware"
	ErrRefused   Problem = "the board refused a request, which is a fault in Halftrack: please report it with the diagnostics"

	ErrNoData      Problem = "the drive turns the disk but sends no data: try a disk that you know to be good; if that fails too, check the ribbon cable and clean the head"
	ErrHeadFailed  Problem = "the head no longer reads a track that it has just read: the disk may be shedding its coating, so take it out, look at it, and clean the head before you go on"
	ErrSpeed       Problem = "the drive's speed is far from 300 and 360 rpm: check its belt and its power, and that the disk turns freely in its jacket"
	ErrUnsteady    Problem = "the drive's speed does not settle: check its belt and its power, and that the disk turns freely in its jacket"
	ErrDiskStopped Problem = "the disk stopped turning during a read: check that the latch is closed, and that the disk turns freely in its jacket"
	ErrNeedsIndex  Problem = "this board needs one index pulse in each revolution, even when told to ignore them: read this disk with a Greaseweazle or, if it is flipped, in a drive with a second index sensor"

	ErrUnplugged Problem = "the board was disconnected: plug it in again"
	ErrStalled   Problem = "the board stopped answering: unplug it, plug it in again, and check the drive's power"
	ErrGarbled   Problem = "the board's replies are garbled: close other programs that use its port, and try another USB cable or socket"
)

// IsDriveFault reports whether an error lies with the drive, its cable or its
// power, and so says nothing of the disk.
func IsDriveFault(err error) bool {
	problem, _ := errors.AsType[Problem](err)
	return slices.Contains([]Problem{ErrNoTrack0, ErrLostPlace, ErrIdle, ErrNoData, ErrHeadFailed, ErrSpeed, ErrUnsteady}, problem)
}
