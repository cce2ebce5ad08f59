// Package textfile decodes text as Windows, spreadsheets and old tools save it.
package textfile

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A CodePageError says that a file is in some code page, and does not say which.
type CodePageError struct {
	// Line is the first that is not UTF-8.
	Line   int
	sample []byte
}

// Sample returns a piece of that line as a code page reads it.
func (e *CodePageError) Sample(codePage string) string {
	text, _ := Decode(e.sample, codePage) // An unknown code page reads nothing.
	text, _, _ = strings.Cut(text, "\n")
	return text
}

func (e *CodePageError) Error() string {
	return fmt.Sprintf("line %d is not UTF-8, and the file does not name its encoding; in the code page windows-1252 it reads %q", e.Line, e.Sample("windows-1252"))
}

// Decode returns a file as UTF-8 with \n for line ends. A Unicode file is
// recognised; any other is read in the named code page, or is a [CodePageError].
func Decode(data []byte, codePage string) (string, error) {
	var fallback encoding.Encoding
	if codePage != "" {
		if fallback = named(codePage); fallback == nil {
			return "", fmt.Errorf("%q is not a known encoding; try windows-1252, windows-1250, windows-1251, macintosh, cp850 or shift_jis", codePage)
		}
	}
	found := wide(data)
	if found == nil && !utf8.Valid(data) {
		if fallback == nil {
			return "", codePageError(data)
		}
		if repaired, ok := repair(data, fallback); ok {
			data = repaired
		} else {
			found, data = fallback, bytes.TrimPrefix(data, []byte("\uFEFF"))
		}
	}
	if found != nil {
		var err error
		if data, err = found.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	// DOS ends a text file with Ctrl-Z, and some programs pad it with zeros.
	text := strings.TrimRight(strings.TrimLeft(string(data), "\uFEFF"), "\x1A\x00")
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text), nil
}

// repair reads only the stray bytes of a UTF-8 file in a code page. It reports
// false for a file that has more of those than of accented characters.
func repair(data []byte, codePage encoding.Encoding) (repaired []byte, ok bool) {
	lead, decoder := 0, codePage.NewDecoder()
	for len(data) > 0 {
		c, size := utf8.DecodeRune(data)
		piece := data[:size]
		if c == utf8.RuneError && size == 1 {
			piece, _ = decoder.Bytes(piece) // What it cannot read becomes U+FFFD.
			lead--
		} else if size > 1 {
			lead++
		}
		repaired, data = append(repaired, piece...), data[size:]
	}
	return repaired, lead > 0
}

func named(name string) encoding.Encoding {
	if found, err := htmlindex.Get(name); err == nil {
		return found
	}
	found, _ := ianaindex.IANA.Encoding(name) // It is nil if unknown.
	return found
}

// wide recognises UTF-16 and UTF-32 by a byte-order mark, or by where the zeros are.
func wide(data []byte) encoding.Encoding {
	var zeros [2]int
	head := data[:min(len(data), 400)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch start := string(head[:min(len(head), 4)]); {
	case start == "\xFF\xFE\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start == "\x00\x00\xFE\xFF":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(start, "\xFF\xFE"), zeros[1] > len(head)/8 && zeros[0] < zeros[1]/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(start, "\xFE\xFF"), zeros[0] > len(head)/8 && zeros[1] < zeros[0]/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func codePageError(data []byte) error {
	bad := 0
	for {
		c, size := utf8.DecodeRune(data[bad:])
		if c == utf8.RuneError && size <= 1 {
			break
		}
		bad += size
	}
	start := max(bytes.LastIndexAny(data[:bad], "\r\n")+1, bad-20)
	lines := max(bytes.Count(data[:bad], []byte("\n")), bytes.Count(data[:bad], []byte("\r")))
	return &CodePageError{lines + 1, data[start:min(bad+30, len(data))]}
}
