package catalog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	_ "image/gif" // These are the kinds of picture that cameras and scanners make.
	"image/jpeg"
	"path"
	"path/filepath"
	"slices"
	"strings"

	_ "golang.org/x/image/bmp" // As above.
	"golang.org/x/image/tiff"
	_ "golang.org/x/image/webp" // As above.

	"halftrack/catalog/internal/textfile"
)

// PhotoExtensions lists the usual extensions of the pictures that can be added.
func PhotoExtensions() []string {
	return []string{".jpg", ".jpeg", ".png", ".gif", ".bmp", ".tif", ".tiff", ".webp"}
}

// The extensions of notes whose text is searched, and of other documents.
var (
	textExtensions     = []string{".txt", ".text", ".md", ".nfo", ".diz", ".log", ".json", ".xml", ".csv", ".html", ".htm", ".me", ".1st"}
	documentExtensions = []string{".pdf", ".rtf", ".doc", ".docx", ".odt", ".heic", ".heif", ".dng"}
)

// roleByName returns PhotoFile or NoteFile for a file that is named as one, and otherwise "".
func roleByName(name string) Role {
	ext, base := strings.ToLower(filepath.Ext(name)), strings.ToLower(filepath.Base(name))
	switch {
	case slices.Contains(PhotoExtensions(), ext):
		return PhotoFile
	case slices.Contains(textExtensions, ext), slices.Contains(documentExtensions, ext), slices.Contains([]string{"readme", "notes", "info", "log"}, base):
		return NoteFile
	}
	return ""
}

func (f File) baseName() string { return readable(path.Base(f.Path)) }

// mostPixels bounds the memory that decoding a picture takes.
const mostPixels = 120e6

func tooManyPixels(size image.Config) bool { return int64(size.Width)*int64(size.Height) > mostPixels }

// checkPicture refuses what is no picture, or only the start of one.
func checkPicture(data []byte) error {
	size, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return errors.New("it is not a JPEG, PNG, GIF, BMP, TIFF or WebP picture; convert it to one first")
	}
	if tooManyPixels(size) {
		return nil
	}
	_, _, err = image.Decode(bytes.NewReader(data))
	if err == nil || errors.As(err, new(jpeg.UnsupportedError)) || errors.As(err, new(tiff.UnsupportedError)) {
		return nil
	}
	return errors.New("the picture is cut off or damaged; copy it again from where it came")
}

// AddPhotos copies pictures of a disk, its label or its sleeve into its folder,
// all or none. One that it has already is left out, or mends the library's copy.
func (l *Library) AddPhotos(ctx context.Context, id int64, paths ...string) error {
	return l.attachFiles(ctx, id, paths, func(string) Role { return PhotoFile })
}

// Attach is [Library.AddPhotos] for any files. Those not named as pictures
// become attachments, whose text is searched.
func (l *Library) Attach(ctx context.Context, id int64, paths ...string) error {
	return l.attachFiles(ctx, id, paths, func(name string) Role {
		if roleByName(name) == PhotoFile {
			return PhotoFile
		}
		return NoteFile
	})
}

func (l *Library) attachFiles(ctx context.Context, id int64, paths []string, roleOf func(string) Role) error {
	var blobs []blob
	for _, name := range paths {
		data, err := readBounded(name, largestFile)
		if err == nil && roleOf(name) == PhotoFile {
			err = checkPicture(data)
		}
		if err != nil {
			return fmt.Errorf("cannot add %s: %w", name, err)
		}
		blobs = append(blobs, newBlob(roleOf(name), filepath.Base(name), data))
	}
	_, err := l.attach(ctx, id, blobs)
	return err
}

