package dat

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A scanner reads ClrMamePro's form: keys, each with a value or a block in brackets.
type scanner struct{ text, rest string }

// next returns a word, a bracket, or a string with its opening quote; "" at the end.
func (s *scanner) next() string {
	s.rest = strings.TrimLeftFunc(s.rest, unicode.IsSpace)
	end := strings.IndexFunc(s.rest, unicode.IsSpace)
	if end < 0 {
		end = len(s.rest)
	}
	word := s.rest[:end]
	switch {
	case strings.HasPrefix(word, `"`):
		word, s.rest, _ = strings.Cut(s.rest[1:], `"`)
		return `"` + word
	case strings.HasPrefix(word, "("), strings.HasPrefix(word, ")"):
		word = word[:1]
	case strings.HasSuffix(word, "("):
		word = word[:len(word)-1]
	case !strings.Contains(word, "("): // An unquoted name may have brackets of its own.
		word = strings.TrimRight(word, ")")
	}
	s.rest = s.rest[len(word):]
	return word
}

// A block holds values, and the blocks inside it, by their keys.
type block struct {
	values map[string]string
	inner  []block
	key    string
}

// block reads up to the closing bracket.
func (s *scanner) block(key string, depth int) (block, error) {
	b, start := block{key: key, values: map[string]string{}}, len(s.text)-len(s.rest)
	for depth < 8 {
		key := strings.ToLower(s.next())
		if key == "" {
			break
		}
		if key == ")" {
			return b, nil
		}
		if key == "baddump" || key == "nodump" {
			b.values["flags"] = key
			continue
		}
		switch value := s.next(); value {
		case ")":
			return b, nil
		case "(":
			inner, err := s.block(key, depth+1)
			if err != nil {
				return b, err
			}
			b.inner = append(b.inner, inner)
		default:
			b.values[key] = strings.TrimPrefix(value, `"`)
		}
	}
	return b, fmt.Errorf("the list is damaged or cut short: the bracket on line %d is never closed", 1+strings.Count(s.text[:start], "\n"))
}

func (l *List) parseText(text string) error {
	s := &scanner{text, text}
	known := false
	for key, word := "", s.next(); word != ""; key, word = strings.ToLower(word), s.next() {
		if word != "(" || !slices.Contains([]string{"clrmamepro", "emulator", "game", "machine", "set", "resource"}, key) {
			continue
		}
		b, err := s.block(key, 0)
		if err != nil {
			return err
		}
		if known = true; key == "clrmamepro" || key == "emulator" {
			l.Name = b.values["name"]
			continue
		}
		v := b.values
		entry := software{Name: v["name"], Description: v["description"], Year: cmp.Or(v["year"], v["releaseyear"]), Manufacturer: v["manufacturer"], Publisher: v["publisher"]}
		for _, inner := range b.inner {
			if v := inner.values; inner.key == "rom" || inner.key == "disk" {
				entry.Files = append(entry.Files, file{v["name"], v["size"], cmp.Or(v["crc"], v["crc32"]), v["md5"], v["sha1"], v["sha256"], cmp.Or(v["flags"], v["status"])})
			}
		}
		l.add(entry)
	}
	if !known {
		return errNoList
	}
	return nil
}
