package diskdraw

import (
	"fmt"
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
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
			reads++
			if r.Reads[0].Flux != nil {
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

// A heatScale turns a layer's measure, from 0 to top, into colour.
type heatScale struct {
	*ramp
	top               float32
	lowText, highText string
}

// heat returns the scale of the Density or Instability layer, or nil for another.
func (s *Scene) heat(l Layer) *heatScale {
	switch l {
	case Instability:
		return &heatScale{newRamp(0x16305C, 0x5B3391, 0xB83779, 0xF1702F, 0xFBC53A, 0xFFFBD0), 1, "Same every turn", "Never the same"}
	case Density:
		const highDensityCells = 140_000
		top := float32(0.32)
		if slices.ContainsFunc(s.Rings, func(r *Ring) bool { return r.home && cellsPerTurn(r.Track) > highDensityCells }) {
			top *= 2
		}
		return &heatScale{newRamp(0x1A0B33, 0x453781, 0x2E6D8E, 0x21A585, 0x8AD547, 0xFDE725), top, "No flux", fmt.Sprintf("%.0f per ms", top*1000)}
	}
	return nil
}

// Value returns what a layer measures at a spot, as in "margin 42% (marginal)",
// or "" if it measures nothing there.
func (s *Scene) Value(at Spot, l Layer) string {
	if at.Ring == nil || len(at.Ring.Reads) == 0 {
		return ""
	}
	if l != Density && l != Instability {
		if !at.Ring.IsMeasured() {
			return ""
		}
		return s.marginValue(at, l)
	}
	layers, bin := s.profile(at.Ring.Track), int(at.Angle*profileBins)%profileBins
	switch {
	case l == Density && !isNaN(layers.Density[bin]):
		return fmt.Sprintf("%.0f transitions per ms", 1000*layers.Density[bin])
	case l == Instability && !isNaN(layers.Instability[bin]):
		return fmt.Sprintf("%.0f%% differs between revolutions", 100*layers.Instability[bin])
	}
	return ""
}

func (s *Scene) marginValue(at Spot, l Layer) string {
	// A flaw is drawn wider than it is, and should be as easy to point at.
	const reach = 0.75 / margin.Slices
	measured := s.Margin(at.Ring.Track)
	if l == Structure && slices.ContainsFunc(measured.Splices, func(angle float64) bool { return math.Abs(angle-at.Angle) < reach }) {
		return "write splice"
	}
	value, near := measured.At(at.Angle), measured.Least(disk.Arc{Start: at.Angle - reach, End: at.Angle + reach})
	if margin.GradeOf(near) > margin.Good {
		value = near
	}
	if isNaN(value) {
		return ""
	}
	return "margin " + DescribeMargin(value)
}

// DescribeMargin spells a margin, as in "42% (marginal)".
func DescribeMargin(value float32) string {
	return fmt.Sprintf("%d%% (%s)", int(100*value), margin.GradeOf(value))
}
