package basic

import (
	"fmt"
	"strconv"
	"strings"

	"halftrack/formats/filesys/volume"
)

// Integer BASIC's tokens that change how the bytes after them are read.
const (
	integerEnd        = 0x01
	integerOpenQuote  = 0x28
	integerCloseQuote = 0x29
	integerREM        = 0x5D
)

// ListInteger returns the text of an Integer BASIC program, as far as its lines are whole.
func ListInteger(program []byte) string {
	var text strings.Builder
	keywords := strings.Fields(integerKeywords)
	for len(program) >= 4 {
		length := int(program[0])
		if length < 4 || length > len(program) || program[length-1] != integerEnd {
			break
		}
		fmt.Fprintf(&text, "%d %s\n", volume.LE16(program[1:]), integerLine(program[3:length-1], keywords))
		program = program[length:]
	}
	return text.String()
}

func integerLine(body []byte, keywords []string) string {
	var line words
	var literal, inName bool
	for i := 0; i < len(body); i++ {
		switch b := body[i]; {
		case b >= 0xB0 && b <= 0xB9 && !literal && !inName && i+2 < len(body):
			// A number is its first digit and then its value.
			line.text(strconv.Itoa(volume.LE16(body[i+1:])))
			i += 2
		case b >= 0x80 || literal && b != integerCloseQuote:
			line.text(volume.Apple.Name([]byte{b}))
			inName = true
		default:
			if word := keywords[b]; word[0] >= 'A' && word[0] <= 'Z' && !strings.HasSuffix(word, "(") {
				line.keyword(word)
			} else {
				line.text(word)
			}
			literal, inName = b == integerOpenQuote || b == integerREM, false
		}
	}
	return line.String()
}
