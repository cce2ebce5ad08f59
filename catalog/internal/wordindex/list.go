// Package wordindex finds the disks that have a word, or a part of one.
//
// The words of one disk are a [List], which is searched by reading it. Many
// lists are merged into a segment, in which a search reads one bucket.
package wordindex

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"unicode/utf8"
)

// ShortestPart is the length in characters from which a term is found inside a word.
const ShortestPart = 3

// longestWord bounds the keys that a line of hex or the like makes.
const longestWord = 64

// ErrDamaged marks stored bytes that are not as they were made.
var ErrDamaged = errors.New("the index of words is not as it was written")

// A ListBuilder collects the words of a disk, which must hold no space or line end.
type ListBuilder struct {
	words, starts []byte
	seenStarts    map[string]bool
}

// AddWord adds a word that is found by any part of at least [ShortestPart] characters.
func (b *ListBuilder) AddWord(word string) {
	if !IsShort(word) {
		b.words = append(append(b.words, Clip(word)...), ' ')
	}
}

// AddShortStart adds a word that is found by a start of fewer than [ShortestPart] characters.
func (b *ListBuilder) AddShortStart(word string) { b.addStart(head(word, ShortestPart-1)) }

// AddStart adds a word that is found by a start of any length.
func (b *ListBuilder) AddStart(word string) {
	b.AddShortStart(word)
	b.addStart(Clip(word))
}

func (b *ListBuilder) addStart(start string) {
	if b.seenStarts == nil {
		b.seenStarts = make(map[string]bool, 128)
	}
	if !b.seenStarts[start] {
		b.seenStarts[start] = true
		b.starts = append(append(b.starts, ' '), start...)
	}
}

// Bytes returns the list as it is stored.
func (b *ListBuilder) Bytes() []byte {
	data := make([]byte, 0, len(b.starts)+1+len(b.words)+crc32.Size)
	return withChecksum(append(append(append(data, b.starts...), '\n'), b.words...))
}

// A List holds the words of one disk. Each start follows a space.
type List struct{ all, starts, words []byte }

// ParseList reads what [ListBuilder.Bytes] gave.
func ParseList(data []byte) (List, error) {
	data, err := checked(data)
	starts, words, _ := bytes.Cut(data, []byte{'\n'})
	return List{data, starts, words}, err
}

// Has reports whether a term finds the list.
func (l List) Has(term string) bool {
	wanted := append(append(make([]byte, 0, 32), ' '), Clip(term)...)
	switch {
	case IsShort(term):
		return bytes.Contains(l.starts, wanted)
	case !bytes.Contains(l.all, wanted[1:]):
		return false // Most lists end here, after one pass.
	}
	return bytes.Contains(l.words, wanted[1:]) || bytes.Contains(l.starts, wanted)
}

// IsShort reports whether a term is found only at the start of a word.
func IsShort(term string) bool { return len(head(term, ShortestPart-1)) == len(term) }

// Clip returns as much of a word as the index knows.
func Clip(word string) string {
	if len(word) <= longestWord {
		return word
	}
	return head(word, longestWord)
}

// head returns the first characters of a word.
func head(word string, characters int) string {
	end := 0
	for ; characters > 0 && end < len(word); characters-- {
		_, size := utf8.DecodeRuneInString(word[end:])
		end += size
	}
	return word[:end]
}

func withChecksum(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func checked(data []byte) ([]byte, error) {
	end := len(data) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, ErrDamaged
	}
	return data[:end], nil
}
