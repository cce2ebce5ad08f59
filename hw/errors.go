package hw

// A Problem is something wrong with a board, a drive or a disk, in words that
// say what to do about it. Clients wrap it with the board's own code.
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

	ErrUnplugged Problem = "the board was disconnected: plug it in again"
	ErrStalled   Problem = "the board stopped answering: unplug it, plug it in again, and check the drive's power"
	ErrGarbled   Problem = "the board's replies are garbled: close other programs that use its port, and try another USB cable or socket"
)
