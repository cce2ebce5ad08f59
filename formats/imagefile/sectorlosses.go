package imagefile

import (
	"fmt"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/appledsk"
	"halftrack/formats/imagefile/internal/dump"
	"halftrack/formats/imagefile/internal/fdc"
)

// A detail is something beside the data that some sector images keep.
type detail int

const (
	keepsHeaders detail = 1 << iota // what each header names, and deleted-data marks
	keepsTags
	keepsVolume
)

// sectorLosses names what a sector image with these placements loses of a disk.
func sectorLosses(d *disk.Disk, placements []disk.Placement, keeps detail) []string {
	stored := make(map[*disk.Sector]int, len(placements))
	for _, p := range placements {
		stored[p.Sector] = p.Size
	}
	var losses []string
	count := func(what string, lost func(s *disk.Sector) bool) {
		n := 0
		for _, s := range d.Sectors {
			if s.Status != disk.Missing && lost(s) {
				n++
			}
		}
		if n > 0 {
			losses = append(losses, fmt.Sprintf("%s (%d of %d sectors).", what, n, len(d.Sectors)))
		}
	}
	count("Sectors that have no place in this kind of file are left out", func(s *disk.Sector) bool {
		_, ok := stored[s]
		return !ok
	})
	count("Sectors larger than their place in the file are cut short", func(s *disk.Sector) bool {
		return stored[s] > 0 && !dump.Zero(s.Data[stored[s]:])
	})
	count("Unusual data marks are lost", func(s *disk.Sector) bool {
		return s.Mark != 0 && (keeps&keepsHeaders == 0 || s.Mark != fdc.DeletedMark)
	})
	if keeps&keepsTags == 0 {
		count("Tag and label bytes are lost", func(s *disk.Sector) bool { return !dump.Zero(s.Tags) })
	}
	if keeps&keepsHeaders == 0 && dump.Encoded(d, disk.FM, disk.MFM) {
		count("Headers that name another track are lost", func(s *disk.Sector) bool { return s.Address != nil && s.Address.Cyl != s.Cyl })
	}
	return append(losses, volumeLoss(d, keeps)...)
}

func volumeLoss(d *disk.Disk, keeps detail) []string {
	volume := dump.Volume(d, -1)
	switch bam := d.Sector(17, 0, 0); {
	case volume < 0:
	case dump.Encoded(d, disk.CommodoreGCR):
		if bam != nil && bam.Status.Trusted() && volume != int(bam.Data[0xA2])<<8|int(bam.Data[0xA3]) {
			return []string{"The disk ID in the sector headers, which differs from the one in the directory, is lost."}
		}
	case dump.Encoded(d, disk.Apple62, disk.Apple53) && keeps&keepsVolume == 0 && volume != appledsk.DefaultVolume:
		return []string{fmt.Sprintf("The volume number in the sector headers, %d, is lost.", volume)}
	}
	return nil
}
