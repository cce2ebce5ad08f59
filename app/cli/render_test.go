package cli_test

import (
	"bytes"
	"image/png"
	"os"
	"path/filepath"
	"testing"
)

func TestRender(t *testing.T) {
	const sectors = 683
	sound := fileWith(t, "sound.d64", make([]byte, sectors*256))
	faulty := fileWith(t, "faulty.d64", append(make([]byte, sectors*256), append(bytes.Repeat([]byte{1}, sectors-1), 5)...))
	out := filepath.Join(t.TempDir(), "disk.png")

	expect(t, 0, []string{"render", sound, out, "--size", "300", "--dark"}, "683 of 683 sectors good")
	file, _ := os.ReadFile(out)
	if config, err := png.DecodeConfig(bytes.NewReader(file)); err != nil || config.Width != 300 {
		t.Errorf("got %+v, %v", config, err)
	}
	expect(t, 2, []string{"render", sound, out, "--layer", "heat"}, "unknown layer", "quality")
	expect(t, 2, []string{"render", sound, out, "--size", "100000"}, "--size must be")
	expect(t, 2, []string{"render", sound, out, "--side", "2"}, "--side must be")
	expect(t, 2, []string{"render", sound, faulty}, "must end in .png")
	expect(t, 1, []string{"render", sound, out, "--side", "1"}, "has no side 1")
	expect(t, 1, []string{"render", sound + ".gone", out})
	wantContents(t, out, file)

	expect(t, 3, []string{"render", faulty, out, "--layer", "quality", "--size", "200"}, "1 bad", "the layer is empty")
	expect(t, 0, []string{"render", sound, out + ".html"})
	if page, _ := os.ReadFile(out + ".html"); !bytes.Contains(page, []byte("<h1>sound.d64</h1>")) {
		t.Error("the report has no title")
	}
}
