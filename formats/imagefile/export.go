package imagefile

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"halftrack/formats/atomicfile"
	"halftrack/formats/disk"
	"halftrack/formats/survey"
)

// A Target is a kind of file that can hold a disk.
type Target struct {
	// Ext is in lower case, with the dot.
	Ext, Title string
	Level      Level
	// Disk is what the file would hold: the disk itself, or one of its Others.
	Disk *disk.Disk
	// Losses says in sentences what the file does not keep.
	Losses []string

	kind *kind
}

func (k *kind) writes(d *disk.Disk) bool {
	return k.encode != nil && (d.Format != nil || k.level != SectorLevel) && k.holds(d)
}

func (k *kind) target(d *disk.Disk, ext string) Target {
	return Target{Ext: ext, Title: k.title, Level: k.level, Disk: d, kind: k}
}

func findingsOf(d *disk.Disk) func() []survey.Finding {
	return sync.OnceValue(func() []survey.Finding { return survey.Findings(d) })
}

// eachTarget calls visit once for each extension to offer.
func eachTarget(d *disk.Disk, visit func(k *kind, view *disk.Disk)) {
	seen := map[string]bool{}
	for _, view := range append([]*disk.Disk{d}, d.Others...) {
		for _, k := range kinds() {
			if !seen[k.exts[0]] && k.writes(view) {
				for _, ext := range k.exts {
					seen[ext] = true
				}
				visit(&k, view)
			}
		}
	}
}

// Targets lists the kinds of file that can hold a disk, its usual sector image
// first. Those that suit only a further format on the disk come last.
func Targets(d *disk.Disk) []Target {
	var targets []Target
	findings := findingsOf(d)
	eachTarget(d, func(k *kind, view *disk.Disk) {
		t := k.target(view, k.exts[0])
		t.Losses = k.allLosses(view, findings)
		if view != d {
			t.Title += " (" + view.Format.Title + " tracks)"
		}
		targets = append(targets, t)
	})
	return targets
}

// TargetFor returns what [Encode] does with a disk for one extension. Unlike
// [Targets] it does not survey the flux of a disk that decoded as an ordinary
// one, which takes several times as long as decoding: the losses then name the
// flux as a whole.
func TargetFor(d *disk.Disk, ext string) (Target, error) {
	t, err := choose(d, ext)
	if err != nil {
		return Target{}, err
	}
	findings := findingsOf(d)
	if hasFlux(d) && ordinary(d) {
		findings = func() []survey.Finding { return nil }
	}
	t.Losses = t.kind.allLosses(t.Disk, findings)
	return t, nil
}

// ordinary reports whether a disk is complete, and has no sector headers but on
// its format's own tracks.
func ordinary(d *disk.Disk) bool {
	return d.Complete() && len(d.Others) == 0 && !slices.ContainsFunc(d.Tracks, func(t *disk.Track) bool {
		if t.Whole() {
			return t.Encoding != "" && t.Cyl() >= d.Format.Cyls
		}
		return holdsOwnSectors(d, t)
	})
}

// CheckOutput returns an error unless some kind of file can be written under
// the path's extension.
func CheckOutput(path string) error {
	var exts []string
	for _, k := range kinds() {
		if k.encode != nil {
			exts = append(exts, k.exts...)
		}
	}
	if slices.Contains(exts, extOf(path)) {
		return nil
	}
	slices.Sort(exts)
	return fmt.Errorf("the extension %q is %w for writing; use one of %s", extOf(path), disk.ErrUnsupported, strings.Join(slices.Compact(exts), " "))
}

// choose returns the target of an extension, without its losses.
func choose(d *disk.Disk, ext string) (Target, error) {
	ext = "." + strings.TrimPrefix(strings.ToLower(ext), ".")
	if err := CheckOutput(ext); err != nil {
		return Target{}, err
	}
	for _, view := range append([]*disk.Disk{d}, d.Others...) {
		for _, k := range kinds() {
			if k.has(ext) && k.writes(view) {
				return k.target(view, ext), nil
			}
		}
	}
	var others []string
	eachTarget(d, func(k *kind, _ *disk.Disk) { others = append(others, k.exts[0]) })
	problem := "no sectors were found, so there is nothing to put in a " + ext + " file"
	if d.Format != nil {
		problem = fmt.Sprintf("a %s file cannot hold this disk (%s)", ext, d.Format.Title)
	}
	if len(others) > 0 {
		problem += "; it can be saved as " + strings.Join(others, " ")
	}
	return Target{}, fmt.Errorf("%w: %s", disk.ErrUnsupported, problem)
}

// Encode returns the file of an extension, and where each sector lies in it; in
// a file of bits or flux the offsets are -1. If the extension suits only one of
// the disk's Others, that is what is written.
func Encode(d *disk.Disk, ext string) ([]byte, []disk.Placement, error) {
	t, err := choose(d, ext)
	if err != nil {
		return nil, nil, err
	}
	return t.encode()
}

func (t Target) encode() ([]byte, []disk.Placement, error) {
	data, placements, err := t.kind.encode(t.Disk, t.Ext)
	if err == nil && t.Level != SectorLevel {
		for _, s := range t.Disk.Sectors {
			placements = append(placements, disk.Placement{Sector: s, Offset: -1, Size: len(s.Data)})
		}
	}
	return data, placements, err
}

// Save writes a disk as the kind of file that the path's extension names.
func Save(path string, d *disk.Disk) ([]disk.Placement, error) {
	t, err := choose(d, extOf(path))
	if err != nil {
		return nil, err
	}
	return t.Save(path)
}

// Save makes or replaces the file atomically. It refuses to replace a file that
// the disk was read from.
func (t Target) Save(path string) ([]disk.Placement, error) {
	for _, source := range t.Disk.Sources {
		if sameFile(source.Path, path) {
			return nil, fmt.Errorf("%s is a source of this disk, and a source is never overwritten; choose another name", path)
		}
	}
	data, placements, err := t.encode()
	if err == nil {
		err = atomicfile.Write(path, data)
	}
	if err != nil {
		return nil, err
	}
	return placements, nil
}
