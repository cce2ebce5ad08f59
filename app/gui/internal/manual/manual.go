// Package manual shows the built-in manual, which needs no browser and no network.
package manual

import (
	"io/fs"
	"net/url"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/docs"
)

type page struct{ file, title, text string }

// leading are the pages that a beginner needs first. The rest follow by name.
var leading = []string{"first-disk.md", "window.md", "imaging.md", "disk-view.md", "files.md", "which-file.md", "protected.md", "catalog-tab.md", "catalog.md"}

func pages() []page {
	files, _ := fs.Glob(docs.Pages, "*.md") // The pattern is well formed.
	var all []page
	for _, file := range slices.Concat(leading, files) {
		data, err := docs.Pages.ReadFile(file)
		if err != nil || file == "architecture.md" || slices.ContainsFunc(all, func(p page) bool { return p.file == file }) {
			continue
		}
		text := strings.ReplaceAll(string(data), "\r\n", "\n")
		title, _, _ := strings.Cut(text, "\n")
		all = append(all, page{file, strings.TrimLeft(title, "# "), text})
	}
	return all
}

type viewer struct {
	pages  []page
	shown  int
	list   *widget.List
	text   *fyne.Container
	scroll *container.Scroll
	// headings holds the block that each anchor of the page on show leads to.
	headings map[string]fyne.CanvasObject
}

// Show opens the manual at its first page.
func Show(w fyne.Window) {
	v := &viewer{pages: pages(), text: container.NewVBox()}
	v.scroll = container.NewVScroll(container.NewPadded(v.text))
	v.list = widget.NewList(func() int { return len(v.pages) }, func() fyne.CanvasObject { return uikit.Line("") },
		func(i widget.ListItemID, item fyne.CanvasObject) { item.(*widget.Label).SetText(v.pages[i].title) })
	v.list.HideSeparators = true
	v.list.OnSelected = func(i widget.ListItemID) {
		v.shown = i
		v.show(v.pages[i])
	}
	side := container.NewBorder(nil, nil, nil, widget.NewSeparator(), container.NewStack(uikit.Strut(220, 0), v.list))
	d := modal.New(w, "Manual", container.NewBorder(nil, nil, side, nil, v.scroll), modal.Button{Text: "Close", Role: modal.Default})
	d.OnStep = func(direction int) { v.list.Select(v.shown + direction) }
	d.OnPage = func(direction int) {
		v.scroll.Scrolled(&fyne.ScrollEvent{Scrolled: fyne.NewDelta(0, -0.9*float32(direction)*v.scroll.Size().Height)})
	}
	room := w.Canvas().Size()
	d.ShowSized(fyne.NewSize(min(room.Width-60, 1100), room.Height-50))
	v.list.Select(0)
}

func (v *viewer) show(p page) {
	v.text.Objects, v.headings = nil, map[string]fyne.CanvasObject{}
	for _, b := range blocks(p.text) {
		object := b.render(v.follow)
		v.text.Objects = append(v.text.Objects, object)
		if anchor := b.anchor(); anchor != "" {
			v.headings[anchor] = object
		}
	}
	// The height of wrapped text is known only once it has its width.
	uikit.Relayout(v.text)
	v.scroll.Refresh()
	uikit.Relayout(v.text)
	v.scroll.ScrollToTop()
}

// follow returns what a click on a link does, or nil if it leads out of the manual.
func (v *viewer) follow(link *url.URL) func() {
	i := slices.IndexFunc(v.pages, func(p page) bool { return p.file == link.Path })
	if link.IsAbs() || i < 0 && link.Path != "" {
		return nil
	}
	return func() {
		v.list.Select(i)
		if heading, ok := v.headings[link.Fragment]; ok {
			v.scroll.ScrollToOffset(fyne.NewPos(0, heading.Position().Y))
		}
	}
}
