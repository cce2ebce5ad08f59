package engine_test

import (
	"bytes"
	"cmp"
	"slices"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
)

func front(_, head int) bool { return head == 0 }

// twoSided1571 returns a 1571 disk whose BAM says that it has two sides.
func twoSided1571(t *testing.T) recording {
	t.Helper()
	im := signed(disk.FormatNamed("cbm-1571"), 1, 0)
	i := slices.IndexFunc(im.Sectors, func(s disk.Sector) bool { return s.Cyl == 17 })
	clear(im.Sectors[i].Data)
	copy(im.Sectors[i].Data, []byte{18, 1, 'A', 0x80})
	return record(t, im)
}

func TestLostDataMakesNoSmallerFormat(t *testing.T) {
	disks := []recording{twoSided1571(t)}
	for _, name := range []string{"pc-360", "atarist-800", "ti99-dd", "mac-800", "amiga-dd", "cbm-1581"} {
		disks = append(disks, recordFormat(t, name, 1, 0))
	}
	for _, r := range disks {
		f, half := r.truth.Format, len(r.truth.Sectors)/2
		t.Run(f.Name+" with a dead head", func(t *testing.T) {
			got := decode(t, imageOf(r.only(front)))
			expectDisk(t, got, r.truth, f.Name, half)
			expectCause(t, got, disk.NotCaptured)
		})
		t.Run(f.Name+" with a stuck head", func(t *testing.T) {
			few := r.only(func(cyl, head int) bool { return head == 0 && (cyl < 3 || cyl == 17) })
			again := slices.Clone(few)
			for i := range again {
				again[i].Head = 1
			}
			for _, slotted := range []bool{false, true} {
				want, _ := score(decode(t, imageOf(few)), r.truth)
				var options engine.Options
				if f.SwappedSides {
					options.Format = f.Name // one side cannot show that
				}
				got, err := engine.Decode(t.Context(), options, &disk.Image{Tracks: fluxOf(slices.Concat(few, again)), Slotted: slotted})
				if err != nil {
					t.Fatal(err)
				}
				expectDisk(t, got, r.truth, f.Name, want)
				expectCause(t, got, disk.NotCaptured)
				if len(got.Others)+len(got.Leftovers) > 0 {
					t.Error("the repeated side is taken for another disk")
				}
			}
		})
	}
	for _, name := range []string{"pc-720", "atarist-360", "mac-1440"} {
		t.Run(name+" half captured", func(t *testing.T) {
			r := recordFormat(t, name, 2, 0)
			tracks := r.only(func(cyl, _ int) bool { return cyl < 40 })
			for _, im := range []*disk.Image{imageOf(tracks), listed(t, tracks)} {
				got := decode(t, im)
				expectDisk(t, got, r.truth, name, len(r.truth.Sectors)/2)
				expectCause(t, got, disk.NotCaptured)
			}
		})
	}
}

func TestAHeadStuckOnTheSecondSide(t *testing.T) {
	r := recordFormat(t, "pc-360", 1, 0)
	back := r.only(func(_, head int) bool { return head == 1 })
	again := slices.Clone(back)
	for i := range again {
		again[i].Head = 0
	}
	got := decode(t, &disk.Image{Tracks: slices.Concat(again, back), Slotted: true})
	expectDisk(t, got, r.truth, disk.AnyMFM, 360)
	expectWarning(t, got, "both heads gave side 1")
}

