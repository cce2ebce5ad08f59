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
	// data and placements are those of a sector image, which is made to learn
	// whether the kind holds the disk and what it loses.
	data       []byte
	placements []disk.Placement
}

// target returns the kind's file of a disk, without its losses, if it can hold the disk.
func (k *kind) target(d *disk.Disk, ext string) (t Target, holds bool) {
	if k.encode == nil || !k.holds(d) {
		return Target{}, false
	}
	t = Target{Ext: ext, Title: k.title, Level: k.level, Disk: d, kind: k}
	var err error
	if k.level == SectorLevel {
		t.data, t.placements, err = k.encode(d)
	}
	return t, err == nil
}

func findingsOf(d *disk.Disk) func() []survey.Finding {
	return sync.OnceValue(func() []survey.Finding { return survey.Findings(d) })
}

// offers lists a target, without its losses, for each extension to offer.
func offers(d *disk.Disk) []Target {
	var targets []Target
	seen := map[string]bool{}
	for _, view := range append([]*disk.Disk{d}, d.Others...) {
		for _, k := range kinds() {
			if seen[k.exts[0]] {
				continue
			}
			t, holds := k.target(view, k.exts[0])
			if !holds {
				continue
			}
			for _, ext := range k.exts {
				seen[ext] = true
			}
			targets = append(targets, t)
		}
	}
	return targets
}

// Targets lists the kinds of file that can hold a disk, its usual sector image
// first. Those that suit only a further format on the disk come last.
func Targets(d *disk.Disk) []Target {
	targets, findings := offers(d), findingsOf(d)
	for i := range targets {
		t := &targets[i]
		t.Losses = t.losses(findings)
		if t.Disk != d {
			t.Title += " (" + t.Disk.Format.Title + " tracks)"
		}
	}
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
	t.Losses = t.losses(findings)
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
			if !k.has(ext) {
				continue
			}
			if t, holds := k.target(view, ext); holds {
				return t, nil
			}
		}
	}
	for _, k := range kinds() {
		if k.has(ext) && k.onRequest != nil && k.onRequest(d) {
			return Target{Ext: ext, Title: k.title, Level: k.level, Disk: d, kind: k}, nil
		}
	}
	var others []string
	for _, t := range offers(d) {
		others = append(others, t.Ext)
	}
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
	return t.Encode()
}

// Encode is the package's [Encode] for a target that is chosen already. A sector
// image is not made a second time, and must not be changed.
func (t Target) Encode() ([]byte, []disk.Placement, error) {
	if t.Level == SectorLevel {
		return t.data, t.placements, nil
	}
	data, _, err := t.kind.encode(t.Disk)
	if err != nil {
		return nil, nil, err
	}
	var placements []disk.Placement
	for _, s := range t.Disk.Sectors {
		placements = append(placements, disk.Placement{Sector: s, Offset: -1, Size: len(s.Data)})
	}
	return data, placements, nil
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
	data, placements, err := t.Encode()
	if err == nil {
		err = atomicfile.Write(path, data)
	}
	if err != nil {
		return nil, err
	}
	return placements, nil
}
