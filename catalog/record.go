package catalog

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"halftrack/formats/disk"
)

// A Record is one physical disk. Its JSON form is the disk's sidecar.
type Record struct {
	ID int64 `json:"id"`
	Details
	// FlipSide is the record of the other side of the same disk, or 0.
	FlipSide int64     `json:"flip_side,omitempty"`
	Added    time.Time `json:"added"`
	// Removed is zero while the disk is in the collection.
	Removed time.Time `json:"removed,omitzero"`
	// Folder holds the disk's files, and is relative to the library.
	Folder   string    `json:"folder"`
	Photos   []File    `json:"photos,omitempty"`
	Captures []Capture `json:"captures,omitempty"`
	// Contents is what all the captures decode to together.
	Contents Contents `json:"contents"`
	Matches  []Match  `json:"matches,omitempty"`
}

// Details are what people say about a disk.
type Details struct {
	// Identifier is unique in the collection, whatever its case, or empty.
	Identifier string `json:"identifier"`
	Title      string `json:"title"`
	// Label is the text on the disk's label.
	Label     string `json:"label,omitempty"`
	Publisher string `json:"publisher,omitempty"`
	// Year is text, since it is often known only as "198x".
	Year      string   `json:"year,omitempty"`
	Box       string   `json:"box,omitempty"`
	Condition string   `json:"condition,omitempty"`
	Set       string   `json:"set,omitempty"`
	Tags      []string `json:"tags,omitempty"`
	Notes     string   `json:"notes,omitempty"`
}

// Provenance says how a capture was made.
type Provenance struct {
	Time     time.Time `json:"time"`
	Operator string    `json:"operator,omitempty"`
	Board    string    `json:"board,omitempty"`
	Firmware string    `json:"firmware,omitempty"`
	Drive    string    `json:"drive,omitempty"`
	Settings string    `json:"settings,omitempty"`
	// Format is the name of the format that the user chose, or "" if it is detected.
	Format string `json:"format,omitempty"`
	// Source is the path from which a file was imported.
	Source string `json:"source,omitempty"`
}

// A Capture is one imaging of a disk, or one imported image.
type Capture struct {
	Provenance
	// Container is the kind of its files, such as "SCP".
	Container string `json:"container"`
	// Decoder is the release that decoded it. Verdict and Counts are its result,
	// together with the captures before it, and so is the derived image in Files.
	Decoder string              `json:"decoder"`
	Verdict string              `json:"verdict"`
	Counts  map[disk.Status]int `json:"counts,omitempty"`
	Files   []File              `json:"files"`
}

// Role is what a stored file is for.
type Role string

// The roles.
const (
	CaptureFile   Role = "capture"   // flux or an imported image, never altered
	ImageFile     Role = "image"     // the sector image derived from the captures
	ReportFile    Role = "report"    // the verdict on each sector of that image
	LogFile       Role = "log"       // what happened at the drive
	ThumbnailFile Role = "thumbnail" // the disk view
	PhotoFile     Role = "photo"
)

// A File is a file that the library keeps or refers to.
type File struct {
	Role Role `json:"role"`
	// Path has forward slashes. It is a name in the record's folder, unless
	// Outside is set: then it is absolute, or relative to the library.
	Path    string `json:"path"`
	Outside bool   `json:"outside,omitempty"`
	Checksums
}

// Checksums identify a run of bytes, in lower-case hexadecimal. SHA256 serves
// fixity; the others are what DAT files use.
type Checksums struct {
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
	SHA1   string `json:"sha1,omitempty"`
	MD5    string `json:"md5,omitempty"`
	CRC32  string `json:"crc32,omitempty"`
}

// Quality sums up how well a disk was read.
type Quality string

// The qualities.
const (
	Good       Quality = "good"       // every sector was read as it is
	Recovered  Quality = "recovered"  // every sector is trusted, and some were rebuilt
	Damaged    Quality = "damaged"    // some sectors are not trusted
	Unreadable Quality = "unreadable" // no sector is trusted
	NotImaged  Quality = "not-imaged" // the record has no capture yet
)

// Qualities lists the qualities from best to worst.
func Qualities() []Quality { return []Quality{Good, Recovered, Damaged, Unreadable, NotImaged} }

// Contents describe a decoded disk.
type Contents struct {
	// Format is the name of the format, and FormatTitle that for people.
	Format      string  `json:"format,omitempty"`
	FormatTitle string  `json:"format_title,omitempty"`
	System      string  `json:"system,omitempty"`
	Quality     Quality `json:"quality"`
	Verdict     string  `json:"verdict,omitempty"`
	// Trusted and Faulty count sectors.
	Trusted int `json:"trusted"`
	Faulty  int `json:"faulty"`
	// NeedsRead says that another read of the disk may bring sectors back.
	NeedsRead bool `json:"needs_read,omitempty"`
	// Name is the disk's own name.
	Name       string  `json:"name,omitempty"`
	FileSystem string  `json:"file_system,omitempty"`
	Entries    []Entry `json:"entries,omitempty"`
	// Fingerprint is equal for disks whose trusted sectors are equal.
	Fingerprint string `json:"fingerprint,omitempty"`
	// Sectors holds a short digest of each sector, for finding similar disks.
	Sectors []byte `json:"sectors,omitempty"`
	// Variants are the checksums of the disk in other usual sector orders.
	Variants []Checksums `json:"variants,omitempty"`
}

