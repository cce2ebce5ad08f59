package catalog

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

var (
	commonWords = strings.Fields("the of and to a in is you that it for with on this as are be your press disk")
	wordEndings = []string{"", "", "", "", "s", "ed", "ing", "tion", "ers", "ly"}
)

// vocabulary returns the word of a rank in a made-up language. The rarer a word, the longer it is.
func vocabulary(rank int) string {
	if rank < len(commonWords) {
		return commonWords[rank]
	}
	var word []byte
	for bits, left := mix(uint64(rank)), rank; left > 0; bits, left = bits>>12, left/40 {
		word = append(word, "bcdfghklmnprssttvw"[bits%4096%18], "aeeiou"[bits%4096/18%6])
	}
	return string(word) + wordEndings[rank%len(wordEndings)]
}

// syntheticTexts returns a BASIC listing and a text, together between 1 and 23 KB.
// Their words follow Zipf's law over a million, and their numbers are random.
func syntheticTexts(id int64) []fileText {
	random := rand.New(rand.NewPCG(uint64(id), 2))
	sentence := func(words int) string {
		all := make([]string, words)
		for i := range all {
			all[i] = vocabulary(int(math.Pow(1e6, random.Float64())) - 1)
		}
		return strings.Join(all, " ")
	}
	size := 500 + random.IntN(11_000)
	var listing, prose strings.Builder
	listing.WriteString("1 INPUT A$: IF A$ THEN GOTO 1: PRINT \"HELLO\"\n")
	for line := 10; listing.Len() < size; line += 10 {
		switch a, b := random.IntN(256), random.IntN(65536); random.IntN(5) {
		case 0:
			fmt.Fprintf(&listing, "%d FOR I=1 TO %d:POKE %d+I,PEEK(I):NEXT I\n", line, a, b)
		case 1:
			fmt.Fprintf(&listing, "%d IFX%d>%dTHENGOSUB%d:GOTO%d\n", line, a%10, a, b%500*10, line+30)
		case 2:
			fmt.Fprintf(&listing, "%d DATA %d,%d,%d,%d\n", line, a, b%256, b/256, a^b%256)
		default:
			fmt.Fprintf(&listing, "%d PRINT \"{DOWN}%s\"\n", line, strings.ToUpper(sentence(5)))
		}
	}
	for prose.Len() < size {
		prose.WriteString("The " + sentence(10) + ".\n")
	}
	return []fileText{{"HELLO", listing.String()}, {"READ ME", prose.String()}}
}
