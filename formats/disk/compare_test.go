package disk_test

import (
	"testing"

	"halftrack/formats/disk"
)

// twoTracks returns a disk whose sectors all differ, after edit has changed the nth.
func twoTracks(edit func(n int, s *disk.Sector)) *disk.Disk {
	d := &disk.Disk{}
	for n, s := range disk.FormatNamed("apple2-16").Resized(2, 1).Blank(disk.Good) {
		s.Data[1], s.Data[2] = byte(n), 0xA5
		s.Placed, s.Address = true, &disk.Address{Cyl: s.Cyl, Volume: 254}
		edit(n, &s)
		d.Sectors = append(d.Sectors, &s)
	}
	return d
}

func TestIdentity(t *testing.T) {
	asItIs := func(int, *disk.Sector) {}
	changing := func(count int) func(int, *disk.Sector) {
		return func(n int, s *disk.Sector) {
			if n < count {
				s.Data[9]++
			}
		}
	}
	for name, c := range map[string]struct {
		edit func(int, *disk.Sector)
		want disk.Identity
	}{
		"read again":           {asItIs, disk.SameDisk},
		"taken as inverted":    {func(_ int, s *disk.Sector) { s.Data = disk.Invert(s.Data) }, disk.SameDisk},
		"a high score saved":   {changing(2), disk.RewrittenDisk},
		"a file saved":         {changing(3), disk.OtherDisk},
		"nothing trusted":      {func(_ int, s *disk.Sector) { s.Status, s.Data[9] = disk.Bad, 1 }, disk.UnknownDisk},
		"only other addresses": {func(_ int, s *disk.Sector) { s.Status, s.Address.Volume = disk.Bad, 1 }, disk.OtherDisk},
	} {
		got := disk.Compare(twoTracks(asItIs), twoTracks(c.edit)).Identity()
		if got != c.want {
			t.Errorf("%s: identity %d, want %d", name, got, c.want)
		}
	}
}

// Two nearly empty disks agree on their filler, which says nothing.
func TestFillerDoesNotMakeTwoDisksOne(t *testing.T) {
	nearlyEmpty := func(name byte) *disk.Disk {
		return twoTracks(func(n int, s *disk.Sector) {
			clear(s.Data)
			if n == 0 {
				s.Data[9] = name
			}
		})
	}
	got := disk.Compare(nearlyEmpty('A'), nearlyEmpty('B'))
	if got.Identity() != disk.OtherDisk || got.Filler != 31 {
		t.Errorf("%+v, want another disk with 31 sectors of filler", got)
	}
}

func TestLookalikeSectorsDiffer(t *testing.T) {
	read := func(data byte, volume int) []*disk.Sector {
		bytes := []byte{data, data, data, data}
		return []*disk.Sector{{Status: disk.Good, Placed: true, Address: &disk.Address{Volume: volume}, Data: bytes, Symbols: bytes}}
	}
	for name, other := range map[string][]*disk.Sector{"recorded as the complement": read(0xFF, 1), "under another header": read(0, 2)} {
		var c disk.Comparison
		c.AddTrack(read(0, 1), other)
		if c.Different != 1 {
			t.Errorf("%s: %+v", name, c)
		}
	}
}
