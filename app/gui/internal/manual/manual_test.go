package manual

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"halftrack/widgets/uitest"
)

func TestBlocks(t *testing.T) {
	got := blocks("# A title, too\n\n![x](y.png)\n\nTwo\nlines.\n\n```sh\na\n\nb\n```\n\n| x |\n|---|\n")
	want := []block{"# A title, too", "![x](y.png)", "Two\nlines.", "```a\n\nb", "| x |\n|---|"}
	if !slices.Equal(got, want) || got[0].anchor() != "a-title-too" {
		t.Errorf("got %q", got)
	}
}

func TestAPictureIsShownOrElseItsWords(t *testing.T) {
	w := test.NewTempWindow(t, container.NewVBox(picture("![Built in](images/window.png)"), picture("![Not there](images/none.png)")))
	if text := uitest.Text(w); strings.TrimSpace(text) != "Not there" || w.Content().MinSize().Height < 300 {
		t.Errorf("the page has %q, and the size %v", text, w.Content().MinSize())
	}
}

func TestALinkAtTheEndOfALineMovesDownWhole(t *testing.T) {
	test.NewTempApp(t)
	for width := float32(200); width < 400; width += 10 {
		paragraph := richText("A reversed cable can erase a disk. [Imaging disks](imaging.md) has **more** about it.", func(*url.URL) func() { return func() {} })
		paragraph.Resize(fyne.NewSize(width, 100))
		text := paragraph.(*fyne.Container).Objects[0].(*widget.RichText)
		if lines := strings.Count(text.String(), "\n") + 1; lines > 4 || text.MinSize().Width > width+8 {
			t.Errorf("at a width of %v the text is %q, and needs %v", width, text.String(), text.MinSize())
		}
	}
}

func TestEveryPageRendersAndALinkTurnsToItsPage(t *testing.T) {
	test.NewTempApp(t)
	for _, p := range pages() {
		for _, b := range blocks(p.text) {
			if b.render(func(*url.URL) func() { return nil }) == nil {
				t.Errorf("%s: %q is not shown", p.file, b)
			}
		}
	}
	w := test.NewTempWindow(t, widget.NewLabel(""))
	w.Resize(fyne.NewSize(1200, 700))
	Show(w)
	texts := func() []string {
		var all []string
		for _, text := range uitest.Find[*widget.RichText](w) {
			all = append(all, text.String())
		}
		return all
	}
	before := texts()
	for _, link := range uitest.Find[*widget.Hyperlink](w) {
		if link.URL.Path == "imaging.md" {
			link.OnTapped()
			break
		}
	}
	if slices.Equal(before, texts()) {
		t.Error("the manual still shows its first page")
	}
}
