package filesys

import (
	"bytes"
	"strings"

	"halftrack/formats/filesys/basic"
	"halftrack/formats/filesys/volume"
)

// Preview returns a file as its computer would show it: a BASIC program listed,
// or text in the computer's character set. It is empty for any other file,
// which is best shown in hex. The only control characters are tab and newline.
func Preview(f *File) string {
	data := f.Data()
	switch f.Content {
	case volume.CommodoreProgram:
		if basic.IsCommodore(data) {
			return basic.Commodore.List(data[2:])
		}
		data = data[min(2, len(data)):]
	case volume.Applesoft:
		return basic.Applesoft.List(data)
	case volume.IntegerBASIC:
		return basic.ListInteger(data)
	case volume.PascalText:
		return text(expandPascal(data), f.Charset)
	case volume.Text:
		return text(data, f.Charset)
	case volume.Undeclared:
	}
	// MS-DOS ends text with Ctrl-Z, and records are padded with zeros.
	if data = bytes.TrimRight(data, "\x00\x1a"); looksLikeText(data, f.Charset) {
		return text(data, f.Charset)
	}
	return ""
}

// control returns the ASCII tab, return or line feed that a byte stands for, or 0.
func control(b byte, charset Charset) byte {
	switch {
	case charset == volume.ATASCII && b == 0x9B:
		return '\n'
	case charset == volume.ATASCII && b == 0x7F:
		return '\t'
	case charset == volume.ATASCII:
		return 0
	case charset == volume.Apple:
		b &= 0x7F
	}
	if b == '\t' || b == '\r' || b == '\n' {
		return b
	}
	return 0
}

// looksLikeText wants nearly all bytes to print, and most to be plain ones,
// since some character sets have a picture for every byte.
func looksLikeText(data []byte, charset Charset) bool {
	// Both variants of a character set print the same bytes.
	var odd [256]uint8
	for value := range odd {
		b := byte(value)
		padding := b == 0 && (charset == volume.PETSCII || charset == volume.PETSCIILower) // of a relative file's records
		if !padding && control(b, charset) == 0 && !charset.Prints(b) {
			odd[b] = 1
		}
	}
	odds := 0
	for _, b := range data {
		if odds += int(odd[b]); odds*20 > len(data) {
			return false // A program or a picture seldom gets far.
		}
	}
	charset = charset.For(data)
	var counts [256]int
	for _, b := range data {
		counts[b]++
	}
	var shown, plain int
	for value, count := range counts {
		if b := byte(value); control(b, charset) != 0 || charset.Prints(b) {
			shown += count
			if charset.Rune(b) < 0x80 {
				plain += count
			}
		}
	}
	return shown > 0 && odds*20 <= shown && plain*10 >= shown*7
}

func text(data []byte, charset Charset) string {
	charset = charset.For(data)
	var out strings.Builder
	out.Grow(len(data))
	var last byte
	for _, b := range data {
		c := control(b, charset)
		switch {
		case c == '\n' && last == '\r':
		case c == '\r' || c == '\n':
			out.WriteByte('\n')
		case c == '\t':
			out.WriteByte('\t')
		case b != 0:
			out.WriteRune(charset.Rune(b))
		}
		last = c
	}
	return out.String()
}

// expandPascal drops the editor's header page and spells out indentation.
func expandPascal(data []byte) []byte {
	const header, indent = 1024, 0x10
	var out []byte
	for i := header; i < len(data); i++ {
		if data[i] == indent && i+1 < len(data) {
			i++
			out = append(out, bytes.Repeat([]byte{' '}, max(int(data[i])-' ', 0))...)
		} else {
			out = append(out, data[i])
		}
	}
	return out
}
