package exchange

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"halftrack/catalog"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const clean = "Identifier,Title,Year,Box,Tags\n007,Café “Noir”,1985,A,\"x, y\"\n008,\"5.25\"\" disk\",,B,\n"

func TestInventoryReadsAsSpreadsheetsSaveIt(t *testing.T) {
	want := []catalog.InventoryItem{
		{Details: catalog.Details{Identifier: "007", Title: "Café “Noir”", Year: "1985", Box: "A", Tags: []string{"x", "y"}}},
		{Details: catalog.Details{Identifier: "008", Title: `5.25" disk`, Box: "B"}},
	}
	separated := func(by string) string {
		return strings.ReplaceAll(strings.ReplaceAll(clean, ",", by), `"x`+by, `"x,`)
	}
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(separated("\t"))
	unmarked, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)
	legacy, _ := charmap.Macintosh.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r"))
	for _, variant := range []string{
		clean, "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n"), wide, unmarked, legacy, "sep=;\n" + separated(";"),
		"My 5\" disks, by title\nTitle\n,,,,\n" + strings.ReplaceAll(clean, "\n", "\n,,,,\n\n"), clean + "Identifier,Title,Year,Box,Tags\n---,---\n```\x1a",
		strings.Replace(clean, "Identifier,Title,Year,Box,Tags", " ID ,NAME,Release date,Location,Keywords,", 1),
		strings.Replace(clean, "1985", "3/4/1985", 1), strings.Replace(clean, "007", `"=""007"""`, 1), strings.Replace(clean, "007", `="007"`, 1),
	} {
		got, err := ReadInventory([]byte(variant), "macintosh")
		if err != nil || !cmp.Equal(got.Items, want) || got.Warnings != nil {
			t.Errorf("%q gives %+v, %v", variant, got, err)
		}
	}
}

func TestExportWithRetypedHeadingsGainsNoFields(t *testing.T) {
	got, err := ReadInventory([]byte("ID,IDENTIFIER,Format,format,Needs Read,FOLDER,SHA256,Fingerprint\n3,A-1,5.25,cbm-1541,false,disks/x,ab,cd\n"), "")
	must(t, err)
	want := []catalog.InventoryItem{{ID: 3, Folder: "disks/x", Details: catalog.Details{Identifier: "A-1", Custom: map[string]string{"Format": "5.25"}}}}
	if diff := cmp.Diff(want, got.Items); diff != "" {
		t.Error(diff)
	}
}

func TestUnclearInventoriesNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"Title\nCaf\xe9\n": `line 2 is not UTF-8`, "a,b\n1,2\n": "no header row", "PK\x03\x04": "workbook", "Title,title\n": "two columns",
		"List\nID,Title\n1,a\n1,b\n": "lines 3 and 4", "ID,Title\n1,\"a\n2,b\n": "line 2: its quotes", "ID,Title\n1,a,b\n": "line 2: it has 3 cells",
		"Title,Year\na,01/02/03\n": "line 2: cannot tell the year", "Title\na" + strings.Repeat("a", longestRow) + "\nb\n": "line 2: it is longer",
	} {
		if _, err := ReadInventory([]byte(text), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: %v", text, err)
		}
	}
	got, err := ReadInventory([]byte("ID,Colour,Box\n1,red\n,,2\nTotal:,1\n"), "")
	if must(t, err); len(got.Items) != 1 || len(got.Warnings) != 2 {
		t.Errorf("what is left out is not named: %+v", got)
	}
}

func TestOtherColumnsBecomeCustomFields(t *testing.T) {
	got, err := ReadInventory([]byte("Disk #,Title,Format,format,Donor,Date\n1,Games,5.25,DD,Aunt,2024-03-01\n"), "")
	must(t, err)
	want := map[string]string{"Format": "5.25", "format (2)": "DD", "Donor": "Aunt", "Date": "2024-03-01"}
	if diff := cmp.Diff(want, got.Items[0].Custom); diff != "" {
		t.Error(diff)
	}
}

func TestOversizedInventoryIsRefusedUnread(t *testing.T) {
	name := filepath.Join(t.TempDir(), "huge.csv")
	must(t, os.WriteFile(name, []byte(clean), 0o666))
	must(t, os.Truncate(name, largestInventory+1))
	if _, err := LoadInventory(name, ""); !errors.Is(err, errTooLarge) {
		t.Errorf("the error is %v", err)
	}
}

func TestYearsOfDates(t *testing.T) {
	for _, date := range strings.Split("1985|1985-03-04|04.03.1985|3/4/85|4 March 1985|Mar-85|31110|19850304|1985.0|1,985|'85|1985-03-04T10:00:00Z|1985年3月4日", "|") {
		if got, err := yearOf(date); got != "1985" {
			t.Errorf("%s gives %q, %v", date, got, err)
		}
	}
	for _, vague := range []string{"198x", "19??", "c. 1985", "1985-1987", "1985/86", "unknown", "before March 1986", "maybe 1985", "Marked 1984", "2001-02", "80s", "ca. 85"} {
		if got, err := yearOf(vague); got != vague {
			t.Errorf("%s gives %q, %v", vague, got, err)
		}
	}
}

func TestExportHasNoFormulaAndComesBackUnchanged(t *testing.T) {
	l, err := catalog.Open(t.TempDir(), catalog.Options{})
	must(t, err)
	defer l.Close()
	var ids []int64
	for _, text := range []string{"=1+1", "+1", "-1", "@SUM(A1)", "'=1", "'tis", "a;=1+1", "a\n=1", "\u200B=1", `="x"`, "＝1", `a;"=1`, "a,\t=1"} {
		id, err := l.AddRecord(t.Context(), catalog.Details{Title: text, Notes: text, Tags: []string{text}, Year: "1985-03"})
		must(t, err)
		ids = append(ids, id)
	}
	var out bytes.Buffer
	must(t, WriteCSV(t.Context(), &out, l, ids, true))
	for _, separator := range ",;\t" {
		reader := csv.NewReader(bytes.NewReader(out.Bytes()))
		reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord = separator, true, -1
		rows, err := reader.ReadAll()
		must(t, err)
		for _, row := range rows {
			for _, cell := range row {
				if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
					t.Errorf("split at %q, the cell %q runs", separator, cell)
				}
			}
		}
	}
	inventory, err := ReadInventory(out.Bytes(), "")
	must(t, err)
	result, err := l.ApplyInventory(t.Context(), inventory.Items)
	if must(t, err); result != (catalog.InventoryResult{Unchanged: len(ids)}) || inventory.Warnings != nil {
		t.Errorf("reading it back gives %+v and %q", result, inventory.Warnings)
	}
	out.Reset()
	var records []catalog.Record
	must(t, WriteJSON(t.Context(), &out, l, ids))
	if must(t, json.Unmarshal(out.Bytes(), &records)); len(records) != len(ids) || records[0].Title != "=1+1" {
		t.Errorf("the JSON is %s", &out)
	}
	if Save(t.Context(), filepath.Join(l.Dir(), "library.json"), JSON, l, ids) == nil {
		t.Error("an export replaced a file of the library")
	}
}

func FuzzReadInventory(f *testing.F) {
	f.Add([]byte(clean))
	f.Add([]byte("\xFF\xFEI\x00D\x00;\x00D\x00a\x00t\x00e\x00\n\x001\x00;\x003\x001\x001\x001\x000\x00"))
	f.Add(workbook(atticSheet))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text := string(data); rearm(defuse(text)) != text {
			t.Error("defusing loses text")
		}
		wantNamedItems(t, data)
	})
}
