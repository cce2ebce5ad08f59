package virtual

import (
	"encoding/binary"
	"slices"
	"time"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/hw"
)

// The SuperCard Pro's response codes. The protocol is spelled out here apart
// from the client, so that a mistake in one shows up against the other.
const (
	scpUnknown     = 0x01
	scpMalformed   = 0x02
	scpChecksum    = 0x03
	scpTimeout     = 0x04
	scpNoTrack0    = 0x05
	scpNotSelected = 0x06
	scpMotorOff    = 0x07
	scpNotReady    = 0x08
	scpNoIndex     = 0x09
	scpZeroRevs    = 0x0A
	scpTooLong     = 0x0B
	scpBadLength   = 0x0C
	scpOddBoundary = 0x0E
	scpProtected   = 0x0F
	scpNoDisk      = 0x11
	scpOK          = 0x4F
)

const (
	scpTickNS = 25
	// scpByteTime is that of a transfer at 1 MB/s.
	scpByteTime = time.Microsecond
	// scpHostSettle is what clients wait after a seek, as the board does not.
	scpHostSettle = 15 * time.Millisecond
)

// A superCard is a SuperCard Pro with hardware 1.1 and firmware 1.2.
type superCard struct {
	*wire
	ram             []byte
	lastRead        [40]byte
	params          [10]byte
	selected, motor [2]bool
	cyl             int
}

func newSuperCard(w *wire) *superCard {
	return &superCard{wire: w, ram: make([]byte, 512<<10), params: [10]byte{0x03, 0xE8, 0x13, 0x88, 0x02, 0xEE, 0, 15, 0x4E, 0x20}}
}

func (b *superCard) param(i int, unit time.Duration) time.Duration {
	return time.Duration(binary.BigEndian.Uint16(b.params[2*i:])) * unit
}

func (b *superCard) idleLimit() time.Duration { return max(b.param(4, time.Millisecond), time.Second) }

func (b *superCard) stopDrive() {
	b.selected, b.motor = [2]bool{}, [2]bool{}
	b.setLines()
}

func (b *superCard) setLines() {
	b.drive.setPins(pins{14: b.selected[0], 10: b.motor[0], 12: b.selected[1], 16: b.motor[1]})
}

func (b *superCard) command(code byte) {
	var body []byte
	length := b.take(1, packetPatience)
	if length != nil {
		body = b.take(int(length[0])+1, packetPatience)
	}
	if body == nil {
		b.send(code, scpTimeout)
		return
	}
	payload, sum := body[:length[0]], 0x4A+code+length[0]
	for _, c := range payload {
		sum += c
	}
	sizes := map[byte]int{0x89: 1, 0x8C: 1, 0x8D: 1, 0x91: 10, 0x93: 1, 0xA0: 2, 0xA2: 5, 0xA9: 8, 0xAA: 8}
	switch {
	case sum != body[len(payload)]:
		b.send(code, scpChecksum)
	case len(payload) != sizes[code]:
		b.send(code, scpMalformed)
	default:
		status, reply := b.execute(code, payload)
		b.send(append([]byte{code, status}, reply...)...)
	}
}

