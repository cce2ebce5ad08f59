// Package spreadsheet knows what spreadsheets do to text that they take for a number or a date.
package spreadsheet

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"halftrack/catalog/internal/lazy"
)

// Resaved reports whether a cell is a text, or what a spreadsheet makes of it
// on opening and saving: "0012" becomes "12", "1E3" "1.00E+03", and "3-12" "12-Mar".
func Resaved(text, cell string) bool {
	if text == cell || strings.EqualFold(text, cell) && (cell == "TRUE" || cell == "FALSE") {
		return true
	}
	if a, isNumber := number(text); isNumber {
		b, isNumber := number(cell)
		// A long number is shown with six digits and an exponent, or kept to fifteen.
		tolerance := 0.0
		if strings.Contains(cell, "E+") {
			tolerance = 1e-5 * a
		}
		// No spreadsheet adds a leading zero, so somebody typed that.
		typed := len(cell) > 1 && cell[0] == '0' && unicode.IsDigit(rune(cell[1]))
		return isNumber && !typed && math.Abs(a-b) <= tolerance
	}
	parts, shown := dateParts(text), dateParts(cell)
	// A date is shown with its month's name, or in full. A year or the first of the month may be added.
	if parts == nil || len(shown) < len(parts) || len(shown) < 3 && !strings.ContainsFunc(cell, unicode.IsLetter) {
		return false
	}
	for _, part := range parts {
		i := slices.Index(shown, part)
		if i < 0 {
			return false
		}
		shown = slices.Delete(shown, i, i+1)
	}
	return true
}

var numberForm = lazy.Regexp(`^\+?[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?$`)

func number(text string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value, err == nil && numberForm().MatchString(text)
}

var datePart = lazy.Regexp(`\pL+|[0-9]+`)

// dateParts returns the two or three numbers of a date, with a year's last two digits, or nil.
func dateParts(text string) (parts []int) {
	for _, part := range datePart().FindAllString(text, 4) {
		n, err := strconv.Atoi(part)
		if err != nil {
			n = Month(part)
		}
		if n == 0 && err != nil || len(part) == 3 && err == nil || n > 99 && (n < 1900 || n > 2099) {
			return nil
		}
		parts = append(parts, n%100)
	}
	if len(parts) < 2 || len(parts) > 3 {
		return nil
	}
	return parts
}

// months holds their names in English, German, French and Spanish.
var months = []string{
	"january januar jänner janvier enero", "february februar février febrero", "march märz mrz mars marzo", "april avril abril",
	"may mai mayo", "june juni juin junio", "july juli juillet julio", "august août agosto",
	"september septembre septiembre", "october oktober octobre octubre", "november novembre noviembre", "december dezember décembre diciembre",
}

// Month returns the number of the month that a word names or abbreviates, or 0.
func Month(word string) int {
	word = strings.ToLower(word)
	if len([]rune(word)) < 3 {
		return 0
	}
	return 1 + slices.IndexFunc(months, func(names string) bool { return strings.Contains(" "+names, " "+word) })
}
