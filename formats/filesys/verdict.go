package filesys

import (
	"fmt"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/filesys/volume"
)

// Verdict says what a disk's faults mean for its files, as in "2 bad sectors,
// both in free space" or "1 bad sector; the file MENU is damaged". It is empty
// if v is nil, or if no sector is faulty and no file damaged.
func Verdict(d *disk.Disk, v *Volume) string {
	if v == nil {
		return ""
	}
	parts := []string{faults(d, v), unread(d, v)}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

// unread says how much the capture does not cover, which is no damage.
func unread(d *disk.Disk, v *Volume) string {
	sectors, files := 0, 0
	for _, s := range d.Sectors {
		if s.Cause == disk.NotCaptured {
			sectors++
		}
	}
	for _, f := range v.Files {
		if f.Unread {
			files++
		}
	}
	text := fmt.Sprintf("%d sectors not read", sectors)
	switch sectors {
	case 0:
		return ""
	case 1:
		text = "1 sector not read"
	}
	switch files {
	case 0:
		return text
	case 1:
		return text + ", so 1 file is incomplete"
	}
	return fmt.Sprintf("%s, so %d files are incomplete", text, files)
}

func faults(d *disk.Disk, v *Volume) string {
	var uses [volume.InFile + 1]int
	total, adjective := 0, "bad"
	for _, s := range d.Sectors {
		if !s.Status.Faulty() || s.Cause == disk.NotCaptured {
			continue
		}
		use, _ := v.Use(s)
		uses[use]++
		total++
		if total == 1 {
			adjective = string(s.Status)
		} else if adjective != string(s.Status) {
			adjective = "untrusted"
		}
	}
	damage := damagedFiles(v)
	if total == 0 {
		return damage
	}
	verdict := fmt.Sprintf("%d %s sectors", total, adjective)
	if total == 1 {
		verdict = strings.TrimSuffix(verdict, "s")
	}
	if uses[volume.InFile] < total {
		verdict += places(uses[:], total)
	}
	if damage != "" {
		verdict += "; " + damage
	}
	return verdict
}

// places says where the faulty sectors lie, the gravest place first.
func places(uses []int, total int) string {
	var parts []string
	for use := volume.InFile; use >= volume.Unknown; use-- {
		place := use.String()
		if use == volume.InFile && uses[use] > 1 {
			place = "files"
		}
		switch uses[use] {
		case 0:
		case total:
			return [...]string{", in ", ", both in ", ", all in "}[min(total, 3)-1] + place
		default:
			parts = append(parts, fmt.Sprintf("%d in %s", uses[use], place))
		}
	}
	return ", " + list(parts)
}

func damagedFiles(v *Volume) string {
	const mostNamed = 3
	var names []string
	noun := "file"
	for _, f := range v.Files {
		if f.Damaged && !f.Unread {
			names = append(names, f.Path)
			if f.Dir && len(names) == 1 {
				noun = "folder"
			}
		}
	}
	switch n := len(names); {
	case n == 0:
		return ""
	case n == 1:
		return fmt.Sprintf("the %s %s is damaged", noun, names[0])
	case n > mostNamed:
		names = append(names[:mostNamed-1], fmt.Sprintf("%d more", n-mostNamed+1))
	}
	return "the files " + list(names) + " are damaged"
}

func list(items []string) string {
	last := len(items) - 1
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
