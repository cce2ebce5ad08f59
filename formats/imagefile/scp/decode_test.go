package scp

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

// A turn is a revolution as a file spells it.
type turn struct {
	ticks uint32
	cells []byte
}

// A file builds an SCP by hand, apart from Encode.
type file struct {
	tracks  map[int][]turn
	slots   int    // of the table; 0 means 168
	padding []byte // between a track's entries and its flux
	trailer string // after each track
}

func words(ticks ...uint16) (cells []byte) {
	for _, n := range ticks {
		cells = append(cells, byte(n>>8), byte(n))
	}
	return cells
}

func twoTurns() []turn { return []turn{{600, words(100, 200, 300)}, {610, words(110, 200, 300)}} }

// bytes lays the tracks out backwards, which a reader must not mind, and has no checksum.
func (f file) bytes() []byte {
	out := make([]byte, tableEnd)
	if f.slots > 0 {
		out = out[:headerSize+4*f.slots]
	}
	copy(out, []byte{'S', 'C', 'P', 0x25, typeOther, 2, 0, 0, flagIndex})
	for _, slot := range slices.Backward(slices.Sorted(maps.Keys(f.tracks))) {
		le.PutUint32(out[headerSize+4*slot:], uint32(len(out)))
		out = append(out, 'T', 'R', 'K', byte(slot))
		var flux []byte
		for _, rev := range f.tracks[slot] {
			out = le.AppendUint32(le.AppendUint32(out, rev.ticks), uint32(len(rev.cells)/2))
			out = le.AppendUint32(out, uint32(4+entrySize*len(f.tracks[slot])+len(f.padding)+len(flux)))
			flux = append(flux, rev.cells...)
		}
		out = slices.Concat(out, f.padding, flux, []byte(f.trailer))
	}
	return out
}

func plain() []byte { return file{tracks: map[int][]turn{0: twoTurns()}}.bytes() }

func with(data []byte, at int, values ...byte) []byte {
	data = bytes.Clone(data)
	copy(data[at:], values)
	return data
}

func wantFlux(t *testing.T, flux *disk.Flux, index []int64, intervals ...uint32) {
	t.Helper()
	if got := flux.Intervals(nil); !slices.Equal(got, intervals) || !slices.Equal(flux.Index, index) {
		t.Errorf("got %v with index %v, want %v with %v", got, flux.Index, intervals, index)
	}
}

func TestSpellingsOfOneTrack(t *testing.T) {
	one := map[int][]turn{0: twoTurns()}
	for name, data := range map[string][]byte{
		"plain":                      plain(),
		"unknown type":               with(plain(), 4, 0xFF),
		"wrong drive flags":          with(plain(), 8, flagIndex|flag96TPI|flag360RPM),
		"wrong start and end":        with(plain(), 6, 9, 3),
		"width 16":                   with(plain(), 9, 16),
		"more turns than the header": with(plain(), 5, 1),
		"fewer turns":                with(plain(), 5, 5),
		"short table":                file{tracks: one, slots: 166}.bytes(),
		"padding and timestamps":     file{tracks: one, padding: []byte{1, 2, 3, 4}, trailer: "7/17/2013"}.bytes(),
		"long padding":               file{tracks: one, padding: bytes.Repeat([]byte{1}, 40)}.bytes(),
		"empty turns":                with(file{tracks: map[int][]turn{0: append(twoTurns(), turn{}, turn{})}}.bytes(), 5, 4),
		"no index time":              file{tracks: map[int][]turn{0: {{0, twoTurns()[0].cells}, twoTurns()[1]}}}.bytes(),
		"read/write, stale checksum": with(with(plain(), 8, flagIndex|flagWritable), 12, 1),
	} {
		t.Run(name, func(t *testing.T) {
			im := tracktest.Decode(t, Decode, data)
			if tracktest.Places(im) != "0/0" || im.Get("Checksum") != "no checksum" || !im.Slotted || im.StepsPerTrack != 0 {
				t.Fatalf("got %+v", im)
			}
			wantFlux(t, im.Tracks[0].Flux, []int64{0, 600, 1210}, 100, 200, 300, 110, 200, 300)
		})
	}
}

func TestSparseTable(t *testing.T) {
	data := file{tracks: map[int][]turn{3: twoTurns(), 9: {{}, {}}, 167: twoTurns()}}.bytes()
	if got := tracktest.Places(tracktest.Decode(t, Decode, data)); got != "1/1 83/1" {
		t.Errorf("tracks at %s", got)
	}
}

func TestRevolutionsOutOfOrder(t *testing.T) {
	data := plain()
	data[tableEnd+12], data[tableEnd+24] = data[tableEnd+24], data[tableEnd+12]
	before := bytes.Clone(data)
	wantFlux(t, tracktest.Decode(t, Decode, data).Tracks[0].Flux, []int64{0, 600, 1210}, 110, 200, 300, 100, 200, 300)
	if !bytes.Equal(data, before) {
		t.Error("the file's bytes were changed")
	}
}

func TestOverflowCarriesAcrossRevolutions(t *testing.T) {
	data := file{tracks: map[int][]turn{0: {{70000, words(100, 0)}, {70000, words(0, 7, 9, 0)}}}}.bytes()
	wantFlux(t, tracktest.Decode(t, Decode, data).Tracks[0].Flux, []int64{0, 70000, 140000}, 100, 2*65536+7, 9)
}

