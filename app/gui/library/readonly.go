package library

import (
	"context"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

const readOnlyText = "The library's drive is read-only or full. You can search, open, verify and export. What you type is kept until it can be saved."

func (s *Screen) writable() bool { return !s.host.Library.ReadOnly() }

// mayChange reports whether the library can be changed, and says so if it cannot.
func (s *Screen) mayChange() bool {
	if !s.writable() {
		uikit.Inform(s.host.Window, "The library cannot be changed", readOnlyText)
	}
	return s.writable()
}

func (s *Screen) showWritable() {
	text := ""
	if !s.writable() {
		text = readOnlyText
	}
	if s.readOnly.say(text) {
		s.relayout()
	}
}

// tryWriting makes an empty change, which has the library try its drive again.
func (s *Screen) tryWriting() {
	s.change("The library still cannot be changed", func(ctx context.Context) error {
		return s.host.Library.Update(ctx, func(*catalog.Details) {})
	}, nil)
}
