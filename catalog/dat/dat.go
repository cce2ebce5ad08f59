// Package dat reads lists of known images: DAT files in Logiqx XML and in
// ClrMamePro's text form, such as TOSEC's, and MAME software lists.
package dat

import (
	"archive/zip"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"halftrack/catalog/internal/lazy"
	"halftrack/catalog/internal/textfile"
)

// A List is one DAT file or software list.
type List struct {
	Name   string
	Images []Image
	// Warning is set if the list's code page had to be assumed.
	Warning string
}

// Checksums are in lower-case hexadecimal, and empty where they are not known.
// Size is 0 where it is not known.
type Checksums struct {
	Size                     int64
	CRC32, MD5, SHA1, SHA256 string
}

// An Image is one file of a piece of software.
type Image struct {
	// Name is the software's full name, and Title that without TOSEC's fields,
	// and with the side or disk where the software has several.
	Name, Title, Year, Publisher string
	File                         string
	Checksums
	BadDump bool
}

// Read reads a list, or all the lists in a folder or a zip.
func Read(name string) ([]*List, error) {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return readTree(name, folder(name))
	case strings.EqualFold(filepath.Ext(name), ".zip"):
		archive, err := zip.OpenReader(name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		defer archive.Close()
		return readTree(name, archive)
	}
	list, err := readOne(folder(filepath.Dir(name)), filepath.Base(name))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return []*List{list}, nil
}

// A folder is [os.DirFS] for names that need not be UTF-8.
type folder string

func (f folder) Open(name string) (fs.File, error) {
	return os.Open(filepath.Join(string(f), filepath.FromSlash(name)))
}

func readTree(root string, tree fs.FS) (lists []*List, err error) {
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") && slices.Contains([]string{".dat", ".xml"}, strings.ToLower(path.Ext(name))) {
			var list *List
			if list, err = readOne(tree, name); err == nil {
				lists = append(lists, list)
			}
		}
		if err != nil && !errors.Is(err, errNoImages) && !errors.Is(err, errNoList) {
			return fmt.Errorf("%s: %w", filepath.Join(root, name), err)
		}
		return nil
	})
	if err == nil && lists == nil {
		err = fmt.Errorf("%s holds no DAT file or software list (.dat or .xml)", root)
	}
	return lists, err
}

func readOne(tree fs.FS, name string) (*List, error) {
	if info, err := fs.Stat(tree, name); err == nil && (info.Size() > 512<<20 || info.Size() < 0) {
		return nil, errors.New("it is larger than 512 MB, far above any list of floppy disks")
	}
	data, err := fs.ReadFile(tree, name)
	if err != nil {
		return nil, err
	}
	return Parse(path.Base(name), data)
}

var (
	errNoList   = errors.New("it is not a Logiqx XML or ClrMamePro DAT file, nor a MAME software list")
	errNoImages = errors.New("it lists no image with a checksum")
)

// Parse reads one list. The name serves if it has none of its own.
func Parse(name string, data []byte) (*List, error) {
	list := &List{}
	text, err := textfile.Decode(data, declaredEncoding(data))
	if unknown := (*textfile.CodePageError)(nil); errors.As(err, &unknown) {
		// ClrMamePro is a Windows program, and matching goes by checksums, not names.
		list.Warning = fmt.Sprintf("%s: %v, which was assumed; if that is wrong, save the list as UTF-8", name, err)
		text, err = textfile.Decode(data, "windows-1252")
	}
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		err = list.parseXML(text)
	} else {
		err = list.parseText(text)
	}
	if err == nil && list.Images == nil {
		err = errNoImages
	}
	list.Name = cmp.Or(tidy(list.Name), tidy(name))
	return list, err
}

// tidy puts text on one line, without the control codes that a terminal would obey.
func tidy(text string) string {
	return strings.Join(strings.Fields(strings.Map(func(c rune) rune {
		if unicode.IsControl(c) && !unicode.IsSpace(c) || unicode.Is(unicode.Bidi_Control, c) {
			return -1
		}
		return c
	}, text)), " ")
}

// software is a game, machine or software entry in any of the forms.
type software struct {
	Name         string `xml:"name,attr"`
	Description  string `xml:"description"`
	Year         string `xml:"year"`
	Publisher    string `xml:"publisher"`
	Manufacturer string `xml:"manufacturer"`
	Files        []file `xml:"rom"`
	Disks        []file `xml:"disk"`
	ReleaseYear  string `xml:"releaseyear"`
	Parts        []part `xml:"part"`
}

// A part is one disk, or one side, of an entry in a MAME software list.
type part struct {
	Name     string `xml:"name,attr"`
	Features []struct {
		Name  string `xml:"name,attr"`
		Value string `xml:"value,attr"`
	} `xml:"feature"`
	Files []file `xml:"dataarea>rom"`
}

