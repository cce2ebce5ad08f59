package exchange

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"halftrack/catalog/internal/spreadsheet"
)

// The years in which a floppy disk can have been published or filled.
const firstYear, lastYear = 1960, 2059

// yearOf returns the year of a date in any spelling. Day and month need not be
// told apart for that. What is no date, such as "198x" or "before March 1986", is kept.
func yearOf(cell string) (string, error) {
	numbers := strings.FieldsFunc(cell, func(c rune) bool { return c < '0' || c > '9' })
	words := strings.FieldsFunc(strings.ToLower(cell), func(c rune) bool { return !unicode.IsLetter(c) })
	years := slices.DeleteFunc(slices.Clone(numbers), func(number string) bool { return !isYear(number) })
	dated := len(numbers) >= 3 || slices.ContainsFunc(words, isMonth)
	switch {
	case len(numbers) == 0, slices.ContainsFunc(words, isRemark), strings.ContainsAny(cell, "?~<>[("), isSpan(numbers):
		return cell, nil
	case len(years) == 1 && dated:
		return years[0], nil
	case len(years) > 0 && len(numbers) >= 6: // a time, with a zone that looks like a year
		return years[0], nil
	case len(years) == 1 && len(numbers) == 2 && len(words) == 0 && smallest(numbers) <= 12:
		return years[0], nil // 1985-03, 3/1985 or 1985.0
	case len(words) == 0 && len(numbers) == 2 && len(numbers[0]) == 1 && isYear(numbers[0]+numbers[1]):
		return numbers[0] + numbers[1], nil // 1,985
	case len(years) > 0 || len(words) > 0 && !dated:
		return cell, nil
	case len(numbers[0]) == 8 && isYear(numbers[0][:4]):
		return numbers[0][:4], nil
	case len(numbers[0]) == 5 && len(numbers) <= 2:
		// A spreadsheet's date that lost its format counts the days from 30 December 1899.
		days, _ := strconv.Atoi(numbers[0])
		if year := strconv.Itoa(time.Date(1899, 12, 30+days, 0, 0, 0, 0, time.UTC).Year()); isYear(year) {
			return year, nil
		}
	}
	// Two digits above any day, month or minute can only be the year.
	for _, number := range numbers[:min(len(numbers), 3)] {
		if len(number) == 2 && isYear("19"+number) {
			return "19" + number, nil
		}
	}
	return "", fmt.Errorf("cannot tell the year in “%s”: write it with four digits", cell)
}

func isYear(number string) bool {
	year, _ := strconv.Atoi(number)
	return len(number) == 4 && year >= firstYear && year <= lastYear
}

func smallest(numbers []string) int {
	least := lastYear
	for _, number := range numbers {
		n, _ := strconv.Atoi(number)
		least = min(least, n)
	}
	return least
}

func isMonth(word string) bool { return spreadsheet.Month(word) != 0 }

// dateWords are those that a date has beside its month: days, ordinals and times.
var dateWords = strings.Fields(`mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday
	st nd rd th er of de t z am pm utc gmt cet cest est edt pst pdt 年 月 日`)

// isRemark reports whether a word is no part of a date, and so says something that a bare year would lose.
func isRemark(word string) bool { return !isMonth(word) && !slices.Contains(dateWords, word) }

// isSpan reports two years in a row, as in 2001-02, which may as well be February.
func isSpan(numbers []string) bool {
	if len(numbers) != 2 || !isYear(numbers[0]) {
		return false
	}
	first, _ := strconv.Atoi(numbers[0])
	return numbers[1] == fmt.Sprintf("%02d", (first+1)%100)
}
