package engine_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/apple"
	"halftrack/formats/internal/fluxtest"
)

// from gives the tracks from one on some parameters.
func from(first int, p disk.Parameters) func(int) disk.Parameters {
	return func(cyl int) disk.Parameters {
		if cyl < first {
			return disk.Parameters{}
		}
		return p
	}
}

// variants are disks whose sectors the usual codecs cannot read.
var variants = map[string]fluxtest.Recipe{
	"other prologues": {Format: "apple2-16", Parameters: from(1, disk.Parameters{HeaderMark: "\xD4\xAA\x96", DataMark: "\xD5\xBB\xCF"})},
	"a mark for each track": {Format: "apple2-16", Parameters: func(cyl int) disk.Parameters {
		return disk.Parameters{HeaderMark: "\xD5\xAA" + "\x97\x9A\x9B\x9D\x9E\x9F"[cyl:cyl+1], DataEnd: "\xDF\xAA"}
	}},
	"13 sectors":     {Format: "apple2-13", Parameters: from(0, disk.Parameters{HeaderMark: "\xD4\xAA\xB7"})},
	"RWTS18":         {Format: "apple2-rwts18"},
	"1541 block IDs": {Format: "cbm-1541", Parameters: from(1, disk.Parameters{HeaderMark: "\x0B\x0D", DataMark: "\x0E\x1A"})},
}

func TestChangedMarksAreLearned(t *testing.T) {
	for name, recipe := range variants {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			recipe.Cyls = 5
			truth, bits := recipe.Master(t)
			for _, im := range []*disk.Image{bits, fluxtest.Drive{Noise: 0.05, Wow: 0.005}.Read(bits)} {
				d := decode(t, im)
				expect(t, d, truth, 1)
				got, want := d.Track(disk.TrackPos(3, 0)), truth.Track(disk.TrackPos(3, 0))
				if got.Parameters != want.Parameters || !got.Nonstandard {
					t.Errorf("nonstandard %t with %X, want %X", got.Nonstandard, got.Parameters, want.Parameters)
				}
			}
		})
	}
}

// A 1541 reports one changed mark on one track as an error, and a D64 should keep that.
func TestOneChangedTrackOfA1541IsAnError(t *testing.T) {
	_, bits := fluxtest.Recipe{Format: "cbm-1541", Cyls: 5, Parameters: from(4, disk.Parameters{DataMark: "\x0E\x1A"})}.Master(t)
	s := decode(t, bits).Sector(4, 0, 3)
	if s.Status.Trusted() || s.Fault != disk.NoData {
		t.Errorf("the sector is %s with fault %d, want error 22", s.Status, s.Fault)
	}
}

// exchanged returns the Disk II's nibble table with two entries changed over.
func exchanged(a, b int) string {
	table := make([]byte, 64)
	for value := range table {
		cells := &disk.Bits{}
		apple.SixAndTwo.Data(256, 0).Code.Write(cells, byte(value))
		table[value] = cells.Data[0]
	}
	table[a], table[b] = table[b], table[a]
	return string(table)
}

func assumed(d *disk.Disk, words string) bool {
	return slices.ContainsFunc(d.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

// Read with the usual table, half of these sectors pass their checksums with wrong bytes.
func TestAnExchangeInTheTableIsFound(t *testing.T) {
	truth, bits := fluxtest.Recipe{Format: "apple2-16", Cyls: 8, Parameters: from(1, disk.Parameters{Table: exchanged(9, 50)})}.Master(t)
	d := decode(t, bits)
	expect(t, d, truth, 1)
	if !assumed(d, "are exchanged") {
		t.Errorf("the table is not said to be assumed: %q", d.Warnings)
	}
}

// Read with no seed, every sector fails.
func TestTheDisksOwnRWTSIsFollowed(t *testing.T) {
	table := exchanged(2, 33)
	truth, bits := fluxtest.Recipe{
		Format: "apple2-16", Cyls: 3, Parameters: from(1, disk.Parameters{Table: table, DataSeed: 0x18}),
		Edit: func(s *disk.Sector) {
			switch {
			case s.Cyl == 0 && s.ID == 9:
				copy(s.Data, "\xA9\x18\x88\x84\x26\xBC\x8C\xC0\x10\xFB\x59\x00\xBA")
			case s.Cyl == 0 && s.ID == 7:
				copy(s.Data, bytes.Repeat([]byte{0xEE}, 256))
				for value, nibble := range []byte(table) {
					s.Data[0x29+value], s.Data[nibble] = nibble, byte(value)
				}
			}
		},
	}.Master(t)
	d := decode(t, bits)
	// The last six sectors of a real boot track have the disk's own table too; these do not.
	expect(t, d, truth, 42.0/48)
	if !assumed(d, "the nibble table and the checksum seed 18 of the disk's own RWTS") {
		t.Errorf("the table is not said to be assumed: %q", d.Warnings)
	}
}

// TestHonestyOfVariants is TestHonesty for disks whose marks must be learned, and for RWTS18.
func TestHonestyOfVariants(t *testing.T) {
	names := []string{"RWTS18", "other prologues", "a mark for each track", "RWTS18", "13 sectors", "1541 block IDs"}
	var total, trusted int
	for seed := *honestySeed; total < *honestySectors/2; seed++ {
		name := names[seed%uint64(len(names))]
		recipe := variants[name]
		recipe.Cyls, recipe.Seed = 5, byte(seed)
		truth, bits := recipe.Master(t)
		d := anyDamage(rand.New(rand.NewPCG(seed, 1)))
		right, wrong := score(decode(t, d.capture(bits, seed, 0)), truth)
		for _, s := range wrong {
			t.Errorf("seed %d, %s, %+v: sector %d/%d is wrong but %s (%s)", seed, name, d, s.Cyl, s.ID, s.Status, s.Method)
		}
		total += len(truth.Sectors)
		trusted += right + len(wrong)
	}
	t.Logf("%d worn sectors, %d trusted", total, trusted)
	if trusted < total/10 {
		t.Errorf("only %d of %d sectors were trusted, which proves nothing", trusted, total)
	}
}

// A track of one byte over and over must not be taken for an unknown recording.
func TestFillerIsNoProtection(t *testing.T) {
	for _, format := range []string{"cbm-1541", "apple2-16", "apple2-13", "pc-180", "amiga-dd"} {
		for _, filler := range []byte{0x00, 0x01, 0x55, 0xE5, 0xFF} {
			truth, bits := fluxtest.Recipe{Format: format, Cyls: 3, Edit: func(s *disk.Sector) {
				copy(s.Data, bytes.Repeat([]byte{filler}, len(s.Data)))
			}}.Master(t)
			right, _ := score(decode(t, fluxtest.Drive{Noise: 0.01}.Read(bits)), truth)
			if right < len(truth.Sectors) {
				t.Errorf("%s full of %02X: %d of %d sectors", format, filler, right, len(truth.Sectors))
			}
		}
	}
}
