package woz

import (
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/applesauce"
	"halftrack/formats/imagefile/internal/ring"
)

// widthsField lists, as in "0-0.5 0.75-1.5", the stretches over which each track
// can be read, where those are not the usual ones. Protections test for them.
const widthsField = "Track widths"

// A run is the neighbouring quarter-tracks, from first to last, that share a track.
type run struct{ first, last int }

func runsOf(m *applesauce.Map) []run {
	var runs []run
	for at, track := range m {
		switch {
		case track == nil:
		case at > 0 && m[at-1] == track:
			runs[len(runs)-1].last = at
		default:
			runs = append(runs, run{at, at})
		}
	}
	return runs
}

// homes returns where a run's track belongs: on the whole or half-track nearest
// its middle. One too wide for a single head belongs on each whole track under it.
func (r run) homes() []int {
	const widest = 5
	switch twiceMiddle := r.first + r.last; {
	case r.first == r.last:
		return []int{r.first}
	case r.last-r.first < widest && twiceMiddle%8 > 2 && twiceMiddle%8 < 6:
		return []int{twiceMiddle/8*4 + 2}
	case r.last-r.first < widest:
		return []int{(twiceMiddle + 4) / 8 * 4}
	}
	var homes []int
	for at := (r.first + 3) &^ 3; at <= r.last; at += 4 {
		homes = append(homes, at)
	}
	return homes
}

// addQuarters gives an image the tracks of a 5.25-inch disk.
func addQuarters(im *disk.Image, m *applesauce.Map) {
	im.StepsPerTrack = 4
	runs := runsOf(m)
	var widths []string
	for _, r := range runs {
		for _, at := range r.homes() {
			im.Tracks = append(im.Tracks, disk.RawTrack{Step: at, Bits: m[at].Bits, Flux: m[at].Flux})
		}
		// A drive that steps by half-tracks reads it at these too.
		for at := (r.first + 1) &^ 1; at <= r.last; at += 2 {
			if !slices.Contains(r.homes(), at) {
				im.Tracks = append(im.Tracks, disk.RawTrack{Step: at, Bits: m[at].Bits, Flux: m[at].Flux, Echo: true})
			}
		}
		widths = append(widths, fmt.Sprintf("%g-%g", float64(r.first)/4, float64(r.last)/4))
	}
	if !slices.Equal(runs, runsOf(quarterMap(im))) {
		im.Set(widthsField, strings.Join(widths, " "))
	}
}

// quarterMap returns the map of a 5.25-inch disk. Unless the image says how
// wide its tracks are, each also fills the free quarter-track on either side,
// where a real head would read it.
func quarterMap(im *disk.Image) *applesauce.Map {
	var homes applesauce.Map
	stored := map[applesauce.Track]*applesauce.Track{}
	for _, track := range im.Tracks {
		at := ring.PosOf(im, track)
		if at.Head != 0 || track.Echo && im.Get(widthsField) != "" {
			continue
		}
		homes.Place(at.Quarter, track)
		if at.Quarter < 0 || at.Quarter >= len(homes) || homes[at.Quarter] == nil {
			continue
		}
		// Positions that read one recording share its place in the file.
		placed := homes[at.Quarter]
		if stored[*placed] == nil {
			stored[*placed] = placed
		}
		homes[at.Quarter] = stored[*placed]
	}
	m := homes
	for width := range strings.FieldsSeq(im.Get(widthsField)) {
		var first, last float64
		if _, err := fmt.Sscanf(width, "%g-%g", &first, &last); err != nil || !(0 <= first && first <= last && 4*last < applesauce.MapSize) {
			continue
		}
		r := run{int(4 * first), int(4 * last)}
		track := homes[r.homes()[0]]
		for at := r.first; at <= r.last && track != nil; at++ {
			m[at], homes[at] = track, nil
		}
	}
	for _, whole := range []bool{true, false} { // A whole track has first claim.
		for at, track := range homes {
			for _, beside := range []int{at - 1, at + 1} {
				if (at%4 == 0) == whole && beside >= 0 && beside < len(m) && m[beside] == nil {
					m[beside] = track
				}
			}
		}
	}
	return &m
}
