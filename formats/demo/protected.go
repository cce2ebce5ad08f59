package demo

import (
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/codecs"
)

// The layout of the protected disk. Its files end before the first key track.
const (
	firstAltered = 3
	firstKey     = 28
	// weakTrack has a weak area and an area without flux.
	weakTrack = 29
	// The half-track lies between two tracks that are left empty for it.
	halfTrack = 4*31 + 2
	fatTrack  = 33
)

// protectedSectors is the game as an ordinary disk would hold it.
func protectedSectors() *disk.Image {
	d := newApple("Moon Lander", firstKey)
	d.program("HELLO", "lander.bas")
	d.text("READ ME", source("readme.txt"))
	for i, name := range pictureNames()[:9] {
		d.binary("PIC."+name, 0x2000, hiRes(i))
	}
	d.text("PRIME TABLE", primeTable(9000))
	return d.image
}

// protectedRecording is the game as its publisher would have sold it, with five
// of the usual tricks: changed address marks, tracks without sectors, a weak
// area, a half-track and a fat track.
func protectedRecording() *disk.Image {
	im := protectedSectors()
	r := newRecorder(im)
	for cyl := range firstKey {
		t := format(im, cyl)
		if cyl >= firstAltered {
			alterMarks(t.bits, codecs.For(im.Format.Encoding))
		}
		r.add(t, 4*cyl)
	}
	r.add(keyTrack(im.Format, 0), 4*firstKey)
	weak := keyTrack(im.Format, 1)
	weak.weak = [2]int{9000, 11500}
	clear(weak.bits.Data[3600:3950])
	r.add(weak, 4*weakTrack)
	r.add(keyTrack(im.Format, 2), 4*weakTrack+4)
	r.add(keyTrack(im.Format, 3), halfTrack)
	r.add(format(im, fatTrack), 4*fatTrack, 4*fatTrack+2, 4*fatTrack+4)
	return r.flux
}

// alterMarks turns each address mark from D5 AA 96 into D4 AA 96.
func alterMarks(b *disk.Bits, codec *encoding.Codec) {
	for _, mark := range codec.Marks(encoding.Ring(b, b.Len)) {
		if mark.Kind == encoding.HeaderMark {
			cell := mark.Field - 2*8 - 1
			b.Data[cell/8] &^= 0x80 >> (cell % 8)
		}
	}
}

// keyTrack returns a track that holds part of a picture in long records, with
// each byte spread over two nibbles, as the fast loaders of early games had it.
func keyTrack(f *disk.Format, number int) track {
	const records, recordBytes, recordMark = 4, 720, 0xDDAADA
	codec, zone := codecs.For(f.Encoding), f.Zone(0)
	b, picture := &disk.Bits{CellNS: zone.CellNS}, hiRes(number)
	for record := range records {
		for range 40 {
			codec.Gap(b)
		}
		b.Append(recordMark, 24)
		for _, value := range picture[record*recordBytes:][:recordBytes] {
			b.Append(uint64(value>>1|0xAA)<<8|uint64(value|0xAA), 16)
		}
	}
	for b.Len+codec.GapCells <= int(zone.TurnNS()/zone.CellNS) {
		codec.Gap(b)
	}
	return track{bits: b}
}
