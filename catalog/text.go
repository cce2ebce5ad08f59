package catalog

import (
	"path"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"halftrack/formats/imagefile"
)

// validText is UTF-8 without the control codes that a terminal would obey.
func validText(text string) string {
	return norm.NFC.String(strings.Map(func(c rune) rune {
		if c == '\v' || c == '\f' || c == '\u0085' {
			return '\n'
		}
		if unicode.IsControl(c) && !strings.ContainsRune("\t\n\r", c) {
			return -1
		}
		return c
	}, readable(text)))
}

// readable reads the bytes that are not UTF-8 as Windows-1252, in which most old file names are.
func readable(text string) string {
	text = unescapePath(text)
	if utf8.ValidString(text) {
		return text
	}
	var valid strings.Builder
	for text != "" {
		c, size := utf8.DecodeRuneInString(text)
		if c == utf8.RuneError && size == 1 {
			c = charmap.Windows1252.DecodeByte(text[0])
		}
		valid.WriteRune(c)
		text = text[size:]
	}
	return valid.String()
}

// foldCase removes case and keeps accents: A-1 and Ä-1 are different identifiers.
func foldCase(text string) string { return norm.NFC.String(cases.Fold().String(oneLine(text))) }

func oneLine(text string) string { return strings.Join(strings.Fields(validText(text)), " ") }

// fold removes case and accents.
func fold(text string) string {
	var folded strings.Builder
	// Nearly all text is ASCII, which needs none of Unicode's slow tables.
	for {
		start := 0
		for start < len(text) && text[start] < utf8.RuneSelf {
			start++
		}
		if start == len(text) {
			return folded.String() + strings.ToLower(text)
		}
		end := start
		for end < len(text) && text[end] >= utf8.RuneSelf {
			end++
		}
		folded.WriteString(strings.ToLower(text[:start]))
		for _, c := range cases.Fold().String(norm.NFKD.String(text[start:end])) {
			if plain := undecomposable(c); plain != "" {
				folded.WriteString(plain)
			} else if !unicode.Is(unicode.Mn, c) {
				folded.WriteRune(c)
			}
		}
		text = text[end:]
	}
}

// undecomposable spells the letters whose accent Unicode does not split off.
func undecomposable(c rune) string {
	switch c {
	case 'ø':
		return "o"
	case 'ł':
		return "l"
	case 'đ', 'ð':
		return "d"
	case 'ı':
		return "i"
	case 'æ':
		return "ae"
	case 'œ':
		return "oe"
	case 'þ':
		return "th"
	}
	return ""
}

// sortKey orders text without case and accents, "Disk 2" before "Disk 10", and
// empty text last.
func sortKey(text string) string {
	const digits = "0123456789"
	var key strings.Builder
	for text = fold(text); text != ""; {
		start := strings.IndexAny(text, digits)
		if start < 0 {
			return key.String() + text
		}
		rest := strings.TrimLeft(text[start:], digits)
		number := strings.TrimLeft(text[start:len(text)-len(rest)], "0")
		key.WriteString(text[:start] + "0" + string(rune('a'+min(len(number), 25))) + number)
		text = rest
	}
	if key.Len() == 0 {
		return string(unicode.MaxRune)
	}
	return key.String()
}

// SafeName makes text a short file name that every system accepts.
func SafeName(text string) string {
	const longest = 80 // bytes; Windows allows a whole path only 260
	name := strings.Map(func(c rune) rune {
		if !unicode.IsPrint(c) || c == utf8.RuneError || strings.ContainsRune(`<>:"/\|?*%`, c) {
			return '_'
		}
		return c
	}, oneLine(text))
	if len(name) > longest {
		// The end is kept, for an extension and a stream's track number.
		name = strings.ToValidUTF8(name[:longest-16], "") + "~" + strings.ToValidUTF8(name[len(name)-15:], "")
	}
	name = strings.Trim(name, ". ")
	device, _, _ := strings.Cut(strings.ToUpper(name), ".")
	if slices.Contains([]string{"", "CON", "PRN", "AUX", "NUL", "COM", "LPT"}, strings.TrimRight(device, "0123456789 ")) && (name == "" || name[0] > '9') {
		return "_" + name
	}
	return name
}

// stem is a file's name without its extension, and without that of an archive.
func stem(name string) string {
	short := strings.TrimSuffix(name, path.Ext(name))
	if ext := strings.ToLower(path.Ext(name)); slices.Contains([]string{".gz", ".zip", ".7z", ".xz", ".tar"}, ext) && imagefile.IsImageName(short) {
		return strings.TrimSuffix(short, path.Ext(short))
	}
	return short
}
