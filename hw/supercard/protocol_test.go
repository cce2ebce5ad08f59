package supercard

import (
	"fmt"
	"slices"
	"testing"

	"halftrack/formats/disk"
	"halftrack/hw"
)

// The packets are those that other clients send.
func TestPackets(t *testing.T) {
	for want, got := range map[string][]byte{
		"D0 00 1A":                         Greeting(),
		"89 01 28 FC":                      packet(cmdStepTo, 40),
		"A0 02 05 0B FC":                   packet(cmdRead, 5, flagIndex|flagNarrow|flag360),
		"A9 08 00 00 00 00 00 02 71 00 6E": packet(cmdFetch, span(160000)...),
	} {
		if text := fmt.Sprintf("% X", got); text != want {
			t.Errorf("got %s, want %s", text, want)
		}
	}
}

func TestEveryResponseCodeIsExplained(t *testing.T) {
	for code := byte(1); code <= 0x15; code++ {
		if linkFault := code == 3 || code == 4; (problem(code) == hw.ErrGarbled) != linkFault {
			t.Errorf("%02X: %v", code, problem(code))
		}
	}
}

func TestWidenCarriesOverflow(t *testing.T) {
	got := (&disk.Flux{Cells: widen([]byte{80, 0, 0, 7, 255})}).Intervals(nil)
	if !slices.Equal(got, []uint32{80, 519, 255}) {
		t.Error(got)
	}
}
