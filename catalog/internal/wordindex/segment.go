package wordindex

import (
	"bytes"
	"encoding/binary"
)

// A Bucket is a part of a segment. A segment has a key for each start in its
// lists and for each ending of a word, so that a term finds just the keys that
// begin with it. Keys that begin alike share a bucket.
//
// Both fields are a sorted run of entries, and then a checksum. An entry is
//
//	the text's length, the text, twice the length of its postings, the postings
//
// with lengths as varints. Postings give lists by their places in the segment:
// as the steps from one place to the next, or else as a bitmap, which adds 1 to
// the doubled length.
type Bucket struct {
	// Common has the whole answer for each term that finds many lists, which spares reading Keys.
	Common, Keys []byte
}

const (
	// Buckets is how many buckets a segment has.
	Buckets = 1024
	// shortBuckets are kept for short keys, since a short term must find no other.
	shortBuckets = 32
)

// BucketOf returns the bucket of all the keys that a term finds.
func BucketOf(term string) int {
	if IsShort(term) {
		return hash(head(term, 1)) % shortBuckets
	}
	return shortBuckets + hash(head(term, ShortestPart))%(Buckets-shortBuckets)
}

// hash is FNV-1a, less its lowest bits, which are the least mixed.
func hash(text string) int {
	sum := uint32(2166136261)
	for i := range len(text) {
		sum = (sum ^ uint32(text[i])) * 16777619
	}
	return int(sum >> 4)
}

// Check reports whether a field of a bucket is as it was made.
func Check(entries []byte) error {
	_, err := checked(entries)
	return err
}

// Find returns the places of the lists that a term finds, given either field of
// the term's bucket and how many lists the segment has. In [Bucket.Common] it
// finds all of them or none, since each start of a common term is common too.
func Find(entries []byte, term string, lists int) (Set, error) {
	data, err := checked(entries)
	places, wanted := NewSet(lists), []byte(Clip(term))
	for err == nil && len(data) > 0 {
		length, n := binary.Uvarint(data)
		if n <= 0 || length > uint64(len(data)-n) {
			return nil, ErrDamaged
		}
		text, rest := data[n:n+int(length)], data[n+int(length):]
		doubled, n := binary.Uvarint(rest)
		if n <= 0 || doubled/2 > uint64(len(rest)-n) {
			return nil, ErrDamaged
		}
		data = rest[n+int(doubled/2):]
		switch order := bytes.Compare(text[:min(len(text), len(wanted))], wanted); {
		case order > 0:
			return places, nil
		case order == 0:
			err = addPostings(places, rest[n:n+int(doubled/2)], doubled%2 == 1)
		}
	}
	return places, err
}

func addPostings(places Set, postings []byte, bitmap bool) error {
	if bitmap {
		if len(postings) != 8*len(places) {
			return ErrDamaged
		}
		for i := range places {
			places[i] |= binary.LittleEndian.Uint64(postings[8*i:])
		}
		return nil
	}
	for place := uint64(0); len(postings) > 0; {
		step, n := binary.Uvarint(postings)
		place += step
		if n <= 0 || place/64 >= uint64(len(places)) {
			return ErrDamaged
		}
		places.Add(int(place))
		postings = postings[n:]
	}
	return nil
}
