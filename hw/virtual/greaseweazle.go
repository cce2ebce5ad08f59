package virtual

import (
	"encoding/binary"
	"time"

	"halftrack/hw"
	"halftrack/hw/internal/gwstream"
)

// The Greaseweazle's acknowledgement codes.
const (
	gwOK          = 0
	gwBadCommand  = 1
	gwNoIndex     = 2
	gwNoTrack0    = 3
	gwOverflow    = 4
	gwProtected   = 6
	gwNoUnit      = 7
	gwNoBus       = 8
	gwBadUnit     = 9
	gwBadPin      = 10
	gwBadCylinder = 11
)

const (
	gwClock      = 72e6
	gwTickNS     = 1e9 / gwClock
	noUnit       = -1
	gwShugartBus = 2
)

// A greaseweazle is a Greaseweazle V4.1 with firmware 1.6, and the fourth
// Shugart unit of later ones.
type greaseweazle struct {
	*wire
	delays          [16]byte
	bus, fluxStatus byte
	unit, cyl       int
	homed           bool
	// outside says that the head last came from outside track 0, after which a
	// flippy-modified drive does not signal track 0.
	outside bool
	// motors has an entry for each unit.
	motors [4]bool
}

func newGreaseweazle(w *wire) *greaseweazle {
	b := &greaseweazle{wire: w}
	b.reset()
	return b
}

func (b *greaseweazle) reset() {
	for i, delay := range []uint16{10, 10000, 15, 750, 10000, 100, 1000, 200} {
		binary.LittleEndian.PutUint16(b.delays[2*i:], delay)
	}
	b.bus, b.homed = 0, false
	b.drive.setDensity(true) // The pins are active low, and a reset leaves them inactive.
	b.stopDrive()
}

func (b *greaseweazle) delay(i int, unit time.Duration) time.Duration {
	return time.Duration(binary.LittleEndian.Uint16(b.delays[2*i:])) * unit
}

func (b *greaseweazle) idleLimit() time.Duration {
	return max(b.delay(4, time.Millisecond), time.Second)
}

func (b *greaseweazle) stopDrive() {
	b.motors = [4]bool{}
	b.choose(noUnit)
}

func (b *greaseweazle) choose(unit int) {
	b.unit = unit
	if b.bus == gwShugartBus {
		b.drive.setPins(pins{10: unit == 0, 12: unit == 1, 14: unit == 2, 6: unit == 3, 16: b.motors != [4]bool{}})
	} else {
		b.drive.setPins(pins{14: unit == 0, 12: unit == 1, 10: b.motors[0], 16: b.motors[1]})
	}
}

func (b *greaseweazle) command(code byte) {
	var args []byte
	if length := b.take(1, packetPatience); length != nil {
		args = b.take(max(int(length[0])-2, 0), packetPatience)
	}
	if args == nil {
		return
	}
	b.input = nil // The firmware throws away whatever follows a command.
	switch n := len(args); {
	case code == 0x07 && (n == 6 || n == 10):
		b.send(code, gwOK)
		b.send(b.read(binary.LittleEndian.Uint32(args), int(binary.LittleEndian.Uint16(args[4:])))...)
	case code == 0x08 && (n == 2 || n == 6), code == 0x11 && n == 4:
		b.drive.countWrite()
		if b.drive.lines().protected {
			b.send(code, gwProtected)
			return
		}
		b.send(code, gwOK)
		if b.fluxStatus = gwOK; code == 0x11 {
			b.drive.record(nil, float64(binary.LittleEndian.Uint32(args))*gwTickNS, false)
		} else {
			b.fluxStatus = b.write(args[0] != 0, args[1] != 0)
		}
		b.send(b.fluxStatus)
	default:
		ack, reply := b.execute(code, args)
		b.send(append([]byte{code, ack}, reply...)...)
	}
}

func (b *greaseweazle) execute(code byte, args []byte) (ack byte, reply []byte) {
	switch n := len(args); {
	case code == 0x00 && n == 1:
		return b.info(args[0])
	case code == 0x02 && n == 1:
		return b.seek(int(int8(args[0]))), nil
	case code == 0x02 && n == 2:
		return b.seek(int(int16(binary.LittleEndian.Uint16(args)))), nil
	case code == 0x03 && n == 1 && args[0] < 2:
		b.drive.setHead(args[0])
	case code == 0x04 && n >= 1 && n <= 1+len(b.delays) && args[0] == 0:
		copy(b.delays[:], args[1:])
	case code == 0x05 && n == 2 && args[0] == 0 && int(args[1]) <= len(b.delays):
		reply = b.delays[:args[1]]
	case code == 0x06 && n == 2, code == 0x0C && n == 1:
		return b.operate(args), nil
	case code == 0x09 && n == 0:
		return b.fluxStatus, nil
	case code == 0x0D && n == 0:
		b.choose(noUnit)
	case code == 0x0E && n == 1 && args[0] <= 2:
		if b.bus != args[0] {
			b.bus, b.homed = args[0], false
			b.stopDrive()
		}
	case code == 0x0F && n == 2:
		if args[0] != 2 {
			return gwBadPin, nil
		}
		b.drive.setDensity(args[1] != 0)
	case code == 0x10 && n == 0:
		b.reset()
	case code == 0x14 && n == 1:
		l := b.drive.lines()
		active, wired := map[byte]bool{2: !b.drive.Stats().Dense, 8: false, 26: l.track0 && !b.outside, 28: l.protected, 34: l.changed}[args[0]]
		if !wired {
			return gwBadPin, nil
		}
		reply = []byte{bit(!active)}
	case code == 0x16 && n == 0: // a step outward at track 0, which moves nothing
		b.drive.locked(func() { b.drive.stats.NoClickSteps++ })
		b.outside = false
	default:
		return gwBadCommand, nil
	}
	return gwOK, reply
}

