package catalog

import (
	"context"
	"database/sql"
	"path"
	"slices"
	"strings"
	"time"

	"halftrack/formats/disk"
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
	File       string          `json:"file"`
	Assessment disk.Assessment `json:"assessment"`
	// Fault is set while a file of the disk is known to be changed or missing.
	// The quality and the assessment are then those of files that the library no longer has.
	Fault FaultKind `json:"fault,omitempty"`
	// Tags and Kinds, the kinds of the captures' files, are lists with commas.
	Tags   string `json:"tags"`
	Kinds  string `json:"kinds"`
	Set    string `json:"set"`
	Photos int    `json:"photos"`
}

// Name is what to call the disk in a message.
func (r Row) Name() string { return nameOf(r.ID, r.Identifier, r.Title) }

// State is the disk's state in a few words: a fault of its files, or else its
// assessment, or else its quality.
func (r Row) State() string {
	switch {
	case r.Fault != "":
		return "File " + string(r.Fault)
	case r.Assessment.Title() != "":
		return r.Assessment.Title()
	case r.Quality == "":
		return ""
	}
	words := strings.ReplaceAll(string(r.Quality), "-", " ")
	return strings.ToUpper(words[:1]) + words[1:]
}

// Rows returns the rows of disks in the order given, without any that are gone.
func (l *Library) Rows(ctx context.Context, ids []int64) ([]Row, error) {
	found, err := rowsOf(ctx, &l.db, ids)
	return found, explain(err)
}

func rowsOf(ctx context.Context, q querier, ids []int64) ([]Row, error) {
	found := make([]Row, 0, len(ids))
	err := each(ctx, q, func(rows *sql.Rows) error {
		var r Row
		var added int64
		err := rows.Scan(&r.ID, &r.Identifier, &r.Title, &r.Publisher, &r.Year, &r.Box, &r.Format, &r.FormatTitle,
			&r.System, &r.Quality, &r.Verdict, &r.Faulty, &r.NeedsRead, &r.Captures, &added, &r.File,
			&r.Assessment, &r.Fault, &r.Tags, &r.Kinds, &r.Set, &r.Photos)
		r.Added = time.Unix(added, 0).UTC()
		found = append(found, r)
		return err
	}, `SELECT disks.id, identifier, title, publisher, year, box, format, format_title, system, quality, verdict, faulty,
		needs_read, captures, added, file, assessment, coalesce(faults.kind, ''), tags, kinds, set_name, photos
		FROM json_each(?) AS wanted CROSS JOIN disks ON disks.id = wanted.value LEFT JOIN faults ON faults.disk = disks.id`, jsonList(ids))
	return found, err
}

// Row returns what a list shows of a record.
func (r *Record) Row() Row {
	k := &r.Contents
	var kinds []string
	for _, c := range r.Captures {
		if !slices.Contains(kinds, c.Container) {
			kinds = append(kinds, c.Container)
		}
	}
	return Row{
		ID: r.ID, Identifier: r.Identifier, Title: r.Title, Publisher: r.Publisher, Year: r.Year, Box: r.Box,
		Format: k.Format, FormatTitle: k.FormatTitle, System: k.System, Quality: k.Quality, Verdict: k.Verdict,
		Faulty: k.Faulty, NeedsRead: k.NeedsRead, Captures: len(r.Captures), Added: r.Added, File: r.firstFile(),
		Assessment: k.Assessment, Fault: r.Fault, Tags: strings.Join(r.Tags, ", "), Kinds: strings.Join(kinds, ", "), Set: r.Set, Photos: len(r.Photos),
	}
}

func (r *Record) firstFile() string {
	if len(r.Captures) == 0 || len(r.Captures[0].Files) == 0 {
		return ""
	}
	return readable(path.Base(r.Captures[0].Files[0].Path))
}
