package exchange

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"halftrack/catalog"
)

const (
	mainSpace     = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relationSpace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
)

// workbook packs the XML of one sheet as an xlsx file, without the library that
// reads it. Style 1 shows a date as d-mmm-yy, style 2 a number with four digits,
// and the one shared string is "Identifier".
func workbook(sheet string) []byte {
	relation := func(id int, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="r%d" Type="%s/%s" Target="%s"/>`, id, relationSpace, kind, target)
	}
	relations := func(list string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` + list + `</Relationships>`
	}
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, part := range [][2]string{
		{"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`},
		{"_rels/.rels", relations(relation(1, "officeDocument", "xl/workbook.xml"))},
		{"xl/workbook.xml", `<workbook ` + mainSpace + ` xmlns:r="` + relationSpace + `"><sheets><sheet name="Attic" sheetId="1" r:id="r1"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", relations(relation(1, "worksheet", "worksheets/sheet1.xml") + relation(2, "sharedStrings", "sharedStrings.xml"))},
		{"xl/sharedStrings.xml", `<sst ` + mainSpace + `><si><t>Identifier</t></si></sst>`},
		{"xl/styles.xml", `<styleSheet ` + mainSpace + `><numFmts><numFmt numFmtId="164" formatCode="0000"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="15"/><xf numFmtId="164"/></cellXfs></styleSheet>`},
		{"xl/worksheets/sheet1.xml", `<worksheet ` + mainSpace + `>` + sheet + `</worksheet>`},
	} {
		member, _ := archive.Create(part[0]) // A buffer takes everything.
		_, _ = member.Write([]byte(part[1]))
	}
	_ = archive.Close()
	return data.Bytes()
}

// atticSheet has a title above its header, a formatted number, a date, a formula and a merged cell.
const atticSheet = `<sheetData>
<row r="1"><c r="A1" t="inlineStr"><is><t>My disks</t></is></c></row>
<row r="3"><c r="A3" t="s"><v>0</v></c><c r="B3" t="str"><v>Title</v></c><c r="C3" t="str"><v>Year</v></c><c r="D3" t="str"><v>Box</v></c><c r="E3" t="str"><v>Donor</v></c></row>
<row r="4"><c r="A4" s="2"><v>12</v></c><c r="B4"><v>1942</v></c><c r="C4" s="1"><v>31110</v></c><c r="D4" t="str"><v>Red</v></c><c r="E4" t="str"><v>Aunt</v></c></row>
<row r="5"><c r="A5"><f>A4+1</f><v>13</v></c><c r="B5" t="str"><v>Café</v></c><c r="C5" t="str"><v>before March 1986</v></c></row>
</sheetData><mergeCells><mergeCell ref="D4:D5"/></mergeCells>`

func TestWorkbookReadsAsTheSpreadsheetShowsIt(t *testing.T) {
	got, err := ReadInventory(workbook(atticSheet), "")
	must(t, err)
	want := &Inventory{Items: []catalog.InventoryItem{
		{Details: catalog.Details{Identifier: "0012", Title: "1942", Year: "1985", Box: "Red", Custom: map[string]string{"Donor": "Aunt"}}},
		{Details: catalog.Details{Identifier: "13", Title: "Café", Year: "before March 1986", Box: "Red"}},
	}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestDamagedWorkbookIsRefusedWhole(t *testing.T) {
	whole := workbook(atticSheet)
	for name, data := range map[string][]byte{
		"a file that is cut off":  whole[:len(whole)/2],
		"a sheet that is cut off": workbook(atticSheet[:strings.Index(atticSheet, "Café")]),
	} {
		if got, err := ReadInventory(data, ""); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("%s gives %+v, %v", name, got, err)
		}
	}
}

func TestWorkbookExportComesBackUnchanged(t *testing.T) {
	l, err := catalog.Open(t.TempDir(), catalog.Options{})
	must(t, err)
	defer l.Close()
	details := catalog.Details{Identifier: "0012", Title: "=1+1", Year: "1985-03", Notes: "a\nb", Custom: map[string]string{"Format": "3-12"}}
	id, err := l.AddRecord(t.Context(), details)
	must(t, err)
	var out bytes.Buffer
	must(t, WriteXLSX(t.Context(), &out, l, []int64{id}))
	got, err := ReadInventory(out.Bytes(), "")
	if must(t, err); len(got.Items) != 1 || !cmp.Equal(got.Items[0].Details, details) {
		t.Errorf("it reads back as %+v", got)
	}
}

// FuzzSheet changes the XML inside a workbook, which changes to the zip would seldom reach.
func FuzzSheet(f *testing.F) {
	f.Add(atticSheet)
	f.Fuzz(func(t *testing.T, sheet string) { wantNamedItems(t, workbook(sheet)) })
}

// wantNamedItems checks that a file is refused, or that each of its items can name a disk.
func wantNamedItems(t *testing.T, data []byte) {
	t.Helper()
	inventory, err := ReadInventory(data, "cp850")
	if err != nil {
		return
	}
	for _, item := range inventory.Items {
		if item.Identifier == "" && item.Title == "" {
			t.Errorf("%+v has no name", item)
		}
	}
}
