package exchange

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"halftrack/catalog"
	"halftrack/catalog/internal/textfile"
)

// A CodePageError says that an inventory must be read again with its encoding named.
type CodePageError = textfile.CodePageError

// An Inventory is a list of disks from a spreadsheet.
type Inventory struct {
	Items []catalog.InventoryItem
	// Warnings say what in the file was not used.
	Warnings []string
}

// ReadInventory reads CSV with a header row, which may lie below a title. The
// code page, such as "windows-1252", is needed only for a file that is not Unicode.
func ReadInventory(data []byte, codePage string) (*Inventory, error) {
	if start := string(data[:min(len(data), 4)]); start == "PK\x03\x04" || start == "\xD0\xCF\x11\xE0" {
		return nil, errors.New("this is a workbook, not CSV: save the sheet as CSV UTF-8 first")
	}
	text, err := textfile.Decode(data, codePage)
	if err != nil {
		return nil, err
	}
	t := findTable(text)
	if t == nil {
		return nil, errors.New("no header row was found: one of the first rows must name the columns, with Identifier or Title among them")
	}
	inventory := &Inventory{}
	if err := t.checkHeader(inventory); err != nil {
		return nil, err
	}
	seen := map[string]int{}
	for {
		cells, line, err := t.next()
		if errors.Is(err, io.EOF) {
			return inventory, nil
		}
		var item catalog.InventoryItem
		if err == nil {
			item, err = t.item(cells)
		}
		key := strings.ToLower(strings.Join(strings.Fields(item.Identifier), " "))
		switch {
		case err != nil:
			return nil, fmt.Errorf("line %d: %w; nothing was imported", line, err)
		case slices.EqualFunc(cells, t.header, strings.EqualFold), strings.Trim(strings.Join(cells, ""), "-=_`") == "": // empty, or a rule
		case slices.Contains([]string{"total", "totals", "grandtotal", "sum"}, strings.TrimRight(bareName(strings.Join(cells, "")), "0123456789")):
			inventory.Warnings = append(inventory.Warnings, fmt.Sprintf("Line %d was left out: it is a total.", line))
		case key == "" && item.Title == "":
			inventory.Warnings = append(inventory.Warnings, fmt.Sprintf("Line %d was left out: it has neither an identifier nor a title.", line))
		case key != "" && seen[key] != 0:
			return nil, fmt.Errorf("lines %d and %d both have the identifier “%s”; nothing was imported", seen[key], line, item.Identifier)
		default:
			inventory.Items, seen[key] = append(inventory.Items, item), line
		}
	}
}

// A table is a file whose separator and header are known.
type table struct {
	separator rune
	// rest is what is still to read, and above counts the lines before it.
	rest   string
	above  int
	header []string
	// fields names the field of each column: one of catalog.Fields, "id", or "".
	fields []string
}

// findTable tries each separator on the first lines, and takes the header that
// names the most fields. Lines above it are not parsed, so they may hold anything.
func findTable(text string) (best *table) {
	most := 0
	for above := 0; above < 50 && text != ""; above++ {
		for _, separator := range ",;\t|" {
			t := &table{separator: separator, rest: text, above: above}
			t.header, _, _ = t.next()
			t.fields = fieldsOf(t.header)
			known := len(slices.DeleteFunc(slices.Clone(t.fields), func(field string) bool { return field == "" }))
			if known > most && (slices.Contains(t.fields, "identifier") || slices.Contains(t.fields, "title")) {
				best, most = t, known
			}
		}
		if most > 1 {
			break
		}
		_, text, _ = strings.Cut(text, "\n")
	}
	return best
}

