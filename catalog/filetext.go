package catalog

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"strings"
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

// putTexts indexes the text inside a disk's files.
func (c *change) putTexts(id int64, described description) {
	known, _ := one[bool](c.ctx, c.tx, "SELECT EXISTS (SELECT 1 FROM texts WHERE disk = ?)", id) // The next statement fails too.
	if known {
		c.exec("DELETE FROM text_words WHERE docid = ?", id)
	}
	files, _ := json.Marshal(described.texts) // Text always has a spelling.
	c.exec("INSERT OR REPLACE INTO texts VALUES (?, ?, ?)", id, described.textKey(), string(files))
	c.exec("INSERT INTO text_words (docid, text) VALUES (?, ?)", id, described.tokens)
	c.exec("DELETE FROM texts_owed WHERE disk = ?", id)
}

func (l *Library) fileTexts(ctx context.Context, id int64) (files []fileText, err error) {
	data, err := one[[]byte](ctx, &l.db, "SELECT files FROM texts WHERE disk = ?", id)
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