// attach gives a record the documents that it lacks, and mends those that it has.
func (l *Library) attach(ctx context.Context, id int64, blobs []blob) (Outcome, error) {
	mended, err := l.mend(ctx, id, blobs)
	if err != nil {
		return Failed, err
	}
	r, err := l.getLatest(ctx, id)
	if err != nil {
		return Failed, err
	}
	blobs = slices.DeleteFunc(slices.Clone(blobs), func(b blob) bool { return r.hasDocument(b.File) })
	switch {
	case len(blobs) == 0 && mended != "":
		return Mended, nil
	case len(blobs) == 0:
		return Known, nil
	}
	staged, err := l.stageFiles(blobs)
	if err != nil {
		return Failed, err
	}
	defer l.discard(staged)
	return Attached, l.alter(ctx, []int64{id}, func(c *change, r *Record) error {
		for i, f := range staged.files {
			if !r.hasDocument(f) {
				r.addDocument(c.deliver(r, stagedFiles{staged.files[i : i+1], staged.staged[i : i+1]})[0])
				c.log(r, EventAttached, f.baseName())
			}
		}
		return nil
	})
}

func (r *Record) hasDocument(f File) bool {
	return slices.ContainsFunc(slices.Concat(r.Photos, r.Attachments), func(own File) bool { return own.SHA256 == f.SHA256 })
}

func (r *Record) addDocument(f File) {
	if f.Role == PhotoFile {
		r.Photos = append(r.Photos, f)
	} else {
		r.Attachments = append(r.Attachments, f)
	}
}

// DeletePhoto deletes the library's copy of a photograph or attachment, named by its Path.
func (l *Library) DeletePhoto(ctx context.Context, id int64, name string) error {
	var bins stagedFiles
	defer func() { l.discard(bins) }()
	return l.alter(ctx, []int64{id}, func(c *change, r *Record) error {
		for _, list := range []*[]File{&r.Photos, &r.Attachments} {
			if i := slices.IndexFunc(*list, func(f File) bool { return f.Path == name }); i >= 0 {
				f := (*list)[i]
				*list = slices.Delete(*list, i, i+1)
				c.log(r, EventEdited, f.baseName()+" deleted")
				return c.bin(r, f, &bins)
			}
		}
		return fmt.Errorf("“%s” has no photograph or attachment named %q", r.Name(), name)
	})
}

// Photo decodes a photograph of a record, and turns it as the camera was held.
func (l *Library) Photo(r *Record, f File) (image.Image, error) {
	blobs, err := l.readAll(r, []File{f})
	if err != nil {
		return nil, err
	}
	if size, _, err := image.DecodeConfig(bytes.NewReader(blobs[0].data)); err == nil && tooManyPixels(size) {
		return nil, fmt.Errorf("%s is too large to show", f.Path)
	}
	picture, _, err := image.Decode(bytes.NewReader(blobs[0].data))
	if err != nil {
		return nil, err
	}
	return applyOrientation(picture, blobs[0].data), nil
}

// largestNote bounds the attachments whose text is shown and searched.
const largestNote = 4 << 20

func (f File) mayBeText() bool {
	return f.Size <= largestNote && !slices.Contains(documentExtensions, strings.ToLower(path.Ext(f.Path)))
}

// NoteText returns the text of an attachment or log, or "" if it is not plain text.
func (l *Library) NoteText(r *Record, f File) (string, error) {
	if !f.mayBeText() {
		return "", nil
	}
	blobs, err := l.readAll(r, []File{f})
	if err != nil {
		return "", err
	}
	return plainText(blobs[0].data), nil
}

func plainText(data []byte) string {
	text, err := textfile.Decode(data, "windows-1252")
	if err != nil || strings.ContainsRune(text, 0) {
		return ""
	}
	return validText(text)
}

// noteText is NoteText for an attachment that may still be in the work area.
func (c *change) noteText(r *Record, f File) string {
	if !f.mayBeText() {
		return ""
	}
	name := c.l.Path(r, f)
	staged, err := one[string](c.ctx, c.tx, "SELECT source FROM moves WHERE disk = ? AND target = ?", r.ID, path.Join(r.Folder, f.Path))
	if err == nil && exists(c.l.abs(staged)) {
		name = c.l.abs(staged)
	}
	data, _ := readBounded(name, largestNote) // A note that is lost cannot be searched, and verify names it.
	return plainText(data)
}
