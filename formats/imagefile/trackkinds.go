package imagefile

import (
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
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
	"halftrack/formats/survey"
)

// nibbleExtent is that of an Apple II nibble image.
var nibbleExtent = extent{pitch: 4, sides: 1, cyls: 40}

// trackKinds lists the kinds of file that hold bits or flux.
func trackKinds() []kind {
	applesauce := keepsCells | keepsSolved | keepsTitle | keepsComments
	g64Of := func(sides int) encoder {
		return mastered(gcrTracksOf, func(im *disk.Image) ([]byte, error) { return g64.Encode(im, sides) })
	}
	return []kind{
		{
			title: "G71 bit image", level: BitLevel, exts: []string{".g71"}, sniff: signed(g64.Is), decode: unnamed(g64.Decode),
			holds:  ofFormat(func(f *disk.Format) bool { return g64.Holds(f) && f.Heads == 2 }),
			encode: g64Of(2), capacity: keepsCells, extent: always(extent{pitch: 2, sides: 2, cyls: 42}),
		},
		{
			title: "G64 bit image", level: BitLevel, exts: []string{".g64"}, sniff: signed(g64.Is), decode: unnamed(g64.Decode),
			holds: ofFormat(g64.Holds), onRequest: unknownTracks, encode: g64Of(1), capacity: keepsCells, extent: always(extent{pitch: 2, sides: 1, cyls: 42}),
		},
		{
			title: "MOOF bit image", level: BitLevel, exts: []string{".moof"}, sniff: signed(moof.Is), decode: unnamed(moof.Decode),
			holds: ofFormat(moof.Holds), encode: mastered(solvedOf, moof.Encode), capacity: applesauce, extent: applesauceExtent,
		},
		{
			title: "WOZ bit image", level: BitLevel, exts: []string{".woz"}, sniff: signed(woz.Is), decode: unnamed(woz.Decode),
			holds: ofFormat(woz.Holds), onRequest: anyWideTracks, encode: mastered(solvedOf, woz.Encode), capacity: applesauce, extent: applesauceExtent,
		},
		{
			title: "Apple II nibble image", level: BitLevel, exts: []string{".nib"}, sniff: sniffAppleNIB, decode: unnamed(applenib.Decode),
			holds: ofFormat(applenib.Holds), encode: mastered(master.Bits, applenib.Encode), extent: always(nibbleExtent),
		},
		{title: "nibtools NIB", level: BitLevel, exts: []string{".nib"}, sniff: signed(cbmnib.Is), decode: unnamed(cbmnib.Decode)},
		{title: "nibtools NBZ", level: BitLevel, exts: []string{".nbz"}, sniff: signed(cbmnib.IsPacked), decode: unnamed(cbmnib.DecodePacked)},
		{
			title: "HFE bit image", level: BitLevel, exts: []string{".hfe"}, sniff: signed(hfe.Is), decode: unnamed(hfe.Decode),
			holds: hasCells, encode: mastered(master.Bits, hfe.Encode), capacity: keepsCells, extent: always(extent{pitch: 4, sides: 2, cyls: 255}),
		},
		{
			title: "SuperCard Pro flux", level: FluxLevel, exts: []string{".scp"}, sniff: signed(scp.Is), decode: unnamed(scp.Decode),
			holds: func(d *disk.Disk) bool { return len(d.Tracks) > 0 }, encode: mastered(fluxOf, scp.Encode), capacity: keepsCells | keepsComments,
		},
		{title: "Applesauce flux", level: FluxLevel, exts: []string{".a2r"}, sniff: signed(a2r.Is), decode: unnamed(a2r.Decode)},
		{title: "KryoFlux stream", level: FluxLevel, exts: []string{".raw"}, sniff: signed(kryoflux.Is), oneOfSet: true},
	}
}

// EncodingOf returns the encoding whose tracks a kind of file is meant for, or "".
// It is the hint that [engine.Options] takes as Target.
func EncodingOf(ext string) disk.Encoding {
	for _, codec := range codecs.All() {
		if ext != "" && slices.Contains(codec.TrackImages[:], strings.ToLower(ext)) {
			return codec.Encoding
		}
	}
	return ""
}

// applesauceExtent is that of a WOZ or MOOF file, which depends on the size of the disk.
func applesauceExtent(d *disk.Disk) extent {
	if f := formatOf(d); f != nil && f.TPI == 135 {
		return extent{pitch: 4, sides: 2, cyls: 80}
	}
	return extent{pitch: 1, sides: 1, cyls: 40}
}

// formatOf returns a disk's format or, if no sectors were found, the one that its
// file is meant for or its tracks are like. It may be nil.
func formatOf(d *disk.Disk) *disk.Format { return survey.LikelyFormat(d) }

// anyWideTracks reports whether a disk is flux of 48 tracks to the inch, or of no
// known format. Its cells fit a WOZ file whatever machine it is for.
func anyWideTracks(d *disk.Disk) bool {
	return hasFlux(d) && hasCells(d) && (d.Format == nil || d.Format.TPI == 48)
}

// unknownTracks reports whether a disk is flux with a recording of no known format.
func unknownTracks(d *disk.Disk) bool { return d.Format == nil && anyWideTracks(d) }

// ofFormat makes a test of a disk from one of its format.
func ofFormat(holds func(f *disk.Format) bool) func(d *disk.Disk) bool {
	return func(d *disk.Disk) bool { return formatOf(d) != nil && holds(formatOf(d)) }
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
