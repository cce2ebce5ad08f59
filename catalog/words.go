package catalog

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"halftrack/catalog/internal/wordindex"
)

// words splits text into folded runs of letters and digits. In scripts without
// spaces each character is a word.
func words(text string) []string {
	var spaced strings.Builder
	for _, c := range fold(text) {
		switch {
		case c >= utf8.RuneSelf && unicode.In(c, unicode.Han, unicode.Hiragana, unicode.Katakana):
			spaced.WriteString(" " + string(c) + " ")
		case unicode.IsLetter(c) || unicode.IsDigit(c):
			spaced.WriteRune(c)
		case c != '\'' && c != '’':
			spaced.WriteByte(' ')
		}
	}
	return strings.Fields(spaced.String())
}

// pieces cuts a text at the ASCII characters that are in no word. It says of each
// piece whether it is plain: one word, in which [wordsOfPiece] would find no other.
func pieces(text string) iter.Seq2[string, bool] {
	const lower, upper, digit, other = 1, 2, 4, 8
	return func(yield func(string, bool) bool) {
		start, kinds := 0, 0
		for i := 0; i <= len(text); i++ {
			c := byte(' ')
			if i < len(text) {
				c = text[i]
			}
			switch {
			case c >= 'a' && c <= 'z':
				kinds |= lower
			case c >= 'A' && c <= 'Z' && kinds&lower == 0:
				kinds |= upper
			case c >= '1' && c <= '9', c == '0' && i > start:
				kinds |= digit
			case c >= 'A' && c <= 'Z', c == '0', c == '\'', c >= utf8.RuneSelf:
				kinds |= other
			default:
				if i > start && !yield(text[start:i], kinds <= digit) {
					return
				}
				start, kinds = i+1, 0
			}
		}
	}
}

// wordsOfPiece returns the words under which a piece of text is found. Beside its
// own these are the numbers in them, so that "12" finds "DISK0012", and the parts
// of "BoulderDash" and "l'aigle".
func wordsOfPiece(piece string) (own, further []string) {
	var parted strings.Builder
	parted.Grow(2 * len(piece))
	var last rune
	for _, c := range piece {
		if unicode.IsDigit(c) != unicode.IsDigit(last) || unicode.IsUpper(c) && unicode.IsLower(last) || last == '\'' || last == '’' {
			parted.WriteByte(' ')
		}
		parted.WriteRune(c)
		last = c
	}
	own, further = words(piece), words(parted.String())
	for _, word := range slices.Concat(own, further) {
		if number := strings.TrimLeft(word, "0"); number != word && number != "" {
			further = append(further, number)
		}
	}
	return own, further
}

// indexWords yields the words under which a text is found, some more than once.
func indexWords(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for piece, plain := range pieces(text) {
			all := []string{strings.ToLower(piece)}
			if !plain {
				own, further := wordsOfPiece(piece)
				all = append(own, further...)
			}
			for _, word := range all {
				if !yield(word) {
					return
				}
			}
		}
	}
}

// addWords lets texts be found by any part of their words, and by the first letters of those.
func addWords(list *wordindex.ListBuilder, texts []string) {
	size := 0
	for _, text := range texts {
		size += len(text)
	}
	seen := make(map[string]struct{}, size/8)
	for _, text := range texts {
		for piece, plain := range pieces(text) {
			before := len(seen)
			if seen[piece] = struct{}{}; len(seen) == before {
				continue
			}
			own, further := []string{strings.ToLower(piece)}, []string(nil)
			if !plain {
				own, further = wordsOfPiece(piece)
			}
			for _, word := range own {
				list.AddWord(word)
				list.AddShortStart(word)
			}
			for _, word := range further {
				list.AddShortStart(word)
			}
		}
	}
}

// facetToken stands in the index for a value by which disks are filtered. No word has its first character.
func facetToken(kind, value string) string {
	return "¶" + digest([]byte(kind + ":" + fold(oneLine(value))))[:16]
}

// startsWord reports whether a term is the start of a word under which a text is found.
func startsWord(text, term string) bool {
	for word := range indexWords(text) {
		if strings.HasPrefix(word, term) {
			return true
		}
	}
	return false
}

// countTerms returns how many of some terms would find a text.
func countTerms(text string, terms []string) (n int) {
	folded := strings.ReplaceAll(strings.ReplaceAll(fold(text), "'", ""), "’", "")
	for _, term := range terms {
		if strings.Contains(folded, term) && (!wordindex.IsShort(term) || startsWord(text, term)) {
			n++
		}
	}
	return n
}

func holdsTerm(text string, terms []string) bool { return countTerms(text, terms) > 0 }

// queryWords returns the different words of a query, and bounds a pasted page.
func queryWords(text string) []string {
	terms := words(text)
	slices.Sort(terms)
	terms = slices.Compact(terms)
	return terms[:min(len(terms), 64)]
}
