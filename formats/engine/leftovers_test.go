package engine_test

import (
	"slices"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
)

func evenSteps(cyl, _ int) int { return 2 * cyl }

// worn returns tracks of which the one at a step has lost a stretch under head 0.
func worn(tracks []disk.RawTrack, step int) []disk.RawTrack {
	i := slices.IndexFunc(tracks, func(t disk.RawTrack) bool { return t.Step == step && t.Head == 0 })
	tracks[i] = scratched(tracks[i], 0.4, 0.5)
	return tracks
}

func TestLeftovers(t *testing.T) {
	c64, apple := recordFormat(t, "cbm-1541", 1, 0x4142), recordFormat(t, "apple2-16", 1, 254)
	pc180, pc360 := recordFormat(t, "pc-180", 1, 0), recordFormat(t, "pc-360", 1, 0)
	old360, old720 := recordFormat(t, "pc-360", 2, 0), recordFormat(t, "pc-720", 2, 0)
	oddSteps := func(cyl, _ int) int { return 2*cyl + 1 }
	back := func(_, head int) bool { return head == 1 }
	beyond35 := func(cyl, _ int) bool { return cyl >= 35 }
	forty := func(name string, volume int) recording {
		return record(t, signed(disk.FormatNamed(name).Resized(40, 1), 2, volume))
	}
	written := func(f *disk.Format, write func(sectors []disk.Sector)) recording {
		im := storedAs(f, 1)
		write(im.Sectors)
		return record(t, im)
	}
	dos33 := written(disk.FormatNamed("apple2-16"), func(sectors []disk.Sector) {
		copy(sectors[17*16].Data, []byte{0x27: 122, 0x34: 35, 255: 0})
	})
	atariDOS := written(disk.FormatNamed("atari-130"), func(sectors []disk.Sector) { copy(sectors[359].Data, []byte{2, 0xF2, 3, 0, 1}) })
	cpm := record(t, storedAs(&disk.Format{Encoding: disk.MFM, Cyls: 40, Heads: 1, Size: 512, Zones: []disk.Zone{{Sectors: 10, CellNS: 2000, RPM: 300}}}, 1))
	cpm.truth.Format.Name = disk.AnyMFM
	oldBack := func(old recording) []disk.RawTrack { return old.only(back) }
	for name, c := range map[string]struct {
		present, old recording
		// step places the present format, and left picks what remains of the old one.
		step    func(cyl, head int) int
		left    func(old recording) []disk.RawTrack
		remains string
	}{
		"1541 between 1541": {c64, recordFormat(t, "cbm-1541", 2, 0x4142), evenSteps,
			func(old recording) []disk.RawTrack { return old.at(oddSteps) }, "between the tracks"},
		"1541 between Apple": {apple, c64, evenSteps,
			func(old recording) []disk.RawTrack { return old.at(oddSteps) }, "between the tracks"},
		"40 tracks over 80": {pc360, old720, evenSteps,
			func(old recording) []disk.RawTrack { return old.only(func(cyl, _ int) bool { return cyl%2 == 1 }) }, "between the tracks"},
		"1541 over 80 tracks": {c64, old720, evenSteps, func(old recording) []disk.RawTrack {
			return old.only(func(cyl, head int) bool { return cyl%2 == 1 || cyl >= 70 || head == 1 })
		}, "between the tracks, and tracks 36 to 40, and side 1"},
		"40 narrow tracks over 80": {pc360, old720, nil,
			func(old recording) []disk.RawTrack { return old.only(func(cyl, _ int) bool { return cyl >= 40 }) }, "tracks 40 to 79"},
		"one side over two": {pc180, old360, nil, func(old recording) []disk.RawTrack { return old.only(back) }, "side 1"},
		"Macintosh 400K over 800K": {recordFormat(t, "mac-400", 1, 0), recordFormat(t, "mac-800", 2, 0), nil,
			func(old recording) []disk.RawTrack { return old.only(back) }, "side 1"},
		"1541 over 1571": {c64, recordFormat(t, "cbm-1571", 2, 0x5859), nil, func(old recording) []disk.RawTrack { return old.only(back) }, "side 1"},
		"1541 over PC": {c64, old360, nil, func(old recording) []disk.RawTrack {
			return old.only(func(cyl, head int) bool { return head == 1 || cyl >= 35 })
		}, "tracks 36 to 40, and side 1"},
		"Color Computer over PC": {recordFormat(t, "coco", 1, 0), old360, nil, func(old recording) []disk.RawTrack {
			return old.only(func(cyl, head int) bool { return head == 1 || cyl >= 35 })
		}, "tracks 35 to 39, and side 1"},
		"1541, 35 tracks over 40":                  {c64, forty("cbm-1541", 0x5859), nil, func(old recording) []disk.RawTrack { return old.only(beyond35) }, "tracks 36 to 40"},
		"Apple, over 40 tracks of the same volume": {dos33, forty("apple2-16", 254), nil, func(old recording) []disk.RawTrack { return old.only(beyond35) }, "tracks 35 to 39"},
		"CPC over PC":                              {recordFormat(t, "cpc-data", 1, 0), old360, nil, oldBack, "side 1"},
		"ten sectors over nine":                    {cpm, old360, nil, oldBack, "side 1"},
		"Atari DOS over two sides of its shape":    {atariDOS, record(t, storedAs(disk.FormatNamed("atari-130").Resized(40, 2), 2)), nil, oldBack, "side 1"},
		"Apple, 35 tracks over 40":                 {apple, forty("apple2-16", 7), nil, func(old recording) []disk.RawTrack { return old.only(beyond35) }, "tracks 35 to 39"},
	} {
		t.Run(name, func(t *testing.T) {
			tracks, wornStep := c.present.all(), 20
			if c.step != nil {
				tracks, wornStep = c.present.at(c.step), 40
			}
			tracks = worn(tracks, wornStep)
			want, _ := score(decode(t, imageOf(tracks)), c.present.truth)
			left := c.left(c.old)
			im := imageOf(tracks, left)
			got := decode(t, im)
			expectDisk(t, got, c.present.truth, c.present.truth.Format.Name, want)
			expectWarning(t, got, c.remains)
			if want == len(got.Sectors) || len(got.Leftovers) != 1 || len(got.Others) > 0 {
				t.Fatalf("%s, with %d leftovers and %d other formats", got.Verdict(), len(got.Leftovers), len(got.Others))
			}
			marked := slices.DeleteFunc(slices.Clone(got.Tracks), func(track *disk.Track) bool { return !track.Leftover })
			if len(got.Tracks) != len(im.Tracks) || len(marked) != len(left) {
				t.Errorf("%d of %d tracks are kept, and %d of %d marked", len(got.Tracks), len(im.Tracks), len(marked), len(left))
			}

			old, err := engine.Decode(t.Context(), engine.Options{Leftover: 1}, im)
			if err != nil {
				t.Fatal(err)
			}
			right, wrong := score(old, c.old.truth)
			if right < 8*len(left) || len(wrong) > 0 || old.Remains != c.remains {
				t.Errorf("the leftover on %q has %d sectors right and %d wrong", old.Remains, right, len(wrong))
			}
		})
	}
}

