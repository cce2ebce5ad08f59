package exchange

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"halftrack/catalog"
)

// A sheet's XML is several times its text. A workbook that unpacks to at most
// smallWorkbook bytes can be held whole, which finding its merged cells takes.
const (
	largestWorkbook = 2 * largestInventory
	smallWorkbook   = 16 << 20
	mostCells       = 10_000_000
)

// readWorkbook reads every visible sheet that has a header.
func (r *reader) readWorkbook(data []byte) error {
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: largestWorkbook, ShortDatePattern: "yyyy-mm-dd"})
	if err == nil {
		defer book.Close()
	}
	switch {
	case err != nil && strings.Contains(err.Error(), "unzip size"):
		return errTooLarge
	case err != nil || len(book.GetSheetList()) == 0:
		return errors.New("this is a zip or a workbook that is not xlsx, or it is damaged: save the sheet as xlsx or CSV UTF-8")
	}
	found, small := false, unpackedSize(data) <= smallWorkbook
	for _, name := range book.GetSheetList() {
		rows, err := readSheet(book, name, small)
		if err != nil {
			return fmt.Errorf("the sheet “%s” cannot be read: %w", name, err)
		}
		visible, _ := book.GetSheetVisible(name) // The name is the workbook's own.
		t := findSheetTable(rows, name)
		switch {
		case len(rows) == 0:
		case !visible:
			r.warn("The sheet “%s” was left out: it is hidden.", name)
		case t == nil:
			r.warn("The sheet “%s” was left out: it has no header row with Identifier or Title.", name)
		default:
			found = true
			if err := r.readTable(t); err != nil {
				return err
			}
		}
	}
	if !found {
		return errNoHeader
	}
	return nil
}

func unpackedSize(workbook []byte) (size uint64) {
	archive, err := zip.NewReader(bytes.NewReader(workbook), int64(len(workbook)))
	if err != nil {
		return largestWorkbook
	}
	for _, member := range archive.File {
		size += member.UncompressedSize64
	}
	return size
}

// readSheet returns the cells as the spreadsheet shows them, but for dates and long numbers, which it shows only in part.
func readSheet(book *excelize.File, name string, withMerges bool) (rows [][]string, err error) {
	shown, err := book.Rows(name)
	raw, other := book.Rows(name)
	if err = cmp.Or(err, other); err != nil {
		return nil, err
	}
	defer shown.Close()
	defer raw.Close()
	for count := 0; shown.Next() && raw.Next(); {
		cells, err := shown.Columns()
		values, other := raw.Columns(excelize.Options{RawCellValue: true})
		count += len(cells) + 1
		if err = cmp.Or(err, other); err != nil {
			return nil, err
		}
		if count > mostCells {
			return nil, errTooLarge
		}
		for i := range min(len(cells), len(values)) {
			cells[i] = trimCell(fullValue(book, cells[i], values[i]))
		}
		rows = append(rows, cells)
	}
	if withMerges {
		// Reading row by row takes broken XML for the end of the sheet. This reads all of it.
		merges, err := book.GetMergeCells(name, true)
		if err != nil {
			return nil, errors.New("it is damaged; open it in a spreadsheet and save it again")
		}
		fillMerged(rows, merges)
	}
	for len(rows) > 0 && strings.Join(rows[len(rows)-1], "") == "" {
		rows = rows[:len(rows)-1]
	}
	return rows, cmp.Or(shown.Error(), raw.Error())
}

// fullValue spells out a date whose year has two digits, and a whole number that is shown with an exponent.
func fullValue(book *excelize.File, shown, raw string) string {
	number, err := strconv.ParseFloat(raw, 64)
	if shown == raw || err != nil {
		return shown
	}
	if strings.Contains(shown, "E+") {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	properties, _ := book.GetWorkbookProps() // Without them, days count from 1900.
	date, err := excelize.ExcelDateToTime(number, properties.Date1904 != nil && *properties.Date1904)
	numbers := strings.FieldsFunc(shown, func(c rune) bool { return c < '0' || c > '9' })
	dated := len(numbers) >= 3 || slices.ContainsFunc(strings.FieldsFunc(shown, func(c rune) bool { return c < 'A' }), isMonth)
	if err == nil && dated && isYear(date.Format("2006")) && !slices.ContainsFunc(numbers, isYear) && slices.Contains(numbers, date.Format("06")) {
		return date.Format(time.DateOnly)
	}
	return shown
}

// fillMerged gives each row the value of a cell that is merged down across it, as that of a box often is.
func fillMerged(rows [][]string, merges []excelize.MergeCell) {
	for _, merge := range merges {
		column, top, err := excelize.CellNameToCoordinates(merge.GetStartAxis())
		_, bottom, other := excelize.CellNameToCoordinates(merge.GetEndAxis())
		if err != nil || other != nil || top > len(rows) || column > len(rows[top-1]) {
			continue
		}
		for row := top; row < min(bottom, len(rows)); row++ {
			if strings.Join(rows[row], "") != "" {
				rows[row] = padded(rows[row], column)
				rows[row][column-1] = rows[top-1][column-1]
			}
		}
	}
}

func padded(cells []string, width int) []string {
	return append(cells, make([]string, max(0, width-len(cells)))...)
}

// findSheetTable takes the header that names the most fields, as [findCSVTable] does.
func findSheetTable(rows [][]string, name string) (best *table) {
	width := 0
	for _, cells := range rows {
		width = max(width, min(len(cells), mostColumns+1))
	}
	for above := 0; above < min(len(rows), mostRowsAbove) && best.known() < 2; above++ {
		row := above + 1
		next := func() ([]string, int, error) {
			if row == len(rows) {
				return nil, 0, io.EOF
			}
			row++
			return padded(rows[row-1], width), row, nil
		}
		best = better(best, &table{next: next, header: padded(rows[above], width), rowWord: "row", where: fmt.Sprintf(" of the sheet “%s”", name)})
	}
	return best
}

// WriteXLSX writes a workbook with a row for each disk. Every cell is text, so
// a spreadsheet neither runs it nor drops its leading zeros.
func WriteXLSX(ctx context.Context, w io.Writer, l *catalog.Library, ids []int64) error {
	const sheet, textFormat = "Sheet1", 49
	book := excelize.NewFile()
	defer book.Close()
	text, err := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	if err != nil {
		return err
	}
	stream, err := book.NewStreamWriter(sheet)
	if err != nil {
		return err
	}
	if err := stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return err
	}
	row := 0
	err = eachRow(ctx, l, ids, func(cells []string) error {
		row++
		values := make([]any, len(cells))
		for i, cell := range cells {
			if len([]rune(cell)) > excelize.TotalCellChars {
				return fmt.Errorf("disk %s has a text longer than a spreadsheet's cell holds; export it as CSV or JSON", cells[0])
			}
			values[i] = excelize.Cell{StyleID: text, Value: cell}
		}
		return stream.SetRow(fmt.Sprint("A", row), values)
	})
	if err = cmp.Or(err, stream.Flush()); err != nil {
		return err
	}
	return book.Write(w)
}