func (b *greaseweazle) info(page byte) (ack byte, reply []byte) {
	reply = make([]byte, 32)
	switch page {
	case 0:
		copy(reply, []byte{1, 6, 1, 22, 0, 0, 0, 0, 4, 2, 0, 7, 216, 0, 224, 0, 128})
		binary.LittleEndian.PutUint32(reply[4:], gwClock)
	case 1: // the results of a bandwidth test, of which there has been none
	case 7:
		reply[0], reply[4] = bit(b.homed)|bit(b.drive.Stats().Motor)<<1|bit(b.homed && b.drive.options.Flippy)<<2, byte(b.cyl)
	default:
		return gwBadCommand, nil
	}
	return gwOK, reply
}

// operate selects a unit or, given a second argument, switches its motor.
func (b *greaseweazle) operate(args []byte) byte {
	switch {
	case b.bus == 0:
		return gwNoBus
	case args[0] >= 2*b.bus: // The PC bus, type 1, has two units and the Shugart bus four.
		return gwBadUnit
	case len(args) == 1:
		b.choose(int(args[0]))
	default:
		starting := args[1] != 0 && !b.motors[args[0]]
		b.motors[args[0]] = args[1] != 0
		b.choose(b.unit)
		if starting {
			b.drive.wait(b.delay(3, time.Millisecond))
		}
	}
	return gwOK
}

func (b *greaseweazle) seek(cyl int) byte {
	each := b.delay(1, time.Microsecond)
	switch {
	case b.unit == noUnit:
		return gwNoUnit
	case cyl < 0 && !b.drive.options.Flippy, cyl < hw.FlippyCyl:
		return gwBadCylinder
	case !b.homed || !b.drive.lines().present:
		if b.homed, b.cyl = b.drive.home(each), 0; !b.homed {
			return gwNoTrack0
		}
		// A flippy-modified drive signals track 0 outside it too.
		b.drive.locked(func() { b.drive.cyl = 0 })
		b.drive.wait(b.delay(2, time.Millisecond))
	}
	if cyl != b.cyl {
		b.drive.step(cyl-b.cyl, each)
		b.drive.wait(b.delay(2, time.Millisecond))
		b.cyl, b.outside = cyl, b.cyl < 0
	}
	return gwOK
}

// read returns the stream of a read that ends at the first of two limits.
func (b *greaseweazle) read(ticks uint32, pulses int) []byte {
	const indexTimeoutNS = 2e9
	if b.fluxStatus = gwOK; pulses > 0 && !b.drive.lines().index {
		b.drive.wait(nanoseconds(indexTimeoutNS))
		b.fluxStatus = gwNoIndex
		return []byte{gwstream.End}
	}
	overflow := b.drive.overflows()
	data := encodeStream(b.drive.spin(float64(ticks)*gwTickNS, pulses, false))
	if pulses > 0 && b.drive.strikes(DiskStops) {
		// The watchdog abandons the read, and sends no terminator.
		b.stopDrive()
		return data[:len(data)/2]
	}
	if overflow {
		b.fluxStatus, data = gwOverflow, data[:len(data)/3]
	}
	return append(data, gwstream.End)
}

func encodeStream(s signal) []byte {
	data := make([]byte, 0, 2*len(s.times)+64)
	var last uint32
	mark := func(before float64) {
		for ; len(s.index) > 0 && s.index[0] <= before; s.index = s.index[1:] {
			data = gwstream.AppendOp(data, gwstream.OpIndex, uint32(s.index[0]/gwTickNS)-last)
		}
	}
	for _, ns := range s.times {
		mark(ns)
		at := uint32(ns / gwTickNS)
		data, last = gwstream.AppendInterval(data, at-last), at
	}
	mark(float64(time.Hour))
	return data
}

func (b *greaseweazle) write(startAtIndex, stopAtIndex bool) byte {
	var data []byte
	for len(data) == 0 || data[len(data)-1] != gwstream.End {
		more := b.take(max(len(b.input), 1), b.idleLimit())
		if more == nil {
			return gwBadCommand
		}
		data = append(data, more...)
	}
	stream, ok := gwstream.Decode(data)
	switch {
	case !ok:
		return gwBadCommand
	case (startAtIndex || stopAtIndex) && !b.drive.lines().index:
		return gwNoIndex
	case len(stream.Times) < 2:
		return gwOK
	}
	// The final interval is never written.
	times := make([]float64, len(stream.Times)-1)
	for i := range times {
		times[i] = float64(stream.Times[i]) * gwTickNS
	}
	end := times[len(times)-1]
	if stopAtIndex {
		end = min(end, b.drive.turnNS())
	}
	b.drive.record(times, end, false)
	return gwOK
}