func TestASecondSideInDoubt(t *testing.T) {
	unnamed := fluxOf(record(t, storedAs(disk.FormatNamed("pc-180"), 1)).all()[:4])
	oneSided := fluxOf(recordFormat(t, "pc-180", 1, 0).all()[:4])
	silent := &disk.Flux{TickNS: 25, Indexed: true, Index: unnamed[0].Flux.Index}
	// withBack adds what head 1 gave: some flux, or for nil what head 0 did.
	withBack := func(tracks []disk.RawTrack, flux *disk.Flux) []disk.RawTrack {
		both := slices.Clone(tracks)
		for _, track := range tracks {
			both = append(both, disk.RawTrack{Step: track.Step, Head: 1, Flux: cmp.Or(flux, track.Flux)})
		}
		return both
	}
	for name, c := range map[string]struct {
		tracks          []disk.RawTrack
		format, warning string
	}{
		"a stuck head":                   {tracks: withBack(unnamed, nil), warning: "both heads gave the same side"},
		"a dead head":                    {tracks: withBack(unnamed, silent), warning: "head 1 gave no signal"},
		"a blank side":                   {tracks: withBack(unnamed, hiss())},
		"a side that was not read":       {tracks: unnamed},
		"a drive that is silent on both": {tracks: append(withBack(unnamed, silent), disk.RawTrack{Step: 41, Flux: silent})},
		"a disk that says one side":      {tracks: withBack(oneSided, silent)},
		"a format that was named":        {tracks: withBack(unnamed, silent), format: disk.AnyMFM},
	} {
		got, err := engine.Decode(t.Context(), engine.Options{Format: c.format}, imageOf(c.tracks))
		if err != nil || got.SideInDoubt != (c.warning != "") {
			t.Fatalf("%s: %s, %v", name, got.Verdict(), err)
		}
		expectWarning(t, got, c.warning)
	}
	whole := fluxOf(record(t, storedAs(disk.FormatNamed("pc-180"), 1)).all())
	got := decode(t, imageOf(withBack(whole, silent)))
	if trustedCount(got) != 360 || len(got.Sectors) != 360 || got.Complete() || got.Assessment() != disk.Incomplete {
		t.Errorf("a whole side and a dead head: %s (%s)", got.Assessment(), got.Verdict())
	}
}

func TestCrossedHeads(t *testing.T) {
	r := recordFormat(t, "pc-360", 1, 0)
	tracks := r.all()
	for i := range tracks {
		tracks[i].Head ^= 1
	}
	got := decode(t, imageOf(tracks))
	expectDisk(t, got, r.truth, "pc-360", 720)
	expectWarning(t, got, "the other's side")
}

func TestAScratchOnEveryTrack(t *testing.T) {
	pc, unnamed := recordFormat(t, "pc-180", 1, 0), record(t, storedAs(disk.FormatNamed("pc-180"), 1))
	last, first := pc.truth.Sector(0, 0, 9), pc.truth.Sector(0, 0, 1)
	found := decode(t, imageOf(pc.all()[:1]))
	lastAt, firstAt := found.Sector(0, 0, last.ID).Arc.Start, found.Sector(0, 0, first.ID).Arc.Start
	fromZero := record(t, storedAs(&disk.Format{Encoding: disk.MFM, Cyls: 40, Heads: 1, Size: 512, Zones: []disk.Zone{{Sectors: 9, CellNS: 2000, RPM: 300}}}, 1))
	for name, c := range map[string]struct {
		r        recording
		from, to float64
		format   string
		right    int
	}{
		"the last header":                      {pc, lastAt, lastAt + 0.004, "pc-180", 360},
		"the last sector":                      {pc, lastAt, lastAt + 0.05, "pc-180", 320},
		"the last header, with no boot sector": {unnamed, lastAt, lastAt + 0.004, disk.AnyMFM, 360},
		"the last sector, with no boot sector": {unnamed, lastAt, lastAt + 0.05, disk.AnyMFM, 320},
		"the gap after the last sector":        {unnamed, 0.985, 0.999, disk.AnyMFM, 360},
		"sector 0":                             {fromZero, firstAt, firstAt + 0.05, disk.AnyMFM, 320},
		"the first header":                     {unnamed, firstAt, firstAt + 0.004, disk.AnyMFM, 360},
		"the first sector":                     {unnamed, firstAt, firstAt + 0.05, disk.AnyMFM, 320},
	} {
		t.Run(name, func(t *testing.T) {
			tracks := c.r.all()
			for i := range tracks {
				tracks[i] = scratched(tracks[i], c.from, c.to)
			}
			expectDisk(t, decode(t, imageOf(tracks)), c.r.truth, c.format, c.right)
		})
	}
}