// An Entry is a file on a disk.
type Entry struct {
	Path string `json:"path"`
	Type string `json:"type,omitempty"`
	Size int    `json:"size"`
	// Digest is the start of the SHA-256 of the contents.
	Digest  string `json:"digest"`
	Damaged bool   `json:"damaged,omitempty"`
}

// A Match is an entry of a DAT file or software list that a disk equals.
type Match struct {
	List string `json:"list"`
	Name string `json:"name"`
	// File is the name that the list gives the image, and By the checksum that matched.
	File string `json:"file,omitempty"`
	By   string `json:"by"`
	// BadDump says that the list knows this image as a faulty one.
	BadDump bool `json:"bad_dump,omitempty"`
}

// Name is what to call a disk in a message.
func (r *Record) Name() string { return nameOf(r.ID, r.Identifier, r.Title) }

func nameOf(id int64, identifier, title string) string {
	if name := strings.TrimSpace(identifier + " " + title); name != "" {
		return name
	}
	return fmt.Sprintf("disk %d", id)
}

// Files lists the files of every capture, and then the photographs.
func (r *Record) Files() []File {
	var files []File
	r.eachFile(func(f *File) { files = append(files, *f) })
	return files
}

func (r *Record) eachFile(visit func(*File)) {
	for _, c := range r.Captures {
		for i := range c.Files {
			visit(&c.Files[i])
		}
	}
	for i := range r.Photos {
		visit(&r.Photos[i])
	}
}

// SplitTags takes a list of tags apart at commas and semicolons.
func SplitTags(list string) []string {
	var tags []string
	for tag := range strings.FieldsFuncSeq(list, func(c rune) bool { return c == ',' || c == ';' }) {
		tag = oneLine(tag)
		if tag != "" && !slices.ContainsFunc(tags, func(other string) bool { return fold(other) == fold(tag) }) {
			tags = append(tags, tag)
		}
	}
	return tags
}

// tidy gives equal details one spelling.
func (d *Details) tidy() {
	for _, field := range Fields() {
		if text := field.Get(d); field.Long {
			field.Set(d, strings.TrimSpace(strings.ReplaceAll(validText(text), "\r\n", "\n")))
		} else {
			field.Set(d, oneLine(text))
		}
	}
}

// A Field is one of the [Details] as text, for forms, flags and columns.
type Field struct {
	// Name is the spelling for flags and columns, and Title that for people.
	Name, Title string
	// Long says that the text may have several lines.
	Long bool
	text func(*Details) *string // nil for the tags
}

// Fields lists the details in the order in which to show them.
func Fields() []Field {
	return []Field{
		{"identifier", "Identifier", false, func(d *Details) *string { return &d.Identifier }},
		{"title", "Title", false, func(d *Details) *string { return &d.Title }},
		{"label", "Label text", true, func(d *Details) *string { return &d.Label }},
		{"publisher", "Publisher", false, func(d *Details) *string { return &d.Publisher }},
		{"year", "Year", false, func(d *Details) *string { return &d.Year }},
		{"box", "Box", false, func(d *Details) *string { return &d.Box }},
		{"condition", "Condition", false, func(d *Details) *string { return &d.Condition }},
		{"set", "Set", false, func(d *Details) *string { return &d.Set }},
		{"tags", "Tags", false, nil},
		{"notes", "Notes", true, func(d *Details) *string { return &d.Notes }},
	}
}

// Get returns the field's text.
func (f Field) Get(d *Details) string {
	if f.text == nil {
		return strings.Join(d.Tags, ", ")
	}
	return *f.text(d)
}

// Set replaces the field's text.
func (f Field) Set(d *Details, text string) {
	if f.text == nil {
		d.Tags = SplitTags(text)
		return
	}
	*f.text(d) = text
}

// Overlay replaces each detail for which other has a value.
func (d *Details) Overlay(other Details) {
	for _, field := range Fields() {
		if text := field.Get(&other); strings.TrimSpace(text) != "" {
			field.Set(d, text)
		}
	}
}

// Retag adds some tags and drops others, whatever their case.
func (d *Details) Retag(add, drop []string) {
	d.Tags = slices.DeleteFunc(SplitTags(strings.Join(slices.Concat(d.Tags, add), ",")), func(tag string) bool {
		return slices.ContainsFunc(drop, func(other string) bool { return fold(other) == fold(tag) })
	})
}
