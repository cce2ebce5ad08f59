package volume

import (
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/encoding/charmap"
)

// A Charset is a computer's character set.
type Charset int

// The character sets.
const (
	ASCII        Charset = iota
	PETSCII              // capitals and graphics, as a Commodore starts
	PETSCIILower         // small letters and capitals
	Apple                // ASCII, whether or not the top bit is set
	ATASCII
	CP437
	AtariST
	Latin1
	MacRoman
)

// String names the character set.
func (c Charset) String() string {
	return [...]string{
		"ASCII", "PETSCII", "PETSCII, lower case", "Apple II", "ATASCII", "PC code page 437", "Atari ST", "Latin-1", "Mac Roman",
	}[c]
}

// Rune returns the character that a byte shows as, or '.' if it shows as none.
func (c Charset) Rune(b byte) rune {
	if r := c.printable(b); r != 0 {
		return r
	}
	return '.'
}

// Prints reports whether a byte shows as a character.
func (c Charset) Prints(b byte) bool { return c.printable(b) != 0 }

func (c Charset) printable(b byte) rune { return printables()[c][b] }

// printables holds the character that each byte shows as in each set, or 0.
var printables = sync.OnceValue(func() *[MacRoman + 1][256]rune {
	var tables [MacRoman + 1][256]rune
	for c := range tables {
		for b := range tables[c] {
			switch r := Charset(c).decode(byte(b)); {
			case r == '\u00a0':
				tables[c][b] = ' '
			case unicode.IsPrint(r):
				tables[c][b] = r
			}
		}
	}
	return &tables
})

func (c Charset) decode(b byte) rune {
	switch c {
	case PETSCII, PETSCIILower:
		return petscii(b, c == PETSCIILower)
	case Apple:
		return rune(b & 0x7F)
	case ATASCII:
		return atascii(b)
	case AtariST:
		return atariST(b)
	case CP437:
		return charmap.CodePage437.DecodeByte(b)
	case Latin1:
		return rune(b)
	case MacRoman:
		return charmap.Macintosh.DecodeByte(b)
	default:
		if b >= 0x80 {
			return 0
		}
		return rune(b)
	}
}

// Name decodes a name. Control characters, with which many disks hide names or
// draw on the screen, become visible stand-ins.
func (c Charset) Name(raw []byte) string {
	c = c.For(raw)
	var name strings.Builder
	for _, b := range raw {
		switch r := c.printable(b); {
		case r != 0:
			name.WriteRune(r)
		case b < 0x20 || c == Apple && b&0x7F < 0x20:
			name.WriteString("^" + string(rune('@'+b&0x1F)))
		default:
			name.WriteRune('?')
		}
	}
	return name.String()
}

// For returns the variant of the character set that suits some text: Commodore
// text that has both plain and shifted letters was meant for lower case.
func (c Charset) For(text []byte) Charset {
	if c != PETSCII {
		return c
	}
	// One shifted letter before two plain ones starts a word; graphics come in runs.
	plain := func(i int) bool { return i < len(text) && text[i] >= 'A' && text[i] <= 'Z' }
	shifted := func(i int) bool { return i >= 0 && text[i] >= 0xC1 && text[i] <= 0xDA }
	for i := range text {
		if shifted(i) && !shifted(i-1) && plain(i+1) && plain(i+2) {
			return PETSCIILower
		}
	}
	return c
}

// The nearest characters that common fonts have to the graphics of codes 0xA0
// to 0xDF, of the Atari's codes 0 to 0x1F, and of the Atari ST's 0x9B to 0xBF.
var (
	petsciiGraphics = []rune(" ▌▄▔▁▏▒▕▒◤▕├▗└┐▂┌┴┬┤▎▍▐▔▀▃┘▖▝┘▘▚─♠│────││╮╰╯└╲╱┌┐●▁♥▏╭╳○♣▕♦┼▒│π◥")
	atariGraphics   = []rune("♥├▕┘┤┐╱╲◢▗◣▝▘▔▂▖♣┌─┼●▄▎┬┴▌└␛↑↓←→")
	atariSTLetters  = []rune("¢£¥ßƒáíóúñÑªº¿⌐¬½¼¡«»ãõØøœŒÀÃÕ¨´†¶©®™")
)

func petscii(b byte, lower bool) rune {
	// Two ranges repeat others.
	switch {
	case b == 0xFF:
		b = 0xDE
	case b >= 0xE0:
		b -= 0x40
	case b >= 0x60 && b < 0x80:
		b += 0x60
	}
	switch {
	case lower && b >= 'A' && b <= 'Z':
		return rune(b + 0x20)
	case lower && b >= 0xC1 && b <= 0xDA:
		return rune(b - 0x80)
	case b >= 0xA0:
		return petsciiGraphics[b-0xA0]
	case b == 0x5C:
		return '£'
	case b == 0x5E:
		return '↑'
	case b == 0x5F:
		return '←'
	}
	return rune(b)
}

func atascii(b byte) rune {
	// The top bit means inverse video, but for the codes that edit the screen.
	switch plain := b & 0x7F; {
	case plain >= 0x7D || plain >= 0x1B && plain < 0x20:
		return 0
	case plain < 0x20:
		return atariGraphics[plain]
	case plain == 0x60:
		return '♦'
	case plain == 0x7B:
		return '♠'
	default:
		return rune(plain)
	}
}

func atariST(b byte) rune {
	switch {
	case b >= 0x9B && b < 0xC0:
		return atariSTLetters[b-0x9B]
	case b >= 0xC0 && b < 0xE0:
		return 0 // Hebrew, which would reverse the text around it
	}
	return charmap.CodePage437.DecodeByte(b)
}
