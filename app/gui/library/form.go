package library

import (
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// The form is the editor's Details tab. A field shows the draft's text if it
// has one, and otherwise the record's.
type form struct {
	editor   *editor
	content  *container.Scroll
	rows     *fyne.Container
	addField *widget.Button
	// entries holds every field that has been shown, and keys those on show.
	entries map[string]*fieldEntry
	keys    []string
	// stored holds what the library has, by key. It is empty for several disks.
	stored map[string]string
	// libraryNames are the custom fields of the collection, and addedNames those
	// that the user has added here, the latest last.
	libraryNames, addedNames []string
	// filling says that a change of text is not the user's.
	filling bool
}

// mostOfferedFields bounds the custom fields that a disk shows while they are
// empty. The metadata of imported images can bring dozens.
const mostOfferedFields = 6

// addedFieldsKey is the preference that holds the addedNames.
const addedFieldsKey = "catalog.fields"

func newForm(e *editor) *form {
	f := &form{editor: e, rows: container.New(layout.NewFormLayout()), entries: map[string]*fieldEntry{}, stored: map[string]string{}}
	f.addedNames = prefs.Get[[]string](addedFieldsKey)
	f.addField = &widget.Button{Text: "Add a field…", Icon: theme.ContentAddIcon(), Importance: widget.LowImportance, OnTapped: f.askForField}
	body := container.NewVBox(f.rows, container.NewHBox(layout.NewSpacer(), f.addField))
	f.content = container.NewVScroll(container.New(layout.NewCustomPaddedLayout(0, 0, 0, 2*theme.Padding()), body))
	return f
}

// offer gives the form the names of the collection's custom fields.
func (f *form) offer(names []string) {
	if !slices.Equal(names, f.libraryNames) {
		f.libraryNames = names
		f.fill()
	}
	f.rememberFields()
}

// offeredNames lists the custom fields that every disk shows.
func (f *form) offeredNames() []string {
	if len(f.libraryNames) > mostOfferedFields {
		return f.addedNames
	}
	return slices.Concat(f.libraryNames, f.addedNames)
}

// show shows a record's details, or with nil none.
func (f *form) show(r *catalog.Record) {
	clear(f.stored)
	if r != nil {
		for _, field := range catalog.Fields() {
			f.stored[field.Name] = field.Get(&r.Details)
		}
		for name, text := range r.Custom {
			f.stored[customPrefix+name] = text
		}
	}
	f.fill()
}

// wantedKeys lists the fields to show, in order.
func (f *form) wantedKeys(typed map[string]string) []string {
	several := len(f.editor.ids) > 1
	var keys, custom []string
	for _, field := range catalog.Fields() {
		if !several || field.Name != identifierKey {
			keys = append(keys, field.Name)
		}
		if several && field.Name == tagsKey {
			keys = append(keys, untagKey)
		}
	}
	for _, name := range f.offeredNames() {
		custom = append(custom, customPrefix+name)
	}
	// The record's own spelling of a name comes first, and so is the one that stays.
	own := slices.Concat(slices.Collect(maps.Keys(f.stored)), slices.Collect(maps.Keys(typed)))
	own = slices.DeleteFunc(own, func(key string) bool { return !strings.HasPrefix(key, customPrefix) })
	custom = append(own, custom...)
	slices.SortStableFunc(custom, func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) })
	return append(keys, slices.CompactFunc(custom, strings.EqualFold)...)
}

// fill brings the fields up to date.
func (f *form) fill() {
	e := f.editor
	typed := e.draft().Typed
	if keys := f.wantedKeys(typed); !slices.Equal(keys, f.keys) {
		f.arrange(keys)
	}
	f.filling = true
	for _, key := range f.keys {
		text, isTyped := typed[key]
		if !isTyped {
			text = f.stored[key]
		}
		f.entries[key].show(text, placeholder(key, len(e.ids) > 1))
	}
	f.filling = false
	e.showDraft()
}

func placeholder(key string, several bool) string {
	switch {
	case key == untagKey:
		return "Tags to take off"
	case key == tagsKey && several:
		return "Tags to add"
	case key == tagsKey:
		return "Separated by commas"
	case several:
		return "Unchanged; a single " + clearMark + " clears it"
	}
	return ""
}

func (f *form) arrange(keys []string) {
	f.keys, f.rows.Objects = keys, nil
	for _, key := range keys {
		if f.entries[key] == nil {
			f.entries[key] = newFieldEntry(f, key)
		}
		f.rows.Objects = append(f.rows.Objects, f.entries[key].label, f.entries[key].cell)
	}
	f.content.Refresh()
}

func (f *form) changed(key, text string) {
	e := f.editor
	if f.filling || len(e.ids) == 0 {
		return
	}
	e.screen.typing.record(e.ids, e.name(), key, text, f.stored[key])
	e.showDraft()
}

// focus puts the cursor in a field.
func (f *form) focus(key string) {
	if slices.Contains(f.keys, key) {
		f.editor.screen.canvas().Focus(f.entries[key])
	}
}

// scrollTo brings a field into view.
func (f *form) scrollTo(entry *fieldEntry) {
	top := entry.cell.Position().Y
	bottom := top + entry.cell.Size().Height
	offset := min(max(f.content.Offset.Y, bottom-f.content.Size().Height), top)
	if offset != f.content.Offset.Y && f.content.Size().Height > 0 {
		f.content.ScrollToOffset(fyne.NewPos(0, offset))
	}
}

func (f *form) askForField() {
	name := widget.NewSelectEntry(f.libraryNames)
	name.SetPlaceHolder("Such as Donor, Rights or Accession number")
	body := container.NewVBox(uikit.Paragraph("A field of your own is offered for every disk, and is searched and exported like the others."), name)
	var d *modal.Dialog
	d = modal.New(f.editor.screen.host.Window, "Add a field", body, modal.Cancel(), modal.Button{Text: "Add", Role: modal.Default, Stay: true, Action: func() {
		text := strings.Join(strings.Fields(name.Text), " ")
		if text == "" {
			d.Complain("Give the field a name.")
			return
		}
		d.Hide()
		f.focus(f.add(text))
	}})
	d.Show()
}

// add shows a custom field, unless one of the usual fields has that name, and returns its key.
func (f *form) add(name string) string {
	for _, field := range catalog.Fields() {
		if strings.EqualFold(name, field.Title) || strings.EqualFold(name, field.Name) {
			return field.Name
		}
	}
	names := append(slices.DeleteFunc(f.addedNames, func(other string) bool { return strings.EqualFold(other, name) }), name)
	f.addedNames = names[max(len(names)-2*mostOfferedFields, 0):]
	f.fill()
	for _, key := range f.keys {
		if strings.EqualFold(key, customPrefix+name) {
			return key // This has the record's own spelling.
		}
	}
	return customPrefix + name
}

// rememberFields keeps the added fields for the next start, but for those that no disk uses.
func (f *form) rememberFields() {
	used := slices.DeleteFunc(slices.Clone(f.addedNames), func(name string) bool {
		return !slices.ContainsFunc(f.libraryNames, func(other string) bool { return strings.EqualFold(other, name) })
	})
	if !slices.Equal(used, prefs.Get[[]string](addedFieldsKey)) {
		prefs.Set(addedFieldsKey, used)
	}
}
