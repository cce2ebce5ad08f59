package listing

import (
	"slices"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/widgets/diskdraw"
)

// open returns the last revolution of a track, with or without the help of its codec.
func open(t *testing.T, name string, cyl int, useCodec bool) (*Track, *disk.Track) {
	t.Helper()
	d, err := imagefile.Load(t.Context(), engine.Options{}, corpustest.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	track := d.Track(disk.TrackPos(cyl, 0))
	revolutions := diskdraw.Revolutions(track)
	pulses := diskdraw.NewScene(d).Pulses(track, revolutions[len(revolutions)-1])
	if !useCodec {
		return NewTrack(pulses, pulses, nil, 4000), track
	}
	return NewTrack(pulses, pulses, codecs.ForScheme(track.Scheme()), 4000), track
}

func find(t *testing.T, l *Listing, text string) []int {
	t.Helper()
	pattern, err := ParsePattern(text)
	if err != nil {
		t.Fatal(err)
	}
	return l.Find(pattern)
}

func TestRealTracksAreSpelledAsTheirMachinesDo(t *testing.T) {
	for _, c := range []struct {
		name            string
		useCodec        bool
		framing         Framing
		mark            string
		length, sectors int
	}{
		{"apple2/superdom.scp.zip", true, Nibbles, "D5 AA 96", 3, 16},
		{"apple2/superdom.scp.zip", false, Nibbles, "$D5 $AA $96", 3, 16},
		{"c64/enhancer2000.g64", true, RawBytes, "FF 52", 1, 21},
		{"c64/enhancer2000.g64", false, RawBytes, "ff52", 1, 21},
		{"ibm/sectortest360.hfe", true, Decoded, "A1 A1 A1 FE", 4, 9},
		{"other/atari8-fm-formatted.scp.zip", true, Decoded, "00 FE", 1, 18},
	} {
		track, decoded := open(t, c.name, 3, c.useCodec)
		l := track.List(track.Likeliest())
		pattern, _ := ParsePattern(c.mark) // find checks the spelling.
		headers := 0
		for _, at := range find(t, l, c.mark) {
			end := at + len(pattern)
			if end+2 > len(l.Bytes) || l.Parts[end-1] != diskdraw.MarkPart || l.Parts[end+1] != diskdraw.HeaderPart {
				continue
			}
			onHeader := func(s disk.Span) bool { return s.Kind == disk.HeaderSpan && s.Contains(l.Arc(end+2, end+3).Start) }
			if l.Parts[end-c.length] == diskdraw.MarkPart && slices.ContainsFunc(decoded.Spans, onHeader) && l.At(l.Arc(end, end+1).Start) == end {
				headers++
			}
		}
		data := len(slices.DeleteFunc(slices.Clone(l.Parts), func(p diskdraw.Part) bool { return p != diskdraw.DataPart }))
		if track.Likeliest() != c.framing || headers != c.sectors || data < len(l.Parts)*2/3 {
			t.Errorf("%s, codec %t: %s with %d headers in their places and %d of %d bytes of data",
				c.name, c.useCodec, track.Likeliest(), headers, data, len(l.Parts))
		}
	}
}

// An RWTS18 track has six sectors, each with the address mark D5 9D.
func TestATrackWithNoKnownSectors(t *testing.T) {
	track, _ := open(t, "originals/wings-of-fury-b.woz", 3, false)
	l := track.List(track.Likeliest())
	marks := slices.DeleteFunc(find(t, l, "D5 9D ?? ?? ?? AA"), func(at int) bool { return l.Parts[at] != diskdraw.MarkPart })
	if len(marks) < 5 || len(marks) > 6 || !slices.Contains(l.Zeros, 2) {
		t.Errorf("%s with %d address marks", track.Likeliest(), len(marks))
	}
}

func TestAnEmptyTrackAndBadPatterns(t *testing.T) {
	for _, framing := range Framings() {
		l := NewTrack(nil, nil, codecs.All()[0], 4000).List(framing)
		if len(l.Bytes) != 0 || l.At(0.5) != 0 || len(find(t, l, "FF")) != 0 {
			t.Errorf("%s: %v", framing, l)
		}
	}
	for _, text := range []string{"D", "D5 A", "GG", "é", "+1"} {
		if _, err := ParsePattern(text); err == nil {
			t.Errorf("%q is taken for bytes", text)
		}
	}
}
