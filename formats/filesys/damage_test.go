package filesys_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/formats/filesys/volume"
)

func fromCorpus(name string) func(testing.TB) *disk.Disk {
	return func(tb testing.TB) *disk.Disk { return corpusDisk(tb, name) }
}

// samples has a disk for each file system.
var samples = map[string]func(testing.TB) *disk.Disk{
	"1541":     func(testing.TB) *disk.Disk { return commodoreDemo() },
	"1581":     func(tb testing.TB) *disk.Disk { d, _, _ := cc1541Disk(newBench(tb), "a.d81", 9000); return d },
	"AppleDOS": func(testing.TB) *disk.Disk { return appleDemo() },
	"ProDOS":   fromCorpus("apple2/prodos-flux.woz"),
	"Folders":  fromCorpus("apple2/cp2-dirtest.po"),
	"Pascal":   func(testing.TB) *disk.Disk { return pascalDisk() },
	"FAT":      func(tb testing.TB) *disk.Disk { d, _ := fatDisk(newBench(tb), "a.img", "-f", "360"); return d },
	"OFS":      fromCorpus("amiga/fredfish49.adf.gz"),
	"FFS":      func(testing.TB) *disk.Disk { d, _ := ffsDisk(); return d },
	"MFS":      fromCorpus("mac/zork1.moof"),
	"HFS":      func(tb testing.TB) *disk.Disk { d, _, _ := hfsDisk(newBench(tb)); return d },
	"AtariDOS": fromCorpus("other/atari8-fm-formatted.atr"),
}

// structure returns the sectors whose contents steer the reading of a volume.
func structure(d *disk.Disk, v *filesys.Volume) []*disk.Sector {
	return slices.DeleteFunc(slices.Clone(d.Sectors), func(s *disk.Sector) bool {
		use, f := v.Use(s)
		return use < volume.System || f != nil && f.Sectors[0] != s || !slices.ContainsFunc(s.Data, func(b byte) bool { return b != 0 })
	})
}

// Whatever an untrusted sector holds, a file that is not marked as damaged is right.
func TestNoWrongFilePassesAsSound(t *testing.T) {
	for name, sample := range samples {
		t.Run(name, func(t *testing.T) {
			d := sample(t)
			truth := read(t, d)
			targets, random := structure(d, truth), rand.New(rand.NewPCG(1, 2))
			// By name and not by path, as a file that loses its folder is still right.
			right := func(f *filesys.File) bool {
				return slices.ContainsFunc(truth.Files, func(want *filesys.File) bool {
					return want.Name == f.Name && bytes.Equal(want.Data(), f.Data()) && bytes.Equal(want.Resource(), f.Resource())
				})
			}
			damaged := 0
			for range 60 {
				s := targets[random.IntN(len(targets))]
				saved := *s
				s.Status, s.Data = disk.Bad, bytes.Clone(s.Data)
				for range 1 << random.IntN(8) {
					s.Data[random.IntN(len(s.Data))] ^= 1 << random.IntN(8)
				}
				if v, err := filesys.Read(d); err == nil {
					for _, f := range v.Files {
						if f.Damaged {
							damaged++
						} else if !right(f) {
							t.Fatalf("with %d/%d/%d bad, %s is wrong and not marked", s.Cyl, s.Head, s.ID, f.Path)
						}
					}
				}
				*s = saved
			}
			if damaged == 0 {
				t.Error("no file was ever damaged")
			}
		})
	}
}

func TestVerdicts(t *testing.T) {
	for want, places := range map[string][][2]int{
		"":                                        nil,
		"2 bad sectors, both in free space":       {{35, 0}, {35, 1}},
		"3 bad sectors, all in free space":        {{35, 0}, {35, 1}, {1, 0}},
		"1 bad sector; the file MENU is damaged":  {{17, 0}},
		"2 bad sectors; the file MENU is damaged": {{17, 0}, {17, 10}},
		"2 bad sectors, 1 in a file and 1 in free space; the file MENU is damaged":       {{17, 0}, {35, 0}},
		"2 bad sectors, 1 in the system area and 1 in space of unknown use":              {{18, 0}, {35, 0}},
		"1 bad sector, in the directory; the files MENU, READ ME and 6 more are damaged": {{18, 1}},
	} {
		d := commodoreDemo()
		for _, at := range places {
			d.Sector(at[0]-1, 0, at[1]).Status = disk.Bad
		}
		same(t, "verdict", filesys.Verdict(d, read(t, d)), want)
	}
}

func TestDisksWithoutAFileSystem(t *testing.T) {
	disks := []*disk.Disk{{}}
	for i, f := range disk.Formats() {
		random, lost := blankDisk(f.Name), blankDisk(f.Name)
		data := noise(i, 1<<16)
		for j, s := range random.Sectors {
			copy(s.Data, data[j*13:])
			lost.Sectors[j].Status = disk.Missing
		}
		disks = append(disks, random, lost, blankDisk(f.Name), &disk.Disk{Format: f.Resized(1, 1)})
	}
	for _, d := range disks {
		if v, err := filesys.Read(d); !errors.Is(err, filesys.ErrNone) {
			t.Errorf("a %s disk of nothing reads as %s", d.Format.Name, v.System)
		}
	}
}

// fuzz patches the structure of a sample, four bytes at a time: which sector,
// where in it, and the new value.
func fuzz(f *testing.F, name string) {
	d := samples[name](f)
	targets := structure(d, read(f, d))
	for seed := range 10 {
		f.Add([]byte(noise(seed, 4<<seed)))
	}
	f.Fuzz(func(t *testing.T, patches []byte) {
		for ; len(patches) >= 4; patches = patches[4:] {
			s := targets[int(patches[0])%len(targets)]
			at := volume.LE16(patches[1:]) % len(s.Data)
			defer func(old byte, status disk.Status) { s.Data[at], s.Status = old, status }(s.Data[at], s.Status)
			if s.Data[at] = patches[3]; patches[2] >= 0xF0 {
				s.Status = disk.Bad
			}
		}
		v, err := filesys.Read(d)
		if err != nil {
			return
		}
		shown := filesys.Verdict(d, v) + v.Name + strings.Join(v.Warnings, "")
		for _, file := range slices.Concat(v.Files, v.Deleted) {
			shown += file.Path + file.Type + file.Detail
			if file.Size < 2000 {
				shown += strings.NewReplacer("\n", "", "\t", "").Replace(filesys.Preview(file))
			}
		}
		if strings.ContainsFunc(shown, unicode.IsControl) {
			t.Errorf("a control character is shown in %q", shown)
		}
	})
}

func Fuzz1541(f *testing.F)     { fuzz(f, "1541") }
func Fuzz1581(f *testing.F)     { fuzz(f, "1581") }
func FuzzAppleDOS(f *testing.F) { fuzz(f, "AppleDOS") }
func FuzzProDOS(f *testing.F)   { fuzz(f, "Folders") }
func FuzzPascal(f *testing.F)   { fuzz(f, "Pascal") }
func FuzzFAT(f *testing.F)      { fuzz(f, "FAT") }
func FuzzOFS(f *testing.F)      { fuzz(f, "OFS") }
func FuzzFFS(f *testing.F)      { fuzz(f, "FFS") }
func FuzzMFS(f *testing.F)      { fuzz(f, "MFS") }
func FuzzHFS(f *testing.F)      { fuzz(f, "HFS") }
func FuzzAtariDOS(f *testing.F) { fuzz(f, "AtariDOS") }

func BenchmarkRead(b *testing.B) {
	d := commodoreDemo()
	for b.Loop() {
		read(b, d)
	}
}
