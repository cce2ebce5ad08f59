package catalog

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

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
	// Custom holds the fields that the user has named, such as "Donor".
	Custom map[string]string `json:"custom,omitempty"`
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
		field.Set(d, field.tidy(field.Get(d)))
	}
	untidy := d.Custom
	d.Custom = nil
	for _, name := range slices.Sorted(maps.Keys(untidy)) {
		field := CustomField(name)
		field.Set(d, field.tidy(untidy[name]))
	}
}

func (f Field) tidy(text string) string {
	if f.Long {
		return strings.TrimSpace(strings.ReplaceAll(validText(text), "\r\n", "\n"))
	}
	return oneLine(text)
}

// A Field is one of the [Details] as text, for forms, flags and columns.
type Field struct {
	// Name is the spelling for flags and columns, and Title that for people.
	Name, Title string
	// Long says that the text may have several lines.
	Long bool
	text func(*Details) *string // nil for the tags, and for a custom field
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

// CustomField is the field that the user has given a name, whatever its case.
func CustomField(name string) Field {
	name = oneLine(name)
	return Field{Name: name, Title: name, Long: true}
}

// CustomFields lists the custom fields that have a value, by name.
func (d *Details) CustomFields() []Field {
	var fields []Field
	for _, name := range slices.SortedFunc(maps.Keys(d.Custom), compareNames) {
		fields = append(fields, CustomField(name))
	}
	return fields
}

func compareNames(a, b string) int {
	return cmp.Or(cmp.Compare(sortKey(a), sortKey(b)), cmp.Compare(a, b))
}

// fieldsOf lists the standard fields, and then the custom ones of any of some details.
func fieldsOf(all ...*Details) []Field {
	var union Details
	for _, d := range all {
		for _, field := range d.CustomFields() {
			field.Set(&union, field.Get(d))
		}
	}
	return append(Fields(), union.CustomFields()...)
}

// Custom reports whether the user named the field.
func (f Field) Custom() bool { return f.text == nil && f.Long }

// keyIn returns a custom field's name as some details spell it.
func (f Field) keyIn(d *Details) string {
	for name := range d.Custom {
		if foldCase(name) == foldCase(f.Name) {
			return name
		}
	}
	return f.Name
}

// Get returns the field's text.
func (f Field) Get(d *Details) string {
	switch {
	case f.Custom():
		return d.Custom[f.keyIn(d)]
	case f.text == nil:
		return strings.Join(d.Tags, ", ")
	}
	return *f.text(d)
}

// Set replaces the field's text. Empty text deletes a custom field.
func (f Field) Set(d *Details, text string) {
	switch {
	case f.Custom():
		f.setCustom(d, text)
	case f.text == nil:
		d.Tags = SplitTags(text)
	default:
		*f.text(d) = text
	}
}

// setCustom makes a new map, since copies of the details share the old one.
func (f Field) setCustom(d *Details, text string) {
	custom := map[string]string{}
	maps.Copy(custom, d.Custom)
	if text == "" || f.Name == "" {
		delete(custom, f.keyIn(d))
	} else {
		custom[f.keyIn(d)] = text
	}
	d.Custom = custom
	if len(custom) == 0 {
		d.Custom = nil
	}
}

// Overlay replaces each detail for which other has a value.
func (d *Details) Overlay(other Details) {
	for _, field := range fieldsOf(&other) {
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

func overlaid(base, top Details) Details {
	base.Overlay(top)
	return base
}
