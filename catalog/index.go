package catalog

import (
	"slices"
	"strings"

	"halftrack/catalog/internal/wordindex"
	"halftrack/formats/disk"
)

// indexTables names each table that has rows made of a record, and the column of its number.
func indexTables() [][2]string {
	return [][2]string{
		{"disks", "id"}, {"facets", "disk"}, {"captures", "disk"}, {"sketches", "disk"}, {"texts_owed", "disk"}, {"records", "id"},
	}
}

func (c *change) unindex(id int64) {
	known, err := one[bool](c.ctx, c.tx, "SELECT EXISTS (SELECT 1 FROM records WHERE id = ?)", id)
	if known || err != nil {
		for _, table := range indexTables() {
			c.exec("DELETE FROM "+table[0]+" WHERE "+table[1]+" = ?", id)
		}
		c.dropWords(recordWords, id)
	}
}

// forget deletes all that the database has of a disk.
func (c *change) forget(id int64) {
	c.unindex(id)
	c.exec("DELETE FROM texts WHERE disk = ?", id)
	c.dropWords(textWords, id)
	c.exec("DELETE FROM faults WHERE disk = ?", id)
}

// emptyIndexes leaves only the records and the text inside the disks' files.
func (c *change) emptyIndexes() {
	for _, table := range indexTables() {
		if table[0] != "records" {
			c.exec("DELETE FROM " + table[0])
		}
	}
	c.dropAllWords()
}

// reindexRecords makes the indexes again from the database's copies of the sidecars and texts.
func (c *change) reindexRecords() error {
	c.emptyIndexes()
	if err := c.reindexTexts(); err != nil {
		return err
	}
	ids, err := idList(c.ctx, c.tx, "SELECT id FROM records ORDER BY id")
	if err != nil {
		return err
	}
	for _, id := range ids {
		r, err := getRecord(c.ctx, c.tx, id)
		if c.ctx.Err() != nil {
			return c.ctx.Err()
		}
		if err != nil || r.ID != id {
			c.exec("DELETE FROM records WHERE id = ?", id) // Its sidecar takes its place.
			continue
		}
		c.addToIndexes(r)
	}
	return c.err
}

func (c *change) index(r *Record) error {
	data, err := r.compactSidecar()
	if err != nil {
		return err
	}
	c.exec("INSERT INTO records VALUES (?, ?)", r.ID, data)
	c.addToIndexes(r)
	return c.err
}

func (c *change) addToIndexes(r *Record) {
	removed, row := !r.Removed.IsZero(), r.Row()
	c.exec(`INSERT INTO disks (id, removed, added, identifier, title, publisher, year, box,
		format, format_title, system, quality, verdict, faulty, needs_read, captures, fingerprint, file,
		identifier_fold, identifier_key, title_key, publisher_key, year_key, box_key, quality_key,
		assessment, tags, kinds, set_name, photos, assessment_key, file_key) VALUES (?`+strings.Repeat(", ?", 31)+")",
		r.ID, removed, r.Added.Unix(), r.Identifier, r.Title, r.Publisher, r.Year, r.Box,
		row.Format, row.FormatTitle, row.System, row.Quality, row.Verdict, row.Faulty, row.NeedsRead, row.Captures, r.Contents.Fingerprint, row.File,
		foldCase(r.Identifier), sortKey(r.Identifier), sortKey(r.Title), sortKey(r.Publisher), sortKey(r.Year), sortKey(r.Box),
		slices.Index(Qualities(), row.Quality)<<20+row.Faulty,
		row.Assessment, row.Tags, row.Kinds, row.Set, row.Photos, assessmentRank(row.Assessment)<<20+row.Faulty, sortKey(row.File))
	list := c.searchWords(r)
	for kind, values := range facetsOf(r) {
		for _, value := range values {
			if value == "" {
				continue
			}
			c.exec("INSERT OR IGNORE INTO facets VALUES (?, ?, ?, ?, ?)", kind, fold(value), removed, r.ID, value)
			list.AddStart(facetToken(kind, value))
		}
	}
	for _, view := range r.Contents.views() {
		for _, name := range commonNames(view.System, view.Format) {
			list.AddStart(facetToken(systemFacet, name))
		}
	}
	for kind, names := range namesOf(r) {
		for _, name := range names {
			c.exec("INSERT OR IGNORE INTO facets VALUES (?, ?, ?, ?, '')", kind, name, removed, r.ID)
		}
	}
	for _, capture := range r.Captures {
		c.exec("INSERT OR IGNORE INTO captures VALUES (?, ?)", r.ID, capture.digest())
	}
	if sketch := parseSectorHashes(r.Contents.Sectors).sketch(); sketch != nil && !removed {
		c.exec("INSERT INTO sketches VALUES (?, ?)", r.ID, sketch)
	}
	c.putWords(recordWords, r.ID, list.Bytes())
	if len(r.Contents.Entries) > 0 || len(r.Contents.views()) > 1 {
		c.exec("INSERT INTO texts_owed SELECT ?1 WHERE NOT EXISTS (SELECT 1 FROM texts WHERE disk = ?1 AND contents = ?2)", r.ID, r.Contents.textKey())
	}
}

// assessmentRank puts the disks without an assessment last.
func assessmentRank(a disk.Assessment) int {
	return slices.Index(append(disk.Assessments(), ""), a)
}

// searchWords returns the words by which a record can be found.
func (c *change) searchWords(r *Record) *wordindex.ListBuilder {
	list := &wordindex.ListBuilder{}
	var anyPart []string
	for _, text := range searchTexts(r, func(f File) string { return c.noteText(r, f) }) {
		if text.Kind != InFormat {
			anyPart = append(anyPart, text.text)
			continue
		}
		for word := range indexWords(text.text) {
			list.AddStart(word)
		}
	}
	addWords(list, anyPart)
	return list
}