func TestTheDisksOwnWord(t *testing.T) {
	withBoot := func(format, of string) *disk.Image {
		im := signed(disk.FormatNamed(format), 1, 0)
		copy(im.Sectors[0].Data, signed(disk.FormatNamed(of), 1, 0).Sectors[0].Data)
		im.Format = nil
		return im
	}
	t.Run("a boot sector that the tracks contradict", func(t *testing.T) {
		if got := decode(t, withBoot("pc-1440", "pc-360")); got.Format.Name != "pc-1440" || !got.Complete() {
			t.Errorf("%s: %s", got.Format.Name, got.Verdict())
		}
	})
	t.Run("tracks that a copier added", func(t *testing.T) {
		im := signed(disk.FormatNamed("atarist-720").Resized(83, 2), 1, 0)
		copy(im.Sectors[0].Data, signed(disk.FormatNamed("atarist-720"), 1, 0).Sectors[0].Data)
		im.Format = nil
		if got := decode(t, im); got.Format.Name != "atarist-720" || got.Format.Cyls != 83 || len(got.Leftovers) > 0 {
			t.Errorf("%+v with %d leftovers", got.Format, len(got.Leftovers))
		}
	})
	t.Run("DOS 1 has only a media byte", func(t *testing.T) {
		im := storedAs(disk.FormatNamed("pc-320"), 1)
		for _, table := range im.Sectors[1:3] {
			copy(table.Data, []byte{0xFF, 0xFF, 0xFF, 3, 0x40})
		}
		r := record(t, im)
		expectDisk(t, decode(t, imageOf(r.only(front))), r.truth, "pc-320", 320)
	})
	t.Run("a TI-99/4A volume header without its sides", func(t *testing.T) {
		im := signed(disk.FormatNamed("ti99-sd").Resized(40, 2), 1, 0)
		clear(im.Sectors[0].Data[17:19])
		r := record(t, im)
		expectDisk(t, decode(t, imageOf(r.only(front))), r.truth, "ti99-sd", 360)
	})
	t.Run("the sectors of a 2040", func(t *testing.T) {
		r := recordFormat(t, "cbm-2040", 1, 0)
		expectDisk(t, decode(t, imageOf(r.all())), r.truth, "cbm-2040", 690)
	})
	t.Run("a VTOC of 40 tracks", func(t *testing.T) {
		im := signed(disk.FormatNamed("apple2-16").Resized(40, 1), 1, 0)
		vtoc := im.Sectors[17*16].Data
		vtoc[0x27], vtoc[0x34] = 122, 40
		r := record(t, im)
		got := decode(t, imageOf(r.only(func(cyl, _ int) bool { return cyl < 35 })))
		if expectDisk(t, got, r.truth, "apple2-16", 560); got.Complete() {
			t.Error("the lost tracks are no fault")
		}
	})
}