func TestLeftoversInASectorImage(t *testing.T) {
	present, old := recordFormat(t, "pc-180", 1, 0), recordFormat(t, "pc-720", 2, 0)
	left := old.only(func(cyl, head int) bool { return cyl%2 == 1 || head == 1 })
	tracks := slices.Concat(present.at(evenSteps), left)
	slices.SortStableFunc(tracks, func(a, b disk.RawTrack) int { return a.Step - b.Step })
	got := decode(t, listed(t, tracks))
	expectDisk(t, got, present.truth, "pc-180", 360)
	expectWarning(t, got, "earlier format")
}

func TestANamedFormatTakesInALeftover(t *testing.T) {
	present, old := recordFormat(t, "pc-180", 1, 0), recordFormat(t, "pc-360", 2, 0)
	im := imageOf(present.all(), old.only(func(_, head int) bool { return head == 1 }))
	for _, format := range []string{"pc-360", disk.AnyMFM} {
		got, err := engine.Decode(t.Context(), engine.Options{Format: format}, im)
		if err != nil || len(got.Sectors) != 720 || !got.Complete() {
			t.Errorf("as %s: %v, %s", format, err, got.Verdict())
		}
	}
	_, err := engine.Decode(t.Context(), engine.Options{Leftover: 2}, im)
	if err == nil {
		t.Error("a leftover that is not there was opened")
	}
}

