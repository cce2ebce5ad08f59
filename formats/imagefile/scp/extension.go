package scp

import (
	"strconv"

	"halftrack/formats/disk"
)

// An EXTS block may follow the table. It holds chunks of a name, a length and
// data, and readers skip those they do not know.
const (
	// spliceChunk holds a word of flags, then each slot's write splice in ticks.
	spliceChunk = "WRSP"
	// halfChunk is our own and is empty. It says that odd slots are half-tracks,
	// which addresses cannot show where those hold no sectors.
	halfChunk = "HALF"
	// stepChunk is our own. Its first word is the tracks per inch of the drive.
	// Its second is how many of the file's steps make one track of the disk, or
	// 0 if that is unknown; each of them is then one step of the drive. It also
	// says that odd slots are side 1, unless there is a halfChunk.
	stepChunk = "STEP"
)

func (r *reader) readExtensions() (splices [maxSlots]uint32, halfTracks bool) {
	name, block, _ := cutChunk(r.data[min(tableEnd, len(r.data)):])
	if name != "EXTS" {
		return splices, false
	}
	for len(block) > 0 {
		var body []byte
		switch name, body, block = cutChunk(block); name {
		case halfChunk:
			halfTracks = true
		case stepChunk:
			r.readStepping(body)
		case spliceChunk:
			r.im.Set("Write splices", "recorded")
			for slot := range min(maxSlots, len(body)/4-1) {
				splices[slot] = le.Uint32(body[4+4*slot:])
			}
		}
	}
	return splices, halfTracks
}

func (r *reader) readStepping(body []byte) {
	if len(body) < 8 {
		return
	}
	r.im.Slotted = false
	r.im.Set(DriveTPI, strconv.FormatUint(uint64(le.Uint32(body)), 10))
	if steps := le.Uint32(body[4:]); steps <= 2 {
		r.im.StepsPerTrack = int(steps)
	}
}

// stepping returns the body of a stepChunk, or nil if the image's drive is unknown.
func stepping(im *disk.Image, l *layout) []byte {
	tpi, err := strconv.ParseUint(im.Get(DriveTPI), 10, 16)
	if err != nil {
		return nil
	}
	return le.AppendUint32(le.AppendUint32(nil, uint32(tpi)), uint32(l.stepsPerTrack))
}

func cutChunk(data []byte) (name string, body, rest []byte) {
	if len(data) < 8 || int64(le.Uint32(data[4:])) > int64(len(data)-8) {
		return "", nil, nil
	}
	end := 8 + int(le.Uint32(data[4:]))
	return string(data[:4]), data[8:end], data[end:]
}

func appendChunk(out []byte, name string, body []byte) []byte {
	return append(le.AppendUint32(append(out, name...), uint32(len(body))), body...)
}

func appendExtensions(out []byte, splices [maxSlots]uint32, halfTracks bool, stepping []byte) []byte {
	var block []byte
	if splices != [maxSlots]uint32{} {
		body := make([]byte, 4)
		for _, ticks := range splices {
			body = le.AppendUint32(body, ticks)
		}
		block = appendChunk(block, spliceChunk, body)
	}
	if halfTracks {
		block = appendChunk(block, halfChunk, nil)
	}
	if stepping != nil {
		block = appendChunk(block, stepChunk, stepping)
	}
	if block == nil {
		return out
	}
	return appendChunk(out, "EXTS", block)
}
