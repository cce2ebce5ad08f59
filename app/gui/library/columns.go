package library

import (
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"halftrack/app/gui/internal/prefs"
	"halftrack/catalog"
)

// A column is something that the table can show of each disk.
type column struct {
	key, title string
	// order is "" for a column that the library has no index for.
	order catalog.Order
	// widest is how wide long texts make it. A column that stretches also takes
	// a share of any room that is left over or lacking.
	widest    float32
	stretches bool
	text      func(catalog.Row) string
}

// The keys of the columns that get special treatment.
const (
	titleColumn      = "title"
	assessmentColumn = "assessment"
	addedColumn      = "added"
	// foundColumn says where a search found each disk, and is shown only during one.
	foundColumn = "found"
)

func allColumns() []column {
	count := func(n int) string {
		if n == 0 {
			return ""
		}
		return strconv.Itoa(n)
	}
	return []column{
		{"number", "Number", "", 80, false, func(r catalog.Row) string { return numbered(r.ID, "") }},
		{"identifier", "Identifier", catalog.ByIdentifier, 170, false, func(r catalog.Row) string { return r.Identifier }},
		{titleColumn, "Title", catalog.ByTitle, 260, true, func(r catalog.Row) string { return r.Title }},
		{"file", "File name", catalog.ByFile, 240, true, func(r catalog.Row) string { return r.File }},
		{"kinds", "Kinds of file", "", 130, false, func(r catalog.Row) string { return r.Kinds }},
		{"format", "Format", catalog.ByFormat, 150, false, func(r catalog.Row) string { return r.FormatTitle }},
		{"system", "System", "", 130, false, func(r catalog.Row) string { return r.System }},
		{assessmentColumn, "Assessment", catalog.ByAssessment, 150, false, shortState},
		{"publisher", "Publisher", catalog.ByPublisher, 160, true, func(r catalog.Row) string { return r.Publisher }},
		{"year", "Year", catalog.ByYear, 90, false, func(r catalog.Row) string { return r.Year }},
		{"tags", "Tags", "", 180, true, func(r catalog.Row) string { return r.Tags }},
		{"box", "Box", catalog.ByBox, 120, false, func(r catalog.Row) string { return r.Box }},
		{"set", "Set", "", 160, true, func(r catalog.Row) string { return r.Set }},
		{"photos", "Photos", "", 70, false, func(r catalog.Row) string { return count(r.Photos) }},
		{addedColumn, "Added", catalog.ByAdded, 100, false, func(r catalog.Row) string { return r.Added.Local().Format(time.DateOnly) }},
	}
}

func usualColumns() []string {
	return []string{"identifier", titleColumn, "file", "kinds", "format", assessmentColumn, "tags", "box"}
}

// viewKey is the preference that holds the viewSettings.
const viewKey = "catalog.view"

// viewSettings say how the disks are shown, and are remembered.
type viewSettings struct {
	Columns []string `json:"columns"`
	// Widths holds those that the user has dragged.
	Widths     map[string]float32 `json:"widths,omitempty"`
	SortBy     string             `json:"sort_by"`
	Descending bool               `json:"descending"`
	Wall       bool               `json:"wall"`
	// TrackViews has the wall show each disk's tracks instead of its cover.
	TrackViews bool `json:"track_views"`
}

func storedView() viewSettings {
	v := prefs.Get[viewSettings](viewKey)
	if len(v.chosen()) == 0 {
		v.Columns = usualColumns()
	}
	if v.sortColumn().key != v.SortBy {
		v.SortBy, v.Descending = addedColumn, true
	}
	return v
}

func (v *viewSettings) store() { prefs.Set(viewKey, *v) }

func (v *viewSettings) chosen() []column {
	return slices.DeleteFunc(allColumns(), func(c column) bool { return !slices.Contains(v.Columns, c.key) })
}

func (v *viewSettings) sortColumn() column {
	all := allColumns()
	i := slices.IndexFunc(all, func(c column) bool { return c.key == v.SortBy })
	if i < 0 {
		return all[len(all)-1]
	}
	return all[i]
}

// toggle shows or hides a column. The last one stays.
func (v *viewSettings) toggle(key string) {
	switch {
	case !slices.Contains(v.Columns, key):
		v.Columns = append(v.Columns, key)
	case len(v.chosen()) > 1:
		v.Columns = slices.DeleteFunc(v.Columns, func(other string) bool { return other == key })
	}
}

// narrowestColumn leaves room for a few letters.
const narrowestColumn = 44

// naturalWidth is wide enough for a column's title and for most of its texts, so
// that a column of short texts leaves its room to the others. It also reports
// whether the column has any text.
func naturalWidth(c column, rows []catalog.Row) (width float32, filled bool) {
	const dotWidth, arrowWidth, slack = 18, 12, 4
	var texts []string
	for _, row := range rows {
		if text := c.text(row); text != "" {
			texts = append(texts, shortened(text, 100))
		}
	}
	// Measuring is slow, so only the longest texts that are to fit are measured.
	slices.SortFunc(texts, func(a, b string) int { return utf8.RuneCountInString(a) - utf8.RuneCountInString(b) })
	fitting := len(texts)
	if c.key != titleColumn && (c.stretches || c.key == "kinds") {
		fitting -= len(texts) / 10
	}
	for _, text := range texts[max(fitting-8, 0):fitting] {
		width = max(width, fyne.MeasureText(text, theme.TextSize(), fyne.TextStyle{}).Width)
	}
	if c.key == assessmentColumn {
		width += dotWidth
	}
	title := fyne.MeasureText(c.title, theme.TextSize(), fyne.TextStyle{Bold: true}).Width + arrowWidth
	return min(max(width+slack, title)+2*theme.InnerPadding(), c.widest), len(texts) > 0
}

// fitWidths makes wanted widths add up to a total.
func fitWidths(columns []column, wanted []float32, total float32) []float32 {
	var fixed, stretching float32
	for i, c := range columns {
		if c.stretches {
			stretching += wanted[i]
		} else {
			fixed += wanted[i]
		}
	}
	// Below this share of their widths the stretching columns would say nothing,
	// and so all the columns give way.
	const leastShare = 0.6
	fixedScale, stretchScale := float32(1), (total-fixed)/max(stretching, 1)
	if stretching == 0 || stretchScale < leastShare {
		fixedScale = total / (fixed + leastShare*stretching)
		stretchScale = leastShare * fixedScale
	}
	widths := make([]float32, len(columns))
	for i, c := range columns {
		widths[i] = wanted[i] * fixedScale
		if c.stretches {
			widths[i] = wanted[i] * stretchScale
		}
	}
	return widths
}
