package library

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/catalog/exchange"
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
	if len(paths) == 0 {
		return
	}
	what := paths[0]
	if len(paths) > 1 {
		what += fmt.Sprintf(" and %d more", len(paths)-1)
	}
	how := &widget.RadioGroup{Options: []string{copied, inPlace}, Selected: copied, Required: true}
	box, tags := &widget.Entry{PlaceHolder: "Optional"}, &widget.Entry{PlaceHolder: "Optional, separated by commas"}
	s.confirm("Import images", what, "Import", func() {
		s.runImport(paths, catalog.ImportOptions{InPlace: how.Selected == inPlace, Details: catalog.Details{Box: box.Text, Tags: catalog.SplitTags(tags.Text)}})
	}, how, widget.NewForm(widget.NewFormItem("Box", box), widget.NewFormItem("Tags", tags)))
}

func (s *Screen) addCapture(id int64) {
	uikit.PickFile(s.host.Window, "Add an image of this disk", imagefile.Extensions(), func(path string) {
		s.runImport([]string{path}, catalog.ImportOptions{Disk: id})
	})
}

func (s *Screen) runImport(paths []string, options catalog.ImportOptions) {
	title := "Imported"
	runJob(s, "Importing", func(ctx context.Context, progress catalog.Progress) ([]catalog.Imported, error) {
		options.Report = func(_ catalog.Imported, done, total int) { progress(done, total) }
		files, err := s.host.Library.Import(ctx, paths, options)
		if errors.Is(err, context.Canceled) {
			title, err = "Import cancelled", nil
		}
		return files, err
	}, func(files []catalog.Imported) {
		var lines []string
		for _, outcome := range []catalog.Outcome{catalog.Failed, catalog.Skipped, catalog.Known} {
			for _, f := range files {
				if f.Outcome == outcome {
					lines = append(lines, f.Path+": "+f.Reason)
				}
			}
		}
		if len(files) == 1 && files[0].ID != 0 {
			s.Reveal(files[0].ID)
		}
		summary := catalog.ImportSummary(files) + "."
		if s.footer.say(title+": "+summary, nil); lines != nil {
			s.showReport(title, summary, lines)
		}
	})
}

func (s *Screen) addRecord() {
	identifier, title := widget.NewEntry(), widget.NewEntry()
	s.confirm("Add a disk", "The record waits for its capture, which it gets when you image a disk with this identifier.", "Add", func() {
		details := catalog.Details{Identifier: identifier.Text, Title: title.Text}
		var id int64
		s.change("The disk was not added", func(ctx context.Context) (err error) {
			id, err = s.host.Library.AddRecord(ctx, details)
			return err
		}, func() { s.reveal = id })
	}, widget.NewForm(widget.NewFormItem("Identifier", identifier), widget.NewFormItem("Title", title)))
	s.host.Window.Canvas().Focus(identifier)
}

func (s *Screen) importInventory() {
	uikit.PickFile(s.host.Window, "Import an inventory", []string{".csv", ".tsv", ".txt"}, func(path string) { s.readInventory(path, "") })
}

func (s *Screen) readInventory(path, codePage string) {
	uikit.Run(&s.tasks, func(context.Context) (*exchange.Inventory, error) {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		return exchange.ReadInventory(data, codePage)
	}, func(inventory *exchange.Inventory, err error) {
		var unknown *exchange.CodePageError
		switch {
		case errors.As(err, &unknown):
			s.askCodePage(path, unknown)
		case err != nil:
			uikit.ShowError(s.host.Window, "The inventory could not be read", err)
		default:
			runJob(s, "Importing", func(ctx context.Context, _ catalog.Progress) (catalog.InventoryResult, error) {
				return s.host.Library.ApplyInventory(ctx, inventory.Items)
			}, func(result catalog.InventoryResult) {
				s.showReport("Inventory imported", shelve.DescribeInventory(result), inventory.Warnings)
			})
		}
	})
}

// askCodePage shows a piece of the file as each code page would read it.
func (s *Screen) askCodePage(path string, problem *exchange.CodePageError) {
	names := []string{"windows-1252", "windows-1250", "windows-1251", "macintosh", "cp850", "cp437", "shift_jis"}
	var readings []string
	for _, name := range names {
		readings = append(readings, shortened(problem.Sample(name), 44)+"   ("+name+")")
	}
	pick := &widget.RadioGroup{Options: readings, Selected: readings[0], Required: true}
	s.confirm("Which of these reads right?", fmt.Sprintf("The file does not say which code page it is in. This is from line %d:", problem.Line), "Import", func() {
		s.readInventory(path, names[slices.Index(readings, pick.Selected)])
	}, pick)
}
