package d64

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/sectortest"
	"halftrack/formats/master"
)

func codec(ext string) sectortest.Codec {
	c := sectortest.Codec{Decode: func(data []byte) (*disk.Image, error) { return Decode(data, ext) }, Encode: Encode}
	switch ext {
	case ".d71":
		c.Encode = EncodeD71
	case ".d81":
		c.Encode = EncodeD81
	}
	return c
}

var faults = []disk.Fault{disk.NoHeader, disk.NoSync, disk.NoData, disk.DataChecksum, disk.HeaderChecksum, disk.WrongDiskID}

func file(t *testing.T, tracks int) []byte {
	return codec(".d64").Write(t, sectortest.Disk(t, sectortest.Random(1, oneSide(tracks))))
}

func TestRoundTrip(t *testing.T) {
	for seed := range 4 {
		for _, c := range []struct {
			ext    string
			format *disk.Format
		}{
			{".d64", oneSide(35)}, {".d64", oneSide(40)}, {".d64", oneSide(42)},
			{".d71", disk.FormatNamed("cbm-1571")}, {".d81", disk.FormatNamed("cbm-1581")},
		} {
			codec(c.ext).RoundTrip(t, sectortest.Random(seed, c.format, faults[:seed*2]...))
		}
	}
}

func TestOtherProgramsFilesComeBackWhole(t *testing.T) {
	for _, name := range []string{"vice-scan35.d64", "vice-scan40.d64", "vice-scan35err.d64", "vice-scan42err.d64", "vice-scan35.d71"} {
		data, c := corpustest.Read(t, "c64/"+name), codec(name[len(name)-4:])
		if !Recognised(data) || !bytes.Equal(c.Write(t, c.Read(t, data)), data) {
			t.Errorf("%s is not recognised, or changes", name)
		}
	}
}

func TestSizes(t *testing.T) {
	whole := file(t, 42)
	good := func(n int) []byte { return bytes.Repeat([]byte{1}, n) }
	for _, c := range []struct {
		data             []byte
		size             int
		verdict, warning string
	}{
		{whole[:174848], 174848, "683 of 683 sectors good", ""},
		{whole[:196608], 196608, "768 of 768 sectors good", ""},
		{whole, 205312, "802 of 802 sectors good", ""},
		{slices.Concat(whole[:174848], good(683)), 175531, "683 of 683 sectors good", ""},
		{slices.Concat(whole[:196608], good(768)), 197376, "768 of 768 sectors good", ""},
		{slices.Concat(whole, good(802)), 206114, "802 of 802 sectors good", ""},
		{whole[:200960], 200960, "785 of 785 sectors good", "41 tracks"},
		{whole[:100000], 100000, "390 of 683 sectors good, 293 missing", "cut short"},
		{whole[:190000], 190000, "742 of 768 sectors good, 26 missing", "cut short"},
		{slices.Concat(whole[:174848], bytes.Repeat([]byte{0x1A}, 256)), 175104, "683 of 683 sectors good", "ignored"},
		{slices.Concat(whole[:174848], []byte{5}, good(99)), 174948, "682 of 683 sectors good, 1 bad", "100 error bytes"},
	} {
		t.Run(fmt.Sprint(c.size), func(t *testing.T) {
			if len(c.data) != c.size {
				t.Fatalf("the test file has %d bytes", len(c.data))
			}
			sectortest.Expect(t, codec(".d64").Read(t, c.data), c.verdict, c.warning)
		})
	}
	codec(".d64").Refuses(t, whole[:100], disk.ErrMalformed)
	codec(".d64").Refuses(t, make([]byte, 300000), disk.ErrMalformed)
}

func TestErrorBytesAreControllerCodes(t *testing.T) {
	table := make([]byte, 683)
	copy(table, []byte{0, 1, 2, 3, 4, 5, 9, 11, 15})
	d := codec(".d64").Read(t, append(file(t, 35), table...))
	for id, want := range []disk.Fault{0, 0, 20, 21, 22, 23, 27, 29, 74} {
		if s := d.Sector(0, 0, id); s.Fault != want || s.Status.Trusted() != (want == 0) || want != 0 && s.Cause != disk.MarkedBad {
			t.Errorf("code %d gives %s, fault %d, %s", table[id], s.Status, s.Fault, s.Cause)
		}
	}
}

