package diskdraw

import (
	"slices"
	"strings"
	"testing"

	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
)

func legendLabels(s *Scene) (labels []string) {
	for _, key := range s.Legend(Status, false) {
		labels = append(labels, key.Label)
	}
	return labels
}

func TestEachTrickOfTheProtectedDemoIsNamedAndNoneIsDamage(t *testing.T) {
	disks := demo.Disks()
	protected := disks[slices.IndexFunc(disks, func(d demo.Disk) bool { return d.Name == "protected" })]
	d, err := engine.Decode(t.Context(), engine.Options{}, protected.Recording())
	if err != nil {
		t.Fatal(err)
	}
	scene := NewScene(d) // It lacks the two empty tracks, as a capture does before its end.
	for _, label := range []string{"Own marks", "Own recording", "Half-track", "Fat track", "Weak area", "No flux"} {
		if !slices.Contains(legendLabels(scene), label) {
			t.Errorf("the legend lacks %q: %q", label, legendLabels(scene))
		}
	}
	g, ring := glanceAt(scene, false), scene.Band(disk.TrackPos(29, 0))
	if signal, _ := scene.Signal(); signal != "good on all tracks" || g.share("warm") > 0 {
		t.Errorf("the signal is %s, and %.2f%% is drawn as worse than good", signal, 100*g.share("warm"))
	}
	// The demo has 2,500 weak cells and 2,800 without flux, of 51,000.
	thousandths := map[string]int{}
	for i := range 1000 {
		at := Spot{Ring: ring, Angle: float64(i) / 1000}
		for words := range strings.SplitSeq(strings.TrimPrefix(scene.Explain(at), "Track 29: "), ", ") {
			thousandths[words]++
		}
	}
	if abs(thousandths["weak area"]-49) > 6 || abs(thousandths["no flux"]-55) > 6 {
		t.Errorf("pointing round the weak track gives %v", thousandths)
	}
}

func TestRealOriginalsAreDrawnAsRecordedAndNotAsDamage(t *testing.T) {
	for name, want := range map[string]struct {
		leastBlue float64
		labels    []string
	}{
		"originals/glutton.woz":           {0.5, []string{"Own recording", "Half-track"}},
		"originals/wings-of-fury-a.woz":   {0.9, []string{"Own marks"}},
		"originals/accolade-comics-a.woz": {0.03, []string{"Fat track"}},
		"originals/champ-lode-runner.g64": {0.03, []string{"Own recording", "Error by design 21", "No flux"}},
		"apple2/woztest-congobongo.woz":   {0.9, []string{"Own marks", "Weak area", "No flux"}},
	} {
		g := glanceAt(corpusScene(t, name), false)
		if blue, warm := g.share("blue"), g.share("warm"); blue < want.leastBlue || warm > 0 || g.hub() != paletteFor(false).recorded {
			t.Errorf("%s: %.0f%% is blue and %.2f%% warm, and the hub is %06x", name, 100*blue, 100*warm, g.hub())
		}
		for _, label := range want.labels {
			if !slices.Contains(legendLabels(g.Scene), label) {
				t.Errorf("%s: the legend lacks %q: %q", name, label, legendLabels(g.Scene))
			}
		}
	}
}

func TestWhatAnEarlierFormatLeftIsNeitherDiskNorDamage(t *testing.T) {
	for name, at := range map[string]disk.Pos{
		"geometry/old_1571_side.scp.gz":    disk.TrackPos(10, 1),
		"geometry/old_tracks_36_40.scp.gz": disk.TrackPos(37, 0),
	} {
		g := glanceAt(corpusScene(t, name), false)
		ring := g.Band(at)
		spot := Spot{Ring: ring, Sector: ring.SectorAt(0.25), Angle: 0.25}
		if !slices.Contains(legendLabels(g.Scene), "Leftover") || !strings.HasSuffix(g.Explain(spot), ": left over from an earlier format") {
			t.Errorf("%s: the legend is %q, and pointing gives %q", name, legendLabels(g.Scene), g.Explain(spot))
		}
		c := pixel(g.picture, g.projection.Point(ring, spot.Angle))
		if max(c.R, c.G, c.B)-min(c.R, c.G, c.B) > 25 || g.hub() != paletteFor(false).good {
			t.Errorf("%s: the leftover is %v and not grey, or the hub is %06x", name, c, g.hub())
		}
	}
}
