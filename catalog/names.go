package catalog

import (
	"path"
	"slices"
	"strings"
	"unicode"

	"halftrack/formats/imagefile"
)

// The kinds of name by which a file and a record find each other. They are kept among the facets.
const (
	awaitsName  = "awaits"       // the identifier or file name of a disk that is not imaged yet
	awaitsTitle = "awaits-title" // its title
	holdsFile   = "file"         // the name of an imported file, in a record without an identifier
	groupName   = "group"        // one of the [groupKeys] of an imported file
)

// nameKey spells a name without case, and with one space for any signs.
func nameKey(name string) string {
	return strings.Join(strings.FieldsFunc(foldCase(name), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }), " ")
}

// fileNames lists the keys of the names that an inventory gives a disk's image.
func (d *Details) fileNames() (keys []string) {
	for _, field := range d.CustomFields() {
		if slices.Contains([]string{"file", "filename", "file name", "image", "image file", "disk image", "path"}, nameKey(field.Name)) {
			name := path.Base(strings.ReplaceAll(field.Get(d), `\`, "/"))
			if imagefile.IsImageName(name) {
				name = stem(name)
			}
			keys = append(keys, nameKey(name))
		}
	}
	if d.Identifier != "" {
		keys = append(keys, nameKey(d.Identifier), nameKey(d.Identifier+" "+d.Title))
	}
	return slices.DeleteFunc(keys, func(key string) bool { return key == "" })
}

func namesOf(r *Record) map[string][]string {
	if len(r.Captures) == 0 {
		return map[string][]string{awaitsName: r.fileNames(), awaitsTitle: {nameKey(r.Title)}}
	}
	names := map[string][]string{}
	for _, c := range r.Captures {
		if c.Source == "" {
			continue
		}
		names[groupName] = append(names[groupName], groupKeys(c.Source, r.Contents.Fingerprint)...)
		if r.Identifier == "" {
			names[holdsFile] = append(names[holdsFile], nameKey(sourceStem(c.Source)))
		}
	}
	return names
}

// bearing lists the latest few disks of the collection that bear a name.
func (c *change) bearing(kind, key string) ([]int64, error) {
	if key == "" {
		return nil, nil
	}
	return column[int64](c.ctx, c.tx, bearingQuery, kind, key)
}

const bearingQuery = "SELECT disk FROM facets WHERE removed = 0 AND kind = ? AND folded = ? ORDER BY disk DESC LIMIT 4"

// awaiting returns the one record without a capture that bears the name of a file, or of its folder, or 0.
func (c *change) awaiting(fileName, folder string) (int64, error) {
	names := [][2]string{{awaitsName, nameKey(fileName)}, {awaitsTitle, nameKey(fileName)}}
	// A folder that is only a number is as likely a box as a disk.
	if strings.ContainsFunc(folder, unicode.IsLetter) {
		names = append(names, [2]string{awaitsName, nameKey(folder)})
	}
	for _, name := range names {
		ids, err := c.bearing(name[0], name[1])
		if err != nil {
			return 0, err
		}
		if len(ids) == 1 {
			return ids[0], nil
		}
	}
	return 0, nil
}
