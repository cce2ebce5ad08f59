package exchange

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"halftrack/catalog"
)

const (
	// mostRowsAbove is how far down a header is looked for.
	mostRowsAbove = 50
	mostColumns   = 250
	// customPrefix marks the heading of a custom field whose name would be taken for another column's.
	customPrefix = "custom: "
)

// A table is a CSV file or a sheet whose header is known.
type table struct {
	// next returns a row and its number, or [io.EOF].
	next func() (cells []string, row int, err error)
	// separator is 0 in a sheet.
	separator rune
	header    []string
	// fields names the field of each column: one of catalog.Fields, "id", or "".
	fields []string
	// custom names the custom field of each column, or is "".
	custom []string
	// export is set by nameColumns.
	export bool
	// rowWord and where name a row in a message, as in "row 3 of the sheet “Attic”".
	rowWord, where string
}

// known counts the columns that are fields of the catalog. It is 0 if none can name a disk.
func (t *table) known() int {
	if t == nil || !slices.Contains(t.fields, "identifier") && !slices.Contains(t.fields, "title") {
		return 0
	}
	return filled(t.fields)
}

// better returns the table whose header names more fields. Of two with as many, a
// lone word such as "Title" above the header loses. The first may be nil.
func better(best, other *table) *table {
	other.fields = fieldsOf(other.header)
	if other.known() > best.known() || other.known() == 1 && best.known() == 1 && filled(best.header) == 1 && filled(other.header) > 1 {
		return other
	}
	return best
}

func filled(cells []string) int {
	return len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" }))
}

func trimCell(cell string) string {
	return strings.TrimFunc(cell, func(c rune) bool { return unicode.IsSpace(c) || c == '\uFEFF' || c == '\u200B' })
}

func bareName(heading string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, strings.ReplaceAll(heading, "#", "no"))
}

var synonyms = map[string][]string{
	"identifier": {"id", "diskid", "disknumber", "diskno", "number", "no", "accessionnumber", "inventorynumber", "reference"},
	"title":      {"name", "disktitle"},
	"label":      {"labeltext"},
	"publisher":  {"company", "manufacturer"},
	"year":       {"date", "released", "releasedate", "releaseyear", "published"},
	"box":        {"boxno", "boxnumber", "location", "boxorlocation", "boxlocation", "shelf"},
	"tags":       {"tag", "keywords"},
	"notes":      {"note", "comment", "comments", "remarks"},
}

// fieldsOf maps headings to fields. A field's own name goes before its synonyms.
func fieldsOf(header []string) []string {
	names, fields := make([]string, len(header)), make([]string, len(header))
	for i, heading := range header {
		names[i] = bareName(heading)
		if slices.ContainsFunc(catalog.Fields(), func(f catalog.Field) bool { return f.Name == names[i] }) {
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

// customHeading is the heading under which a custom field is exported.
func customHeading(name string) string {
	reserved := bareName(name) == "id" || slices.ContainsFunc(catalog.Fields(), func(f catalog.Field) bool { return f.Name == bareName(name) })
	if reserved || slices.Contains(resultColumns(), strings.ToLower(name)) || strings.HasPrefix(name, customPrefix) {
		return customPrefix + name
	}
	return name
}

// isExport reports whether the catalog itself wrote the table, by columns that nobody else would name so.
func (t *table) isExport() bool {
	return slices.ContainsFunc(t.header, func(heading string) bool {
		return slices.Contains([]string{"fingerprint", "flip_side", "needs_read", "identified_as"}, heading)
	}) || t.columnLike("fingerprint") >= 0 && t.columnLike("sha256") >= 0 || slices.Contains(t.fields, "id") && (slices.Contains(t.header, "folder") || slices.Contains(t.header, "verdict"))
}

// columnLike returns the column that has a heading, or else the first that has it in another spelling, or -1.
func (t *table) columnLike(heading string) int {
	if i := slices.Index(t.header, heading); i >= 0 {
		return i
	}
	return slices.IndexFunc(t.header, func(other string) bool { return bareName(other) == bareName(heading) })
}

// nameColumns gives each column that is no field of the catalog a custom one.
func (t *table) nameColumns() error {
	t.custom = make([]string, len(t.header))
	t.export = t.isExport()
	used := map[string]bool{}
	var results []int
	for _, name := range resultColumns() {
		results = append(results, t.columnLike(name))
	}
	for i, field := range t.fields {
		heading := rearm(t.header[i])
		switch {
		case field != "" && slices.Index(t.fields, field) < i:
			return fmt.Errorf("two columns%s are headed “%s”: rename or delete one", t.where, heading)
		case field == "" && t.export && slices.Contains(results, i):
		case field == "" && i >= mostColumns && heading != "":
			return fmt.Errorf("it has more than the limit of %d columns", mostColumns)
		case field == "", field == "year" && bareName(heading) == "date":
			name := strings.TrimPrefix(heading, customPrefix)
			if name == "" {
				name = fmt.Sprint("Column ", i+1)
			}
			t.custom[i] = name
			for n := 2; used[strings.ToLower(t.custom[i])]; n++ {
				t.custom[i] = fmt.Sprintf("%s (%d)", name, n)
			}
			used[strings.ToLower(t.custom[i])] = true
		}
	}
	return nil
}

// isFiller reports an empty row, a rule, or the header, which printed lists repeat on each page.
func (t *table) isFiller(cells []string) bool {
	return slices.EqualFunc(cells, t.header, strings.EqualFold) || strings.Trim(strings.Join(cells, ""), "-=_`") == ""
}

func (t *table) item(cells []string) (item catalog.InventoryItem, err error) {
	if len(cells) > len(t.header) && strings.Join(cells[len(t.header):], "") != "" {
		if t.separator == 0 {
			return item, fmt.Errorf("it has more than the limit of %d columns", mostColumns)
		}
		return item, fmt.Errorf("it has %d cells and the header only %d: put a cell that has a %q in quotes", len(cells), len(t.header), t.separator)
	}
	fields := catalog.Fields()
	for i, cell := range cells[:min(len(cells), len(t.header))] {
		// A spreadsheet keeps leading zeros only in the form ="007".
		if inner, ok := strings.CutPrefix(cell, `="`); ok && strings.Index(inner, `"`) == len(inner)-1 && inner != "" {
			cell = inner[:len(inner)-1]
		}
		if t.separator != 0 {
			cell = rearm(cell)
		}
		value := cell
		switch {
		case t.fields[i] == "id":
			item.ID, _ = strconv.ParseInt(cell, 10, 64) // Another program's numbers mean nothing here.
		case t.custom[i] == "" && strings.EqualFold(t.header[i], "folder"):
			item.Folder = cell
		case t.fields[i] == "year" && !t.export: // An export has the year as someone typed it.
			if value, err = yearOf(cell); err != nil {
				return item, err
			}
		}
		if j := slices.IndexFunc(fields, func(f catalog.Field) bool { return f.Name == t.fields[i] }); j >= 0 {
			fields[j].Set(&item.Details, value)
		}
		// A column of dates gives the year, and is kept too where it says more.
		if t.custom[i] != "" && cell != "" && (t.fields[i] == "" || value != cell) {
			if item.Custom == nil {
				item.Custom = map[string]string{}
			}
			item.Custom[t.custom[i]] = cell
		}
	}
	return item, nil
}
