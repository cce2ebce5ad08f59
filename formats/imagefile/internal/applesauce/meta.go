package applesauce

import (
	"cmp"
	"strings"

	"halftrack/formats/disk"
)

// The fields of [disk.Image.Meta] that come from every INFO chunk.
const (
	Creator        = "Made by"
	WriteProtected = "Write-protected"
	Synchronised   = "Tracks aligned"
)

const (
	creatorSize = 32
	maxMetaRows = 1000
	// Rows of META are kept under their own keys, which are in lower case as no
	// other field is. An irregular key gets this in front.
	irregularKey = "meta:"
)

// SetFlag records a yes-or-no byte.
func SetFlag(im *disk.Image, name string, value byte) {
	im.Set(name, [...]string{"no", "yes"}[min(value, 1)])
}

// Flag returns the byte for a field that [SetFlag] recorded.
func Flag(im *disk.Image, name string) byte {
	if im.Get(name) == "yes" {
		return 1
	}
	return 0
}

// SetCreator records the padded name at the start of field.
func SetCreator(im *disk.Image, field []byte) {
	im.Set(Creator, strings.ToValidUTF8(strings.TrimRight(string(field[:creatorSize]), " \x00"), "\uFFFD"))
}

// PutCreator writes the program's name, padded, at the start of field.
func PutCreator(field []byte) {
	copy(field[:creatorSize], "Halftrack"+strings.Repeat(" ", creatorSize))
}

func regularKey(key string) bool { return key != "" && key[0] >= 'a' && key[0] <= 'z' }

// ReadMeta records the rows of a META chunk that have a value.
func ReadMeta(im *disk.Image, chunk []byte) {
	rows := 0
	for row := range strings.Lines(strings.ToValidUTF8(string(chunk), "\uFFFD")) {
		key, value, _ := strings.Cut(strings.Trim(row, "\r\n\x00\uFEFF"), "\t")
		if value == "" {
			continue
		}
		if rows++; rows > maxMetaRows {
			im.Warn("The META chunk has over 1000 rows; the rest were skipped.")
			return
		}
		if !regularKey(key) {
			key = irregularKey + key
		}
		im.Set(key, value)
	}
}

func metaChunk(im *disk.Image) []byte {
	var chunk []byte
	oneLine := strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")
	add := func(key, value string) {
		if value != "" {
			chunk = append(chunk, oneLine.Replace(key)+"\t"+oneLine.Replace(value)+"\n"...)
		}
	}
	for _, field := range im.Meta {
		if regularKey(field.Name) {
			add(strings.TrimPrefix(field.Name, irregularKey), field.Value)
		}
	}
	if im.Get("notes") == "" {
		add("notes", cmp.Or(im.Get("Comments"), im.Get("Comment")))
	}
	return chunk
}
