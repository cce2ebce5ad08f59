package library

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/library/internal/drafts"
	"halftrack/app/gui/uikit"
)

// typing looks after what was typed in the editor until the library has it.
// Every key goes into a draft on disk. A draft for one disk is saved when the
// user moves on. One for several disks, or one that the library refused, waits
// in a banner until the user saves or discards it.
type typing struct {
	screen *Screen
	drafts *drafts.Store
	writes writeQueue
	// saving lists the selections whose drafts are in the queue of writes.
	saving [][]int64

	banner              *banner
	save, show, discard *widget.Button
}

func newTyping(s *Screen) *typing {
	t := &typing{screen: s, writes: writeQueue{tasks: &s.tasks}}
	root := filepath.FromSlash(fyne.CurrentApp().Storage().RootURI().Path())
	t.drafts = drafts.Open(drafts.Dir(root, s.host.Library.Dir()), func(err error) {
		fyne.Do(func() { s.footer.say("Save soon: no safety copy of your typing can be kept. " + uikit.Sentence(err)) })
	})
	t.save, t.show, t.discard = widget.NewButton("Save it", nil), widget.NewButton("Show it", nil), widget.NewButton("Discard it", nil)
	t.banner = newBanner(t.save, t.show, t.discard)
	return t
}

var errChangedMeanwhile = errors.New("the record has been changed since this was typed")

// resume saves the drafts that a killed process left for single disks.
func (t *typing) resume() {
	for _, d := range t.drafts.All() {
		if len(d.Disks) == 1 && d.Problem == "" && t.screen.writable() {
			t.store(d, true)
		}
	}
	t.showBanner()
}

// record notes the text of a field, and what the library has for it.
func (t *typing) record(ids []int64, name, key, text, stored string) {
	d := t.drafts.Get(ids)
	d.Name, d.Problem = name, ""
	if _, typed := d.Typed[key]; !typed {
		d.Before[key] = stored
	}
	d.Typed[key] = text
	// While a save is under way, the library is about to have another text.
	if text == stored && !t.isSaving(ids) {
		delete(d.Typed, key)
	}
	t.drafts.Put(d)
}

func (t *typing) isSaving(ids []int64) bool {
	return slices.ContainsFunc(t.saving, func(other []int64) bool { return slices.Equal(other, ids) })
}

// saveDraft sends what was typed for some disks, if anything, to the library.
func (t *typing) saveDraft(ids []int64) {
	if d := t.drafts.Get(ids); len(d.Typed) > 0 {
		t.store(d, false)
	}
}

// store saves a draft. An old one is refused if its fields have changed since.
func (t *typing) store(d drafts.Draft, old bool) {
	s := t.screen
	var edit savedEdit
	t.saving = append(t.saving, d.Disks)
	s.attempt(func(ctx context.Context) (err error) {
		if old && t.overtaken(ctx, d) {
			return errChangedMeanwhile
		}
		edit, err = saveEdit(ctx, s.host.Library, d.Disks, d.Typed)
		return err
	}, func(err error) {
		t.saving = t.saving[1:]
		t.settle(d.Disks, edit, err)
		s.editor.saved(d.Disks, edit.typed)
		t.showBanner()
		if !edit.changedAnything(len(d.Disks) > 1) {
			return
		}
		text := fmt.Sprintf("Saved %s of %s.", fieldList(edit.typed), d.Name)
		if old {
			text = fmt.Sprintf("Saved what you last typed for %s.", d.Name)
		}
		s.did(text, undoStep{what: "the edit of " + d.Name, revert: func(ctx context.Context) error { return edit.revert(ctx, s.host.Library) }})
	})
	t.showBanner()
}

// overtaken reports whether a field of a draft has got a third text since it was typed in.
func (t *typing) overtaken(ctx context.Context, d drafts.Draft) bool {
	r, err := t.screen.host.Library.Get(ctx, d.Disks[0])
	if err != nil {
		return false // Saving says what is wrong.
	}
	for key, text := range d.Typed {
		now := fieldFor(key).Get(&r.Details)
		if now != d.Before[key] && now != strings.TrimSpace(text) {
			return true
		}
	}
	return false
}

// settle takes out of a draft what the library has, and keeps what was typed meanwhile.
func (t *typing) settle(ids []int64, edit savedEdit, err error) {
	d := t.drafts.Get(ids)
	for key, text := range edit.typed {
		d.Before[key] = text
		if d.Typed[key] == text {
			delete(d.Typed, key)
		}
	}
	d.Problem = ""
	if err != nil {
		d.Problem = uikit.Sentence(err)
	}
	t.drafts.Put(d)
}

// afterSaving calls then once the changes asked for so far are made.
func (t *typing) afterSaving(then func()) {
	if !t.writes.busy() {
		then()
		return
	}
	t.writes.add(write{func(context.Context) error { return nil }, func(error) { then() }})
}

// discardDraft drops what was typed for some disks, in a way that can be undone.
func (t *typing) discardDraft(ids []int64) {
	d := t.drafts.Get(ids)
	changed := func() {
		t.screen.editor.form.fill()
		t.showBanner()
	}
	t.drafts.Discard(ids)
	changed()
	t.screen.did("Discarded what was typed for "+d.Name+".", undoStep{what: "discarding it", then: func() {
		now := t.drafts.Get(ids)
		maps.Copy(d.Typed, now.Typed)
		t.drafts.Put(d)
		changed()
	}})
}

// showBanner names the latest draft that is neither in the editor nor on its way.
func (t *typing) showBanner() {
	s := t.screen
	waiting := slices.DeleteFunc(t.drafts.All(), func(d drafts.Draft) bool {
		return slices.Equal(d.Disks, s.editor.ids) || t.isSaving(d.Disks)
	})
	text := ""
	if len(waiting) > 0 {
		d := waiting[len(waiting)-1]
		text = describeDraft(d, len(waiting)-1)
		t.save.OnTapped = func() { t.saveDraft(d.Disks) }
		t.show.OnTapped = func() { s.revealAll(d.Disks) }
		t.discard.OnTapped = func() { t.discardDraft(d.Disks) }
	}
	if t.banner.say(text) {
		s.relayout()
	}
}

func describeDraft(d drafts.Draft, others int) string {
	var fields []string
	for _, key := range slices.Sorted(maps.Keys(d.Typed)) {
		fields = append(fields, fmt.Sprintf("%s “%s”", titleFor(key), shortened(d.Typed[key], 24)))
	}
	text := strings.TrimSpace(fmt.Sprintf("Not saved yet for %s: %s. %s", d.Name, strings.Join(fields, ", "), d.Problem))
	if others > 0 {
		return fmt.Sprintf("(1 of %d) %s", others+1, text)
	}
	return text
}

// fieldList names fields, as in "the box and tags".
func fieldList(typed map[string]string) string {
	var names []string
	for key := range typed {
		if key == untagKey {
			key = tagsKey
		}
		names = append(names, strings.ToLower(titleFor(key)))
	}
	slices.Sort(names)
	return "the " + listed(slices.Compact(names))
}

// close saves, once the tasks have ended, the drafts that need no decision. The
// others wait for the next start.
func (t *typing) close() {
	t.writes.finish()
	for _, d := range t.drafts.All() {
		if t.isSaving(d.Disks) || len(d.Disks) == 1 && d.Problem == "" && slices.Equal(d.Disks, t.screen.editor.ids) {
			edit, err := saveEdit(context.Background(), t.screen.host.Library, d.Disks, d.Typed)
			t.settle(d.Disks, edit, err)
		}
	}
	t.saving = nil
	t.drafts.Flush()
}
