package exchange

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
)

// csvRows is CSV whose separator is known.
type csvRows struct {
	separator rune
	// rest is what is still to read, and above counts the lines before it.
	rest  string
	above int
}

// findCSVTable tries each separator on the first lines, and takes the header that
// names the most fields. Lines above it are not parsed, so they may hold anything.
func findCSVTable(text string) (best *table) {
	for above := 0; above < mostRowsAbove && text != ""; above++ {
		for _, separator := range ",;\t|" {
			// No header is this long, and a file of one line must not be parsed again and again.
			start := text[:min(len(text), 1<<16)]
			rows := &csvRows{separator: separator, rest: start, above: above}
			header, _, _ := rows.next()
			rows.rest = text[len(start)-len(rows.rest):]
			best = better(best, &table{next: rows.next, separator: separator, header: header, rowWord: "line"})
		}
		if best.known() > 1 {
			break
		}
		_, text, _ = strings.Cut(text, "\n")
	}
	return best
}

// longestRow bounds the memory for a row, which is forty times its size if all its cells are empty.
const longestRow = 4 << 20

// next reads a row, and says on which line it starts.
func (t *csvRows) next() (cells []string, line int, err error) {
	// A quote inside a plain cell is an inch sign. Reading every row that
	// leniently would let a quote that is never closed swallow the rows after it.
	var reader *csv.Reader
	for _, lenient := range []bool{false, true} {
		reader = csv.NewReader(strings.NewReader(t.rest[:min(len(t.rest), longestRow)]))
		reader.Comma, reader.TrimLeadingSpace, reader.LazyQuotes = t.separator, t.separator != '\t', lenient
		if cells, err = reader.Read(); !errors.Is(err, csv.ErrBareQuote) {
			break
		}
	}
	row := t.rest[:reader.InputOffset()]
	line = t.above + 1 + len(row) - len(strings.TrimLeft(row, "\n"))
	if len(row) == longestRow && !errors.Is(err, csv.ErrQuote) {
		return nil, line, fmt.Errorf("it is longer than the limit of %d MB for a row: check that this is the right file", longestRow>>20)
	}
	if errors.Is(err, io.EOF) {
		return nil, 0, err
	}
	if err != nil || reader.LazyQuotes && strings.Contains(strings.Trim(row, "\n"), "\n") {
		return nil, line, errors.New(`its quotes do not pair up: put a cell that has a " in quotes, and double that one, as in "5.25"" disk"`)
	}
	for i, cell := range cells {
		cells[i] = trimCell(cell)
	}
	t.rest, t.above = t.rest[len(row):], t.above+strings.Count(row, "\n")
	return cells, line, nil
}
