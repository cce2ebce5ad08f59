package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A progress shows a bar on a terminal, and nothing in a pipe or a file.
type progress struct {
	w   io.Writer
	bar *progressbar.ProgressBar
}

func newProgress(w io.Writer) *progress {
	p := &progress{w: w}
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		p.bar = progressbar.NewOptions(1, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	return p
}

// show moves the bar. A total of 0 means that it is not known.
func (p *progress) show(text string, done, total int) {
	if p.bar == nil {
		return
	}
	// A bar that has once been full draws no more, so this one stops just short.
	const scale = 1000
	p.bar.ChangeMax(scale)
	_ = p.bar.Set(min(scale*done/max(total, 1), scale-1))
	p.bar.Describe(plainText(text))
}

// say prints a line that stays, also in a pipe.
func (p *progress) say(text string) {
	p.clear()
	_, _ = fmt.Fprintln(p.w, plainText(text))
}

// clear takes the bar off the screen.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
