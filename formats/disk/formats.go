package disk

// The names of the formats whose geometry is whatever the disk shows.
const (
	AnyFM  = "ibm-fm"
	AnyMFM = "ibm-mfm"
)

var (
	commodoreZones     = []Zone{{0, 21, 3250, 300}, {17, 19, 3500, 300}, {24, 18, 3750, 300}, {30, 17, 4000, 300}}
	commodoreDOS1Zones = []Zone{{0, 21, 3250, 300}, {17, 20, 3500, 300}, {24, 18, 3750, 300}, {30, 17, 4000, 300}}
	macZones           = []Zone{{0, 12, 2000, 394}, {16, 11, 2000, 429}, {32, 10, 2000, 472}, {48, 9, 2000, 525}, {64, 8, 2000, 590}}
)

var formats = []*Format{
	{
		Name: "cbm-1541", Title: "Commodore 1541", System: "Commodore", Encoding: CommodoreGCR,
		Cyls: 35, Heads: 1, Size: 256, Zones: commodoreZones, TPI: 48, FirstTrack: 1,
	},
	{
		Name: "cbm-1571", Title: "Commodore 1571", System: "Commodore", Encoding: CommodoreGCR,
		Cyls: 35, Heads: 2, Size: 256, Zones: commodoreZones, TPI: 48, FirstTrack: 1,
	},
	{
		Name: "cbm-2040", Title: "Commodore 2040 (DOS 1)", System: "Commodore", Encoding: CommodoreGCR,
		Cyls: 35, Heads: 1, Size: 256, Zones: commodoreDOS1Zones, TPI: 48, FirstTrack: 1,
	},
	{
		Name: "cbm-1581", Title: "Commodore 1581", System: "Commodore", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 10, 2000, 300}}, TPI: 135, FirstTrack: 1, SwappedSides: true,
	},
	{
		Name: "apple2-16", Title: "Apple II 16-sector", System: "Apple II", Encoding: Apple62,
		Cyls: 35, Heads: 1, Size: 256, Zones: []Zone{{0, 16, 3920, 300}}, TPI: 48,
	},
	{
		Name: "apple2-13", Title: "Apple II 13-sector", System: "Apple II", Encoding: Apple53,
		Cyls: 35, Heads: 1, Size: 256, Zones: []Zone{{0, 13, 3920, 300}}, TPI: 48, Interleave: 4,
	},
	{
		Name: "apple2-rwts18", Title: "Apple II RWTS18", System: "Apple II", Encoding: AppleRWTS18,
		Cyls: 35, Heads: 1, Size: 768, Zones: []Zone{{0, 6, 3920, 300}}, TPI: 48,
	},
	{
		Name: "mac-400", Title: "Macintosh 400K", System: "Macintosh", Encoding: MacGCR,
		Cyls: 80, Heads: 1, Size: 512, Zones: macZones, TPI: 135, Interleave: 2,
	},
	{
		Name: "mac-800", Title: "Macintosh or Apple IIgs 800K", System: "Macintosh", Encoding: MacGCR,
		Cyls: 80, Heads: 2, Size: 512, Zones: macZones, TPI: 135, Interleave: 2,
	},
	{
		Name: "mac-1440", Title: "Macintosh 1.44M", System: "Macintosh", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 18, 1000, 300}}, TPI: 135,
	},
	{
		Name: "amiga-dd", Title: "Amiga 880K", System: "Amiga", Encoding: AmigaMFM,
		Cyls: 80, Heads: 2, Size: 512, Zones: []Zone{{0, 11, 1974, 300}}, TPI: 135,
	},
	{
		Name: "amiga-hd", Title: "Amiga 1760K", System: "Amiga", Encoding: AmigaMFM,
		Cyls: 80, Heads: 2, Size: 512, Zones: []Zone{{0, 22, 987, 300}}, TPI: 135,
	},
	{
		Name: "pc-160", Title: "PC 160K", System: "PC", Encoding: MFM,
		Cyls: 40, Heads: 1, FirstID: 1, Size: 512, Zones: []Zone{{0, 8, 2000, 300}}, TPI: 48,
	},
	{
		Name: "pc-180", Title: "PC 180K", System: "PC", Encoding: MFM,
		Cyls: 40, Heads: 1, FirstID: 1, Size: 512, Zones: []Zone{{0, 9, 2000, 300}}, TPI: 48,
	},
	{
		Name: "pc-320", Title: "PC 320K", System: "PC", Encoding: MFM,
		Cyls: 40, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 8, 2000, 300}}, TPI: 48,
	},
	{
		Name: "pc-360", Title: "PC 360K", System: "PC", Encoding: MFM,
		Cyls: 40, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 9, 2000, 300}}, TPI: 48,
	},
	{
		Name: "pc-720", Title: "PC 720K", System: "PC", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 9, 2000, 300}}, TPI: 135,
	},
	{
		Name: "pc-1200", Title: "PC 1.2M", System: "PC", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 15, 1000, 360}}, TPI: 96,
	},
	{
		Name: "pc-1440", Title: "PC 1.44M", System: "PC", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 18, 1000, 300}}, TPI: 135,
	},
	{
		Name: "pc-dmf", Title: "PC 1.68M (DMF)", System: "PC", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 21, 1000, 300}}, TPI: 135, Interleave: 2,
	},
	{
		Name: "atarist-360", Title: "Atari ST 360K", System: "Atari ST", Encoding: MFM,
		Cyls: 80, Heads: 1, FirstID: 1, Size: 512, Zones: []Zone{{0, 9, 2000, 300}}, TPI: 135,
	},
	{
		Name: "atarist-400", Title: "Atari ST 400K", System: "Atari ST", Encoding: MFM,
		Cyls: 80, Heads: 1, FirstID: 1, Size: 512, Zones: []Zone{{0, 10, 2000, 300}}, TPI: 135,
	},
	{
		Name: "atarist-440", Title: "Atari ST 440K", System: "Atari ST", Encoding: MFM,
		Cyls: 80, Heads: 1, FirstID: 1, Size: 512, Zones: []Zone{{0, 11, 2000, 300}}, TPI: 135,
	},
	{
		Name: "atarist-720", Title: "Atari ST 720K", System: "Atari ST", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 9, 2000, 300}}, TPI: 135,
	},
	{
		Name: "atarist-800", Title: "Atari ST 800K", System: "Atari ST", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 10, 2000, 300}}, TPI: 135,
	},
	{
		Name: "atarist-880", Title: "Atari ST 880K", System: "Atari ST", Encoding: MFM,
		Cyls: 80, Heads: 2, FirstID: 1, Size: 512, Zones: []Zone{{0, 11, 2000, 300}}, TPI: 135,
	},
	{
		Name: "atari-90", Title: "Atari 8-bit single density", System: "Atari 8-bit", Encoding: FM,
		Cyls: 40, Heads: 1, FirstID: 1, Size: 128, Zones: []Zone{{0, 18, 4000, 288}}, TPI: 48, Interleave: 9, Inverted: true,
	},
	{
		Name: "atari-130", Title: "Atari 8-bit enhanced density", System: "Atari 8-bit", Encoding: MFM,
		Cyls: 40, Heads: 1, FirstID: 1, Size: 128, Zones: []Zone{{0, 26, 2000, 288}}, TPI: 48, Interleave: 13, Inverted: true,
	},
	{
		Name: "atari-180", Title: "Atari 8-bit double density", System: "Atari 8-bit", Encoding: MFM,
		Cyls: 40, Heads: 1, FirstID: 1, Size: 256, Zones: []Zone{{0, 18, 2000, 288}}, TPI: 48, Interleave: 9, Inverted: true,
	},
	{
		Name: "trs80-sd", Title: "TRS-80 single density", System: "TRS-80", Encoding: FM,
		Cyls: 35, Heads: 1, Size: 256, Zones: []Zone{{0, 10, 4000, 300}}, TPI: 48, Interleave: 2,
	},
	{
		Name: "trs80-dd", Title: "TRS-80 double density", System: "TRS-80", Encoding: MFM,
		Cyls: 40, Heads: 1, FirstID: 1, Size: 256, Zones: []Zone{{0, 18, 2000, 300}}, TPI: 48, Interleave: 3,
	},
	{
		Name: "coco", Title: "Tandy Color Computer", System: "Tandy Color Computer", Encoding: MFM,
		Cyls: 35, Heads: 1, FirstID: 1, Size: 256, Zones: []Zone{{0, 18, 2000, 300}}, TPI: 48, Interleave: 5,
	},
	{
		Name: "ti99-sd", Title: "TI-99/4A single density", System: "TI-99/4A", Encoding: FM,
		Cyls: 40, Heads: 1, Size: 256, Zones: []Zone{{0, 9, 4000, 300}}, TPI: 48, Interleave: 4,
	},
	{
		Name: "ti99-dd", Title: "TI-99/4A double density", System: "TI-99/4A", Encoding: MFM,
		Cyls: 40, Heads: 2, Size: 256, Zones: []Zone{{0, 18, 2000, 300}}, TPI: 48, Interleave: 5,
	},
	{
		Name: "cpc-data", Title: "Amstrad CPC data", System: "Amstrad CPC", Encoding: MFM,
		Cyls: 40, Heads: 1, FirstID: 0xC1, Size: 512, Zones: []Zone{{0, 9, 2000, 300}}, TPI: 48, Interleave: 2,
	},
	{
		Name: "cpc-system", Title: "Amstrad CPC system", System: "Amstrad CPC", Encoding: MFM,
		Cyls: 40, Heads: 1, FirstID: 0x41, Size: 512, Zones: []Zone{{0, 9, 2000, 300}}, TPI: 48, Interleave: 2,
	},
	{
		Name: "roland-d20", Title: "Roland D-20 or Brother 240K", System: "Roland", Encoding: BrotherGCR,
		Cyls: 78, Heads: 1, Size: 256, Zones: []Zone{{0, 12, 3830, 300}}, TPI: 135, Interleave: 5,
	},
	{
		Name: "ibm-3740", Title: "IBM 3740 8-inch", System: "IBM", Encoding: FM,
		Cyls: 77, Heads: 1, FirstID: 1, Size: 128, Zones: []Zone{{0, 26, 2000, 360}}, TPI: 48,
	},
}
