package catalog

import (
	"context"
	"path"
	"slices"
	"strings"
)

// PlaceKind is a part of a record in which a search looks.
type PlaceKind string

// The kinds of place.
const (
	InField    PlaceKind = "field"  // a detail, or a fact of a capture
	InFormat   PlaceKind = "format" // the format, system or assessment, found by the start of a word
	InFileName PlaceKind = "file"   // the name of a file on the disk
	InNote     PlaceKind = "note"   // an attached note
	InContents PlaceKind = "text"   // the text inside a file on the disk
)

// A Place is where a search found a disk.
type Place struct {
	Kind PlaceKind `json:"kind"`
	// Name is the title of the field, or the name of the file or note.
	Name string `json:"name"`
	// Excerpt is the text around what was found, on one line.
	Excerpt string `json:"excerpt,omitempty"`
}

// String names the place, with what was found there.
func (p Place) String() string {
	switch p.Kind {
	case InFileName:
		return "File " + p.Name
	case InContents, InNote:
		return "In " + p.Name + ": " + p.Excerpt
	case InField, InFormat:
	}
	return p.Name + ": " + p.Excerpt
}

// A searchText is a text by which a disk can be found.
type searchText struct {
	Place
	text string
}

// searchTexts lists the texts of a record, the most telling first.
func searchTexts(r *Record, noteText func(File) string) (texts []searchText) {
	add := func(kind PlaceKind, name, text string) {
		if text != "" {
			texts = append(texts, searchText{Place{Kind: kind, Name: name}, text})
		}
	}
	for _, field := range fieldsOf(&r.Details) {
		add(InField, field.Title, field.Get(&r.Details))
	}
	views := r.Contents.views()
	for _, k := range views {
		add(InField, "Disk name", k.Name)
		for _, entry := range k.Entries {
			add(InFileName, entry.Path, entry.Path)
		}
	}
	for _, match := range r.Matches {
		add(InField, "Identified as", match.Name)
	}
	for _, c := range r.Captures {
		if c.Source != "" {
			add(InField, "Imported file", readable(path.Base(c.Source)))
			add(InField, "Folder", c.sourceFolder())
			add(InField, "Comments", c.Comments)
		}
		add(InField, "Operator", c.Operator)
	}
	for _, f := range slices.Concat(r.Photos, r.Attachments) {
		add(InField, "Attachment", readable(path.Base(f.Path)))
	}
	for _, f := range r.Attachments {
		add(InNote, readable(path.Base(f.Path)), noteText(f))
	}
	for _, k := range views {
		// The first line is what a place shows, and the others are further names for it.
		add(InFormat, "Format", strings.TrimSpace(k.FormatTitle+"\n"+k.Format))
		add(InFormat, "System", strings.Join(append([]string{k.System}, commonNames(k.System, k.Format)...), "\n"))
		add(InFormat, "File system", k.FileSystem)
	}
	add(InFormat, "Assessment", string(r.Contents.Assessment))
	return texts
}

// sourceFolder is Folder, or for a record of format 1 the folder that held the file.
func (p Provenance) sourceFolder() string {
	if p.Folder != "" || !strings.Contains(p.Source, "/") {
		return p.Folder
	}
	return readable(path.Base(path.Dir(p.Source)))
}

// Places says where a query's words occur in a disk, the most telling place first.
func (l *Library) Places(ctx context.Context, q Query, id int64) ([]Place, error) {
	if len(queryWords(q.Text)) == 0 {
		return nil, nil
	}
	r, err := l.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	return l.PlacesIn(ctx, q, r)
}

// PlacesIn is [Library.Places] for a record that is at hand.
func (l *Library) PlacesIn(ctx context.Context, q Query, r *Record) ([]Place, error) {
	terms := queryWords(q.Text)
	if len(terms) == 0 {
		return nil, nil
	}
	texts := searchTexts(r, func(f File) string {
		text, _ := l.NoteText(r, f) // A note that cannot be read shows nothing.
		return text
	})
	if q.Contents {
		files, err := fileTexts(ctx, &l.db, r.ID)
		if err != nil {
			return nil, err
		}
		for _, f := range files {
			texts = append(texts, searchText{Place{Kind: InContents, Name: f.Path}, f.Text})
		}
	}
	var places []Place
	for _, t := range texts {
		if !t.holds(terms) {
			continue
		}
		switch t.Kind {
		case InFormat:
			t.Excerpt, _, _ = strings.Cut(t.text, "\n")
		case InField, InNote, InContents:
			t.Excerpt = excerpt(t.text, terms)
		case InFileName:
		}
		if !slices.Contains(places, t.Place) {
			places = append(places, t.Place)
		}
	}
	// A place that has more of the words says more.
	slices.SortStableFunc(places, func(a, b Place) int { return countTerms(b.String(), terms) - countTerms(a.String(), terms) })
	return places, nil
}

func (t searchText) holds(terms []string) bool {
	if t.Kind != InFormat {
		return holdsTerm(t.text, terms)
	}
	return slices.ContainsFunc(terms, func(term string) bool { return startsWord(t.text, term) })
}

// excerpt returns a few words of the line that has the most terms.
func excerpt(text string, terms []string) string {
	const before, after = 4, 8
	best, most, present := "", 0, countTerms(text, terms)
	for line := range strings.Lines(text) {
		if n := countTerms(line, terms); n > most {
			best, most = line, n
		}
		if most == present {
			break
		}
	}
	all := strings.Fields(validText(best))
	at := max(0, slices.IndexFunc(all, func(word string) bool { return holdsTerm(word, terms) }))
	end := min(len(all), max(at, before)+after)
	start := max(0, end-before-after)
	part := strings.Join(all[start:end], " ")
	if start > 0 {
		part = "…" + part
	}
	if end < len(all) {
		part += "…"
	}
	return shortened(part)
}

// Hits lists the files on a disk whose names hold a word of a query.
func (r *Record) Hits(query string) (paths []string) {
	terms := queryWords(query)
	for _, k := range r.Contents.views() {
		for _, entry := range k.Entries {
			if holdsTerm(entry.Path, terms) {
				paths = append(paths, entry.Path)
			}
		}
	}
	return paths
}
