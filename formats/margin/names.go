package margin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

// NameTracks lists positions for people, as in "tracks 3 and 30 to 35 of side 1".
// A list that would be too long to take in is given as a count and a range.
func NameTracks(f *disk.Format, positions []disk.Pos) string {
	var sides [2][]disk.Pos
	for _, at := range positions {
		sides[at.Head&1] = append(sides[at.Head&1], disk.Pos{Quarter: at.Quarter})
	}
	front, back := nameSide(f, sides[0]), nameSide(f, sides[1])
	switch {
	case back == "" && (front == "" || f == nil || f.Heads == 1):
		return front
	case front == back:
		return front + " of both sides"
	case back == "":
		return front + " of side 0"
	case front == "":
		return back + " of side 1"
	}
	return front + " of side 0 and " + back + " of side 1"
}

func nameSide(f *disk.Format, positions []disk.Pos) string {
	const mostItems = 8
	slices.SortFunc(positions, func(a, b disk.Pos) int { return cmp.Compare(a.Quarter, b.Quarter) })
	positions = slices.Compact(positions)
	number := func(at disk.Pos) string {
		text, _, _ := strings.Cut(at.Label(f), " ")
		return text
	}
	var items []string
	for rest := positions; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Quarter-rest[n-1].Quarter <= 4 {
			n++
		}
		if n > 2 {
			items, rest = append(items, number(rest[0])+" to "+number(rest[n-1])), rest[n:]
		} else {
			items, rest = append(items, number(rest[0])), rest[1:]
		}
	}
	last := len(items) - 1
	switch {
	case len(positions) == 0:
		return ""
	case len(positions) == 1:
		return "track " + items[0]
	case len(items) == 1:
		return "tracks " + items[0]
	case len(items) > mostItems:
		return fmt.Sprintf("%d tracks from %s to %s", len(positions), number(positions[0]), number(positions[len(positions)-1]))
	}
	return "tracks " + strings.Join(items[:last], ", ") + " and " + items[last]
}
