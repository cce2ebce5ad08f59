package imagefile

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/a2r"
	"halftrack/formats/imagefile/applenib"
	"halftrack/formats/imagefile/cbmnib"
	"halftrack/formats/imagefile/g64"
	"halftrack/formats/imagefile/hfe"
	"halftrack/formats/imagefile/kryoflux"
	"halftrack/formats/imagefile/moof"
	"halftrack/formats/imagefile/scp"
	"halftrack/formats/imagefile/woz"
	"halftrack/formats/master"
)

// trackKinds lists the kinds of file that hold bits or flux.
func trackKinds() []kind {
	commodore, apple525 := encoded(disk.CommodoreGCR), encoded(disk.Apple62, disk.Apple53)
	return []kind{
		{
			title: "G71 bit image", level: BitLevel, exts: []string{".g71"}, sniff: signed(g64.Is), decode: unnamed(g64.Decode),
			holds:  func(d *disk.Disk) bool { return commodore(d) && formatOf(d).Heads == 2 },
			encode: mastered(master.Bits, func(im *disk.Image) ([]byte, error) { return g64.Encode(im, 2) }), losses: reach(2, 2),
		},
		{
			title: "G64 bit image", level: BitLevel, exts: []string{".g64"}, sniff: signed(g64.Is), decode: unnamed(g64.Decode),
			holds: commodore, encode: mastered(master.Bits, func(im *disk.Image) ([]byte, error) { return g64.Encode(im, 1) }), losses: reach(2, 1),
		},
		{
			title: "MOOF bit image", level: BitLevel, exts: []string{".moof"}, sniff: signed(moof.Is), decode: unnamed(moof.Decode),
			holds: func(d *disk.Disk) bool { return moof.Holds(formatOf(d)) }, encode: mastered(solvedOf, moof.Encode), losses: applesauceLosses,
		},
		{
			title: "WOZ bit image", level: BitLevel, exts: []string{".woz"}, sniff: signed(woz.Is), decode: unnamed(woz.Decode),
			holds: encoded(disk.Apple62, disk.Apple53, disk.MacGCR), encode: mastered(solvedOf, woz.Encode), losses: applesauceLosses,
		},
		{
			title: "Apple II nibble image", level: BitLevel, exts: []string{".nib"}, sniff: sniffAppleNIB, decode: unnamed(applenib.Decode),
			holds: apple525, encode: mastered(master.Bits, applenib.Encode), losses: nibbleLosses,
		},
		{title: "nibtools NIB", level: BitLevel, exts: []string{".nib"}, sniff: signed(cbmnib.Is), decode: unnamed(cbmnib.Decode)},
		{title: "nibtools NBZ", level: BitLevel, exts: []string{".nbz"}, sniff: signed(cbmnib.IsPacked), decode: unnamed(cbmnib.DecodePacked)},
		{
			title: "HFE bit image", level: BitLevel, exts: []string{".hfe"}, sniff: signed(hfe.Is), decode: unnamed(hfe.Decode),
			holds: hasCells, encode: mastered(master.Bits, hfe.Encode), losses: reach(4, 2),
		},
		{
			title: "SuperCard Pro flux", level: FluxLevel, exts: []string{".scp"}, sniff: signed(scp.Is), decode: unnamed(scp.Decode),
			holds: func(d *disk.Disk) bool { return len(d.Tracks) > 0 }, encode: mastered(fluxOf, scp.Encode), losses: fluxLosses,
		},
		{title: "Applesauce flux", level: FluxLevel, exts: []string{".a2r"}, sniff: signed(a2r.Is), decode: unnamed(a2r.Decode)},
		{title: "KryoFlux stream", level: FluxLevel, exts: []string{".raw"}, sniff: signed(kryoflux.Is)}, // decoded by its name,
	}
}

// formatOf returns a disk's format or, if no sectors were found, the one that
// its file is meant for. It may be nil.
func formatOf(d *disk.Disk) *disk.Format {
	if d.Format == nil && len(d.Sources) > 0 {
		return d.Sources[0].Format
	}
	return d.Format
}

func encoded(encodings ...disk.Encoding) func(d *disk.Disk) bool {
	return func(d *disk.Disk) bool { return formatOf(d) != nil && slices.Contains(encodings, formatOf(d).Encoding) }
}

func hasCells(d *disk.Disk) bool {
	return d.Format != nil || slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool { return t.CellNS > 0 })
}

func sniffAppleNIB(data []byte) match {
	switch whole, resembles := applenib.Whole(data), applenib.Resembles(data); {
	case whole && resembles:
		return byContents
	case whole || resembles:
		return byExtension
	}
	return noMatch
}
