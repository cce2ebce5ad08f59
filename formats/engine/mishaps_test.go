package engine_test

import (
	"slices"
	"testing"

	"halftrack/formats/disk"
)

// reading returns what a drive gives that is on the cylinder cylAt(step) at each of so many steps.
func (r recording) reading(steps int, cylAt func(step int) int) []disk.RawTrack {
	var tracks []disk.RawTrack
	for step := range steps {
		for _, track := range r.tracks {
			if track.Step == 4*cylAt(step) {
				track.Step = step
				tracks = append(tracks, track)
			}
		}
	}
	return tracks
}

func TestALostStep(t *testing.T) {
	for _, name := range []string{"cbm-1541", "apple2-16", "pc-360"} {
		r := recordFormat(t, name, 1, 0)
		for mishap, cylAt := range map[string]func(step int) int{
			"early":               func(step int) int { return step - min(step/3, 1) },
			"late":                func(step int) int { return step - min(step/30, 1) },
			"three times":         func(step int) int { return step - min(step/8, 3) },
			"three steps at once": func(step int) int { return max(min(step, 10), step-3) },
		} {
			t.Run(name+" "+mishap, func(t *testing.T) {
				got := decode(t, imageOf(r.reading(r.truth.Format.Cyls+3, cylAt)))
				expectDisk(t, got, r.truth, name, len(r.truth.Sectors))
				expectWarning(t, got, "lost its place")
			})
		}
		t.Run(name+" and the last track not reached", func(t *testing.T) {
			got := decode(t, imageOf(r.reading(r.truth.Format.Cyls, func(step int) int { return step - min(step/9, 1) })))
			if expectCause(t, got, disk.NotCaptured); got.Complete() {
				t.Error("nothing is missed")
			}
		})
	}
}

func TestEveryOtherTrack(t *testing.T) {
	for _, name := range []string{"cbm-1541", "pc-720", "amiga-dd"} {
		r := recordFormat(t, name, 1, 0)
		tracks := r.reading(42, func(step int) int { return 2 * step })
		images := []*disk.Image{imageOf(tracks), {Tracks: tracks, StepsPerTrack: 1}}
		if name == "pc-720" {
			images = append(images, &disk.Image{Tracks: tracks, Slotted: true}, listed(t, tracks))
		}
		even := slices.DeleteFunc(slices.Clone(r.truth.Sectors), func(s *disk.Sector) bool { return s.Cyl%2 == 1 })
		for _, im := range images {
			got := decode(t, im)
			expectDisk(t, got, r.truth, name, len(even))
			expectCause(t, got, disk.NotCaptured)
			expectWarning(t, got, "every other track")
		}
	}
}

func TestAHeadAtTheWrongPlace(t *testing.T) {
	r := recordFormat(t, "pc-180", 1, 0)
	got := decode(t, imageOf(fluxOf(r.reading(7, func(step int) int { return step + 2*(step/5) }))))
	expectDisk(t, got, r.truth, "pc-180", 7*9)
	expectWarning(t, got, "read at track 5 name track 7")
	if cause := got.Sector(5, 0, 1).Cause; cause != disk.WrongTrack {
		t.Errorf("the track passed over is %q", cause)
	}
}

func TestLyingHeadersMoveNothing(t *testing.T) {
	r := recordFormat(t, "apple2-16", 1, 0)
	doubled := record(t, signed(disk.FormatNamed("apple2-16").Resized(70, 1), 1, 0))
	for name, tracks := range map[string][]disk.RawTrack{
		"a fat track":            r.reading(12, func(step int) int { return map[bool]int{true: 5, false: step}[step == 6] }),
		"a fat track at the end": r.reading(35, func(step int) int { return min(step, 33) }),
		"all name track 0":       r.reading(12, func(int) int { return 0 }),
		"numbered in half-steps": doubled.reading(35, func(step int) int { return 2 * step }),
		"a track far off":        fluxOf(r.reading(4, func(step int) int { return step + 20*(step/3) })),
	} {
		got := decode(t, &disk.Image{Tracks: tracks, StepsPerTrack: 1})
		wrongPlace := slices.ContainsFunc(got.Sectors, func(s *disk.Sector) bool { return s.Cause == disk.WrongTrack })
		if got.Layout != "one track per step" || wrongPlace || len(got.Warnings) > 0 {
			t.Errorf("%s: %q, %q", name, got.Layout, got.Warnings)
		}
	}
}

func TestAHeadThatStopsReading(t *testing.T) {
	r := recordFormat(t, "pc-360", 1, 0)
	tracks := fluxOf(r.reading(40, func(step int) int { return step }))
	for i, track := range tracks {
		if track.Head == 1 && track.Step >= 25 {
			tracks[i].Flux = &disk.Flux{TickNS: 25, Indexed: true, Index: track.Flux.Index}
		}
	}
	got := decode(t, imageOf(tracks))
	expectDisk(t, got, r.truth, "pc-360", (40+25)*9)
	expectCause(t, got, disk.NotCaptured)
	expectWarning(t, got, "from track 25 side 1 on")
}

func TestAHeadThatStopsMoving(t *testing.T) {
	for name, r := range map[string]recording{
		"a 1541 disk":              recordFormat(t, "cbm-1541", 1, 0),
		"a disk that says nothing": record(t, storedAs(disk.FormatNamed("pc-180"), 1)),
	} {
		for _, last := range []int{0, 20} {
			got := decode(t, imageOf(fluxOf(r.reading(r.truth.Format.Cyls, func(step int) int { return min(step, last) }))))
			_, wrong := score(got, r.truth)
			if got.Assessment() != disk.Incomplete || got.HasProtection() || len(wrong) > 0 {
				t.Errorf("%s, stuck at %d: %s (%s), protection %t, %d wrong", name, last, got.Assessment(), got.Verdict(), got.HasProtection(), len(wrong))
			}
			expectWarning(t, got, "stopped moving")
		}
	}
}