func (b *superCard) execute(code byte, payload []byte) (status byte, reply []byte) {
	switch code {
	case 0x80, 0x81, 0x82, 0x83:
		b.selected[code&1] = code < 0x82
		b.setLines()
	case 0x84, 0x85, 0x86, 0x87:
		starting := code < 0x86 && !b.motor[code&1]
		b.motor[code&1] = code < 0x86
		b.setLines()
		if starting {
			b.drive.wait(b.param(2, time.Millisecond))
		}
	case 0x88, 0x89, 0x8A, 0x8B:
		return b.seek(code, payload), nil
	case 0x8C:
		b.drive.setDensity(payload[0] != 0)
	case 0x8D:
		b.drive.setHead(payload[0])
	case 0x8E:
		l := b.drive.lines()
		reply = []byte{0, bit(!l.track0)<<5 | bit(!l.changed)<<6 | bit(!l.protected)<<7}
	case 0x90:
		reply = b.params[:]
	case 0x91:
		copy(b.params[:], payload)
	case 0x92, 0x93: // the memory test and pin 33
	case 0xA0:
		return b.read(int(payload[0]), payload[1]), nil
	case 0xA1:
		reply = b.lastRead[:]
	case 0xA2:
		return b.write(int64(binary.BigEndian.Uint32(payload)), payload[4]), nil
	case 0xA9, 0xAA:
		return b.transfer(code == 0xA9, payload), nil
	case 0xD0:
		reply = []byte{0x11, 0x12}
	default:
		return scpUnknown, nil
	}
	return scpOK, reply
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

func (b *superCard) seek(code byte, payload []byte) byte {
	if b.selected == [2]bool{} {
		return scpNotSelected
	}
	each, target := b.param(1, time.Microsecond), 0
	switch code {
	case 0x88:
		if b.cyl = 0; !b.drive.home(each) {
			return scpNoTrack0
		}
		b.drive.wait(b.param(3, time.Millisecond))
	case 0x89:
		target = int(payload[0])
	case 0x8A:
		target = b.cyl + 1
	case 0x8B:
		target = max(b.cyl-1, 0)
	}
	b.drive.step(target-b.cyl, each)
	if target != b.cyl {
		b.drive.count(scpHostSettle)
	}
	b.cyl = target
	return scpOK
}

// ready says whether a read or write with these flags can start.
func (b *superCard) ready(flags byte) byte {
	switch l := b.drive.lines(); {
	case b.selected == [2]bool{}:
		return scpNotSelected
	case b.motor == [2]bool{}:
		return scpMotorOff
	case !l.loaded:
		return scpNoDisk
	case l.changed:
		return scpNotReady
	case flags&1 != 0 && !l.index:
		return scpNoIndex
	}
	return scpOK
}

func (b *superCard) read(revolutions int, flags byte) byte {
	switch status := b.ready(flags); {
	case revolutions == 0:
		return scpZeroRevs
	case revolutions > 5:
		return scpBadLength
	case status != scpOK:
		return status
	}
	cued, narrow := flags&1 != 0, flags&2 != 0
	byIndex := cued || b.drive.options.BlindByIndex
	if byIndex && (!b.drive.lines().index || b.drive.strikes(DiskStops)) {
		return scpNoIndex
	}
	overflow := b.drive.overflows()
	var s signal
	switch {
	case cued:
		s = b.drive.spin(0, revolutions+1, true)
	case byIndex:
		s = b.drive.spin(0, revolutions, false)
		s.index = slices.Insert(s.index, 0, 0)
	default:
		turn := 60e9 / (300 + 60*float64(bit(flags&8 != 0)))
		s = b.drive.spin(turn*float64(revolutions), 0, false)
		s.index = []float64{0, turn, 2 * turn, 3 * turn, 4 * turn, 5 * turn}
	}
	if len(s.index) <= revolutions {
		return scpNoIndex
	}
	var ram []byte
	intervals, from := hw.Ticks(s.times, scpTickNS), 0
	clear(b.lastRead[:])
	for i := range revolutions {
		to, _ := slices.BinarySearch(s.times, s.index[i+1])
		to = min(to, len(intervals))
		cells := packCells(intervals[from:to], narrow)
		binary.BigEndian.PutUint32(b.lastRead[8*i:], uint32(s.index[i+1]/scpTickNS)-uint32(s.index[i]/scpTickNS))
		binary.BigEndian.PutUint32(b.lastRead[8*i+4:], uint32(len(cells)/int(2-bit(narrow))))
		ram, from = append(ram, cells...), to
	}
	if len(ram) > len(b.ram) || overflow {
		return scpTooLong
	}
	copy(b.ram, ram)
	return scpOK
}

func packCells(intervals []uint32, narrow bool) []byte {
	if !narrow {
		return disk.PackCells(intervals)
	}
	cells := make([]byte, 0, len(intervals))
	for _, ticks := range intervals {
		// An exact multiple of 256 has no spelling, and gains a tick.
		cells = append(append(cells, make([]byte, ticks/256)...), max(byte(ticks), 1))
	}
	return cells
}

func (b *superCard) write(cells int64, flags byte) byte {
	b.drive.countWrite()
	switch status := b.ready(flags); {
	case flags&2 != 0 || 2*cells > int64(len(b.ram)):
		return scpBadLength
	case status != scpOK:
		return status
	case b.drive.lines().protected:
		return scpProtected
	}
	flux := &disk.Flux{Cells: b.ram[:2*cells], TickNS: scpTickNS}
	b.drive.record(clock.Times(flux, nil), float64(flux.Ticks())*scpTickNS, flags&4 != 0)
	return scpOK
}

func (b *superCard) transfer(toHost bool, payload []byte) byte {
	offset, length := int64(binary.BigEndian.Uint32(payload)), int64(binary.BigEndian.Uint32(payload[4:]))
	switch {
	case offset+length > int64(len(b.ram)):
		return scpBadLength
	case (offset|length)&1 != 0:
		return scpOddBoundary
	case toHost:
		b.drive.wait(time.Duration(length) * scpByteTime)
		b.send(b.ram[offset : offset+length]...)
		return scpOK
	}
	data := b.take(int(length), packetPatience)
	if data == nil {
		return scpTimeout
	}
	b.drive.wait(time.Duration(length) * scpByteTime)
	copy(b.ram[offset:], data)
	return scpOK
}
