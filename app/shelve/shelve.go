// Package shelve holds the catalog's workflows that need more than the catalog
// itself, and the wording of results that the window and the command line share.
package shelve

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/user"
	"path"
	"slices"
	"time"

	"halftrack/app/condition"
	"halftrack/app/settings"
	"halftrack/app/version"
	"halftrack/catalog"
	"halftrack/catalog/bagit"
	"halftrack/catalog/dat"
	"halftrack/formats/disk"
	"halftrack/widgets/diskdraw"
)

// DefaultDir is the library's folder where none is named: $HALFTRACK_LIBRARY,
// or the one chosen in the settings, or that in the home folder.
func DefaultDir() string {
	stored, _ := settings.Load() // Unreadable settings are the defaults.
	return cmp.Or(os.Getenv("HALFTRACK_LIBRARY"), stored.Library, catalog.DefaultDir())
}

// Open opens a library with this program's thumbnails, version and operator, and makes it if there is none.
func Open(dir string) (*catalog.Library, error) { return catalog.Open(dir, options()) }

// OpenExisting is [Open] that takes a folder without a library as an empty collection, and leaves it alone.
func OpenExisting(dir string) (*catalog.Library, error) {
	o := options()
	o.NoCreate = true
	return catalog.Open(dir, o)
}

func options() catalog.Options {
	return catalog.Options{Thumbnail: diskdraw.Thumbnail, Version: version.Number, Operator: operator}
}

// operator is the name in the settings, or else that of the account.
func operator() string {
	stored, _ := settings.Load() // Unreadable settings name nobody.
	if stored.Operator != "" {
		return stored.Operator
	}
	account, err := user.Current()
	if err != nil {
		return ""
	}
	return account.Username
}

// Bag packs disks with their condition reports: in one bag, or in one for each.
func Bag(ctx context.Context, dir string, l *catalog.Library, ids []int64, each bool, progress catalog.Progress) error {
	options := bagit.Options{Agent: "Halftrack " + version.Number, Progress: progress}
	options.Report = func(r *catalog.Record, d *disk.Disk) ([]byte, error) {
		return condition.RecordReport(diskdraw.NewScene(d), ReportRecord(r), time.Now())
	}
	if each {
		return bagit.WriteEach(ctx, dir, l, ids, options)
	}
	return bagit.Write(ctx, dir, l, ids, options)
}

// ReportRecord is what a condition report says of a record: its names, and its captures and derived images.
func ReportRecord(r *catalog.Record) condition.Record {
	record := condition.Record{Title: r.Title, Identifier: r.Identifier, Label: r.Label, Box: r.Box}
	for _, f := range r.Files() {
		if slices.Contains([]catalog.Role{catalog.CaptureFile, catalog.ImageFile, catalog.TrackFile}, f.Role) {
			record.Files = append(record.Files, condition.StoredFile{Name: path.Base(f.Path), Size: f.Size, SHA256: f.SHA256})
		}
	}
	return record
}

// An Identification is the result of looking the collection up in lists.
type Identification struct {
	// Images counts the entries of the lists.
	Images   int                  `json:"images"`
	Disks    []catalog.Identified `json:"disks"`
	Warnings []string             `json:"warnings,omitempty"`
}

// Identify reads lists from files, folders and zips, and looks the collection up in them.
func Identify(ctx context.Context, l *catalog.Library, paths []string, fill bool, progress catalog.Progress) (result Identification, err error) {
	var lists []*dat.List
	for _, path := range paths {
		more, err := dat.Read(path)
		if err != nil {
			return result, err
		}
		lists = append(lists, more...)
	}
	for _, list := range lists {
		result.Images += len(list.Images)
		if list.Warning != "" {
			result.Warnings = append(result.Warnings, list.Warning)
		}
	}
	result.Disks, err = l.Identify(ctx, lists, fill, progress)
	return result, err
}

// Describe gives a summary and a line for each match.
func (i Identification) Describe() (summary string, lines []string) {
	for _, d := range i.Disks {
		for _, match := range d.Matches {
			lines = append(lines, fmt.Sprintf("#%d %s is %s", d.ID, d.Title, MatchText(match)))
		}
	}
	return fmt.Sprintf("%s identified among %s.", condition.Count(len(i.Disks), "disk"), condition.Count(i.Images, "listed image")), append(lines, i.Warnings...)
}

// MatchText names a match.
func MatchText(m catalog.Match) string {
	text := fmt.Sprintf("%s (%s, by %s)", m.Name, m.List, m.By)
	if m.BadDump {
		text += ", a known bad dump"
	}
	return text
}
