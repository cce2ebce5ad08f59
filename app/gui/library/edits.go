package library

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"halftrack/catalog"
)

// The keys of the editor's fields are the names of the catalog's own fields, and these.
const (
	identifierKey = "identifier"
	tagsKey       = "tags"
	// untagKey holds the tags to take off several disks.
	untagKey = "untag"
	// customPrefix comes before the name of a custom field.
	customPrefix = "custom:"
)

// clearMark, typed alone, empties a field of several disks.
const clearMark = "-"

// fieldFor returns the field that a key changes.
func fieldFor(key string) catalog.Field {
	if key == untagKey {
		key = tagsKey
	}
	for _, field := range catalog.Fields() {
		if field.Name == key {
			return field
		}
	}
	return catalog.CustomField(strings.TrimPrefix(key, customPrefix))
}

func titleFor(key string) string {
	if key == untagKey {
		return "Untag"
	}
	if name, custom := strings.CutPrefix(key, customPrefix); custom {
		return name
	}
	return fieldFor(key).Title
}

// applyTyped changes the details of a disk that was edited alone, or with others.
func applyTyped(d *catalog.Details, typed map[string]string, several bool) {
	for key, text := range typed {
		switch {
		case key == untagKey:
		case several && strings.TrimSpace(text) == clearMark:
			fieldFor(key).Set(d, "")
		case several && strings.TrimSpace(text) == "":
		case several && key == tagsKey:
			d.Retag(catalog.SplitTags(text), nil)
		default:
			fieldFor(key).Set(d, text)
		}
	}
	d.Retag(nil, catalog.SplitTags(typed[untagKey]))
}

// A savedEdit is what the library took of some typing.
type savedEdit struct {
	typed map[string]string
	// before groups the disks by what the changed fields held.
	before map[string]*earlierValues
}

type earlierValues struct {
	values map[string]string
	disks  []int64
}

// saveEdit stores typing. If the identifier is taken it stores the other fields,
// and returns both those and an error.
func saveEdit(ctx context.Context, lib *catalog.Library, ids []int64, typed map[string]string) (savedEdit, error) {
	edit := savedEdit{typed: maps.Clone(typed), before: map[string]*earlierValues{}}
	taken := identifierTaken(ctx, lib, ids[0], typed[identifierKey])
	if taken != nil {
		delete(edit.typed, identifierKey)
	}
	if len(edit.typed) == 0 {
		return edit, taken
	}
	for _, id := range ids {
		r, err := lib.Get(ctx, id)
		if err != nil {
			return savedEdit{}, err
		}
		edit.remember(r)
	}
	err := lib.Update(ctx, func(d *catalog.Details) { applyTyped(d, edit.typed, len(ids) > 1) }, ids...)
	if err != nil {
		return savedEdit{}, err
	}
	return edit, taken
}

// identifierTaken returns an error if another disk of the collection has an identifier.
func identifierTaken(ctx context.Context, lib *catalog.Library, id int64, identifier string) error {
	identifier = strings.Join(strings.Fields(identifier), " ")
	if identifier == "" {
		return nil
	}
	holder, err := lib.Find(ctx, identifier)
	// Find also takes the text for a disk's number, and finds removed disks.
	if err != nil || holder.ID == id || !holder.Removed.IsZero() || !strings.EqualFold(holder.Identifier, identifier) {
		return nil
	}
	return fmt.Errorf("the identifier “%s” belongs to %s, and no two disks can share one", identifier, numbered(holder.ID, holder.Title))
}

func (e savedEdit) remember(r *catalog.Record) {
	values := map[string]string{}
	for key := range e.typed {
		values[key] = fieldFor(key).Get(&r.Details)
	}
	group := fmt.Sprintf("%q", values)
	if e.before[group] == nil {
		e.before[group] = &earlierValues{values: values}
	}
	e.before[group].disks = append(e.before[group].disks, r.ID)
}

// revert gives the changed fields their earlier values, and leaves the others.
func (e savedEdit) revert(ctx context.Context, lib *catalog.Library) error {
	var problems []error
	for _, group := range slices.Sorted(maps.Keys(e.before)) {
		earlier := e.before[group]
		problems = append(problems, lib.Update(ctx, func(d *catalog.Details) {
			for key, text := range earlier.values {
				fieldFor(key).Set(d, text)
			}
		}, earlier.disks...))
	}
	return errors.Join(problems...)
}

// changedAnything is false if the fields held what was typed already.
func (e savedEdit) changedAnything(several bool) bool {
	for _, earlier := range e.before {
		var d catalog.Details
		for key, text := range earlier.values {
			fieldFor(key).Set(&d, text)
		}
		applyTyped(&d, e.typed, several)
		for key, text := range earlier.values {
			if strings.TrimSpace(fieldFor(key).Get(&d)) != text {
				return true
			}
		}
	}
	return false
}
