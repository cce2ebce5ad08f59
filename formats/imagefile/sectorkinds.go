package imagefile

import (
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/appledsk"
	"halftrack/formats/imagefile/atr"
	"halftrack/formats/imagefile/d64"
	"halftrack/formats/imagefile/dc42"
	"halftrack/formats/imagefile/edsk"
	"halftrack/formats/imagefile/imd"
	"halftrack/formats/imagefile/rawimg"
	"halftrack/formats/imagefile/twomg"
)

type sectorEncoder func(d *disk.Disk) ([]byte, []disk.Placement, error)

// sectorKinds lists the kinds of file that hold sectors. Of those that can hold
// a disk, its usual one comes first.
func sectorKinds() []kind {
	commodore := kind{sniff: unsigned(d64.Recognised, d64.Sized), decode: d64.Decode, marksFaults: true}
	apple := kind{sniff: unsigned(appledsk.Recognised, appledsk.Sized), decode: appledsk.Decode}
	raw := kind{sniff: unsigned(rawimg.Recognised, rawimg.Sized), decode: rawimg.Decode}

	st := raw.writing("Atari ST image", rawimg.EncodeST, 0, ".st")
	img := raw.writing("Raw sector image", rawimg.Encode, 0, ".img", ".ima", ".xfd")
	cpc := kind{sniff: signed(edsk.Is), decode: unnamed(edsk.Decode), marksFaults: true}.
		writing("Extended DSK", edsk.Encode, keepsHeaders, ".dsk", ".edsk")
	isST, isCPC := ofSystem("Atari ST"), ofSystem("Amstrad CPC")
	isMac := func(d *disk.Disk) bool { return d.Format.Encoding == disk.MacGCR }
	// A raw image does not record its geometry, so it is usual only where readers can tell it.
	isRaw := func(d *disk.Disk) bool { return isMac(d) || ofSystem("PC")(d) && d.Format.Name != disk.AnyMFM }

	return []kind{
		commodore.writing("Commodore 1571 image", d64.EncodeD71, 0, ".d71"),
		commodore.writing("Commodore 1541 image", d64.Encode, 0, ".d64"),
		commodore.writing("Commodore 1581 image", d64.EncodeD81, 0, ".d81"),
		apple.writing("Apple II image in DOS order", inOrder(appledsk.DOS), 0, ".do", ".dsk"),
		apple.writing("Apple II image in ProDOS order", inOrder(appledsk.ProDOS), 0, ".po"),
		apple.writing("Apple II 13-sector image", inOrder(appledsk.Thirteen), 0, ".d13", ".dsk"),
		raw.writing("Amiga image", rawimg.EncodeADF, 0, ".adf"),
		kind{sniff: signed(atr.Is), decode: unnamed(atr.Decode)}.writing("Atari 8-bit image", atr.Encode, 0, ".atr"),
		st.only(isST),
		cpc.only(isCPC),
		img.only(isRaw),
		raw.writing("Apple 3.5-inch block image", rawimg.Encode, 0, ".po", ".dsk").only(isMac),
		kind{sniff: signed(imd.Is), decode: unnamed(imd.Decode), marksFaults: true}.writing("ImageDisk", imd.Encode, keepsHeaders, ".imd"),
		img.unless(isRaw),
		st.unless(isST),
		cpc.unless(isCPC),
		kind{sniff: signed(dc42.Is), decode: unnamed(dc42.Decode)}.
			writing("DiskCopy 4.2", dc42.Encode, keepsTags, ".dc42", ".image", ".dc"),
		kind{sniff: signed(twomg.Is), decode: unnamed(twomg.Decode)}.writing("Apple II universal image", twomg.Encode, keepsVolume, ".2mg", ".2img"),
		{
			title: "Apple II universal image of nibbles", level: BitLevel, exts: []string{".2mg", ".2img"},
			holds: func(d *disk.Disk) bool { return d.Format != nil && d.Format.Encoding == disk.Apple53 },
			encode: func(d *disk.Disk, _ string) ([]byte, []disk.Placement, error) {
				out, err := twomg.EncodeNibbles(d)
				return out, nil, err
			},
			losses: func(*disk.Disk) []string { return []string{"Sync lengths and half-tracks are lost."} },
		},
	}
}

// writing completes a row that reads. It holds whatever its encoder accepts.
func (k kind) writing(title string, encode sectorEncoder, keeps detail, exts ...string) kind {
	k.title, k.level, k.exts = title, SectorLevel, exts
	// A row is asked whether it holds a disk, what it loses and for the file, and encodes once for all three.
	var last struct {
		disk       *disk.Disk
		data       []byte
		placements []disk.Placement
		err        error
	}
	run := func(d *disk.Disk, _ string) ([]byte, []disk.Placement, error) {
		if last.disk != d {
			last.disk = d
			last.data, last.placements, last.err = encode(d)
		}
		return last.data, last.placements, last.err
	}
	k.encode = run
	k.holds = func(d *disk.Disk) bool {
		_, _, err := run(d, "")
		return err == nil
	}
	k.losses = func(d *disk.Disk) []string {
		_, placements, _ := run(d, "") // Only a row that holds the disk is asked.
		return sectorLosses(d, placements, keeps)
	}
	return k
}

// only narrows a row to some disks, so that a kind can come early for them and late for the rest.
func (k kind) only(wanted func(d *disk.Disk) bool) kind {
	holds := k.holds
	k.holds = func(d *disk.Disk) bool { return d.Format != nil && wanted(d) && holds(d) }
	return k
}

func (k kind) unless(unwanted func(d *disk.Disk) bool) kind {
	return k.only(func(d *disk.Disk) bool { return !unwanted(d) })
}

func ofSystem(system string) func(d *disk.Disk) bool {
	return func(d *disk.Disk) bool { return d.Format.System == system }
}

func inOrder(order appledsk.Order) sectorEncoder {
	return func(d *disk.Disk) ([]byte, []disk.Placement, error) { return appledsk.Encode(d, order) }
}

// unsigned makes a sniff function for a kind that has no signature.
func unsigned(recognised func(data []byte) bool, sized func(size int) bool) func([]byte) match {
	// Below this size a file with nothing but the extension is likelier to be
	// something else than the start of a disk.
	const leastFragment = 16 << 10
	return func(data []byte) match {
		switch {
		case recognised(data):
			return byContents
		case sized(len(data)):
			return bySize
		case len(data) >= leastFragment:
			return byExtension
		}
		return noMatch
	}
}
