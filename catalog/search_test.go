package catalog

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The index must find just what a plain scan of the words finds.
func TestPartsOfWordsAreFoundExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	word := func(longest int) string {
		letters := make([]rune, 1+random.IntN(longest))
		for i := range letters {
			letters[i] = []rune("xyж")[random.IntN(3)]
		}
		return string(letters)
	}
	var items []InventoryItem
	for range 40 {
		items = append(items, InventoryItem{Details: Details{Title: word(9) + " " + word(9) + " " + word(4)}})
	}
	l := newLibrary(t)
	must(t, errorOf(l.ApplyInventory(t.Context(), items)))
	for range 300 {
		term := word(7)
		var want []int64
		for i, item := range items {
			if strings.Contains(" "+item.Title, " "+term) || len([]rune(term)) >= 3 && strings.Contains(item.Title, term) {
				want = append(want, int64(i+1))
			}
		}
		if got := search(t, l, Query{Text: term}); !slices.Equal(got, want) {
			t.Fatalf("%s finds %v, want %v", term, got, want)
		}
	}
}

func TestSearchSaysWhereItFoundADisk(t *testing.T) {
	l := newLibrary(t)
	importAll(t, l, ImportOptions{Details: Details{Custom: map[string]string{"Donor": "Aunt May"}}}, tree(t, map[string][]byte{"Games/x.d64": encoded(t, sampler(), ".d64")}))
	must(t, l.Attach(t.Context(), 1, writeFile(t, filepath.Join(t.TempDir(), "n.txt"), []byte("first line\r\nbought at a fleamarket\r\n"))))
	for q, want := range map[Query]string{
		{Text: "aunt"}: "Donor: Aunt May", {Text: "ande"}: "File LANDER", {Text: "market"}: "In n.txt: bought at a fleamarket",
		{Text: "attic"}: "Folder: Attic/Games", {Text: "C64"}: "System: Commodore", {Text: "unverified"}: "Assessment: unverified",
		{Text: "fine landing", Contents: true, System: "c64"}: `In LANDER: 150 IF V<3 THEN PRINT "A FINE LANDING.":GOTO 180`,
		{Text: "aunt landing", Contents: true}:                "Donor: Aunt May",
	} {
		wantEqual(t, search(t, l, q), []int64{1})
		places, err := l.Places(t.Context(), q, 1)
		if must(t, err); len(places) == 0 || places[0].String() != want {
			t.Errorf("%+v is found in %q", q, places)
		}
	}
	// A system's name is not searched in parts, or "mod" would find every Commodore disk.
	for _, q := range []Query{{Text: "fine landing"}, {Text: "odore"}, {Text: "landing", Contents: true, System: "Amiga"}} {
		wantEqual(t, search(t, l, q), nil)
	}
}

func TestIdentifiersKeepTheirAccents(t *testing.T) {
	l := withRecords(t, Details{Identifier: "A-1"}, Details{Identifier: "Ä-1"}, Details{Identifier: "Å-1"}, Details{Identifier: "Box 7"})
	for name, want := range map[string]int64{"a-1": 1, "ä-1": 2, "A\u0308-1": 2, "å-1": 3} {
		r, err := l.Find(t.Context(), name)
		must(t, err)
		wantEqual(t, r.ID, want)
	}
	for pattern, want := range map[string]string{"Ö-#": "Ö-1", "Ä-#": "Ä-2", "Box #": "Box 8"} {
		next, err := l.NextIdentifier(t.Context(), pattern)
		must(t, err)
		wantEqual(t, next, want)
	}
}

func TestCustomFieldsHaveOneSpellingAndAHistory(t *testing.T) {
	l := withRecords(t, Details{Title: "a", Custom: map[string]string{" Donor ": "May", "Empty": " "}})
	must(t, l.Update(t.Context(), func(d *Details) { CustomField("donor").Set(d, "Ben") }, 1))
	must(t, l.Update(t.Context(), func(d *Details) { d.Custom["Rights"] = "Open" }, 1))
	r := get(t, l, 1)
	wantEqual(t, r.Custom, map[string]string{"Donor": "Ben", "Rights": "Open"})
	wantEqual(t, []string{r.History[1].Detail, r.History[2].Detail}, []string{"Donor changed from “May” to “Ben”", "Rights set to “Open”"})
	names, err := l.CustomNames(t.Context())
	must(t, err)
	wantEqual(t, names, []string{"Donor", "Rights"})
}

// BenchmarkRowsOfOneTitle applies an inventory again. Its time for a row must not grow with their number.
func BenchmarkRowsOfOneTitle(b *testing.B) {
	for _, rows := range []int{1000, 4000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			l, items := newLibrary(b), slices.Repeat([]InventoryItem{{Details: Details{Title: "Unlabelled"}}}, rows)
			must(b, errorOf(l.ApplyInventory(b.Context(), items)))
			defer reportCPU(b)()
			for b.Loop() {
				result, err := l.ApplyInventory(b.Context(), items)
				must(b, err)
				wantEqual(b, result, InventoryResult{Unchanged: rows})
			}
		})
	}
}
