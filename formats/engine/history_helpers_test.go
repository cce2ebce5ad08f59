package engine_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/disk"
	"halftrack/formats/internal/disktest"
	"halftrack/formats/master"
)

// signed returns a sector image of a whole disk that says what it is. Its
// headers have the given volume number or disk ID, unless that is 0.
func signed(f *disk.Format, seed uint64, volume int) *disk.Image {
	im := storedAs(f, seed)
	disktest.Sign(im)
	for i, s := range im.Sectors {
		if volume != 0 {
			im.Sectors[i].Address = &disk.Address{Cyl: s.Cyl, Head: s.Head, Volume: volume}
		}
	}
	return im
}

// A recording is a disk's contents, and its tracks as bits.
type recording struct {
	truth  *disk.Disk
	tracks []disk.RawTrack
}

func record(t *testing.T, im *disk.Image) recording {
	t.Helper()
	truth := decode(t, im)
	return recording{truth, master.Bits(truth).Tracks}
}

func recordFormat(t *testing.T, name string, seed uint64, volume int) recording {
	t.Helper()
	return record(t, signed(disk.FormatNamed(name), seed, volume))
}

// at returns the tracks as a drive would number them. Place gives the step for
// each, or a negative number to leave it out.
func (r recording) at(place func(cyl, head int) int) []disk.RawTrack {
	var tracks []disk.RawTrack
	for _, track := range r.tracks {
		track.Step = place(track.Step/4, track.Head)
		if track.Step >= 0 {
			tracks = append(tracks, track)
		}
	}
	return tracks
}

// only returns the tracks that pass a test, one to a step.
func (r recording) only(keep func(cyl, head int) bool) []disk.RawTrack {
	return r.at(func(cyl, head int) int {
		if !keep(cyl, head) {
			return -1
		}
		return cyl
	})
}

func (r recording) all() []disk.RawTrack { return r.at(func(cyl, _ int) int { return cyl }) }

// imageOf returns an image that does not say how its steps are spaced.
func imageOf(tracks ...[]disk.RawTrack) *disk.Image {
	return &disk.Image{Tracks: slices.Concat(tracks...)}
}

// fluxOf returns ideal flux of some tracks.
func fluxOf(tracks []disk.RawTrack) []disk.RawTrack {
	flux := slices.Clone(tracks)
	for i, track := range flux {
		flux[i].Flux, flux[i].Bits = track.Bits.Flux(2), nil
	}
	return flux
}

// listed returns tracks as an IMD file has them: sectors with their headers, and no format.
func listed(t *testing.T, tracks []disk.RawTrack) *disk.Image {
	t.Helper()
	im := &disk.Image{}
	for _, raw := range tracks {
		alone := decode(t, &disk.Image{Tracks: []disk.RawTrack{{Bits: raw.Bits}}, StepsPerTrack: 1})
		for _, s := range alone.Tracks[0].Sectors {
			if s.Address == nil {
				continue
			}
			data := s.Data
			if alone.Format.Inverted {
				data = disk.Invert(data)
			}
			im.Sectors = append(im.Sectors, disk.Sector{
				Cyl: raw.Step, Head: raw.Head, ID: s.ID, Encoding: s.Encoding, Data: data, Status: disk.Good, Address: s.Address,
			})
		}
	}
	return im
}

// scratched returns a track with a stretch wiped, given as shares of a revolution.
func scratched(track disk.RawTrack, from, to float64) disk.RawTrack {
	wiped := *track.Bits
	wiped.Data = slices.Clone(wiped.Data)
	clear(wiped.Data[int(from*float64(len(wiped.Data))):int(to*float64(len(wiped.Data)))])
	track.Bits = &wiped
	return track
}

// expectDisk fails unless a disk has the format, so many of the truth's sectors, and none wrong.
func expectDisk(t *testing.T, got, truth *disk.Disk, format string, right int) {
	t.Helper()
	found, wrong := score(got, truth)
	if got.Format == nil || got.Format.Name != format || len(got.Sectors) != len(truth.Sectors) || found != right || len(wrong) > 0 {
		t.Fatalf("%s: %s, %d right and %d wrong; want %s with %d of %d", cmp.Or(got.Format, &disk.Format{}).Name, got.Verdict(), found, len(wrong), format, right, len(truth.Sectors))
	}
}

func expectWarning(t *testing.T, d *disk.Disk, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(d.Warnings, "\n"), text) {
		t.Errorf("the warnings are %q, want %q", d.Warnings, text)
	}
}

// expectCause fails unless every faulty sector has the cause.
func expectCause(t *testing.T, d *disk.Disk, cause disk.Cause) {
	t.Helper()
	for _, s := range d.Sectors {
		if s.Status.Faulty() && s.Cause != cause {
			t.Fatalf("sector %d/%d/%d is %s for the cause %q, want %q", s.Cyl, s.Head, s.ID, s.Status, s.Cause, cause)
		}
	}
}
