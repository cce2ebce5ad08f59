package recovery

import "halftrack/formats/encoding"

// maxRun is the longest run of cells that a machine has moves for.
const maxRun = 6

const noSymbol = 0xFF

// A move is what one run does: some empty cells and then a transition.
type move struct {
	next uint16
	// symbol is the one that the run completes, if any.
	symbol byte
	// legal says that the whole run is allowed. Without it, the run may still
	// complete the last symbol of a field.
	legal bool
	// slack says that the run holds empty cells between two words.
	slack bool
}

// A machine accepts the legal cell sequences of a code. Its states are the
// prefixes of words; states 0 and 1 are the empty prefix after such a cell.
type machine struct {
	moves [][maxRun + 1]move
}

func newMachine(code *encoding.Code) *machine {
	type node struct {
		child  [2]int
		symbol [2]byte
	}
	const none = -1
	blank := node{child: [2]int{none, none}, symbol: [2]byte{noSymbol, noSymbol}}
	trie := []node{blank, blank}
	// Only MFM needs to know the previous cell; other codes use one root, so
	// that their paths merge sooner.
	roots := byte(1)
	if code.Word(0, 0) != code.Word(1, 0) {
		roots = 2
	}
	for previous := range roots {
		for symbol := range byte(code.Values) {
			word, at := code.Word(previous, symbol), int(previous)
			for bit := code.Width - 1; bit > 0; bit-- {
				cell := word >> bit & 1
				if trie[at].child[cell] == none {
					trie[at].child[cell] = len(trie)
					trie = append(trie, blank)
				}
				at = trie[at].child[cell]
			}
			trie[at].child[word&1], trie[at].symbol[word&1] = int(word&1%roots), symbol
		}
	}
	if roots == 1 {
		trie[1] = trie[0]
	}
	m := &machine{moves: make([][maxRun + 1]move, len(trie))}
	for state := range trie {
		for run := 1; run <= maxRun; run++ {
			mv, at := move{symbol: noSymbol}, state
			for i := 1; i <= run && at != none; i++ {
				cell := i / run
				if code.Slack && at < 2 && cell == 0 {
					mv.slack = true
					continue
				}
				symbol := trie[at].symbol[cell]
				if symbol != noSymbol {
					mv.symbol = symbol
				}
				at = trie[at].child[cell]
			}
			mv.next, mv.legal = uint16(max(at, 0)), at != none
			m.moves[state][run] = mv
		}
	}
	return m
}