func TestEveryUntrustedSectorGetsAnErrorByte(t *testing.T) {
	im := sectortest.Random(1, oneSide(35))
	for i, status := range disk.Statuses() {
		im.Sectors[i].Status = status
	}
	data := codec(".d64").Write(t, sectortest.Disk(t, im))
	if got, want := data[174848:][:7], []byte{1, 1, 5, 5, 2, 1, 1}; !bytes.Equal(got, want) {
		t.Errorf("got the error bytes %v, want %v", got, want)
	}
}

func TestErrorsSurviveBeingRecorded(t *testing.T) {
	table := bytes.Repeat([]byte{1}, 683)
	for i, code := range []byte{2, 4, 5, 9, 11} {
		table[21*i+7] = code
	}
	copy(table[21*8:], bytes.Repeat([]byte{3}, 21))
	c := codec(".d64")
	back := c.Write(t, sectortest.Disk(t, master.Bits(c.Read(t, append(file(t, 35), table...)))))
	if !bytes.Equal(back[174848:], table) {
		t.Errorf("got the error bytes %v", back[174848:][:21*9])
	}
}

func TestFillerIsNotData(t *testing.T) {
	for _, filler := range []string{"-=[BAD SECTOR]=-", "!! BAD SECTOR !!", "!!  MISSING   !!"} {
		data := file(t, 35)
		copy(data[256:], bytes.Repeat([]byte(filler), 16))
		copy(data[512:], filler) // A program that holds the text is data.
		d := codec(".d64").Read(t, data)
		sectortest.Expect(t, d, "682 of 683 sectors good, 1 bad", "filler")
		if out := codec(".d64").Write(t, d); d.Sectors[1].Cause != disk.MarkedBad || out[174848+1] != 5 {
			t.Errorf("%q: the cause is %s, and the error byte %d", filler, d.Sectors[1].Cause, out[174848+1])
		}
	}
}

func TestBlankExtraTracksDoNotCount(t *testing.T) {
	c := codec(".d64")
	d := c.Read(t, slices.Concat(file(t, 35), make([]byte, 85*256), bytes.Repeat([]byte{1}, 683), bytes.Repeat([]byte{3}, 85)))
	sectortest.Expect(t, d, "683 of 683 sectors good", "")
	if size := len(c.Write(t, d)); size != 174848 {
		t.Errorf("wrote %d bytes", size)
	}
	// A disk of 37 tracks needs a file of 40, whose last three must not pass for data.
	c.RoundTrip(t, sectortest.Random(1, oneSide(37)))
}

func TestDiskIDComesFromTheBAM(t *testing.T) {
	data := file(t, 40)
	copy(data[bamOffset+0xA2:], "AB")
	if a := codec(".d64").Read(t, data).Sector(4, 0, 0).Address; *a != (disk.Address{Cyl: 5, Volume: 'A'<<8 | 'B'}) {
		t.Errorf("got the header %+v", a)
	}
	data[bamOffset+2] = 'P'
	copy(data[bamOffset+0xB6:], "CD\xA02P")
	if id := codec(".d64").Read(t, data).Sector(4, 0, 0).Address.Volume; id != 'C'<<8|'D' {
		t.Errorf("got the PrologicDOS ID %X", id)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{1, 5, 3}, uint32(175531), ".d64")
	f.Add([]byte{18, 1, 'A', 0x80}, uint32(300000), ".d71")
	f.Add([]byte{2}, uint32(822400), ".d81")
	// Only the size and a few bytes matter, and whole files would slow the fuzzer.
	f.Fuzz(func(t *testing.T, pattern []byte, size uint32, ext string) {
		codec(ext).Check(t, sectortest.Tile(pattern, size))
	})
}
