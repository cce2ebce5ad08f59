package catalog

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"halftrack/catalog/internal/wordindex"
)

// A fileText is a file of a disk as its computer would show it.
type fileText struct {
	Path string `json:"path"`
	Text string `json:"text"`
}

// textKey changes whenever the text inside the disk's files may have.
func (k *Contents) textKey() string {
	var all strings.Builder
	for _, view := range k.views() {
		for _, entry := range view.Entries {
			all.WriteString(entry.Path + entry.Digest)
		}
	}
	return digest([]byte(all.String()))
}

// wordsIn returns the list of words by which a disk's files are found.
func wordsIn(files []fileText) []byte {
	texts := make([]string, len(files))
	for i, f := range files {
		texts[i] = f.Text
	}
	var list wordindex.ListBuilder
	addWords(&list, texts)
	return list.Bytes()
}

// reindexTexts fills the empty index of texts. A text that cannot be read is dropped, and so is owed again.
func (c *change) reindexTexts() error {
	ids, err := idList(c.ctx, c.tx, "SELECT disk AS id FROM texts ORDER BY disk")
	if err != nil {
		return err
	}
	for _, id := range ids {
		files, err := fileTexts(c.ctx, c.tx, id)
		switch {
		case c.ctx.Err() != nil:
			return c.ctx.Err()
		case err != nil:
			c.exec("DELETE FROM texts WHERE disk = ?", id)
		default:
			c.putWords(textWords, id, wordsIn(files))
		}
	}
	return c.err
}

// putTexts indexes the text inside a disk's files.
func (c *change) putTexts(id int64, described description) {
	known, _ := one[bool](c.ctx, c.tx, "SELECT EXISTS (SELECT 1 FROM texts WHERE disk = ?)", id) // The next statement fails too.
	if known {
		c.dropWords(textWords, id)
	}
	files, _ := json.Marshal(described.texts) // Text always has a spelling.
	c.exec("INSERT OR REPLACE INTO texts VALUES (?, ?, ?)", id, described.textKey(), string(files))
	c.putWords(textWords, id, described.words)
	c.exec("DELETE FROM texts_owed WHERE disk = ?", id)
}

func fileTexts(ctx context.Context, q querier, id int64) (files []fileText, err error) {
	data, err := one[[]byte](ctx, q, "SELECT files FROM texts WHERE disk = ?", id)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	if err == nil {
		err = json.Unmarshal(data, &files)
	}
	return files, explain(err)
}

// IndexContents reads the files of the disks whose text the database lacks, as
// after a migration or the loss of the database, so that [Query.Contents] finds
// them. It returns how many disks it could not read or, on a read-only drive, note.
func (l *Library) IndexContents(ctx context.Context, progress Progress) (unread int, err error) {
	owed, err := idList(ctx, &l.db, "SELECT disk AS id FROM texts_owed ORDER BY disk")
	if err != nil || len(owed) > 0 && l.reconnect(ctx) != nil {
		return len(owed), explain(err)
	}
	done := 0
	for batch := range slices.Chunk(owed, importBatch) {
		read := map[int64]description{}
		for _, id := range batch {
			if d, err := l.Load(ctx, id); err == nil {
				read[id] = describeFiles(d)
			}
			done++
			progress.report(done, len(owed))
		}
		unread += len(batch) - len(read)
		if len(read) > 0 {
			err = l.write(ctx, func(c *change) error { return c.putOwedTexts(read) })
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return unread, err
		}
	}
	return unread, nil
}

func (c *change) putOwedTexts(read map[int64]description) error {
	for id, described := range read {
		r, err := getRecord(c.ctx, c.tx, id)
		if errors.Is(err, ErrNotFound) {
			continue
		}
		if err != nil {
			return err
		}
		// The text counts as the record's, also if today's decoder lists other files.
		described.Contents = r.Contents
		c.putTexts(id, described)
	}
	return nil
}
