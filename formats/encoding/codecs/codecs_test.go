package codecs

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

// written returns the symbols of a sector's fields after writing it and finding them again.
func written(t *testing.T, codec *encoding.Codec, s *disk.Sector, lead int) (header, data []byte, field *encoding.Field) {
	t.Helper()
	b := &disk.Bits{}
	b.Append(0, lead)
	for range 8 {
		codec.Gap(b)
	}
	codec.Write(b, s, codec.Address(&disk.Format{Heads: 1}, s.Cyl, 0), false)
	codec.Gap(b)
	cells := encoding.Ring(b, b.Len)
	marks := codec.Marks(cells)
	if len(marks) != 2 || marks[0].Kind != encoding.HeaderMark || marks[1].Kind != encoding.DataMark {
		t.Fatalf("marks %v", marks)
	}
	read := func(f *encoding.Field, at int) []byte {
		symbols := make([]byte, f.Symbols)
		if _, faults := f.Code.Read(cells, at, symbols); faults > 0 {
			t.Fatalf("%d illegal words", faults)
		}
		return symbols
	}
	field = codec.Data(len(s.Data), marks[1].Tag)
	return read(codec.Header, marks[0].Field), read(field, marks[1].Field), field
}

func TestSectorsRoundTripAndErrorsShow(t *testing.T) {
	for _, codec := range All() {
		t.Run(string(codec.Encoding), func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 1))
			for lead := range 64 {
				s := &disk.Sector{Cyl: r.IntN(35), ID: r.IntN(9), Data: make([]byte, codec.Size), Status: disk.Good}
				for i := range s.Data {
					s.Data[i] = byte(r.Uint32())
				}
				header, data, field := written(t, codec, s, lead)
				parsed := codec.Parse(header)
				if got, _ := field.Payload(data); !bytes.Equal(got, s.Data) || parsed.Cyl0 != s.Cyl || parsed.ID != s.ID {
					t.Fatalf("wrote %d/%d, read %+v; same data: %v", s.Cyl, s.ID, parsed, bytes.Equal(got, s.Data))
				}
				if codec.Header.Syndrome(header) != 0 || field.Syndrome(data) != 0 {
					t.Fatal("a checksum fails")
				}
				changed := slices.Clone(data)
				if changed[20+r.IntN(200)] ^= 1; field.Syndrome(changed) == 0 {
					t.Fatal("a changed symbol passes")
				}
				s.Status = disk.Doubtful
				if _, data, _ = written(t, codec, s, lead); field.Syndrome(data) == 0 {
					t.Fatal("an untrusted sector was written as a good one")
				}
			}
		})
	}
}

func TestIllegalGCRIsCounted(t *testing.T) {
	for _, e := range []disk.Encoding{disk.CommodoreGCR, disk.Apple62, disk.Apple53} {
		code, b := For(e).Data(256, 0).Code, &disk.Bits{}
		b.Append(1, 1)
		code.Write(b, 1, 2)
		b.Append(1<<(code.Width-1)|1, code.Width)
		code.Write(b, 3)
		symbols := make([]byte, 4)
		if _, faults := code.Read(encoding.Ring(b, b.Len), 1, symbols); faults != 1 || symbols[3] != 3 {
			t.Errorf("%s: %d faults, symbols %v", e, faults, symbols)
		}
	}
}