// next reads a row, and says on which line it starts.
func (t *table) next() (cells []string, line int, err error) {
	// A quote inside a plain cell is an inch sign. Reading every row that
	// leniently would let a quote that is never closed swallow the rows after it.
	var reader *csv.Reader
	for _, lenient := range []bool{false, true} {
		reader = csv.NewReader(strings.NewReader(t.rest))
		reader.Comma, reader.TrimLeadingSpace, reader.LazyQuotes = t.separator, t.separator != '\t', lenient
		if cells, err = reader.Read(); !errors.Is(err, csv.ErrBareQuote) {
			break
		}
	}
	if errors.Is(err, io.EOF) {
		return nil, 0, err
	}
	row := t.rest[:reader.InputOffset()]
	line = t.above + 1 + len(row) - len(strings.TrimLeft(row, "\n"))
	if err != nil || reader.LazyQuotes && strings.Contains(strings.Trim(row, "\n"), "\n") {
		return nil, line, errors.New(`its quotes do not pair up: put a cell that has a " in quotes, and double that one, as in "5.25"" disk"`)
	}
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(cell, func(c rune) bool { return unicode.IsSpace(c) || c == '\uFEFF' || c == '\u200B' })
	}
	t.rest, t.above = t.rest[len(row):], t.above+strings.Count(row, "\n")
	return cells, line, nil
}

func bareName(heading string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, heading)
}

// fieldsOf maps headings to fields. A field's own name goes before its synonyms.
func fieldsOf(header []string) []string {
	synonyms := map[string][]string{
		"identifier": {"id", "diskid", "disknumber", "diskno", "number", "no", "accessionnumber", "inventorynumber", "reference"},
		"title":      {"name", "disktitle"},
		"label":      {"labeltext"},
		"publisher":  {"company", "manufacturer"},
		"year":       {"date", "released", "releasedate", "releaseyear", "published"},
		"box":        {"location", "boxorlocation", "boxlocation", "shelf"},
		"tags":       {"tag", "keywords"},
		"notes":      {"note", "comment", "comments", "remarks"},
	}
	names, fields := make([]string, len(header)), make([]string, len(header))
	for i, heading := range header {
		if names[i] = bareName(heading); slices.ContainsFunc(catalog.Fields(), func(f catalog.Field) bool { return f.Name == names[i] }) {
			fields[i] = names[i]
		}
	}
	for field, others := range synonyms {
		for _, other := range others {
			if i := slices.Index(names, other); i >= 0 && !slices.Contains(fields, field) {
				fields[i] = field
			}
		}
	}
	if i := slices.Index(names, "id"); i >= 0 && fields[i] == "" {
		fields[i] = "id"
	}
	return fields
}

func (t *table) checkHeader(inventory *Inventory) error {
	for i, field := range t.fields {
		switch {
		case field != "" && slices.Index(t.fields, field) < i:
			return fmt.Errorf("two columns are headed “%s”: rename or delete one", t.header[i])
		case field == "" && t.header[i] != "" && !slices.Contains(resultColumns(), t.header[i]):
			inventory.Warnings = append(inventory.Warnings, fmt.Sprintf("The column “%s” was left out: the catalog has no such field.", t.header[i]))
		}
	}
	return nil
}

func (t *table) item(cells []string) (item catalog.InventoryItem, err error) {
	if slices.EqualFunc(cells, t.header, strings.EqualFold) {
		return item, nil // Printed lists repeat it on each page.
	}
	if len(cells) > len(t.header) && strings.Join(cells[len(t.header):], "") != "" {
		return item, fmt.Errorf("it has %d cells and the header only %d: put a cell that has a %q in quotes", len(cells), len(t.header), t.separator)
	}
	for i, cell := range cells[:min(len(cells), len(t.header))] {
		// A spreadsheet keeps leading zeros only in the form ="007".
		if inner, ok := strings.CutPrefix(cell, `="`); ok && strings.Index(inner, `"`) == len(inner)-1 && inner != "" {
			cell = inner[:len(inner)-1]
		}
		switch cell = rearm(cell); t.fields[i] {
		case "id":
			item.ID, _ = strconv.ParseInt(cell, 10, 64) // Another program's numbers mean nothing here.
		case "year":
			if slices.Contains(t.header, "fingerprint") {
				break // This is an export, and has the year as someone typed it.
			}
			if cell, err = yearOf(cell); err != nil {
				return item, err
			}
		}
		for _, field := range catalog.Fields() {
			if field.Name == t.fields[i] {
				field.Set(&item.Details, cell)
			}
		}
	}
	return item, nil
}
