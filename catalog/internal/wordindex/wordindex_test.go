package wordindex

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func listOf(tb testing.TB, words, starts []string) List {
	tb.Helper()
	var b ListBuilder
	for _, word := range words {
		b.AddWord(word)
		b.AddShortStart(word)
	}
	for _, start := range starts {
		b.AddStart(start)
	}
	list, err := ParseList(b.Bytes())
	if err != nil {
		tb.Fatal(err)
	}
	return list
}

// Short terms are on most disks and long ones on few, so both kinds of postings are read.
func TestListsAndSegmentsFindWhatAPlainScanFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	word := func(longest int) string {
		letters := make([]rune, 1+random.IntN(longest))
		for i := range letters {
			letters[i] = []rune("xyж𐐨")[random.IntN(4)]
		}
		return string(letters)
	}
	var lists []List
	var disks [][]string
	for range 300 {
		all := []string{word(9), word(9), word(3), word(6)}
		disks, lists = append(disks, all), append(lists, listOf(t, all[:3], all[3:]))
	}
	buckets := Merge(lists)
	for range 300 {
		term := word(7)
		bucket := buckets[BucketOf(term)]
		found, err := Find(bucket.Keys, term, len(lists))
		common, other := Find(bucket.Common, term, len(lists))
		if err != nil || other != nil {
			t.Fatal(err, other)
		}
		if isCommon := found.Count() > len(lists)/commonShare; isCommon && !slices.Equal(common, found) || !isCommon && common.Count() > 0 {
			t.Fatalf("%s finds %d lists, and as a common term %d", term, found.Count(), common.Count())
		}
		for i, all := range disks {
			want := strings.Contains(" "+strings.Join(all, " "), " "+term) || len([]rune(term)) >= 3 && strings.Contains(strings.Join(all[:3], " "), term)
			if found.Has(i) != want || lists[i].Has(term) != want {
				t.Fatalf("%s in %q: the segment says %t, and the list %t", term, all, found.Has(i), lists[i].Has(term))
			}
		}
	}
}

func TestVeryLongWordFindsItself(t *testing.T) {
	word := strings.Repeat("жx", longestWord)
	list := listOf(t, []string{word}, nil)
	found, err := Find(Merge([]List{list})[BucketOf(word)].Keys, word, 1)
	if err != nil || !found.Has(0) || !list.Has(word) {
		t.Errorf("it finds %v, %v", found, err)
	}
}

func TestChangedBucketIsRefused(t *testing.T) {
	bucket := Merge([]List{listOf(t, []string{"word"}, nil)})[BucketOf("word")].Keys
	for i := range bucket {
		changed := slices.Clone(bucket)
		changed[i] ^= 1
		if _, err := Find(changed, "word", 1); !errors.Is(err, ErrDamaged) {
			t.Errorf("a change in byte %d gives %v", i, err)
		}
	}
}

// FuzzBucket gives any bytes a right checksum, so that they reach the parser.
func FuzzBucket(f *testing.F) {
	f.Add([]byte("\x04word\x02\x03\x05words\x11\x01\x00\x00\x00\x00\x00\x00\x00"), "wor")
	f.Fuzz(func(t *testing.T, data []byte, term string) {
		if _, err := Find(withChecksum(slices.Clone(data)), term, 10); err != nil && !errors.Is(err, ErrDamaged) {
			t.Error(err)
		}
	})
}
