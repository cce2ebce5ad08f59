package capture

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"halftrack/formats/master"
	"halftrack/hw"
	"halftrack/hw/hwtest"
	"halftrack/hw/virtual"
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

func TestVersion2OpensWhole(t *testing.T) {
	data, err := os.ReadFile("testdata/version2.journal")
	must(t, err)
	c, err := openCopy(t, data)
	must(t, err)
	want := Job{
		Settings: Settings{Unit: 2, Bus: hw.ShugartBus, Drive: Drive80, LastCyl: 81, StepMS: 40, Preset: Quick, Revolutions: 2, Retries: 1},
		Device:   "COM3", Started: c.Job.Started, FlipSideOf: 7,
	}
	if done, total := c.Progress(); c.Job != want || done != 2 || total != 3 || len(c.reads) != 2 || !c.reads[1].Brief {
		t.Errorf("%+v, %d of %d, %+v", c.Job, done, total, c.reads)
	}
	if d := c.Details(); d.Title != "Grüße" || d.Label != "Side B" || d.Notes != "Two\nlines" || !c.plan.Surveyed || len(c.Shortfalls()) != 1 {
		t.Errorf("%+v, %+v", d, c.plan)
	}
}

// The journal is as the first release wrote it: its plan has only the whole tracks of one side.
func TestVersion1ResumesAndLooksAtWhatItsPlanLeftOut(t *testing.T) {
	b := newBench(t, hwtest.Disk(t, "cbm-1541", 1), virtual.Options{}, 0)
	data := append([]byte(signature), 1)
	data = record{jobRecord, []byte(`{"settings":{"unit":0,"tracks":5,"revolutions":2,"retries":2},"device":"COM3","started":"2026-12-01T10:00:00Z"}`)}.appendTo(data)
	data = record{planRecord, []byte(`{"steps":2,"sides":1,"dense":false,"places":[{"cyl":0,"head":0},{"cyl":2,"head":0},{"cyl":4,"head":0},{"cyl":6,"head":0},{"cyl":8,"head":0}]}`)}.appendTo(data)
	for _, raw := range master.Flux(b.want, 2).Tracks[:2] {
		header := fmt.Sprintf(`{"cyl":%d,"head":0,"dense":false,"tick_ns":25,"index":[0,%d,%d],"indexed":true}`+"\n", raw.Step/2, raw.Flux.Index[1], raw.Flux.Index[2])
		data = record{readRecord, append([]byte(header), raw.Flux.Cells...)}.appendTo(data)
	}
	must(t, os.WriteFile(b.out+journalExt, data, 0o600))
	c := b.open()
	b.pause(c, 12)
	if now, _ := os.ReadFile(b.out + journalExt); now[len(signature)] != journalVersion || !bytes.HasPrefix(now[len(signature)+1:], data[len(signature)+1:]) {
		t.Error("the journal was not carried on as version 2")
	}
	must(t, c.Close())
	c = b.open()
	if b.finish(c, 5); c.timesRead()[place{Cyl: 2}] != 1 || b.drive.Revolutions(7, 1) == 0 {
		t.Errorf("the full reads were %v", c.timesRead())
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
