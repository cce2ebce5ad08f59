package library

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/formats/disk"
)

// correct asks for the format and system of a disk that was taken for another.
func (s *Screen) correct(id int64) {
	uikit.Run(&s.tasks, func(ctx context.Context) (*catalog.Record, error) { return s.host.Library.Get(ctx, id) }, func(r *catalog.Record, err error) {
		if err != nil {
			uikit.ShowError(s.host.Window, "The record could not be read", err)
			return
		}
		s.askForCorrection(r)
	})
}

func (s *Screen) askForCorrection(r *catalog.Record) {
	titles, names := []string{"As detected", "Any IBM FM", "Any IBM MFM"}, []string{"", disk.AnyFM, disk.AnyMFM}
	for _, f := range disk.Formats() {
		titles, names = append(titles, f.Title), append(names, f.Name)
	}
	format, system := widget.NewSelect(titles, nil), widget.NewSelectEntry(slices.Sorted(slices.Values(shelve.Systems())))
	format.SetSelectedIndex(max(slices.Index(names, r.Correction.Format), 0))
	system.SetPlaceHolder("As detected; choose one or type any")
	system.SetText(r.Correction.System)
	text := fmt.Sprintf("%s is catalogued as %s. Its captures are decoded again with what you choose here, and are not changed.",
		numbered(r.ID, r.Name()), cmp.Or(r.Contents.FormatTitle, "being of no known format"))
	s.ask("Correct format or system", text, "Correct", func(d *modal.Dialog) {
		correction := catalog.Correction{Format: names[format.SelectedIndex()], System: strings.TrimSpace(system.Text)}
		var now *catalog.Record
		s.submit(d, func(ctx context.Context) (err error) {
			now, err = s.host.Library.Correct(ctx, r.ID, correction)
			return err
		}, func() {
			s.did(numbered(r.ID, r.Name())+" is now "+joined(", ", now.Contents.System, decoded(now))+".", undoStep{what: "the correction", revert: func(ctx context.Context) error {
				_, err := s.host.Library.Correct(ctx, r.ID, r.Correction)
				return err
			}})
		})
		s.footer.say("Decoding…")
	}, widget.NewForm(widget.NewFormItem("Format", format), widget.NewFormItem("System", system)))
}

// decoded sums up what a disk decodes to.
func decoded(r *catalog.Record) string {
	return joined(", ", r.Contents.FormatTitle, strings.ToLower(r.Contents.Assessment.Title()), r.Contents.Verdict)
}

// offerDecodeAgain asks which disks to decode with this release.
func (s *Screen) offerDecodeAgain() {
	scopes := map[string]catalog.Query{}
	var options []string
	add := func(count int, text string, q catalog.Query) {
		if count > 0 {
			option := fmt.Sprintf("%s (%d)", text, count)
			options, scopes[option] = append(options, option), q
		}
	}
	add(s.health.Outdated, "Those that an earlier release decoded", catalog.Query{Outdated: true})
	add(s.health.Assessments[disk.Damaged], "The damaged ones", catalog.Query{Assessment: disk.Damaged})
	add(s.health.Disks, "All the disks", catalog.Query{})
	if len(options) == 0 {
		uikit.Inform(s.host.Window, "Nothing to decode", "The collection has no disks yet.")
		return
	}
	which := &widget.RadioGroup{Options: options, Selected: options[0], Required: true}
	text := "A newer release may read more from the same captures. No capture is changed, and each disk's earlier result stays in its history."
	s.confirm("Decode disks again", text, "Decode", func() {
		query := scopes[which.Selected]
		s.runDecoding(func(ctx context.Context) ([]int64, error) { return s.host.Library.Search(ctx, query) })
	}, which)
}

func (s *Screen) decodeAgain(ids []int64) {
	s.runDecoding(func(context.Context) ([]int64, error) { return ids, nil })
}

func (s *Screen) runDecoding(which func(context.Context) ([]int64, error)) {
	runJob(s, "Decoding", func(ctx context.Context, progress catalog.Progress) (shelve.Decoded, error) {
		ids, err := which(ctx)
		if err != nil {
			return shelve.Decoded{}, err
		}
		return shelve.DecodeAgain(ctx, s.host.Library, ids, progress)
	}, func(result shelve.Decoded) {
		switch {
		case len(result.Problems) > 0:
			reporter(s, disks(len(result.Problems))+" could not be decoded", shelve.Decoded.Describe)(result)
		case len(result.Changed) > 0:
			reporter(s, "Decoded again", shelve.Decoded.Describe)(result)
		default:
			s.footer.say("Decoded " + disks(result.Disks) + " again, with the same result.")
		}
	})
}
