package capture

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func openCopy(t *testing.T, data []byte) (*Capture, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "disk"+journalExt)
	must(t, os.WriteFile(path, data, 0o600))
	c, err := Open(path)
	if err == nil {
		t.Cleanup(func() { _ = c.Close() })
	}
	return c, err
}

func version1(t *testing.T) []byte {
	data, err := os.ReadFile("testdata/version1.journal")
	must(t, err)
	return data
}

func TestVersion1OpensWhole(t *testing.T) {
	c, err := openCopy(t, version1(t))
	must(t, err)
	want := Job{Settings: Settings{Unit: 1, Drive: Drive80, Revolutions: 2, Retries: 1}, Device: "COM3", Operator: "Reading room", Started: c.Job.Started, Record: 7}
	if done, total := c.Progress(); c.Job != want || c.Job.Started.Year() != 2026 || c.board.Firmware != "1.2" || done != 2 || total != 3 || c.Log() != "a line\n" {
		t.Errorf("%+v, %v, %d of %d, %q", c.Job, c.board, done, total, c.Log())
	}
	if flux := c.reads[1].flux; flux.Ticks() != 480 || flux.TickNS != 25 || len(flux.Index) != 2 || !flux.Indexed || c.reads[1].Cyl != 2 {
		t.Errorf("%+v", flux)
	}
}

func TestDamageCostsOnlyTheDamagedRecord(t *testing.T) {
	data := version1(t)
	data[strings.Index(string(data), `"tick_ns"`)] ^= 1
	c, err := openCopy(t, data)
	if must(t, err); len(c.reads) != 1 || c.reads[0].Cyl != 2 {
		t.Errorf("kept %+v", c.reads)
	}
}

func TestATornEndIsWrittenOver(t *testing.T) {
	data := version1(t)
	for _, lost := range []int{1, 5, 30} {
		c, err := openCopy(t, data[:len(data)-lost])
		must(t, err)
		path := c.journal.path
		c.note("resumed")
		must(t, c.Close())
		c, err = Open(path)
		if must(t, err); len(c.reads) != 1 || !strings.Contains(c.Log(), "resumed") {
			t.Errorf("%d reads and the log %q", len(c.reads), c.Log())
		}
		must(t, c.Close())
	}
}

func TestForeignJournalsAreRefused(t *testing.T) {
	newer := version1(t)
	newer[len(signature)] = journalVersion + 1
	for want, data := range map[string][]byte{"newer Halftrack": newer, "not a capture journal": []byte("Dear diary")} {
		if _, err := openCopy(t, data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
