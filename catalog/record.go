package catalog

import (
	"cmp"
	"fmt"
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
	// Attachments are notes, logs and other documents about the disk.
	Attachments []File `json:"attachments,omitempty"`
	// AutomaticTitle is the title that the catalog chose, if it chose one.
	AutomaticTitle string     `json:"automatic_title,omitempty"`
	Correction     Correction `json:"correction,omitzero"`
	// History lists what has happened to the record, oldest first.
	History []Event `json:"history,omitempty"`
	// Merges lists the records that were merged into this one, oldest first.
	Merges []Merged `json:"merges,omitempty"`
	// Revision counts the changes, and so tells the newer of two copies of a record.
	Revision int64 `json:"revision,omitempty"`
	// Fault is set while a file of the disk is known to be changed or missing. It
	// is the state of this copy of the library, and is not stored in the sidecar.
	Fault FaultKind `json:"fault,omitempty"`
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
	// Folder is the part of that path's folder that belongs to the collection, such as "Attic/Games".
	Folder string `json:"source_folder,omitempty"`
	// Software made the file, and Comments are what it wrote there.
	Software string `json:"software,omitempty"`
	Comments string `json:"comments,omitempty"`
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
	TrackFile     Role = "tracks"     // the G64, WOZ or the like, derived for a protected disk
	NoteFile      Role = "note"       // a document about the disk
	OutdatedFile  Role = "superseded" // derived before the disk was decoded again
)

// A File is a file that the library keeps or refers to.
type File struct {
	Role Role `json:"role"`
	// Path has forward slashes. It is a name in the record's folder, unless
	// Outside is set: then it is absolute, or relative to the library.
	Path    string `json:"path"`
	Outside bool   `json:"outside,omitempty"`
	Checksums
	// Unpacked is set if the library compressed the file with gzip, and describes the original.
	Unpacked Checksums `json:"unpacked,omitzero"`
}

// original describes the file as it came to the library.
func (f File) original() Checksums { return cmp.Or(f.Unpacked, f.Checksums) }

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
	// Assessment is empty until a record of format 1 is decoded again.
	Assessment disk.Assessment `json:"assessment,omitempty"`
	// Signal sums up the quality of the recording in a sentence, if there is flux.
	Signal string `json:"signal,omitempty"`
	// Findings say in sentences what is unusual about the disk.
	Findings []string `json:"findings,omitempty"`
	// Others are further formats on the same side, and Back is the other side of
	// a flippy disk where the capture shows it.
	Others []Contents `json:"others,omitempty"`
	Back   *Contents  `json:"back,omitempty"`
}

// views lists the disk as each of its formats, the main one first.
func (k *Contents) views() []Contents {
	views := append([]Contents{*k}, k.Others...)
	if k.Back != nil {
		views = append(views, *k.Back)
	}
	return views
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

// Files lists the files of every capture, and then the photographs and attachments.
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
	for i := range r.Attachments {
		visit(&r.Attachments[i])
	}
}

// Derived returns the file of a role that was derived from all the captures together.
func (r *Record) Derived(role Role) (File, bool) {
	if len(r.Captures) == 0 {
		return File{}, false
	}
	files := withRole(r.Captures[len(r.Captures)-1].Files, role)
	if len(files) == 0 {
		return File{}, false
	}
	return files[0], true
}

// outdated reports whether the record lacks what decoding gives today.
func (r *Record) outdated() bool { return len(r.Captures) > 0 && r.Contents.Assessment == "" }
