package library

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/library/internal/batchexport"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/catalog/exchange"
	"halftrack/formats/imagefile"
)

// scopeName describes the disks that an export covers.
func (s *Screen) scopeName(ids []int64) string {
	if len(s.browser.selected) > 0 {
		return disks(len(ids)) + " selected"
	}
	return disks(len(ids)) + " shown"
}

// exportFolderKey is the preference that holds where many disks were last exported.
const exportFolderKey = "catalog.exportFolder"

// exportKinds lists what many disks can be exported as.
func exportKinds() (titles []string, kinds []batchexport.Kind) {
	titles = []string{"What suits each disk", "Sector images (D64, DO, IMG…)", "Track images (G64, WOZ, HFE…)", "Flux"}
	kinds = []batchexport.Kind{{}, {Level: imagefile.SectorLevel}, {Level: imagefile.BitLevel}, {Level: imagefile.FluxLevel}}
	for _, ext := range slices.Sorted(slices.Values(imagefile.Extensions())) {
		if imagefile.CheckOutput("disk"+ext) == nil {
			titles, kinds = append(titles, "All as "+ext), append(kinds, batchexport.Kind{Ext: ext})
		}
	}
	return titles, kinds
}

// exportImages asks how to export many disks, and does so.
func (s *Screen) exportImages(ids []int64) {
	titles, kinds := exportKinds()
	kind := widget.NewSelect(titles, nil)
	kind.SetSelectedIndex(0)
	folder := s.newFolderField("Export into", cmp.Or(prefs.Get[string](exportFolderKey), filepath.Join(homeFolder(), "Halftrack exports")))
	text := "Each disk becomes a file named after it, and no file is replaced. What suits a disk is its usual sector image, or a track image if it is protected."
	s.ask("Export the "+s.scopeName(ids), text, "Export", func(d *modal.Dialog) {
		dir, err := folder.path()
		if err != nil {
			d.Complain(uikit.Sentence(err))
		} else if s.idle() {
			d.Hide()
			s.runExport(ids, dir, kinds[kind.SelectedIndex()], d)
		}
	}, widget.NewForm(widget.NewFormItem("Kind of file", kind), widget.NewFormItem("Folder", folder.content)))
}

// runExport exports disks. If the folder is of no use, the dialog comes back.
func (s *Screen) runExport(ids []int64, dir string, kind batchexport.Kind, d *modal.Dialog) {
	var stopped error
	runJob(s, "Exporting", func(ctx context.Context, progress catalog.Progress) (results []batchexport.Result, _ error) {
		results, stopped = batchexport.Write(ctx, s.host.Library, ids, dir, kind, progress)
		return results, nil
	}, func(results []batchexport.Result) {
		if stopped != nil && !errors.Is(stopped, context.Canceled) {
			d.Show()
			d.Complain(uikit.Sentence(stopped))
			return
		}
		prefs.Set(exportFolderKey, dir)
		s.reportExport(results, len(ids), dir)
	})
}

func (s *Screen) reportExport(results []batchexport.Result, wanted int, dir string) {
	var failed, warned []string
	for _, result := range results {
		name := numbered(result.ID, result.Name)
		if result.Err != nil {
			failed = append(failed, name+" was not exported. "+uikit.Sentence(result.Err))
		} else if result.Warning != "" {
			warned = append(warned, filepath.Base(result.Path)+": "+result.Warning)
		}
	}
	written := len(results) - len(failed)
	title := "Exported " + disks(written)
	if written < wanted {
		title = fmt.Sprintf("Exported %d of %s", written, disks(wanted))
	}
	s.footer.saySaved(title+" to "+dir, dir)
	if len(failed)+len(warned) > 0 {
		reveal := modal.Button{Text: "Show in folder", Stay: true, Action: func() { uikit.ShowInFolder(s.host.Window, dir) }}
		s.showReport(title, "The files are in "+dir+". These disks need your attention:", append(failed, warned...), reveal)
	}
}

func (s *Screen) exportRecords(kind exchange.Kind) {
	ids := s.browser.scope()
	uikit.PickDestination(s.host.Window, "Export the records of the "+s.scopeName(ids), "collection", "."+string(kind), func(path string) {
		runJob(s, "Exporting", func(ctx context.Context, _ catalog.Progress) (string, error) {
			return path, exchange.Save(ctx, path, kind, s.host.Library, ids)
		}, func(path string) { s.footer.saySaved("Exported "+disks(len(ids))+" to "+path, path) })
	})
}

func (s *Screen) bag() {
	ids := s.browser.scope()
	name, each := widget.NewEntry(), widget.NewCheck("A separate bag for each disk", nil)
	uikit.SetText(name, "Halftrack bag")
	uikit.Show(len(ids) > 1, each)
	parent := s.newFolderField("Make the bag in", cmp.Or(prefs.Get[string](exportFolderKey), homeFolder()))
	text := "A BagIt bag is a folder for another archive. It holds flux, images, photographs, logs, reports and each disk's history, with their checksums."
	s.ask("Bag the "+s.scopeName(ids), text, "Make the bag", func(d *modal.Dialog) {
		in, err := parent.path()
		if err != nil {
			d.Complain(uikit.Sentence(err))
		} else if s.idle() {
			d.Hide()
			s.runBag(ids, filepath.Join(in, catalog.SafeName(name.Text)), each.Checked, d)
		}
	}, widget.NewForm(widget.NewFormItem("Name", name), widget.NewFormItem("In the folder", parent.content)), each)
}

// runBag makes a bag. If that fails, the dialog comes back.
func (s *Screen) runBag(ids []int64, dir string, each bool, d *modal.Dialog) {
	runJob(s, "Bagging", func(ctx context.Context, progress catalog.Progress) (failure error, cancelled error) {
		failure = shelve.Bag(ctx, dir, s.host.Library, ids, each, progress)
		if errors.Is(failure, context.Canceled) {
			return nil, failure
		}
		return failure, nil
	}, func(failure error) {
		if failure != nil {
			d.Show()
			d.Complain(uikit.Sentence(failure))
			return
		}
		s.footer.saySaved("Bagged "+disks(len(ids))+" in "+dir, dir)
	})
}
