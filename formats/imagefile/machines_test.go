package imagefile_test

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"halftrack/formats/corpustest"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/internal/sectortest"
)

// sampleDisk returns a disk of random sectors. An Atari 8-bit one gets boot sectors of 128 bytes.
func sampleDisk(t *testing.T, f *disk.Format) *disk.Disk {
	im := sectortest.Random(1, f)
	if f.System == "Atari 8-bit" {
		for _, s := range im.Sectors[:3] {
			clear(s.Data[128:])
		}
	}
	return sectortest.Disk(t, im)
}

func loadPath(t *testing.T, path string) *disk.Disk {
	t.Helper()
	d, err := imagefile.Load(t.Context(), engine.Options{}, path)
	sectortest.Must(t, err)
	return d
}

func saveAs(t *testing.T, d *disk.Disk, ext string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "ours"+ext)
	_, err := imagefile.Save(path, d)
	sectortest.Must(t, err)
	return path
}

// runOutside runs a program that takes an output file last, and returns that file's path.
func runOutside(t *testing.T, ext, program string, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "theirs"+ext)
	if log, err := exec.CommandContext(t.Context(), program, append(args, path)...).CombinedOutput(); err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, log[max(len(log)-600, 0):])
	}
	return path
}

func contentsOf(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	sectortest.Must(t, err)
	return data
}

// sampledCyls picks the cylinders that are turned into flux, as whole disks
// would take minutes: the first and last, and one in every zone.
func sampledCyls(f *disk.Format) []int {
	cyls := []int{0, 1, 2}
	for _, zone := range f.Zones[1:] {
		cyls = append(cyls, zone.From)
	}
	return append(cyls, f.Cyls-1)
}

// thinned returns a disk with only its sampled cylinders.
func thinned(d *disk.Disk) *disk.Disk {
	thin, cyls := *d, sampledCyls(d.Format)
	thin.Sectors = slices.DeleteFunc(slices.Clone(d.Sectors), func(s *disk.Sector) bool { return !slices.Contains(cyls, s.Cyl) })
	thin.Tracks = slices.DeleteFunc(slices.Clone(d.Tracks), func(t *disk.Track) bool { return !slices.Contains(cyls, t.Cyl()) })
	return &thin
}

// checkFlux checks that a file is found to be the sampled cylinders of a disk.
func checkFlux(t *testing.T, want *disk.Disk, path string) {
	t.Helper()
	got := loadPath(t, path)
	if got.Format == nil || got.Format.Name != want.Format.Name {
		t.Fatalf("%s is taken for %+v", filepath.Base(path), got.Format)
	}
	sectortest.Same(t, thinned(want), thinned(got))
}

func TestEveryFormatSurvivesFlux(t *testing.T) {
	for _, f := range disk.Formats() {
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			want := sampleDisk(t, f)
			checkFlux(t, want, saveAs(t, thinned(want), ".scp"))
		})
	}
}

// gwMachine says how Greaseweazle knows a format: by name, or by the lines of a
// definition written here from the machine's documented layout.
type gwMachine struct{ format, name, definition string }

