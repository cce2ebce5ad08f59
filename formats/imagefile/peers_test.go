package imagefile_test

import (
	"bytes"
	"encoding/binary"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/tracktest"
)

// wantOutput runs a program, which must write the given bytes to the path that
// is added to its arguments.
func wantOutput(t *testing.T, want []byte, ext, program string, args ...string) {
	t.Helper()
	if !bytes.HasPrefix(contentsOf(t, runOutside(t, ext, program, args...)), want) {
		t.Errorf("%s reads other sectors", filepath.Base(program))
	}
}

// sourceNamed returns a corpus disk, or a random one of the format of that name.
func sourceNamed(t *testing.T, name string, cyls int) *disk.Disk {
	t.Helper()
	if disk.FormatNamed(name) != nil {
		return decoded(t, randomImage(name, cyls))
	}
	return fromCorpus(t, name)
}

func TestFloptoolReadsOurTracks(t *testing.T) {
	floptool := corpustest.Tool(t, "floptool")
	for _, c := range []struct{ source, ext, from, to, sectorExt string }{
		{"cbm-1541", ".g64", "g64", "d64", ".d64"},
		{"c64/blank-360rpm.scp.gz", ".g64", "g64", "d64", ".d64"},
		{"apple2-16", ".woz", "woz", "a2_16sect_dos", ".do"},
		{"apple2-16", ".nib", "a2_nib", "a2_16sect_dos", ".do"},
		{"apple2/superdom.scp.zip", ".woz", "woz", "a2_16sect_dos", ".do"},
		{"apple2/hxc-dos33.nib", ".woz", "woz", "a2_16sect_dos", ".do"},
		{"mac-800", ".woz", "woz", "apple_gcr", ".img"},
		{"mac-400", ".moof", "moof", "apple_gcr", ".img"},
		{"pc-720", ".hfe", "hfe", "pc", ".img"},
	} {
		t.Run(c.source+c.ext, func(t *testing.T) {
			t.Parallel()
			d := sourceNamed(t, c.source, 0)
			wantOutput(t, encoded(t, d, c.sectorExt), c.sectorExt, floptool, "flopconvert", c.from, c.to, written(t, t.TempDir(), "in"+c.ext, encoded(t, d, c.ext)))
		})
	}
}

// floptool knows two-sided files only under the one-sided signature.
func TestFloptoolReadsOurG71UnderItsOwnSignature(t *testing.T) {
	floptool, d := corpustest.Tool(t, "floptool"), fromCorpus(t, "c64/vice-scan35.d71")
	in := written(t, t.TempDir(), "in.g71", append([]byte("GCR-1541"), encoded(t, d, ".g71")[8:]...))
	wantOutput(t, corpustest.Read(t, "c64/vice-scan35.d71"), ".d71", floptool, "flopconvert", "g64", "d71", in)
}

// Greaseweazle is slow, so it is given two tracks.
func TestGreaseweazleReadsOurTracks(t *testing.T) {
	gw := corpustest.Peer(t, "gw")
	for _, c := range []struct{ source, ext, format, sectorExt string }{
		{"cbm-1541", ".scp", "commodore.1541", ".d64"},
		{"cbm-1541", ".hfe", "commodore.1541", ".d64"},
		{"c64/blank-360rpm.scp.gz", ".scp", "commodore.1541", ".d64"},
		{"apple2-16", ".scp", "apple2.appledos.140", ".do"},
		{"apple2-16", ".hfe", "apple2.appledos.140", ".do"},
		{"amiga-dd", ".hfe", "amiga.amigados", ".adf"},
		{"pc-1440", ".hfe", "ibm.1440", ".img"},
		{"ibm/sectortest360-kryoflux.zip", ".scp", "ibm.360", ".img"},
	} {
		t.Run(c.source+c.ext, func(t *testing.T) {
			t.Parallel()
			d := sourceNamed(t, c.source, 0)
			want := encoded(t, d, c.sectorExt)[:2*d.Format.Heads*d.Format.Zone(0).Sectors*d.Format.Size]
			if d.Format.Encoding != disk.CommodoreGCR { // whose zones are to make the HFE one of version 3
				d = sourceNamed(t, c.source, 2)
			}
			in := written(t, t.TempDir(), "in"+c.ext, encoded(t, d, c.ext))
			wantOutput(t, want, c.sectorExt, gw, "convert", "--format", c.format, "--tracks", "c=0-1", in)
		})
	}
}

func TestGreaseweazleReadsWholeTracksAmongHalfTracks(t *testing.T) {
	gw := corpustest.Peer(t, "gw")
	d := decoded(t, randomImage("cbm-1541", 0))
	im := tracktest.Decode(t, named("disk.g64"), encoded(t, d, ".g64"))
	for step := 1; step < 68; step += 2 {
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: step, Bits: tracktest.Noise(uint64(step), 800, 4000)})
	}
	in := written(t, t.TempDir(), "in.scp", encoded(t, decoded(t, im), ".scp"))
	wantOutput(t, encoded(t, d, ".d64")[:3*21*256], ".d64", gw, "convert", "--format", "commodore.1541", "--tracks", "c=0-2", in)
}

func TestWeReadGreaseweazlesHFE3(t *testing.T) {
	gw, dir := corpustest.Peer(t, "gw"), t.TempDir()
	in, out := written(t, dir, "in.adf", encoded(t, decoded(t, randomImage("amiga-dd", 0)), ".adf")), filepath.Join(dir, "out.hfe")
	if log, err := exec.CommandContext(t.Context(), gw, "convert", "--tracks", "c=0-1", in, out+"::version=3").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, log)
	}
	wantTrusted(t, loaded(t, out), decoded(t, randomImage("amiga-dd", 2)))
}

// No real A2R is at hand, so real flux is wrapped as one, and Greaseweazle must
// agree that it is.
func TestWeReadAnA2RAsGreaseweazleDoes(t *testing.T) {
	gw, le, want := corpustest.Peer(t, "gw"), binary.LittleEndian, corpustest.Read(t, "apple2/superdom.do")[:4096]
	flux := tracktest.Decode(t, named("in.scp"), corpustest.Unpacked(t, "apple2/superdom.scp.zip")).Tracks[0].Flux
	var timing []byte
	for _, ticks := range flux.Intervals(nil) {
		timing = append(append(timing, bytes.Repeat([]byte{255}, int(ticks/255))...), byte(ticks%255))
	}
	captures := append(le.AppendUint32([]byte{1}, 25000), "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"+"C\x03\x00\x00\x02"...)
	for _, word := range []int64{flux.Index[1], flux.Index[2], int64(len(timing))} {
		captures = le.AppendUint32(captures, uint32(word))
	}
	captures = slices.Concat(captures, timing, []byte("X"))
	header := slices.Concat([]byte("A2R3\xFF\n\r\nINFO\x25\x00\x00\x00\x01"), bytes.Repeat([]byte(" "), 32), []byte("\x01\x00\x01\x00RWCP"))
	in := written(t, t.TempDir(), "in.a2r", append(le.AppendUint32(header, uint32(len(captures))), captures...))
	wantOutput(t, want, ".do", gw, "convert", "--format", "apple2.appledos.140", "--tracks", "c=0", in)
	if !bytes.HasPrefix(encoded(t, loaded(t, in), ".do"), want) {
		t.Error("we read other sectors")
	}
}
