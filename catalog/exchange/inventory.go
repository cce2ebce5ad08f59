package exchange

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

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

// The limits on an inventory. An export of 100,000 disks has about 40 MB.
const (
	largestInventory = 128 << 20
	mostItems        = 500_000
	mostWarnings     = 100
)

var (
	errTooLarge = fmt.Errorf("it is larger than the limit of %d MB for an inventory; split it, or check that it is the right file", largestInventory>>20)
	errNoHeader = errors.New("no header row was found: one of the first rows must name the columns, with Identifier or Title among them")
)

// LoadInventory is [ReadInventory] for a file, which it refuses unread if it is too large.
func LoadInventory(path, codePage string) (*Inventory, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > largestInventory {
		return nil, errTooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, largestInventory+1))
	if err != nil {
		return nil, err
	}
	return ReadInventory(data, codePage)
}

// ReadInventory reads CSV or an xlsx workbook with a header row, which may lie
// below a title. Columns that the catalog has no field for become custom fields.
// The code page, such as "windows-1252", is needed only for CSV that is not Unicode.
func ReadInventory(data []byte, codePage string) (*Inventory, error) {
	r := &reader{seen: map[string]place{}}
	var err error
	switch {
	case len(data) > largestInventory:
		err = errTooLarge
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		err = r.readWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		err = errors.New("this is an old or a password-protected workbook: save it as xlsx without a password, or as CSV UTF-8")
	default:
		err = r.readCSV(data, codePage)
	}
	if err != nil {
		return nil, err
	}
	return &r.Inventory, nil
}

// A reader collects the items of one or more tables.
type reader struct {
	Inventory
	// seen holds where each identifier was.
	seen map[string]place
}

// A place is a row of a table, and the number that an export gave its disk.
type place struct {
	table *table
	row   int
	id    int64
}

func (p place) String() string { return fmt.Sprintf("%s %d%s", p.table.rowWord, p.row, p.table.where) }

func (r *reader) warn(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	switch {
	case len(r.Warnings) < mostWarnings:
		r.Warnings = append(r.Warnings, strings.ToUpper(text[:1])+text[1:])
	case len(r.Warnings) == mostWarnings:
		r.Warnings = append(r.Warnings, "More was left out than can be listed.")
	}
}

func (r *reader) readCSV(data []byte, codePage string) error {
	text, err := textfile.Decode(data, codePage)
	if err != nil {
		return err
	}
	t := findCSVTable(text)
	if t == nil {
		return errNoHeader
	}
	return r.readTable(t)
}

func (r *reader) readTable(t *table) error {
	if err := t.nameColumns(); err != nil {
		return err
	}
	for {
		cells, row, err := t.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		at := place{table: t, row: row}
		var item catalog.InventoryItem
		if err == nil && t.isFiller(cells) {
			continue
		}
		if err == nil && isTotal(cells) {
			r.warn("%v was left out: it is a total.", at)
			continue
		}
		if err == nil {
			item, err = t.item(cells)
		}
		if err != nil {
			return fmt.Errorf("%v: %w; nothing was imported", at, err)
		}
		if err := r.add(item, at); err != nil {
			return err
		}
	}
}

func isTotal(cells []string) bool {
	return slices.Contains([]string{"total", "totals", "grandtotal", "sum"}, strings.TrimRight(bareName(strings.Join(cells, "")), "0123456789"))
}

func (r *reader) add(item catalog.InventoryItem, at place) error {
	key := norm.NFC.String(strings.ToLower(strings.Join(strings.Fields(item.Identifier), " ")))
	first, repeated := r.seen[key]
	at.id = item.ID
	switch {
	case key == "" && item.Title == "":
		r.warn("%v was left out: it has neither an identifier nor a title.", at)
	// A spreadsheet makes one identifier of an export's 012 and 12, whose numbers tell them apart.
	case key != "" && repeated && (!at.table.export || first.id == at.id || item.ID == 0):
		both := fmt.Sprintf("%v and %v", first, at)
		if first.table == at.table {
			both = fmt.Sprintf("%ss %d and %d%s", at.table.rowWord, first.row, at.row, at.table.where)
		}
		return fmt.Errorf("%s both have the identifier “%s”; nothing was imported", both, item.Identifier)
	case len(r.Items) == mostItems:
		return fmt.Errorf("it has more than the limit of %d rows; split it", mostItems)
	default:
		r.Items, r.seen[key] = append(r.Items, item), at
	}
	return nil
}
