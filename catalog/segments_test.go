package catalog

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// mergeWords makes segments of the lists that wait, however few they are.
func mergeWords(tb testing.TB, l *Library) {
	tb.Helper()
	must(tb, l.write(tb.Context(), func(c *change) error {
		c.makeSegment(recordWords)
		c.makeSegment(textWords)
		return nil
	}))
}

func TestSearchFollowsEditsAndPurgesAcrossSegments(t *testing.T) {
	random, names := rand.New(rand.NewPCG(5, 6)), []string{"apple", "pear", "plum"}
	l, titles := newLibrary(t), map[int64]string{}
	for range 60 {
		title, ids := names[random.IntN(3)], slices.Sorted(maps.Keys(titles))
		switch step := random.IntN(8); {
		case step < 3 || len(ids) == 0:
			id, err := l.AddRecord(t.Context(), Details{Title: title})
			must(t, err)
			titles[id] = title
		case step < 5:
			id := ids[random.IntN(len(ids))]
			must(t, l.Update(t.Context(), func(d *Details) { d.Title = title }, id))
			titles[id] = title
		case step < 6:
			id := ids[random.IntN(len(ids))]
			must(t, errors.Join(l.Remove(t.Context(), id), l.Purge(t.Context(), id)))
			delete(titles, id)
		default:
			mergeWords(t, l)
		}
		for _, name := range names {
			want := slices.DeleteFunc(slices.Sorted(maps.Keys(titles)), func(id int64) bool { return titles[id] != name })
			wantEqual(t, search(t, l, Query{Text: name[1:]}), want)
		}
		must(t, l.checkWords(t.Context()))
	}
	must(t, l.Update(t.Context(), func(d *Details) { d.Title = "last" }, slices.Collect(maps.Keys(titles))...))
	left, err := one[int](t.Context(), &l.db, "SELECT count(*) + (SELECT count(*) FROM word_common) FROM word_keys")
	must(t, err)
	wantEqual(t, left, 0)
}

func TestMuchTextMakesASegment(t *testing.T) {
	l := newLibrary(t)
	fill(t, l, 3)
	must(t, l.write(t.Context(), func(c *change) error {
		c.putTexts(1, description{words: wordsIn([]fileText{{Text: "dear grandma"}})})
		c.waiting[textWords] = backlog{1, segmentBytes - 1}
		c.putTexts(2, description{words: wordsIn([]fileText{{Text: "dear grandpa"}})})
		c.putTexts(3, description{words: wordsIn([]fileText{{Text: "grand piano"}})})
		return nil
	}))
	x, err := readWordIndex(t.Context(), &l.db, textWords)
	must(t, err)
	wantEqual(t, [][]int64{x.segments[0].disks, x.waiting}, [][]int64{{1, 2}, {3}})
	for text, want := range map[string][]int64{"rand": {1, 2, 3}, "hello dear ndpa": {2}, "pi gr": {3}, "dear piano": nil} {
		wantEqual(t, search(t, l, Query{Text: text, Contents: true, Tag: "games"}), want)
	}
}

func TestDamagedSegmentIsNamedAndRebuilt(t *testing.T) {
	for _, statement := range []string{
		"DELETE FROM word_common", "UPDATE word_keys SET entries = replace(entries, 'landing', 'lending')", "UPDATE word_segments SET disks = x'FFFFFFFF'",
	} {
		l, landing := openAt(t, fixture(t, "version3")), Query{Text: "landing", Contents: true}
		must(t, errorOf(l.db.current().Exec(statement)))
		for _, err := range []error{errorOf(l.Search(t.Context(), landing)), errorOf(l.Verify(t.Context(), nil))} {
			if !errors.Is(err, ErrDamaged) {
				t.Errorf("after %s: %v", statement, err)
			}
		}
		must(t, errorOf(l.Rebuild(t.Context())))
		wantEqual(t, search(t, l, landing), []int64{3})
		wantWhole(t, l)
	}
}

// Cutting a text into pieces is a short cut, which must not change its words.
func TestPiecesHaveTheWordsOfTheWholeText(t *testing.T) {
	random, letters := rand.New(rand.NewPCG(7, 8)), []rune("abAB0019 .'’éÉß½♥漢\u0301")
	for range 2000 {
		var text strings.Builder
		for range 10 {
			text.WriteRune(letters[random.IntN(len(letters))])
		}
		own, further := wordsOfPiece(text.String())
		want := slices.Compact(slices.Sorted(slices.Values(append(own, further...))))
		if got := slices.Compact(slices.Sorted(indexWords(text.String()))); !slices.Equal(got, want) {
			t.Fatalf("%q has the words %q, want %q", text.String(), got, want)
		}
	}
}
