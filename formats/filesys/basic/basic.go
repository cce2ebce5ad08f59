// Package basic lists the tokenised BASIC programs of the Commodore and the
// Apple II, and makes them from text.
package basic

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"halftrack/formats/filesys/volume"
)

// A Dialect is a Microsoft BASIC: linked lines, with keywords from 0x80 up.
type Dialect int

// The dialects.
const (
	Commodore Dialect = iota
	Applesoft
)

// Start is where both dialects usually keep a program in memory.
const Start = 0x0801

const firstToken = 0x80

func (d Dialect) keywords() []string {
	if d == Commodore {
		return strings.Fields(commodoreKeywords)
	}
	return strings.Fields(applesoftKeywords)
}

// List returns a program's text, as far as its lines are in order. A Commodore
// program is given without its load address.
func (d Dialect) List(program []byte) string {
	var text strings.Builder
	keywords := d.keywords()
	for last := 0; len(program) > 4 && program[1] != 0; {
		body, rest, whole := bytes.Cut(program[4:], []byte{0})
		// The links are relative to wherever the program was saved from.
		link := volume.LE16(program)
		if !whole || link <= last {
			break
		}
		fmt.Fprintf(&text, "%d ", volume.LE16(program[2:]))
		if d == Commodore {
			text.WriteString(commodoreLine(body, keywords))
		} else {
			text.WriteString(applesoftLine(body, keywords))
		}
		text.WriteByte('\n')
		program, last = rest, link
	}
	return text.String()
}

// IsCommodore reports whether a file, with its load address, starts with a line of BASIC.
func IsCommodore(file []byte) bool {
	if len(file) < 8 {
		return false
	}
	start, length := volume.LE16(file), bytes.IndexByte(file[6:], 0)
	link, next := volume.LE16(file[2:]), start+5+length
	// LOAD repairs the links, so they may be for another computer's address, or spoilt by a packer.
	return length > 0 && (link == next || file[0] == 1 && byte(link) == byte(next) || start == Start && link>>8 == Start>>8)
}

func commodoreLine(body []byte, keywords []string) string {
	var line strings.Builder
	quoted := false
	for _, b := range body {
		quoted = quoted != (b == '"')
		switch token := int(b) - firstToken; {
		case !quoted && token >= 0 && token < len(keywords):
			line.WriteString(keywords[token])
		case volume.PETSCII.Prints(b):
			line.WriteRune(volume.PETSCII.Rune(b))
		case commodoreControls[b] != "":
			line.WriteString("{" + commodoreControls[b] + "}")
		default:
			fmt.Fprintf(&line, "{$%02X}", b)
		}
	}
	return line.String()
}

func applesoftLine(body []byte, keywords []string) string {
	var line words
	for _, b := range body {
		if token := int(b) - firstToken; token >= 0 && token < len(keywords) {
			line.keyword(keywords[token])
		} else {
			line.text(volume.Apple.Name([]byte{b}))
		}
	}
	return line.String()
}

// words builds a line of an Apple II listing, where keywords stand between spaces.
type words struct {
	strings.Builder
	spaceDue bool
}

func (w *words) keyword(word string) {
	w.spaceDue = w.Len() > 0
	w.text(word)
	w.spaceDue = true
}

func (w *words) text(s string) {
	if w.spaceDue && !strings.HasPrefix(s, " ") && !strings.HasSuffix(w.String(), " ") {
		w.WriteByte(' ')
	}
	w.WriteString(s)
	w.spaceDue = false
}

// Tokenize makes the program that typing in a listing would, for the address
// Start. Lines without a number are left out.
func (d Dialect) Tokenize(listing string) []byte {
	var program []byte
	keywords := d.keywords()
	for line := range strings.Lines(listing) {
		digits, body, _ := strings.Cut(strings.TrimSpace(line), " ")
		number, err := strconv.ParseUint(digits, 10, 16)
		if err != nil {
			continue
		}
		tokens := d.tokenizeLine(body, keywords)
		program = binary.LittleEndian.AppendUint16(program, uint16(Start+len(program)+5+len(tokens)))
		program = binary.LittleEndian.AppendUint16(program, uint16(number))
		program = append(append(program, tokens...), 0)
	}
	return append(program, 0, 0)
}

func (d Dialect) tokenizeLine(line string, keywords []string) []byte {
	var tokens []byte
	var quoted, inData bool
	for line != "" {
		token := slices.IndexFunc(keywords, func(word string) bool { return strings.HasPrefix(line, word) })
		name, _, _ := strings.Cut(line[1:], "}")
		switch c := line[0]; {
		case d == Commodore && c == '{' && slices.Contains(commodoreControls[:], name):
			tokens, line = append(tokens, byte(slices.Index(commodoreControls[:], name))), strings.TrimPrefix(line[1+len(name):], "}")
		case quoted || inData || token < 0:
			if c != ' ' || quoted || inData || d == Commodore {
				tokens = append(tokens, c)
			}
			quoted = quoted != (c == '"')
			inData = inData && (quoted || c != ':')
			line = line[1:]
		case keywords[token] == "REM":
			return append(append(tokens, byte(firstToken+token)), line[len("REM"):]...)
		default:
			tokens, line = append(tokens, byte(firstToken+token)), line[len(keywords[token]):]
			inData = keywords[token] == "DATA"
		}
	}
	return tokens
}