var gwMachines = []gwMachine{
	{format: "pc-160", name: "ibm.160"}, {format: "pc-180", name: "ibm.180"}, {format: "pc-320", name: "ibm.320"},
	{format: "pc-360", name: "ibm.360"}, {format: "pc-720", name: "ibm.720"}, {format: "pc-1200", name: "ibm.1200"},
	{format: "pc-1440", name: "ibm.1440"}, {format: "pc-dmf", name: "ibm.dmf"},
	{format: "atarist-360", name: "atarist.360"}, {format: "atarist-400", name: "atarist.400"}, {format: "atarist-440", name: "atarist.440"},
	{format: "atarist-720", name: "atarist.720"}, {format: "atarist-800", name: "atarist.800"}, {format: "atarist-880", name: "atarist.880"},
	{format: "atari-90", name: "atari.90"}, {format: "atari-130", name: "atari.130"},
	{format: "cbm-1571", name: "commodore.1571"}, {format: "cbm-1581", name: "commodore.1581"},
	{format: "apple2-16", name: "apple2.prodos.140"},
	{format: "amiga-dd", name: "amiga.amigados"}, {format: "amiga-hd", name: "amiga.amigados_hd"},
	{format: "mac-400", name: "mac.400"}, {format: "mac-800", name: "mac.800"},
	{format: "ibm-3740", name: "dec.rx01"},
	{format: "atari-180", definition: "ibm.mfm\nsecs = 18\nbps = 256\nrate = 260\ninterleave = 9"},
	{format: "trs80-sd", definition: "ibm.fm\nsecs = 10\nbps = 256\nid = 0\nrate = 125\niam = no\ninterleave = 2"},
	{format: "trs80-dd", definition: "ibm.mfm\nsecs = 18\nbps = 256\nrate = 250\niam = no\ninterleave = 3"},
	{format: "ti99-sd", definition: "ibm.fm\nsecs = 9\nbps = 256\nid = 0\nrate = 125\niam = no\ninterleave = 4"},
	{format: "ti99-dd", definition: "ibm.mfm\nsecs = 18\nbps = 256\nid = 0\nrate = 250\niam = no\ninterleave = 5"},
	{format: "cpc-data", definition: "ibm.mfm\nsecs = 9\nbps = 512\nid = 193\nrate = 250\ngap3 = 82\ninterleave = 2"},
	{format: "cpc-system", definition: "ibm.mfm\nsecs = 9\nbps = 512\nid = 65\nrate = 250\ngap3 = 82\ninterleave = 2"},
}

// args returns the arguments with which gw converts a file of this machine.
func (m gwMachine) args(t *testing.T, input string) []string {
	f := disk.FormatNamed(m.format)
	cyls := strings.ReplaceAll(strings.Trim(fmt.Sprint(sampledCyls(f)), "[]"), " ", ",")
	args := []string{"convert", "--format", cmp.Or(m.name, "ours"), "--tracks", "c=" + cyls}
	if m.name == "" {
		path := filepath.Join(t.TempDir(), "disks.cfg")
		text := fmt.Sprintf("disk ours\ncyls = %d\nheads = %d\ntracks * %s\nend\nend\n", f.Cyls, f.Heads, m.definition)
		sectortest.Must(t, os.WriteFile(path, []byte(text), 0o600))
		args = append(args, "--diskdefs", path)
	}
	return append(args, input)
}

// TestMachinesAgainstGreaseweazle has gw decode our flux, and us decode its flux.
func TestMachinesAgainstGreaseweazle(t *testing.T) {
	gw := corpustest.Peer(t, "gw")
	for _, m := range gwMachines {
		t.Run(m.format, func(t *testing.T) {
			t.Parallel()
			f := disk.FormatNamed(m.format)
			ext := cmp.Or(map[string]string{"cbm-1571": ".d71", "cbm-1581": ".d81", "apple2-16": ".po"}[f.Name], ".img")
			want := sampleDisk(t, f)
			image, placements, err := imagefile.Encode(want, ext)
			sectortest.Must(t, err)
			for i := 0; f.Inverted && i < len(image); i++ {
				image[i] ^= 0xFF // gw gives the bytes as they are on the disk.
			}
			ours := filepath.Join(t.TempDir(), "ours"+ext)
			sectortest.Must(t, os.WriteFile(ours, image, 0o600))

			theirs := contentsOf(t, runOutside(t, ext, gw, m.args(t, saveAs(t, thinned(want), ".scp"))...))
			for _, p := range placements {
				if slices.Contains(sampledCyls(f), p.Sector.Cyl) &&
					(p.Offset >= len(theirs) || !bytes.Equal(theirs[p.Offset:][:p.Size], image[p.Offset:][:p.Size])) {
					t.Fatalf("gw does not read sector %d/%d/%d from our flux", p.Sector.Cyl, p.Sector.Head, p.Sector.ID)
				}
			}

			checkFlux(t, want, runOutside(t, ".scp", gw, m.args(t, ours)...))
		})
	}
}

func TestNIBHasTheSectorsOfItsG64(t *testing.T) {
	nib, g64 := fromCorpus(t, "originals/champ-lode-runner.nib"), fromCorpus(t, "originals/champ-lode-runner.g64")
	for _, s := range g64.Sectors {
		if got := nib.Sector(s.Cyl, s.Head, s.ID); got.Status.Trusted() != s.Status.Trusted() {
			t.Errorf("sector %d of cylinder %d is %s, and %s in the G64", s.ID, s.Cyl, got.Status, s.Status)
		}
	}
}
