package catalog

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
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

// indexWords returns the words under which a text is found. Beside its own these
// are the numbers in them, so that "12" finds "DISK0012", and the parts of
// "BoulderDash" and "l'aigle".
func indexWords(text string) []string {
	var parted strings.Builder
	var last rune
	for _, c := range text {
		if unicode.IsDigit(c) != unicode.IsDigit(last) || unicode.IsUpper(c) && unicode.IsLower(last) || last == '\'' || last == '’' {
			parted.WriteByte(' ')
		}
		parted.WriteRune(c)
		last = c
	}
	all := append(words(text), words(parted.String())...)
	for _, word := range all {
		if number := strings.TrimLeft(word, "0"); number != word && number != "" {
			all = append(all, number)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// The full-text index knows only whole tokens and their starts. To find parts of
// words, it is given three kinds of token:
//
//   - the start of a word, after startMark;
//   - the word's runs of three characters, at every second place. "lowercase" gives
//     "low wer rca ase" and "owe erc cas se", so that any part of it, such as
//     "ercase", is a phrase of neighbouring tokens: "erc cas se";
//   - a value by which disks are filtered, after facetMark.
const (
	startMark = "§"
	facetMark = "¶"
	// shortestPart is the length from which a term is found inside a word.
	shortestPart = 3
	// longestWord bounds the tokens that a line of hex or the like makes.
	longestWord = 64
)

// triples returns the runs of three characters at every second place. If one
// character is left over, the last run has only two.
func triples(word []rune) []string {
	var runs []string
	for i := 0; i+2 <= len(word); i += 2 {
		runs = append(runs, string(word[i:min(i+3, len(word))]))
	}
	return runs
}

func clipped(word string) []rune {
	letters := []rune(word)
	return letters[:min(len(letters), longestWord)]
}

// partTokens returns the tokens by which any part of a text's words is found.
func partTokens(text string) []string {
	var tokens []string
	text = withoutRepeats(text)
	whole := words(text)
	slices.Sort(whole)
	for _, word := range slices.Compact(whole) {
		letters := clipped(word)
		for offset := 0; offset+shortestPart <= len(letters) && offset < 2; offset++ {
			runs := triples(letters[offset:])
			tokens = append(tokens, runs...)
			// A phrase cannot go on past a short token, and so cannot run into the next word.
			if (len(letters)-offset)%2 == 1 {
				tokens = append(tokens, "0")
			}
		}
	}
	return append(tokens, startTokens(text, shortestPart-1)...)
}

// withoutRepeats keeps one of each run of text between spaces, which shortens a long text tenfold.
func withoutRepeats(text string) string {
	var kept strings.Builder
	seen := map[string]bool{}
	for run := range strings.FieldsSeq(text) {
		if !seen[run] {
			seen[run] = true
			kept.WriteString(run + " ")
		}
	}
	return kept.String()
}

// startTokens returns the tokens for the starts of a text's words, up to a length.
func startTokens(text string, length int) []string {
	var tokens []string
	previous := ""
	// The words are sorted, so a start is new unless the word before had it.
	for _, word := range indexWords(text) {
		for n, end := 0, 0; n < length && end < len(word); n++ {
			_, size := utf8.DecodeRuneInString(word[end:])
			end += size
			if !strings.HasPrefix(previous, word[:end]) {
				tokens = append(tokens, startMark+word[:end])
			}
		}
		previous = word
	}
	return tokens
}

// termQueries returns the full-text queries of which any finds a folded word.
// They are not joined with OR, which is very slow beside a phrase that finds little.
func termQueries(term string) []string {
	letters := clipped(term)
	start := startMark + string(letters)
	if len(letters) < shortestPart {
		return []string{start}
	}
	phrase := strings.Join(triples(letters), " ")
	if len(letters)%2 == 0 {
		phrase += "*"
	}
	return []string{`"` + phrase + `"`, start}
}

// facetToken stands for a value by which disks are filtered.
func facetToken(kind, value string) string {
	return facetMark + digest([]byte(kind + ":" + fold(oneLine(value))))[:16]
}

// holdsTerm reports whether a text would be found by any of some terms.
func holdsTerm(text string, terms []string) bool {
	return slices.ContainsFunc(indexWords(text), func(word string) bool {
		return slices.ContainsFunc(terms, func(term string) bool {
			return strings.HasPrefix(word, term) || utf8.RuneCountInString(term) >= shortestPart && strings.Contains(word, term)
		})
	})
}

// queryWords returns the different words of a query, and bounds a pasted page.
func queryWords(text string) []string {
	terms := words(text)
	slices.Sort(terms)
	terms = slices.Compact(terms)
	return terms[:min(len(terms), 64)]
}
