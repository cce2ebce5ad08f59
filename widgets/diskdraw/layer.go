package diskdraw

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"halftrack/formats/disk"
)

// A Layer is what the colours of a picture mean. The values are those of the
// command line.
type Layer string

// The layers.
const (
	Status      Layer = "status"
	Structure   Layer = "structure"
	Quality     Layer = "quality"
	Density     Layer = "density"
	Instability Layer = "instability"
)

// Layers lists the layers.
func Layers() []Layer { return []Layer{Status, Structure, Quality, Density, Instability} }

// Title is the layer's name for people.
func (l Layer) Title() string {
	switch l {
	case Structure:
		return "Structure"
	case Quality:
		return "Signal quality"
	case Density:
		return "Flux density"
	case Instability:
		return "Instability"
	}
	return "Sector status"
}

// Lacks says why the disk has nothing to show on a layer, or returns "".
func (s *Scene) Lacks(l Layer) string {
	var reads, flux, turns int
	for _, r := range s.Rings {
		if len(r.Reads) > 0 {
			if reads++; r.Reads[0].Flux != nil {
				flux, turns = flux+1, max(turns, len(Revolutions(r.Track)))
			}
		}
	}
	switch {
	case l == Status || l == "" || len(s.Rings) == 0:
		return ""
	case reads == 0:
		return "A sector image does not hold the recording."
	case flux == 0 && (l == Quality || l == Instability):
		return "A bit image does not hold the timing."
	case turns < 2 && l == Instability:
		return "The capture has only one revolution."
	}
	return ""
}

// A heatScale turns a layer's measure into colour.
type heatScale struct {
	*ramp
	low, high         float32
	lowText, highText string
}

// heat returns a layer's scale, or nil if it is not a heat map.
func (s *Scene) heat(l Layer) *heatScale {
	fire := func() *ramp { return newRamp(0x16305C, 0x5B3391, 0xB83779, 0xF1702F, 0xFBC53A, 0xFFFBD0) }
	switch l {
	case Quality:
		return &heatScale{fire(), 0.02, 0.2, "Timing error 2%", "20% of a cell"}
	case Instability:
		return &heatScale{fire(), 0, 1, "Same every turn", "Never the same"}
	case Density:
		const highDensityCells = 140_000
		top := float32(0.32)
		if slices.ContainsFunc(s.Rings, func(r *Ring) bool { return r.home && cellsPerTurn(r.Track) > highDensityCells }) {
			top *= 2
		}
		return &heatScale{newRamp(0x1A0B33, 0x453781, 0x2E6D8E, 0x21A585, 0x8AD547, 0xFDE725), 0, top, "No flux", fmt.Sprintf("%.0f per ms", top*1000)}
	}
	return nil
}

// A Key is one entry of a legend.
type Key struct {
	// Label follows the swatch. Before precedes it, on the scale of a heat map.
	Before, Label string
	ink           ink
	ramp          *ramp
}

// Legend explains a layer's colours, with the number of sectors of each status.
func (s *Scene) Legend(l Layer, dark bool) []Key {
	p := paletteFor(dark)
	if heat := s.heat(l); heat != nil {
		return []Key{{Before: heat.lowText, Label: heat.highText, ramp: heat.ramp}}
	}
	if l == Structure {
		return []Key{{Label: "Sync", ink: p.sync}, {Label: "Header", ink: p.header}, {Label: "Data", ink: p.data}, {Label: "Gap", ink: p.gap}}
	}
	counts, unread := s.Disk.Count(), s.unread()
	counts[disk.Missing] -= unread
	var keys []Key
	for _, status := range disk.Statuses() {
		key := StatusKey(status, dark)
		if counts[status] > 0 {
			key.Label += fmt.Sprintf(" %d", counts[status])
		}
		if counts[status] > 0 || status != disk.Unwritten {
			keys = append(keys, key)
		}
	}
	if unread > 0 {
		keys = append(keys, Key{Label: fmt.Sprintf("Not read %d", unread), ink: p.medium})
	}
	if slices.ContainsFunc(s.Rings, func(r *Ring) bool { return slices.ContainsFunc(r.Sectors, s.foreign) }) {
		keys = append(keys, Key{Label: "Other format", ink: p.foreign})
	}
	if slices.ContainsFunc(s.Rings, func(r *Ring) bool { return len(r.Sectors) == 0 && r.CellNS > 0 }) {
		keys = append(keys, Key{Label: "No sectors", ink: p.recorded})
	}
	return keys
}

func (s *Scene) unread() (count int) {
	for _, sector := range s.Disk.Sectors {
		if Unread(sector) {
			count++
		}
	}
	return count
}

// Verdict is the disk's verdict, but like the legend it tells the sectors that
// were not read from those that are missing.
func (s *Scene) Verdict() string {
	missing, unread := s.Disk.Count()[disk.Missing], s.unread()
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

// foreign reports whether a sector is a good one of a further format on the disk.
func (s *Scene) foreign(sector *disk.Sector) bool {
	f := s.Disk.Format
	return f != nil && sector.Encoding != f.Encoding && sector.Status == disk.Good &&
		s.Disk.Sector(sector.Cyl, sector.Head, sector.ID) != sector
}

// Size is that of the key's swatch, in points.
func (k Key) Size() (width, height float64) {
	if k.ramp != nil {
		return 160, 14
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
}
