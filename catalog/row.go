package catalog

import (
	"context"
	"database/sql"
	"encoding/json"
	"path"
	"time"
)

// A Row is what a list shows of a disk.
type Row struct {
	ID          int64     `json:"id"`
	Identifier  string    `json:"identifier"`
	Title       string    `json:"title"`
	Publisher   string    `json:"publisher"`
	Year        string    `json:"year"`
	Box         string    `json:"box"`
	Format      string    `json:"format"`
	FormatTitle string    `json:"format_title"`
	System      string    `json:"system"`
	Quality     Quality   `json:"quality"`
	Verdict     string    `json:"verdict"`
	Faulty      int       `json:"faulty"`
	NeedsRead   bool      `json:"needs_read"`
	Captures    int       `json:"captures"`
	Added       time.Time `json:"added"`
	// File is the name of the first capture's file.
	File string `json:"file"`
}

// Name is what to call the disk in a message.
func (r Row) Name() string { return nameOf(r.ID, r.Identifier, r.Title) }

// Rows returns the rows of disks in the order given, without any that are gone.
func (l *Library) Rows(ctx context.Context, ids []int64) ([]Row, error) {
	list, err := json.Marshal(append([]int64{}, ids...))
	if err != nil {
		return nil, err
	}
	found := make([]Row, 0, len(ids))
	err = each(ctx, l.db, func(rows *sql.Rows) error {
		var r Row
		var added int64
		err := rows.Scan(&r.ID, &r.Identifier, &r.Title, &r.Publisher, &r.Year, &r.Box, &r.Format, &r.FormatTitle,
			&r.System, &r.Quality, &r.Verdict, &r.Faulty, &r.NeedsRead, &r.Captures, &added, &r.File)
		r.Added = time.Unix(added, 0).UTC()
		found = append(found, r)
		return err
	}, `SELECT disks.id, identifier, title, publisher, year, box, format, format_title, system, quality, verdict, faulty,
		needs_read, captures, added, file FROM json_each(?) AS wanted CROSS JOIN disks ON disks.id = wanted.value`, string(list))
	return found, explain(err)
}

// Row returns what a list shows of a record.
func (r *Record) Row() Row {
	k := &r.Contents
	return Row{
		ID: r.ID, Identifier: r.Identifier, Title: r.Title, Publisher: r.Publisher, Year: r.Year, Box: r.Box,
		Format: k.Format, FormatTitle: k.FormatTitle, System: k.System, Quality: k.Quality, Verdict: k.Verdict,
		Faulty: k.Faulty, NeedsRead: k.NeedsRead, Captures: len(r.Captures), Added: r.Added, File: r.firstFile(),
	}
}

func (r *Record) firstFile() string {
	if len(r.Captures) == 0 || len(r.Captures[0].Files) == 0 {
		return ""
	}
	return path.Base(r.Captures[0].Files[0].Path)
}
