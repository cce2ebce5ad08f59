package dat_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"halftrack/catalog/dat"
)

const (
	sha1 = "0123456789abcdef0123456789abcdef01234567"
	name = "Café & Co (1985-03)(Acme)(Side A)[b2]"

	logiqx = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE datafile SYSTEM "datafile.dtd">
<datafile><header><name>Demo</name></header>
<game name="x"><description>Café &amp; Co (1985-03)(Acme)(Side A)[b2]</description>
<rom name="a(1).d64" size="174848" crc="00ABCDEF" sha1="` + sha1 + `"/><rom name="lost" status="nodump" crc="0"/></game></datafile>`
	mame = `<softwarelist name="Demo"><software name="x"><description>Café & Co (1985-03)(Acme)(Side A)[b2]</description>
<part name="flop1"><dataarea name="flop"><rom name="a(1).d64" size="0x2ab00" crc="abcdef" sha1="` + sha1 + `"/></dataarea></part></software></softwarelist>`
	text = `clrmamepro ( name "Demo" )
game (
	name "` + name + `"
	rom (name a(1).d64 size 174848 crc 00abcdef sha1 ` + sha1 + `)
)`
)

func TestEveryFormAndEncodingGivesTheSameList(t *testing.T) {
	want := &dat.List{Name: "Demo", Images: []dat.Image{{
		Name: name, Title: "Café & Co (Side A)", Year: "1985", Publisher: "Acme", File: "a(1).d64", BadDump: true,
		Checksums: dat.Checksums{Size: 174848, CRC32: "00abcdef", SHA1: sha1},
	}}}
	for _, source := range []string{logiqx, mame, text} {
		wide, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(source)
		legacy, _ := charmap.Windows1252.NewEncoder().String(source)
		for _, variant := range []string{source, "\uFEFF" + strings.ReplaceAll(source, "\n", "\r\n"), wide, legacy, source + "\n# éé \xe9"} {
			got, err := dat.Parse("file", []byte(variant))
			if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(dat.List{}, "Warning")); err != nil || diff != "" || variant == legacy && got.Warning == "" {
				t.Errorf("%.30q: %v\n%s", variant, err, diff)
			}
		}
	}
}

func TestSidesStayApartAndYearsAreRead(t *testing.T) {
	for source, want := range map[string][]string{
		`<softwarelist><software name="q"><description>Quest</description><year>1986</year>
		<part name="flop1"><feature name="part_id" value="Side A"/><dataarea><rom name="a" crc="1"/></dataarea></part>
		<part name="flop2"><dataarea><rom name="b" crc="2"/></dataarea></part></software></softwarelist>`: {"Quest (Side A) 1986", "Quest (Disk 2) 1986"},
		`game ( name Quest releaseyear 1986 rom ( name q_side_a.d64 crc 1 ) rom ( name q_side_b.d64 crc 2 ) )`: {"Quest (side a) 1986", "Quest (side b) 1986"},
		"game ( name \"Quest\x1b[2J\u009b\" year \"1986\a\" rom ( name q.d64 crc 1 ) )":                        {"Quest[2J 1986"},
	} {
		list, err := dat.Parse("file", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, image := range list.Images {
			got = append(got, image.Title+" "+image.Year)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestBadListsSayWhatIsWrong(t *testing.T) {
	for source, want := range map[string]string{
		logiqx[:len(logiqx)-30]: "cut short", text[:len(text)-1]: "line 2 is never closed", "<html></html>": "not a Logiqx", "": "not a Logiqx", "<datafile/>": "no image",
	} {
		if _, err := dat.Parse("file", []byte(source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: %v", source, err)
		}
	}
}

func TestTheStrongestChecksumDecides(t *testing.T) {
	list, err := dat.Parse("file", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	index := dat.NewIndex([]*dat.List{list})
	for file, want := range map[dat.Checksums]string{
		{Size: 174848, CRC32: "00abcdef", SHA1: sha1}: "SHA-1", {Size: 174848, CRC32: "00abcdef"}: "CRC-32",
		{Size: 174848, CRC32: "00abcdef", SHA1: strings.Repeat("f", 40)}: "", {Size: 1, CRC32: "00abcdef"}: "",
	} {
		got := ""
		for _, hit := range index.Find(file) {
			got += hit.By
		}
		if got != want {
			t.Errorf("%+v matches by %q", file, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, source := range []string{logiqx, mame, text} {
		f.Add([]byte(source))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if list, err := dat.Parse("file", data); err == nil && (list.Name == "" || len(list.Images) == 0) {
			t.Error("an empty list is no error")
		}
	})
}
