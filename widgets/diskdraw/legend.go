package diskdraw

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
)

// A Key is one entry of a legend.
type Key struct {
	// Label follows the swatch. Before precedes it, on the scale of a heat map.
	Before, Label string
	ink           ink
	ramp          *ramp
	// graded marks a scale of margins.
	graded bool
}

// Legend explains the colours that a layer has on this disk, with the number of
// sectors of each status.
func (s *Scene) Legend(l Layer, dark bool) []Key {
	p := paletteFor(dark)
	heat := s.heat(l)
	switch {
	case heat != nil:
		return []Key{{Before: heat.lowText, Label: heat.highText, ramp: heat.ramp}}
	case l == Structure:
		keys := []Key{{Label: "Sync", ink: p.sync}, {Label: "Header", ink: p.header}, {Label: "Data", ink: p.data}, {Label: "Gap", ink: p.gap}}
		if s.Lacks(Quality) == "" {
			keys = append(keys, Key{Label: "Write splice", ink: p.splice})
		}
		return keys
	case l == Quality:
		return slices.Concat([]Key{marginKey(p.quality)}, s.statusKeys(dark, s.IsLost), s.weakKeys(p))
	}
	var keys []Key
	hasMargins := len(s.Rings) > 0 && s.Lacks(Quality) == ""
	if hasMargins {
		keys = append(keys, marginKey(p.margins))
	}
	keys = append(keys, s.statusKeys(dark, func(sector *disk.Sector) bool {
		if sector.Status == disk.Good {
			return !hasMargins && s.natureOf(s.Find(sector).Ring) == ordinary
		}
		return !s.IsUnread(sector) && !s.ByDesign(sector) && s.isDrawn(s.Find(sector).Ring, sector)
	})...)
	return slices.Concat(keys, s.designKeys(p), s.weakKeys(p))
}

func marginKey(r *ramp) Key { return Key{Before: "Margin 0", Label: "100%", ramp: r, graded: true} }

// statusKeys has a key for each status among the sectors that pass a test.
func (s *Scene) statusKeys(dark bool, counted func(*disk.Sector) bool) []Key {
	counts := map[disk.Status]int{}
	for _, sector := range s.Disk.Sectors {
		if counted(sector) {
			counts[sector.Status]++
		}
	}
	var keys []Key
	for _, status := range disk.Statuses() {
		if counts[status] > 0 {
			key := StatusKey(status, dark)
			key.Label += fmt.Sprintf(" %d", counts[status])
			keys = append(keys, key)
		}
	}
	return keys
}

// designKeys explains whatever is neither an ordinary sector nor damage.
func (s *Scene) designKeys(p *palette) []Key {
	var keys []Key
	add := func(label string, colour ink, isOn func(r *Ring) bool) {
		if slices.ContainsFunc(s.Rings, isOn) {
			keys = append(keys, Key{Label: label, ink: colour})
		}
	}
	is := func(kind nature) func(*Ring) bool { return func(r *Ring) bool { return s.natureOf(r) == kind } }
	add(fmt.Sprintf("Not read %d", s.count(s.IsUnread)), p.medium, func(r *Ring) bool { return slices.ContainsFunc(r.Sectors, Unread) })
	add("Other format", p.foreign, func(r *Ring) bool { return slices.ContainsFunc(r.Sectors, s.foreign) })
	add("Leftover", p.leftover, is(leftover))
	add("Own marks", p.altered, is(altered))
	add("Own recording", p.recorded, func(r *Ring) bool { return s.natureOf(r) == unknown || s.hasUnknownParts(r) })
	add("Half-track", p.halfTrack, is(halfTrack))
	add("Fat track", p.fatTrack, is(fatTrack))
	planted := s.count(func(sector *disk.Sector) bool { return sector.Placed && s.ByDesign(sector) })
	add(fmt.Sprintf("Error by design %d", planted), p.deliberate, func(*Ring) bool { return planted > 0 })
	add("Unformatted", p.blank, func(r *Ring) bool { return r.Whole() && s.natureOf(r) == unrecorded })
	return keys
}

func (s *Scene) count(test func(*disk.Sector) bool) (count int) {
	for _, sector := range s.Disk.Sectors {
		if test(sector) {
			count++
		}
	}
	return count
}

// Verdict is the disk's verdict, but like the legend it tells the sectors that
// were not read from those that are missing.
func (s *Scene) Verdict() string {
	missing, unread := s.Disk.Count()[disk.Missing], s.count(Unread)
	if unread == 0 {
		return s.Disk.Verdict()
	}
	apart := fmt.Sprintf(", %d not read", unread)
	if missing > unread {
		apart = fmt.Sprintf(", %d missing%s", missing-unread, apart)
	}
	return strings.Replace(s.Disk.Verdict(), fmt.Sprintf(", %d missing", missing), apart, 1)
}

// StatusKey returns the legend's entry for a status.
func StatusKey(status disk.Status, dark bool) Key {
	name := string(status)
	return Key{Label: strings.ToUpper(name[:1]) + name[1:], ink: paletteFor(dark).status(status)}
}

// Size is that of the key's swatch, in points.
func (k Key) Size() (width, height float64) {
	if k.ramp != nil {
		return 170, 16
	}
	return 18, 14
}

// Swatch draws the key's colour and pattern, with so many pixels to a point.
func (k Key) Swatch(scale float64, dark bool) *image.RGBA {
	width, height := k.Size()
	c := newCanvas(Sheet{int(width * scale), int(height * scale), scale, dark})
	c.swatch(k, c.Rect)
	return c.RGBA
}

func (c *canvas) swatch(k Key, r image.Rectangle) {
	c.fill(r, c.hub)
	r = r.Inset(1)
	if k.ramp == nil {
		c.fill(r, k.ink)
		return
	}
	for x := range r.Dx() {
		c.fill(image.Rect(r.Min.X+x, r.Min.Y, r.Min.X+x+1, r.Max.Y), k.ramp.at(float32(x)/float32(r.Dx())))
	}
	if k.graded {
		c.markGrades(k.ramp, r)
	}
}

// gradeLimits are the margins at which the grades meet, with the ends of the scale.
var gradeLimits = [...]float64{0, margin.MarginalFrom, margin.GoodFrom, 1}

// markGrades parts a scale of margins into its grades, and names them.
func (c *canvas) markGrades(colours *ramp, r image.Rectangle) {
	x := func(share float64) float64 { return float64(r.Min.X) + share*float64(r.Dx()) }
	for i, from := range gradeLimits[:3] {
		middle := (from + gradeLimits[i+1]) / 2
		if i > 0 {
			c.fill(image.Rect(int(x(from)), r.Min.Y, int(x(from))+max(c.px(1), 1), r.Max.Y), c.background)
		}
		at := Point{x(middle), float64(r.Min.Y+r.Max.Y)/2 - c.scale}
		c.write(margin.GradeOf(float32(middle)).String(), at, 10.5, alignCentre, colours.at(float32(middle)).contrast())
	}
}
