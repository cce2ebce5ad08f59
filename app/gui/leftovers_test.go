package gui

import (
	"testing"

	"halftrack/formats/demo"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/master"
)

const leftoversItem = "Open leftovers of an earlier format…"

// reformatted is the Apple II sampler, with the 1541 sampler left between its tracks.
func reformatted(t *testing.T) *disk.Disk {
	both := &disk.Image{}
	for offset, which := range []int{1, 0} {
		d, err := engine.Decode(t.Context(), engine.Options{}, demo.Disks()[which].Image())
		if err != nil {
			t.Fatal(err)
		}
		for cyl, track := range master.Flux(d, 2).Tracks {
			both.Tracks = append(both.Tracks, disk.RawTrack{Step: 2*cyl + offset, Flux: track.Flux})
		}
	}
	d, err := engine.Decode(t.Context(), engine.Options{}, both)
	if err != nil || len(d.Leftovers) != 1 {
		t.Fatal("the disk should have one leftover: ", err)
	}
	return d
}

func TestLeftoversOpenAndExportAsADiskOfTheirOwn(t *testing.T) {
	d := reformatted(t)
	u := newUser(t, t.TempDir(), "")
	u.shell.show(document{disk: d, title: "reused.scp"})
	u.choose(leftoversItem)
	u.press("Open")
	u.see("reused (leftovers)")
	if u.shell.doc.disk.Format.Name == d.Format.Name || !u.item(leftoversItem).Disabled || !u.item("Merge with another capture…").Disabled {
		t.Errorf("%q is on show", u.shell.doc.title)
	}
	u.choose("Export…")
	u.see("Export “reused (leftovers)”")
	want := map[string]string{"cbm-1541": ".d64", "apple2-16": ".do"}[d.Leftovers[0].Format.Name]
	if name := u.field(0).Text; name != "reused (leftovers)"+want {
		t.Errorf("the export is called %q", name)
	}
}
