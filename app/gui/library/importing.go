package library

import (
	"context"
	"errors"
	"fmt"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/imagefile"
)

func (s *Screen) importFolder() {
	uikit.PickFolder(s.host.Window, "Import a folder of images", func(dir string) { s.Import([]string{dir}) })
}

func (s *Screen) importFile() {
	uikit.PickFile(s.host.Window, "Import an image", imagefile.Extensions(), func(path string) { s.Import([]string{path}) })
}

// Import asks how to import files and folders, and does so.
func (s *Screen) Import(paths []string) {
	const copied, inPlace = "Copy the files into the library", "Leave them where they are"
	if len(paths) == 0 || !s.mayChange() {
		return
	}
	what := paths[0]
	if len(paths) > 1 {
		what += fmt.Sprintf(" and %d more", len(paths)-1)
	}
	group := &widget.Check{Text: "Make one record of each disk's images, photographs and notes", Checked: true}
	compress := &widget.Check{Text: "Store flux compressed with gzip, in about half the room", Checked: s.host.Library.CompressesFlux()}
	how := &widget.RadioGroup{Options: []string{copied, inPlace}, Selected: copied, Required: true}
	how.OnChanged = func(choice string) { uikit.Enable(choice == copied, compress) }
	box, tags := &widget.Entry{PlaceHolder: "Optional"}, &widget.Entry{PlaceHolder: "Optional, separated by commas"}
	s.ask("Import images", what, "Import", func(d *modal.Dialog) {
		if !s.idle() {
			return
		}
		options := catalog.ImportOptions{
			InPlace: how.Selected == inPlace, Group: group.Checked,
			Details: catalog.Details{Box: box.Text, Tags: catalog.SplitTags(tags.Text)},
		}
		d.Hide()
		s.runImport(paths, options, compress.Checked)
	}, how, widget.NewSeparator(), group, compress, widget.NewForm(widget.NewFormItem("Box", box), widget.NewFormItem("Tags", tags)))
}

func (s *Screen) addCapture(id int64) {
	uikit.PickFile(s.host.Window, "Add an image of this disk", imagefile.Extensions(), func(path string) {
		s.runImport([]string{path}, catalog.ImportOptions{Disk: id}, s.host.Library.CompressesFlux())
	})
}

func (s *Screen) runImport(paths []string, options catalog.ImportOptions, compress bool) {
	lib, cancelled := s.host.Library, false
	runJob(s, "Importing", func(ctx context.Context, progress catalog.Progress) ([]catalog.Imported, error) {
		if compress != lib.CompressesFlux() {
			if err := lib.SetCompressFlux(compress); err != nil {
				return nil, err
			}
		}
		options.Report = func(_ catalog.Imported, done, total int) { progress(done, total) }
		files, err := lib.Import(ctx, paths, options)
		if errors.Is(err, context.Canceled) {
			cancelled, err = true, nil
		}
		return files, err
	}, func(files []catalog.Imported) { s.reportImport(files, cancelled) })
}

// reportImport lists the files that need attention. The skipped ones, which may
// be thousands, are summed up by kind, and listed on request.
func (s *Screen) reportImport(files []catalog.Imported, cancelled bool) {
	lines, touched := map[catalog.Outcome][]string{}, map[int64]bool{}
	for _, f := range files {
		lines[f.Outcome] = append(lines[f.Outcome], joined(": ", f.Path, f.Reason))
		touched[f.ID] = true
	}
	if len(touched) == 1 && files[0].ID != 0 {
		s.Reveal(files[0].ID)
	}
	failed, skipped := lines[catalog.Failed], lines[catalog.Skipped]
	title, summary := "Imported", catalog.ImportSummary(files)+"."
	switch {
	case cancelled:
		title = "Import cancelled"
	case len(files) == len(failed)+len(skipped)+len(lines[catalog.Known]):
		title = "Nothing was imported"
	case len(failed) > 0:
		title = condition.Count(len(failed), "file") + " could not be imported"
	}
	s.footer.say("Import: " + summary)
	var more []modal.Button
	if len(skipped) > 0 {
		more = append(more, modal.Button{Text: "Skipped files…", Stay: true, Action: func() {
			s.showReport("Skipped files", "These are no disk images, and belong to none. They were left where they are.", skipped)
		}})
	}
	if attention := append(failed, lines[catalog.Known]...); len(attention)+len(skipped) > 0 || len(files) == 0 {
		s.showReport(title, summary, attention, more...)
	}
}
