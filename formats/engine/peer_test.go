package engine_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"testing"

	"halftrack/formats/disk"
)

// firstRevolutions returns a capture as it would be had it ended after so many revolutions.
func firstRevolutions(im *disk.Image, count int) *disk.Image {
	cut := *im
	cut.Tracks = nil
	for _, raw := range im.Tracks {
		flux := *raw.Flux
		if count+1 < len(flux.Index) {
			flux.Index = flux.Index[:count+1]
			words := 0
			for ticks := int64(0); ticks < flux.Index[count] && 2*words < len(flux.Cells); words++ {
				ticks += int64(cmp.Or(int(binary.BigEndian.Uint16(flux.Cells[2*words:])), 1<<16))
			}
			flux.Cells = flux.Cells[:2*words]
		}
		raw.Flux = &flux
		cut.Tracks = append(cut.Tracks, raw)
	}
	return &cut
}

// The counts are the sectors that Greaseweazle 1.23 reads from the first
// revolution, the first two, and all; docs/performance.md has the whole table.
func TestRealCapturesBesideGreaseweazle(t *testing.T) {
	const all = 1000
	for name, peer := range map[string][3]int{
		"damaged/bud2-t0-1.scp.gz":    {29, 31, 32},
		"damaged/msplus-early.scp.gz": {21, 21, 21},
		"damaged/msplus-late.scp.gz":  {20, 20, 20},
		"damaged/t73-5revs.scp.gz":    {3, 5, 7},
		"ibm/f6-noise.scp.gz":         {17, 17, 17},
		"ibm/msplus-warped.scp.gz":    {21, 21, 21},
		"ibm/retry-t69.scp.gz":        {12, 13, 14},
		"apple2/elephant.scp.zip":     {429, 455, 455},
	} {
		t.Run(name, func(t *testing.T) {
			capture := realCapture(t, name)
			before := &disk.Disk{}
			for i, revolutions := range []int{1, 2, all} {
				d := decode(t, firstRevolutions(capture, revolutions))
				if trustedCount(d) < peer[i] {
					t.Errorf("up to %d revolutions: %d sectors trusted, and Greaseweazle reads %d", revolutions, trustedCount(d), peer[i])
				}
				for _, s := range before.Sectors {
					now := d.Sector(s.Cyl, s.Head, s.ID)
					if s.Status.Trusted() && (now == nil || !now.Status.Trusted() || !bytes.Equal(now.Data, s.Data)) {
						t.Errorf("up to %d revolutions: sector %d/%d was trusted with fewer, and is lost or changed", revolutions, s.Cyl, s.ID)
					}
				}
				before = d
			}
		})
	}
}
