package hw

import (
	"fmt"
	"strings"
	"sync"
	"time"
)

// A Trace keeps the last exchanges with a board, for fault reports. It holds
// only the first bytes of each transfer. Goroutines may share it.
type Trace struct {
	mu    sync.Mutex
	lines [80]string
	next  int
}

func (t *Trace) add(mark, text string) {
	if t == nil {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.lines[t.next] = fmt.Sprintf("%s %s %s\n", time.Now().Format("15:04:05.000"), mark, text)
	t.next = (t.next + 1) % len(t.lines)
}

func (t *Trace) addBytes(mark string, data []byte) {
	const shown = 20
	switch {
	case len(data) > shown:
		t.add(mark, fmt.Sprintf("% X ... (%d bytes)", data[:shown], len(data)))
	case len(data) > 0:
		t.add(mark, fmt.Sprintf("% X", data))
	}
}

// String lists the exchanges, oldest first: > sent, < received, ! failed.
func (t *Trace) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.Join(t.lines[t.next:], "") + strings.Join(t.lines[:t.next], "")
}