func TestEightBitCellsAndResolution(t *testing.T) {
	data := with(file{tracks: map[int][]turn{0: {{600, []byte{40, 0, 0, 3}}}}}.bytes(), 9, 8, 0, 3)
	data[tableEnd+8] = 4
	flux := tracktest.Decode(t, Decode, data).Tracks[0].Flux
	if wantFlux(t, flux, []int64{0, 600}, 40, 515); flux.TickNS != 100 {
		t.Errorf("tick of %g ns", flux.TickNS)
	}
}

func TestIndexIsJudgedByLengths(t *testing.T) {
	for name, c := range map[string]struct {
		flags   byte
		lengths []uint32
		first   int64
		indexed bool
	}{
		"timer at 300 rpm":        {0, []uint32{8000000, 8000000}, 0, false},
		"rough timer at 360 rpm":  {0, []uint32{6666700, 6666800}, 0, false},
		"aligned, flag clear":     {0, []uint32{7981000, 7981900}, 0, true},
		"partial first, flag set": {flagIndex, []uint32{3000000, 7981000, 7981900}, 3000000, true},
		"one blind revolution":    {0, []uint32{7981000}, 0, false},
	} {
		var turns []turn
		for _, ticks := range c.lengths {
			turns = append(turns, turn{ticks, words(160)})
		}
		flux := tracktest.Decode(t, Decode, with(file{tracks: map[int][]turn{0: turns}}.bytes(), 8, c.flags)).Tracks[0].Flux
		if flux.Indexed != c.indexed || flux.Index[0] != c.first || len(flux.Cells) != 2*len(turns) {
			t.Errorf("%s: got %+v", name, flux)
		}
	}
}

func TestDamageCostsOnlyItsTrack(t *testing.T) {
	data := file{tracks: map[int][]turn{0: twoTurns(), 2: twoTurns()}}.bytes()
	for warning, c := range map[string]struct {
		data   []byte
		places string
	}{
		"checksum does not match": {with(data, 12, 1), "0/0 1/0"},
		"calls itself track 7":    {with(data, tableEnd+3, 7), "0/0 1/0"},
		"does not point":          {with(data, tableEnd, 'X'), "0/0"},
		"past its end":            {with(data, headerSize+3, 0xFF), "1/0"},
		"slot 0 is truncated":     {data[:len(data)-3], "0/0 1/0"},
		"promises a footer":       {with(data, 8, flagFooter), "0/0 1/0"},
	} {
		if got := tracktest.Places(tracktest.Decode(t, Decode, c.data, warning)); got != c.places {
			t.Errorf("%s: tracks at %s", warning, got)
		}
	}
}

func TestSharedFluxIsBounded(t *testing.T) {
	data := file{tracks: map[int][]turn{0: {{600, bytes.Repeat(words(160), 5000)}}}}.bytes()
	for slot := range maxSlots {
		le.PutUint32(data[headerSize+4*slot:], tableEnd)
	}
	if im := tracktest.Decode(t, Decode, data, "far more flux"); len(im.Tracks) > 5 {
		t.Errorf("%d tracks from the flux of one", len(im.Tracks))
	}
}

func TestRefusals(t *testing.T) {
	tracktest.Refused(t, Decode, plain()[:10], disk.ErrMalformed, "header")
	tracktest.Refused(t, Decode, plain()[:100], disk.ErrMalformed, "truncated")
	tracktest.Refused(t, Decode, with(plain(), 9, 12), disk.ErrUnsupported, "12 bits")
	tracktest.Refused(t, Decode, file{tracks: map[int][]turn{0: {{}, {}}}}.bytes(), disk.ErrMalformed, "cable")
	im, err := Decode(with(plain(), 4, 0xE2, 1, 0, 0, flagExtended))
	if !errors.Is(err, ErrNotFloppy) || im.Get(typeField) != "0xE2 (tape, MFM)" {
		t.Errorf("got %v, %+v", err, im)
	}
}

func TestGreaseweazleCapture(t *testing.T) {
	data := corpustest.Unpacked(t, "apple2/superdom.scp.zip")
	im := tracktest.Decode(t, Decode, data)
	if len(im.Tracks) != 35 || im.Get("Checksum") != "correct" || im.Get(Application) != "Greaseweazle 1.16.1" || im.Get(Created)[:4] != "2023" {
		t.Errorf("%d tracks, %v", len(im.Tracks), im.Meta)
	}
	if &im.Tracks[0].Flux.Cells[0] != &data[tableEnd+4+3*entrySize] {
		t.Error("the flux was copied")
	}
	if im := tracktest.Decode(t, Decode, corpustest.Unpacked(t, "clean/pc.scp.gz")); im.Get("Write splices") != "recorded" {
		t.Errorf("no splices in %v", im.Meta)
	}
	tracktest.Refused(t, Decode, corpustest.Unpacked(t, "other/empty-gw.scp.zip"), disk.ErrMalformed, "empty")
}

func TestChecksumOfFullLanes(t *testing.T) {
	if got := checksum(bytes.Repeat([]byte{0xFF}, 5003)); got != 255*5003 {
		t.Errorf("got %d", got)
	}
}

func BenchmarkDecode(b *testing.B) {
	data := corpustest.Unpacked(b, "apple2/superdom.scp.zip")
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		tracktest.Decode(b, Decode, data)
	}
}

func FuzzDecode(f *testing.F) {
	written, err := Encode(image(2, 0, 1))
	tracktest.Must(f, err)
	tracktest.Fuzz(f, Decode, plain(), with(plain(), 9, 8), written)
}