func TestAHalfTrackSuppliesOnlyWhatItIsShownToHold(t *testing.T) {
	r, other := recordFormat(t, "apple2-16", 1, 254), recordFormat(t, "apple2-16", 2, 254)
	beside := func(cyl, _ int) int {
		if cyl != 20 {
			return -1
		}
		return 41
	}
	tracks := worn(r.at(evenSteps), 40)
	alone, _ := score(decode(t, imageOf(tracks)), r.truth)
	expectDisk(t, decode(t, imageOf(tracks, r.at(beside))), r.truth, "apple2-16", 560)
	expectDisk(t, decode(t, imageOf(tracks, other.at(beside))), r.truth, "apple2-16", alone)
}

func TestAProtectionIsNoLeftover(t *testing.T) {
	r := recordFormat(t, "cbm-1541", 1, 0x4142)
	planted := record(t, signed(disk.FormatNamed("cbm-1541").Resized(40, 1), 2, 0x5859))
	sameID := record(t, signed(disk.FormatNamed("cbm-1541").Resized(40, 1), 2, 0x4142))
	for name, im := range map[string]*disk.Image{
		"another ID on tracks 36 and 37": imageOf(r.all(), planted.only(func(cyl, _ int) bool { return cyl == 35 || cyl == 36 })),
		"the same ID on tracks 36 to 40": imageOf(r.all(), sameID.only(func(cyl, _ int) bool { return cyl >= 35 })),
		"a recording on track 18.5": imageOf(r.at(evenSteps), planted.at(func(cyl, _ int) int {
			return map[bool]int{true: 35, false: -1}[cyl == 17]
		})),
	} {
		got := decode(t, im)
		right, _ := score(got, r.truth)
		if len(got.Leftovers) > 0 || right != 683 {
			t.Errorf("%s: %d leftovers, %s", name, len(got.Leftovers), got.Verdict())
		}
	}
}

func TestAScratchedSideIsNoLeftover(t *testing.T) {
	r := record(t, storedAs(disk.FormatNamed("pc-360"), 1))
	last := decode(t, imageOf(r.all()[:1])).Sector(0, 0, 9).Arc
	tracks := r.all()
	for i, track := range tracks {
		if track.Head == 1 {
			tracks[i] = scratched(track, last.Start, last.End)
		}
	}
	expectDisk(t, decode(t, imageOf(tracks)), r.truth, disk.AnyMFM, 680)
}

// A drive that is out of alignment rewrites a sector and leaves its old contents beside it.
func TestAnOlderStateOfTheDiskSuppliesNothing(t *testing.T) {
	r, im := recordFormat(t, "apple2-16", 1, 254), signed(disk.FormatNamed("apple2-16"), 1, 254)
	tracks := worn(r.at(evenSteps), 40)
	alone := decode(t, imageOf(tracks))
	for i, s := range alone.Sectors {
		if s.Status.Faulty() || i == 17*16 {
			im.Sectors[i].Data[0]++
		}
	}
	older := record(t, im).at(func(cyl, _ int) int { return 2*cyl + 1 })
	expectDisk(t, decode(t, imageOf(tracks, older)), r.truth, "apple2-16", trusted(alone))
}

func TestALeftoverBetweenEchoes(t *testing.T) {
	r, old := recordFormat(t, "apple2-16", 1, 254), recordFormat(t, "apple2-16", 2, 254)
	quarter := func(offset int) func(cyl, _ int) int { return func(cyl, _ int) int { return 4*cyl + offset } }
	im := imageOf(r.at(quarter(-1)), r.at(quarter(0)), r.at(quarter(1)), old.at(quarter(2)))
	im.StepsPerTrack = 4
	got := decode(t, im)
	expectDisk(t, got, r.truth, "apple2-16", 560)
	expectWarning(t, got, "560 readable sectors")
}