// label tells the part from the others of its entry.
func (p part) label() string {
	for _, feature := range p.Features {
		if feature.Name == "part_id" && tidy(feature.Value) != "" {
			return tidy(feature.Value)
		}
	}
	if number, isFloppy := strings.CutPrefix(p.Name, "flop"); isFloppy {
		return tidy("Disk " + number)
	}
	return tidy(p.Name)
}

type file struct {
	Name   string `xml:"name,attr"`
	Size   string `xml:"size,attr"`
	CRC    string `xml:"crc,attr"`
	MD5    string `xml:"md5,attr"`
	SHA1   string `xml:"sha1,attr"`
	SHA256 string `xml:"sha256,attr"`
	Status string `xml:"status,attr"`
}

func (l *List) add(s software) {
	files := slices.Concat(s.Files, s.Disks)
	for _, f := range files {
		l.addFiles(s, fileLabel(f, files[:min(len(files), mostCompared)]), f)
	}
	for _, p := range s.Parts {
		label := ""
		if len(s.Parts) > 1 {
			label = p.label()
		}
		l.addFiles(s, label, p.Files...)
	}
}

// mostCompared bounds the work on an entry with thousands of files.
const mostCompared = 50

// sideInName matches what tells the disks of a title apart in a file's name.
var sideInName = lazy.Regexp(`(?i)\b(?:dis[ck]|side)[ _-]?(?:[0-9]+|[a-z])\b`)

// fileLabel tells a file from the others of its entry, by the side or disk in its name, or else by the whole of it.
func fileLabel(f file, all []file) string {
	stem := func(f file) string { return tidy(strings.TrimSuffix(f.Name, path.Ext(f.Name))) }
	// A file of another kind is the same disk again, or its manual.
	if !slices.ContainsFunc(all, func(other file) bool {
		return stem(other) != stem(f) && strings.EqualFold(path.Ext(other.Name), path.Ext(f.Name)) && tidy(other.Status) != "nodump"
	}) {
		return ""
	}
	return cmp.Or(strings.Join(sideInName().FindAllString(strings.ReplaceAll(stem(f), "_", " "), -1), ", "), stem(f))
}

func (l *List) addFiles(s software, label string, files ...file) {
	name := cmp.Or(tidy(s.Description), tidy(s.Name))
	title, year, publisher := splitTOSEC(name)
	year = cmp.Or(tidy(s.ReleaseYear), year)
	if label != "" && !strings.HasSuffix(title, "("+label+")") {
		title += " (" + label + ")"
	}
	for _, f := range files {
		sums := Checksums{CRC32: hexOf(f.CRC, 8), MD5: hexOf(f.MD5, 32), SHA1: hexOf(f.SHA1, 40), SHA256: hexOf(f.SHA256, 64)}
		if sums == (Checksums{}) || tidy(f.Status) == "nodump" {
			continue
		}
		// A size that is no number leaves the checksums to decide.
		if size := tidy(f.Size); strings.HasPrefix(size, "0x") {
			sums.Size, _ = strconv.ParseInt(size[2:], 16, 64)
		} else {
			sums.Size, _ = strconv.ParseInt(size, 10, 64)
		}
		l.Images = append(l.Images, Image{
			Name: name, Title: title, Year: cmp.Or(tidy(s.Year), year), Publisher: cmp.Or(tidy(s.Publisher), tidy(s.Manufacturer), publisher),
			File: tidy(f.Name), Checksums: sums, BadDump: tidy(f.Status) == "baddump" || markedBad(name),
		})
	}
}

// hexOf returns a checksum with any leading zeros that it lost, or "".
func hexOf(text string, digits int) string {
	text = strings.TrimPrefix(strings.ToLower(tidy(text)), "0x")
	if text == "" || len(text) > digits {
		return ""
	}
	text = strings.Repeat("0", digits-len(text)) + text
	if _, err := hex.DecodeString(text); err != nil {
		return ""
	}
	return text
}

// splitTOSEC takes "Title (1985-03)(Publisher)(Side A)[cr]" apart. What follows
// the publisher in round brackets tells disks apart, and stays in the title.
func splitTOSEC(name string) (title, year, publisher string) {
	for i := range name {
		date, rest, ok := strings.Cut(strings.TrimPrefix(name[i:], "("), ")(")
		if name[i] != '(' || !ok || len(date) < 4 || date[:2] != "19" && date[:2] != "20" || strings.Trim(date, "0123456789x-") != "" {
			continue
		}
		publisher, rest, _ = strings.Cut(rest, ")")
		rest, _, _ = strings.Cut(rest, "[")
		return tidy(name[:i] + " " + rest), date[:4], strings.TrimPrefix(publisher, "-")
	}
	return name, "", ""
}

// markedBad reports TOSEC's flags [b], [b2] and [b reason].
func markedBad(name string) bool {
	for _, flag := range strings.Split(name, "[b")[1:] {
		if flag = strings.TrimLeft(flag, "0123456789"); strings.HasPrefix(flag, "]") || strings.HasPrefix(flag, " ") {
			return true
		}
	}
	return false
}
