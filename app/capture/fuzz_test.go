package capture

import (
	"os"
	"path/filepath"
	"testing"
)

// FuzzJournal gives a journal one more record, with a sound checksum and any contents.
func FuzzJournal(f *testing.F) {
	journal, err := os.ReadFile("testdata/version2.journal")
	must(f, err)
	f.Add(byte(voidRecord), []byte("99"))
	f.Add(byte(planRecord), []byte(`{"steps":-1,"places":[{"cyl":-9,"head":7}],"back_shift":900}`))
	f.Add(byte(readRecord), []byte(`{"cyl":1,"head":5,"tick_ns":25,"index":[9,3]}`+"\n\x00\xA0\x01"))
	f.Fuzz(func(t *testing.T, kind byte, payload []byte) {
		c, err := openCopy(t, record{kind, payload}.appendTo(journal[:len(journal):len(journal)]))
		if err != nil {
			return
		}
		if done, total := c.Progress(); done < 0 || total > 0 && done > total {
			t.Errorf("%d of %d", done, total)
		}
		// Whether or not it can be saved, what was read must not be lost.
		path := c.Path()
		paths, _, err := c.Save(t.Context(), filepath.Join(t.TempDir(), "disk.scp"))
		if _, statErr := os.Stat(path); err != nil && statErr != nil || err == nil && len(paths) == 0 {
			t.Errorf("saving gave %v and %q; the journal: %v", err, paths, statErr)
		}
	})
}
