package wordindex

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf8"
)

// commonShare makes a term common if it finds one in this many of a segment's lists.
// A rarer term costs more to look up, but leaves few segments for the next to read.
const commonShare = 8

// A posted word is a word or a start, with the places of the lists that have it.
type posted struct {
	text   string
	places []uint32
}

// A key is a posted word from an offset on. Most keys can be sorted by their first eight bytes.
type key struct {
	first        uint64
	word, offset uint32
}

// A merger makes the buckets of one segment.
type merger struct {
	words []posted
	lists int
	// places is the result of the last union.
	places Set
}

// Merge makes the buckets of a segment.
func Merge(lists []List) []Bucket {
	starts := post(lists, func(l List) []byte { return l.starts })
	m := merger{append(starts, post(lists, func(l List) []byte { return l.words })...), len(lists), NewSet(len(lists))}
	keys := make([][]key, Buckets)
	for i, word := range m.words {
		for offset := 0; offset == 0 || i >= len(starts) && !IsShort(word.text[offset:]); {
			var first [8]byte
			copy(first[:], word.text[offset:])
			bucket := BucketOf(word.text[offset:])
			keys[bucket] = append(keys[bucket], key{binary.BigEndian.Uint64(first[:]), uint32(i), uint32(offset)})
			_, size := utf8.DecodeRuneInString(word.text[offset:])
			offset += size
		}
	}
	buckets := make([]Bucket, Buckets)
	for i, keys := range keys {
		slices.SortFunc(keys, m.compare)
		shortest := ShortestPart
		if i < shortBuckets {
			shortest = 1
		}
		buckets[i] = Bucket{withChecksum(m.appendCommon(nil, keys, shortest)), withChecksum(m.encodeKeys(keys))}
	}
	return buckets
}

// post gathers the different words in one part of each list.
func post(lists []List, part func(List) []byte) (all []posted) {
	numbers := map[string]int{}
	for place, list := range lists {
		for word := range bytes.SplitSeq(part(list), []byte{' '}) {
			if len(word) == 0 {
				continue
			}
			n, known := numbers[string(word)]
			if !known {
				n, all = len(all), append(all, posted{text: string(word)})
				numbers[all[n].text] = n
			}
			all[n].places = append(all[n].places, uint32(place))
		}
	}
	return all
}

func (m *merger) text(k key) string { return m.words[k.word].text[k.offset:] }

func (m *merger) compare(a, b key) int {
	if a.first != b.first || byte(a.first) == 0 {
		return cmp.Compare(a.first, b.first)
	}
	return strings.Compare(m.text(a), m.text(b))
}

// union returns the places of the lists that have any of some keys.
func (m *merger) union(keys []key) Set {
	clear(m.places)
	for _, k := range keys {
		for _, place := range m.words[k.word].places {
			m.places.Add(int(place))
		}
	}
	return m.places
}

func (m *merger) encodeKeys(keys []key) (data []byte) {
	for len(keys) > 0 {
		n := 1
		for n < len(keys) && m.compare(keys[0], keys[n]) == 0 {
			n++
		}
		data, keys = appendEntry(data, m.text(keys[0]), m.union(keys[:n])), keys[n:]
	}
	return data
}

// appendCommon adds the common terms of at least some characters that find any of the sorted keys.
func (m *merger) appendCommon(data []byte, keys []key, characters int) []byte {
	for len(keys) > 0 {
		term, n := head(m.text(keys[0]), characters), 1
		if utf8.RuneCountInString(term) == characters {
			for n < len(keys) && strings.HasPrefix(m.text(keys[n]), term) {
				n++
			}
			// What only one or two lists have is not common, however small the segment.
			if places := m.union(keys[:n]); places.Count() > max(2, m.lists/commonShare) {
				data = m.appendCommon(appendEntry(data, term, places), keys[:n], characters+1)
			}
		}
		keys = keys[n:]
	}
	return data
}

func appendEntry(data []byte, text string, places Set) []byte {
	data = append(binary.AppendUvarint(data, uint64(len(text))), text...)
	// A step takes a byte or two to store, and far longer to read than a byte of bitmap.
	if bitmap := 8 * len(places); 2*places.Count() >= bitmap {
		data = binary.AppendUvarint(data, uint64(2*bitmap+1))
		for _, bits := range places {
			data = binary.LittleEndian.AppendUint64(data, bits)
		}
		return data
	}
	steps, last := make([]byte, 0, 256), 0
	for place := range places.All() {
		steps, last = binary.AppendUvarint(steps, uint64(place-last)), place
	}
	return append(binary.AppendUvarint(data, uint64(2*len(steps))), steps...)
}
