package brother

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

func randomSector(seed byte) []byte {
	data := make([]byte, sectorSize)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func TestCRCIsTheRemainder(t *testing.T) {
	for seed := range byte(20) {
		data := randomSector(seed)
		var remainder uint32
		for i := range 8 * len(data) {
			if remainder = remainder<<1 | uint32(data[i/8]>>(7-i%8)&1); remainder>>24 == 1 {
				remainder ^= 1<<24 | 1<<9 | 1
			}
		}
		if got := crc(data); got != remainder {
			t.Fatalf("got %06X, and long division gives %06X", got, remainder)
		}
	}
}

func TestEveryAddressReadsBack(t *testing.T) {
	for cyl := range numbers {
		s := &disk.Sector{ID: cyl % trackSectors, Data: randomSector(byte(cyl)), Status: disk.Good}
		if cyl%5 == 0 {
			s.Status = disk.Bad
		}
		b := &disk.Bits{}
		Codec.Gap(b)
		write(b, s, disk.Address{Cyl: cyl}, false)
		cells := encoding.Ring(b, b.Len)
		found := marks(cells)
		if len(found) != 2 || cells.Peek(found[0].Field-32)>>32 != 0xFFFFFD57 || cells.Peek(found[1].Field-32)>>32 != 0xFFFFFDDB {
			t.Fatalf("track %d has the marks %v", cyl, found)
		}
		address, symbols := make([]byte, header.Symbols), make([]byte, data.Symbols)
		gcr.Read(cells, found[0].Field, address)
		if h := parse(address); header.Syndrome(address) != 0 || h.Cyl != cyl || h.ID != s.ID {
			t.Errorf("track %d sector %d reads as %+v", cyl, s.ID, h)
		}
		_, faults := gcr.Read(cells, found[1].Field, symbols)
		if got, _ := data.Payload(symbols); faults > 0 || !bytes.Equal(got, s.Data) || (data.Syndrome(symbols) == 0) != s.Status.Trusted() {
			t.Errorf("track %d: other data, or the wrong verdict on a %s sector", cyl, s.Status)
		}
	}
}
