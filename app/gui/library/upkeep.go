package library

import (
	"context"
	"path/filepath"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
)

func (s *Screen) verify() {
	type outcome struct {
		check *catalog.Check
		// unrecorded says why the library could not note the check.
		unrecorded error
	}
	runJob(s, "Verifying", func(ctx context.Context, progress catalog.Progress) (outcome, error) {
		check, err := s.host.Library.Verify(ctx, progress)
		if check == nil {
			return outcome{}, err
		}
		return outcome{check, err}, nil
	}, func(o outcome) {
		summary, lines := shelve.DescribeCheck(o.check)
		if o.unrecorded != nil {
			summary += " " + uikit.Sentence(o.unrecorded)
		}
		if len(o.check.Faults) == 0 {
			s.showReport("Verified: no faults", summary, lines)
			return
		}
		s.showReport("The check found "+condition.Count(len(o.check.Faults), "fault"), summary, lines, s.remedies()...)
	})
}

// remedies are the buttons that lead on from a list of faults.
func (s *Screen) remedies() []modal.Button {
	return []modal.Button{{Text: "Repair from a backup…", Action: s.repair}, {Text: "Relink moved files…", Action: s.relink}}
}

// backupsKey is the preference that holds each library's backup folder.
const backupsKey = "catalog.backups"

func (s *Screen) backupFolder() string {
	return prefs.Get[map[string]string](backupsKey)[s.host.Library.Dir()]
}

func (s *Screen) rememberBackupFolder(dir string) {
	folders := prefs.Get[map[string]string](backupsKey)
	if folders == nil {
		folders = map[string]string{}
	}
	folders[s.host.Library.Dir()] = dir
	prefs.Set(backupsKey, folders)
}

// askForFolder asks for a folder, and closes the dialog once a job can start with it.
func (s *Screen) askForFolder(title, text, verb, suggestion string, start func(dir string)) {
	folder := s.newFolderField(title, suggestion)
	s.ask(title, text, verb, func(d *modal.Dialog) {
		dir, err := folder.path()
		if err != nil {
			d.Complain(uikit.Sentence(err))
		} else if s.idle() {
			d.Hide()
			start(dir)
		}
	}, widget.NewForm(widget.NewFormItem("Folder", folder.content)))
}

func (s *Screen) backUp() {
	text := "A backup is a second copy of the whole library, best kept on another drive. Every file is checked in both places. Backing up to the same folder again copies only what has changed."
	s.askForFolder("Back up the library", text, "Back up", s.backupFolder(), func(dir string) {
		s.rememberBackupFolder(dir)
		runJob(s, "Backing up", func(ctx context.Context, progress catalog.Progress) (catalog.BackedUp, error) {
			return s.host.Library.Backup(ctx, dir, progress)
		}, func(result catalog.BackedUp) {
			summary, lines := shelve.DescribeBackup(result)
			if len(result.Faults) == 0 {
				s.showReport("Backed up to "+shortened(filepath.Base(dir), 40), summary, lines)
				return
			}
			s.showReport("The backup found "+condition.Count(len(result.Faults), "fault")+" in the library", summary, lines, s.remedies()...)
		})
	})
}

func (s *Screen) repair() {
	text := "Changed and missing files are replaced with good copies from a backup, or from any folder that has them. Only a copy with the recorded checksum is taken, and the backup is not changed."
	s.askForFolder("Repair from a backup", text, "Repair", s.backupFolder(), func(dir string) {
		runJob(s, "Repairing", func(ctx context.Context, progress catalog.Progress) (catalog.Repaired, error) {
			return s.host.Library.Repair(ctx, dir, progress)
		}, func(result catalog.Repaired) {
			title := "Repaired"
			switch {
			case len(result.Left) > 0:
				title = condition.Count(len(result.Left), "fault") + " could not be repaired"
			case len(result.Mended) == 0:
				title = "Nothing needed repair"
			}
			reporter(s, title, shelve.DescribeRepair)(result)
		})
	})
}

func (s *Screen) relink() {
	uikit.PickFolder(s.host.Window, "Look for moved files in", func(dir string) {
		runJob(s, "Relinking", func(ctx context.Context, progress catalog.Progress) (catalog.Relinked, error) {
			return s.host.Library.Relink(ctx, []string{dir}, progress)
		}, func(result catalog.Relinked) {
			title := "Relinked"
			if len(result.Missing) > 0 {
				title = condition.Count(len(result.Missing), "file") + " still missing"
			}
			reporter(s, title, shelve.DescribeRelink)(result)
		})
	})
}

func (s *Screen) rebuild() {
	text := "The database is backed up, and then read again from the record.json in each disk's folder. This also takes in disk folders that you copied from another library."
	s.confirm("Rebuild from sidecars", text, "Rebuild", func() {
		runJob(s, "Rebuilding", func(ctx context.Context, _ catalog.Progress) (catalog.Rebuilt, error) {
			return s.host.Library.Rebuild(ctx)
		}, func(result catalog.Rebuilt) {
			title := "Rebuilt"
			if len(result.Problems) > 0 {
				title = "Rebuilt, with " + condition.Count(len(result.Problems), "problem")
			}
			reporter(s, title, shelve.DescribeRebuild)(result)
		})
	})
}

func (s *Screen) offerCompression() {
	lib := s.host.Library
	future := &widget.Check{Text: "Compress new captures and imports", Checked: true}
	present := &widget.Check{Text: "Compress the flux that is in the library now", Checked: true}
	text := "Flux takes about half the room with gzip. Nothing is lost, and any unpacking program gives back the original file without Halftrack."
	if lib.CompressesFlux() {
		text += " New flux is being compressed already."
	}
	s.confirm("Compress flux", text, "Apply", func() {
		future, present := future.Checked, present.Checked
		runJob(s, "Compressing", func(ctx context.Context, progress catalog.Progress) (int64, error) {
			if err := lib.SetCompressFlux(future); err != nil || !present {
				return 0, err
			}
			ids, err := lib.Search(ctx, catalog.Query{})
			if err != nil {
				return 0, err
			}
			return lib.Compress(ctx, ids, progress)
		}, func(saved int64) {
			result := "New flux is stored as it is."
			if future {
				result = "New flux is stored compressed."
			}
			if present {
				result = "Compressing saved " + megabytes(saved) + ". " + result
			}
			s.footer.say(result)
		})
	}, future, present)
}

func (s *Screen) identify() {
	const one, folder = "One file, or a zip of them", "A folder of lists"
	from := &widget.RadioGroup{Options: []string{one, folder}, Selected: one, Required: true}
	fill := &widget.Check{Text: "Fill in title, year and publisher where nobody has", Checked: true}
	start := func(path string) {
		fill := fill.Checked
		runJob(s, "Identifying", func(ctx context.Context, progress catalog.Progress) (shelve.Identification, error) {
			return shelve.Identify(ctx, s.host.Library, []string{path}, fill, progress)
		}, reporter(s, "Identified disks", shelve.Identification.Describe))
	}
	s.confirm("Identify disks", "Look the collection up in TOSEC or other DAT files (Logiqx XML, ClrMamePro), or in MAME software lists.", "Choose…", func() {
		if from.Selected == folder {
			uikit.PickFolder(s.host.Window, "Folder of lists", start)
		} else {
			uikit.PickFile(s.host.Window, "DAT file or software list", []string{".dat", ".xml", ".zip"}, start)
		}
	}, from, fill)
}
