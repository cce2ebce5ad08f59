package survey

import (
	"math"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
)

// maxDensityMisfit is the mean share by which a disk's tracks may differ in
// density from a format's, and still be taken for that machine's. Drives differ
// by 3%, and protections pack up to 12% more. Guarded by TestTrackImage.
const maxDensityMisfit = 0.14

// TrackImage returns the extension, with the dot, of the file that keeps a disk's
// tracks cell for cell. For a disk with no known sector it goes by the density of
// the tracks; with no recording at all it is ".scp".
func TrackImage(d *disk.Disk) string {
	f := LikelyFormat(d)
	switch {
	case f != nil:
		return codecs.Traits(f.Encoding).TrackImage(f.Heads)
	case len(densities(d)) > 0:
		return codecs.Traits("").TrackImage(1)
	}
	return ".scp"
}

// LikelyFormat returns a disk's format or, if it has no known sector, that of the
// one-headed drive whose tracks are as dense as its own. It may be nil.
func LikelyFormat(d *disk.Disk) *disk.Format {
	if d.Format != nil {
		return d.Format
	}
	measured := densities(d)
	if len(d.Sources) > 0 && d.Sources[0].Format != nil && (len(measured) == 0 || d.Sources[0].Tracks[0].Bits != nil) {
		return d.Sources[0].Format
	}
	var best *disk.Format
	least := maxDensityMisfit
	for _, f := range disk.Formats() {
		if !codecs.Traits(f.Encoding).OneSided || len(measured) == 0 {
			continue
		}
		var misfit float64
		for at, cells := range measured {
			zone := f.Zone(at.Cyl())
			misfit += math.Abs(cells*zone.CellNS/zone.TurnNS()-1) / float64(len(measured))
		}
		if misfit < least {
			best, least = f, misfit
		}
	}
	return best
}

// densities returns the cells in a revolution of each recording.
func densities(d *disk.Disk) map[disk.Pos]float64 {
	cells := map[disk.Pos]float64{}
	for _, t := range d.Tracks {
		if t.Recorded() && len(t.Reads) > 0 && t.Reads[0].CellNS > 0 {
			cells[t.Pos] = t.Reads[0].TurnNS() / t.Reads[0].CellNS
		}
	}
	return cells
}
