package diskdraw

import (
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/margin"
	"halftrack/formats/survey"
)

// A weakArea is a stretch of a protected track that is meant to read at random.
type weakArea struct {
	disk.Arc
	// lacksFlux says that the capture has no transitions there, and not even noise.
	lacksFlux bool
}

func findWeakAreas(t *disk.Track, profile func() survey.Layers) []weakArea {
	// A bit image spells every weak area as cells without flux, so only a long one counts as having none.
	const leastEmptyCells = 1000
	var areas []weakArea
	for _, arc := range margin.WeakAreas(t) {
		isLong := (arc.End-arc.Start)*cellsPerTurn(t) >= leastEmptyCells
		areas = append(areas, weakArea{arc, isLong && isMostlyEmpty(profile().Density, arc)})
	}
	return areas
}

func isMostlyEmpty(density []float32, arc disk.Arc) bool {
	empty, all := 0, 0
	for i, value := range density {
		if arc.Contains((float64(i) + 0.5) / float64(len(density))) {
			all++
			if value == 0 {
				empty++
			}
		}
	}
	return 2*empty > all
}

func (s *Scene) weakAreas(r *Ring) []weakArea {
	if len(r.Reads) == 0 {
		return nil
	}
	return s.measures[recordingOf(r.Track)].weak()
}

// weakName says what kind of weak area lies at a spot, or returns "" if none does.
func (s *Scene) weakName(at Spot) string {
	const reach = 0.5 / margin.Slices // A short one is drawn wider than it is.
	for _, area := range s.weakAreas(at.Ring) {
		switch {
		case !(disk.Arc{Start: area.Start, End: area.End + 2*reach}).Contains(wrap(at.Angle + reach)):
		case area.lacksFlux:
			return "no flux"
		default:
			return "weak area"
		}
	}
	return ""
}

// paintWeak paints a ring's weak areas wide enough to be seen. Where there is
// one in every gap they get less room, or they would hide the sectors.
func (p *painter) paintWeak(s *strip) {
	const few = 8
	areas, leastPoints := p.weakAreas(s.ring), 5.0
	if len(areas) > few {
		leastPoints = 1
	}
	for _, area := range areas {
		colour := p.weak
		if area.lacksFlux {
			colour = p.noFlux
		}
		s.paint(p.widened(s, area.Arc, leastPoints), colour, 1)
	}
}

func (s *Scene) weakKeys(p *palette) []Key {
	var areas []weakArea
	for _, r := range s.Rings {
		areas = append(areas, s.weakAreas(r)...)
	}
	var keys []Key
	if slices.ContainsFunc(areas, func(area weakArea) bool { return !area.lacksFlux }) {
		keys = append(keys, Key{Label: "Weak area", ink: p.weak})
	}
	if slices.ContainsFunc(areas, func(area weakArea) bool { return area.lacksFlux }) {
		keys = append(keys, Key{Label: "No flux", ink: p.noFlux})
	}
	return keys
}