func TestMachinesAreKnownByTheirContents(t *testing.T) {
	text := bytes.Repeat([]byte("THE QUICK BROWN FOX "), 60)
	everywhere := func(data []byte) func(im *disk.Image) {
		return func(im *disk.Image) {
			for _, s := range im.Sectors {
				copy(s.Data, data)
			}
		}
	}
	filled := func(b byte) func(im *disk.Image) { return everywhere(bytes.Repeat([]byte{b}, 512)) }
	for name, c := range map[string]struct {
		geometry string
		write    func(im *disk.Image)
		system   string
	}{
		"CP/M text in an Atari's shape": {"atari-90", everywhere(text), "IBM-compatible"},
		"CP/M filler":                   {"atari-90", filled(0xE5), "IBM-compatible"},
		"inverted text":                 {"atari-180", everywhere(disk.Invert(text)), "Atari 8-bit"},
		"a blank Atari disk":            {"atari-90", filled(0xFF), "Atari 8-bit"},
		"FF in sectors of 256 bytes":    {"coco", filled(0xFF), "IBM-compatible"},
		"the geometry of a PC":          {"pc-720", filled(0xE5), "IBM-compatible"},
		"the geometry of an ST":         {"atarist-800", filled(0xE5), "IBM-compatible"},
		"the sector numbers of a CPC":   {"cpc-data", filled(0xE5), "Amstrad CPC"},
		"Disk BASIC": {"coco", func(im *disk.Image) {
			filled(0xFF)(im)
			im.Sectors[17*18+1].Data[32] = 0xC1
			copy(im.Sectors[17*18+2].Data, "HELLO   BAS\x00\x00\x20\x00\x10")
		}, "Tandy Color Computer"},
		"Heath CP/M": {"atarist-400", func(im *disk.Image) {
			filled(0xE5)(im)
			label := []byte{1: 0x62, 9: 40, 11: 4, 12: 15, 24: 0xFF - 0x62 - 40 - 4 - 15}
			copy(im.Sectors[0].Data[4:], label)
		}, "Heathkit"},
	} {
		t.Run(name, func(t *testing.T) {
			im := &disk.Image{Sectors: disk.FormatNamed(c.geometry).Blank(disk.Good)}
			c.write(im)
			got := decode(t, im)
			inverted := !bytes.Equal(got.Sectors[20].Data, im.Sectors[20].Data)
			if got.Format.System != c.system || inverted != (c.system == "Atari 8-bit") || len(got.Sectors) != len(im.Sectors) {
				t.Errorf("read as %s (%s), inverted %v, %s", got.Format.Title, got.Format.System, inverted, got.Verdict())
			}
		})
	}
}

func TestAnUndecidedInversionIsMentioned(t *testing.T) {
	im := &disk.Image{Sectors: disk.FormatNamed("atari-180").Blank(disk.Good)}
	expectWarning(t, decode(t, im), "atari-180")
	got, err := engine.Decode(t.Context(), engine.Options{Format: "atari-180"}, im)
	if err != nil || len(got.Warnings) > 0 || got.Sectors[0].Data[0] != 0xFF {
		t.Errorf("when asked for: %v, %q", err, got.Warnings)
	}
}

func TestTracksOfAnotherShape(t *testing.T) {
	usual := disk.Format{Encoding: disk.MFM, Cyls: 40, Heads: 2, Size: 512, Zones: []disk.Zone{{Sectors: 10, CellNS: 2000, RPM: 300}}}
	for name, shape := range map[string]func(cyl, head int) (disk.Shape, bool){
		"side 1 numbered on from side 0": func(_, head int) (disk.Shape, bool) {
			return disk.Shape{Encoding: disk.MFM, Size: 512, FirstID: 10, Sectors: 10}, head == 1
		},
		"system tracks numbered from 1": func(cyl, _ int) (disk.Shape, bool) {
			return disk.Shape{Encoding: disk.MFM, Size: 512, FirstID: 1, Sectors: 10}, cyl < 3
		},
		"a first track in single density": func(cyl, head int) (disk.Shape, bool) {
			return disk.Shape{Encoding: disk.FM, Size: 128, FirstID: 1, Sectors: 18}, cyl+head == 0
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := usual
			f.Exceptions = map[disk.Pos]disk.Shape{}
			for i := range 2 * f.Cyls {
				own, differs := shape(i/2, i%2)
				if differs {
					f.Exceptions[disk.TrackPos(i/2, i%2)] = own
				}
			}
			im := storedAs(&f, 1)
			truth := decode(t, im)
			expectDisk(t, decode(t, &disk.Image{Sectors: im.Sectors}), truth, disk.AnyMFM, len(im.Sectors))
			if name == "system tracks numbered from 1" {
				return // a track that lacks one of its numbers could have either numbering
			}
			// An odd track keeps the place of a last sector that is lost.
			lost := slices.IndexFunc(im.Sectors, func(s disk.Sector) bool {
				return s.ID > 17 && s.ID == f.Shape(s.Cyl, s.Head).FirstID+f.Shape(s.Cyl, s.Head).Sectors-1
			})
			worn := slices.Delete(slices.Clone(im.Sectors), lost, lost+1)
			expectDisk(t, decode(t, &disk.Image{Sectors: worn}), truth, disk.AnyMFM, len(worn))
		})
	}
}
