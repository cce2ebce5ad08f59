// Package exchange writes the catalog as CSV, xlsx and JSON, and reads an
// inventory from CSV or xlsx as spreadsheets save it.
package exchange

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"halftrack/catalog"
)

// WriteJSON writes the records of disks as an array, without their sector digests.
func WriteJSON(ctx context.Context, w io.Writer, l *catalog.Library, ids []int64) error {
	out := bufio.NewWriter(w)
	_ = out.WriteByte('[') // Flush reports any failure.
	for i, id := range ids {
		r, err := l.Get(ctx, id)
		if err != nil {
			return err
		}
		r.Contents.Sectors = nil
		data, err := json.MarshalIndent(r, "  ", "  ")
		if err != nil {
			return err
		}
		if i > 0 {
			_ = out.WriteByte(',')
		}
		_, _ = out.WriteString("\n  " + string(data))
	}
	_, _ = out.WriteString("\n]\n")
	return out.Flush()
}

// resultColumns are those of an export that an inventory cannot set.
func resultColumns() []string {
	return []string{
		"flip_side", "system", "format", "quality", "verdict", "needs_read", "disk_name", "files", "captures",
		"identified_as", "added", "folder", "sha256", "fingerprint", "assessment", "fault",
	}
}

func results(r *catalog.Record) []string {
	k := &r.Contents
	var flip, match, sum string
	if r.FlipSide != 0 {
		flip = strconv.FormatInt(r.FlipSide, 10)
	}
	if len(r.Matches) > 0 {
		match = r.Matches[0].Name
	}
	if len(r.Captures) > 0 {
		sum = r.Files()[0].SHA256
	}
	return []string{
		flip, k.System, k.Format, string(k.Quality), k.Verdict, strconv.FormatBool(k.NeedsRead), k.Name, strconv.Itoa(len(k.Entries)),
		strconv.Itoa(len(r.Captures)), match, r.Added.Format(time.RFC3339), r.Folder, sum, k.Fingerprint, string(k.Assessment), string(r.Fault),
	}
}

// WriteCSV writes a row for each disk, in which no cell can run as a formula.
// With mark it starts with the byte-order mark that Excel needs to read UTF-8.
func WriteCSV(ctx context.Context, w io.Writer, l *catalog.Library, ids []int64, mark bool) error {
	out := bufio.NewWriter(w)
	if mark {
		_, _ = out.WriteString("\uFEFF") // Flush reports any failure.
	}
	err := eachRow(ctx, l, ids, func(cells []string) error {
		writeRow(out, cells)
		return nil
	})
	return cmp.Or(err, out.Flush())
}

// eachRow gives the header of an export, and then a row for each disk. The custom fields come last.
func eachRow(ctx context.Context, l *catalog.Library, ids []int64, write func(cells []string) error) error {
	// Only the fields of these disks are named: the others are not the reader's business.
	var used catalog.Details
	for _, id := range ids {
		r, err := l.Get(ctx, id)
		if err != nil {
			return err
		}
		used.Overlay(catalog.Details{Custom: r.Custom})
	}
	custom := used.CustomFields()
	header := []string{"id"}
	for _, field := range catalog.Fields() {
		header = append(header, field.Name)
	}
	header = append(header, resultColumns()...)
	for _, field := range custom {
		header = append(header, customHeading(field.Name))
	}
	if err := write(header); err != nil {
		return err
	}
	for _, id := range ids {
		r, err := l.Get(ctx, id)
		if err != nil {
			return err
		}
		row := slices.Concat([]string{strconv.FormatInt(id, 10)}, values(catalog.Fields(), r), results(r), values(custom, r))
		if err := write(row); err != nil {
			return err
		}
	}
	return nil
}

func values(fields []catalog.Field, r *catalog.Record) (cells []string) {
	for _, field := range fields {
		cells = append(cells, field.Get(&r.Details))
	}
	return cells
}

// writeRow also quotes semicolons and tabs, which encoding/csv does not: many
// spreadsheets split there too, and what follows would start a cell of its own.
func writeRow(out *bufio.Writer, cells []string) {
	for i, cell := range cells {
		cells[i] = defuse(strings.Map(withoutControl, cell))
		if strings.ContainsAny(cell, ",;\t\"\r\n") {
			cells[i] = `"` + strings.ReplaceAll(cells[i], `"`, `""`) + `"`
		}
	}
	_, _ = out.WriteString(strings.Join(cells, ",") + "\r\n")
}

// withoutControl drops the codes that a terminal would obey, which a record of format 1 may have from a DAT file.
func withoutControl(c rune) rune {
	if unicode.IsControl(c) && !strings.ContainsRune("\t\r\n", c) {
		return -1
	}
	return c
}

// formula reports whether a spreadsheet might run a text once its apostrophes are gone.
func formula(text string) bool {
	text = strings.TrimLeftFunc(text, func(c rune) bool { return c == '\'' || c == '"' || !unicode.IsGraphic(c) || unicode.IsSpace(c) })
	return strings.IndexAny(text, "=+-@＝＋－＠") == 0
}

// defuse puts an apostrophe before a formula. It does so after semicolons, tabs
// and line ends too, since a spreadsheet that expects semicolons does not heed
// the quotes in the middle of what it takes for one cell.
func defuse(cell string) string {
	return eachPart(cell, func(part string) string {
		if formula(part) {
			return "'" + part
		}
		return part
	})
}

// rearm undoes defuse.
func rearm(cell string) string {
	return eachPart(cell, func(part string) string {
		if formula(part) {
			return strings.TrimPrefix(part, "'")
		}
		return part
	})
}

func eachPart(cell string, change func(string) string) string {
	var out strings.Builder
	for cell != "" {
		end := strings.IndexAny(cell, ";\t\r\n") + 1
		if end == 0 {
			end = len(cell)
		}
		out.WriteString(change(cell[:end]))
		cell = cell[end:]
	}
	return out.String()
}
