package imagefile

import (
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/appledsk"
	"halftrack/formats/imagefile/applenib"
	"halftrack/formats/imagefile/atr"
	"halftrack/formats/imagefile/d64"
	"halftrack/formats/imagefile/dc42"
	"halftrack/formats/imagefile/edsk"
	"halftrack/formats/imagefile/imd"
	"halftrack/formats/imagefile/rawimg"
	"halftrack/formats/imagefile/twomg"
)

// sectorKinds lists the kinds of file that hold sectors. Of those that can hold
// a disk, its usual one comes first.
func sectorKinds() []kind {
	commodore := kind{sniff: unsigned(d64.Recognised, d64.Sized), decode: d64.Decode, capacity: keepsFaults, impliedVolume: d64.DirectoryID}
	apple := kind{sniff: unsigned(appledsk.Recognised, appledsk.Sized), decode: appledsk.Decode, impliedVolume: usualAppleVolume}
	raw := kind{sniff: unsigned(rawimg.Recognised, rawimg.Sized), decode: rawimg.Decode}
	controller := keepsFaults | keepsHeaders

	st := raw.writing("Atari ST image", rawimg.EncodeST, ".st")
	img := raw.writing("Raw sector image", rawimg.Encode, ".img", ".ima", ".xfd")
	cpc := kind{sniff: signed(edsk.Is), decode: unnamed(edsk.Decode), capacity: controller}.writing("Extended DSK", edsk.Encode, ".dsk", ".edsk")
	isST, isCPC := ofSystem("Atari ST"), ofSystem("Amstrad CPC")

	return []kind{
		commodore.writing("Commodore 1571 image", d64.EncodeD71, ".d71"),
		commodore.writing("Commodore 2040 image", d64.EncodeD67, ".d67"),
		commodore.writing("Commodore 1541 image", d64.Encode, ".d64"),
		commodore.writing("Commodore 1581 image", d64.EncodeD81, ".d81"),
		apple.writing("Apple II image in DOS order", inOrder(appledsk.DOS), ".do", ".dsk"),
		apple.writing("Apple II image in ProDOS order", inOrder(appledsk.ProDOS), ".po"),
		apple.writing("Apple II 13-sector image", inOrder(appledsk.Thirteen), ".d13", ".dsk"),
		raw.writing("Amiga image", rawimg.EncodeADF, ".adf"),
		kind{sniff: signed(atr.Is), decode: unnamed(atr.Decode)}.writing("Atari 8-bit image", atr.Encode, ".atr"),
		st.only(isST),
		cpc.only(isCPC),
		img.only(rawimg.Usual),
		raw.writing("Apple 3.5-inch block image", rawimg.Encode, ".po", ".dsk").only(rawimg.HasAppleBlocks),
		kind{sniff: signed(imd.Is), decode: unnamed(imd.Decode), capacity: controller}.writing("ImageDisk", imd.Encode, ".imd"),
		img.unless(rawimg.Usual),
		st.unless(isST),
		cpc.unless(isCPC),
		kind{sniff: signed(dc42.Is), decode: unnamed(dc42.Decode), capacity: keepsTags}.writing("DiskCopy 4.2", dc42.Encode, ".dc42", ".image", ".dc"),
		kind{sniff: signed(twomg.Is), decode: unnamed(twomg.Decode), capacity: keepsVolume}.writing("Apple II universal image", twomg.Encode, ".2mg", ".2img"),
		{
			title: "Apple II universal image of nibbles", level: BitLevel, exts: []string{".2mg", ".2img"}, extent: always(nibbleExtent),
			holds: func(d *disk.Disk) bool { return d.Format != nil && applenib.Holds(d.Format) },
			encode: func(d *disk.Disk) ([]byte, []disk.Placement, error) {
				out, err := twomg.EncodeNibbles(d)
				return out, nil, err
			},
		},
	}
}

func usualAppleVolume(*disk.Disk) (volume int, known bool) { return appledsk.DefaultVolume, true }

// writing completes a row that reads. It holds whatever its encoder accepts.
func (k kind) writing(title string, encode encoder, exts ...string) kind {
	k.title, k.level, k.exts, k.encode = title, SectorLevel, exts, encode
	k.holds = func(d *disk.Disk) bool { return d.Format != nil }
	return k
}

// only narrows a row to some formats, so that a kind can come early for them and late for the rest.
func (k kind) only(wanted func(f *disk.Format) bool) kind {
	k.holds = func(d *disk.Disk) bool { return d.Format != nil && wanted(d.Format) }
	return k
}

func (k kind) unless(unwanted func(f *disk.Format) bool) kind {
	return k.only(func(f *disk.Format) bool { return !unwanted(f) })
}

func ofSystem(system string) func(f *disk.Format) bool {
	return func(f *disk.Format) bool { return f.System == system }
}

func inOrder(order appledsk.Order) encoder {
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
