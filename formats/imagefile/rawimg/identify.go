package rawimg

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/dump"
)

const blockSize = 512

// The values of [disk.Format.System] that a file can point to.
const (
	pc        = "PC"
	atariST   = "Atari ST"
	amiga     = "Amiga"
	macintosh = "Macintosh"
	ti99      = "TI-99/4A"
	atari8    = "Atari 8-bit"
)

// What gave the geometry.
const (
	byBootSector  = "boot sector"
	byContents    = "file system and size"
	bySize        = "size"
	byNearestSize = "nearest size"
)

// Recognised reports whether the contents show the geometry, whatever the file is called.
func Recognised(data []byte) bool {
	_, evidence := identify(data, "")
	return evidence == byBootSector || evidence == byContents
}

// Sized reports whether a known disk has exactly this many bytes.
func Sized(size int) bool { return exactFormat(size, "") != nil }

func identify(data []byte, ext string) (*disk.Format, string) {
	if f := fromBootSector(data, ext); f != nil {
		return f, byBootSector
	}
	shown, named := systemShown(data), systemNamed(ext)
	if shown == ti99 {
		if f := fromTI99Header(data); f != nil {
			return f, byContents
		}
	}
	if shown != "" {
		if f := exactFormat(len(data), shown); f != nil {
			return f, byContents
		}
	}
	if f := exactFormat(len(data), named); f != nil {
		return f, bySize
	}
	if f := exactFormat(len(data), ""); f != nil && (shown == "" || shown == macintosh && f.Cyls == 80 && f.System == pc) {
		// Later Macintosh and Apple II disks are recorded as a PC's are.
		return f, bySize
	}
	for _, system := range []string{shown, named} {
		if f := nextFormat(len(data), system); f != nil {
			return f, byNearestSize
		}
	}
	return nil, ""
}

func systemNamed(ext string) string {
	switch ext {
	case ".st":
		return atariST
	case ".adf":
		return amiga
	case ".po", ".image":
		return macintosh
	case ".xfd":
		return atari8
	case ".img", ".ima":
		return pc
	}
	return ""
}

// systemShown knows the signatures of file systems that have no BIOS parameter block.
func systemShown(data []byte) string {
	if len(data) < 3*blockSize {
		return ""
	}
	volume := data[2*blockSize:]
	switch {
	case bytes.HasPrefix(data, []byte("DOS")) && data[3] < 8:
		return amiga
	case string(volume[:2]) == "BD", string(volume[:2]) == "\xD2\xD7": // HFS and MFS
		return macintosh
	case dump.Zero(volume[:2]) && volume[4]>>4 == 0xF && string(volume[0x23:0x25]) == "\x27\x0D": // ProDOS
		return macintosh
	case string(data[13:16]) == "DSK":
		return ti99
	case data[blockSize] >= 0xFC && string(data[blockSize+1:blockSize+3]) == "\xFF\xFF" && data[0] == 0xEB: // DOS 1's FAT
		return pc
	}
	return ""
}

// candidates lists a system's formats, or for "" those of all, the likeliest
// reading of a size first.
func candidates(system string) []*disk.Format {
	if system == "" {
		return slices.Concat(candidates(pc), candidates(macintosh), candidates(amiga), candidates(atariST),
			candidates(atari8), candidates("TRS-80"), candidates("Tandy Color Computer"), candidates("IBM"), candidates("Roland"))
	}
	return slices.DeleteFunc(disk.Formats(), func(f *disk.Format) bool { return f.System != system })
}

// exactFormat returns the likeliest of [exactFormats], or nil.
func exactFormat(size int, system string) *disk.Format {
	formats := exactFormats(size, system)
	if len(formats) == 0 {
		return nil
	}
	return formats[0]
}

// exactFormats lists the system's formats that have a size, with as few extra
// cylinders as any of them needs.
func exactFormats(size int, system string) []*disk.Format {
	var formats []*disk.Format
	all := slices.DeleteFunc(candidates(system), func(f *disk.Format) bool { return size%(f.Heads*f.Size) != 0 })
	for extra := 0; extra <= mostExtraCyls && formats == nil; extra++ {
		for _, f := range all {
			fixed := f.Encoding == disk.MacGCR || f.Encoding == disk.BrotherGCR
			if dump.Size(f.Resized(f.Cyls+extra, f.Heads)) == size && (extra == 0 || !fixed) {
				formats = append(formats, f.Resized(f.Cyls+extra, f.Heads))
			}
		}
	}
	return formats
}

// nextFormat returns the system's smallest format that a cut or slightly padded file fits.
func nextFormat(size int, system string) *disk.Format {
	const slack = 1024
	if system == "" {
		return nil
	}
	var best *disk.Format
	for _, f := range candidates(system) {
		if size <= dump.Size(f)+slack && (best == nil || dump.Size(f) < dump.Size(best)) {
			best = f
		}
	}
	return best
}

// fromBootSector reads the BIOS parameter block of a PC or Atari ST disk.
func fromBootSector(data []byte, ext string) *disk.Format {
	if len(data) < blockSize {
		return nil
	}
	word := func(at int) int { return int(binary.LittleEndian.Uint16(data[at:])) }
	size, total, sectors, heads := word(11), word(19), word(24), word(26)
	if !slices.Contains([]int{128, 256, 512, 1024}, size) || heads < 1 || heads > 2 || sectors < 4 || sectors > 48 {
		return nil
	}
	cylinder := heads * sectors * size
	cyls := (total*size + cylinder - 1) / cylinder
	switch {
	case len(data)%cylinder == 0 && len(data)/cylinder >= cyls && len(data)/cylinder <= mostCyls:
		cyls = len(data) / cylinder // Copiers add tracks that the file system does not count.
	case len(data) > cyls*cylinder+cylinder:
		return nil // The boot sector was copied from a smaller disk.
	}
	if cyls < 35 || cyls > mostCyls {
		return nil
	}
	system := pc
	const branch68000 = 0x60
	if intel := data[0] == 0xEB || data[0] == 0xE9; ext == ".st" || !intel && (data[0] == branch68000 || systemNamed(ext) != pc) {
		system = atariST
	}
	return geometry(system, cyls, heads, sectors, size)
}

const (
	mostCyls = 86
	// mostExtraCyls is how many cylinders copiers add to a format.
	mostExtraCyls = 5
)

// geometry returns the named format with that layout, preferring the system's
// own, or else makes one.
func geometry(system string, cyls, heads, sectors, size int) *disk.Format {
	for _, f := range slices.Concat(candidates(system), candidates(pc), candidates(atariST)) {
		if f.Heads == heads && f.Zones[0].Sectors == sectors && f.Size == size && cyls >= f.Cyls && cyls <= f.Cyls+6 {
			return f.Resized(cyls, heads)
		}
	}
	zone, tpi := disk.Zone{Sectors: sectors, CellNS: 2000, RPM: 300}, 135
	switch track := sectors * size; {
	case track > 12000:
		zone.CellNS = 500
	case track > 6000:
		zone.CellNS = 1000
	}
	if cyls < 50 {
		tpi = 48
	}
	return &disk.Format{
		Name: disk.AnyMFM, Title: fmt.Sprintf("IBM MFM, %d sectors of %d bytes", sectors, size), System: system, Encoding: disk.MFM,
		Cyls: cyls, Heads: heads, FirstID: 1, Size: size, Zones: []disk.Zone{zone}, TPI: tpi,
	}
}
