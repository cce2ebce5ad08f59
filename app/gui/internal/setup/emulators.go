package setup

import (
	"cmp"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/exporting"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/app/shelve"
	"halftrack/formats/disk"
)

// otherSystems names the emulator for disks whose system is not known.
const otherSystems = "Other"

// SystemOf returns the system whose emulator runs a disk.
func SystemOf(d *disk.Disk) string {
	if d.Format == nil {
		return otherSystems
	}
	return cmp.Or(d.Format.System, otherSystems)
}

// emulatorChooser lists each system's emulator, and changes the map in place.
func emulatorChooser(w fyne.Window, emulators map[string]settings.Emulator) fyne.CanvasObject {
	names, list := append(shelve.Systems(), otherSystems), widget.NewSelect(nil, nil)
	show := func(selected int) {
		list.Options = nil
		for _, system := range names {
			program := "none yet"
			if e, ok := emulators[system]; ok {
				program = filepath.Base(e.Program)
			}
			list.Options = append(list.Options, system+": "+program)
		}
		list.SetSelectedIndex(selected)
	}
	show(0)
	change := widget.NewButtonWithIcon("Change…", theme.DocumentCreateIcon(), func() {
		i := list.SelectedIndex()
		AskForEmulator(w, names[i], emulators[names[i]], func(e settings.Emulator) {
			emulators[names[i]] = e
			show(i)
		})
	})
	return container.NewBorder(nil, nil, nil, change, list)
}

// AskForEmulator asks which program runs a system's disks.
func AskForEmulator(w fyne.Window, system string, old settings.Emulator, chosen func(settings.Emulator)) {
	program, arguments := widget.NewEntry(), widget.NewEntry()
	program.PlaceHolder, arguments.PlaceHolder = "Its name, or the path of its file", "Optional"
	uikit.SetText(program, old.Program)
	uikit.SetText(arguments, exporting.Join(old.Args...))
	browse := widget.NewButtonWithIcon("Choose…", theme.FolderOpenIcon(), func() {
		uikit.PickFile(w, "The emulator's program", nil, program.SetText)
	})
	body := container.NewVBox(
		uikit.Paragraph("Name the program that runs these disks. It gets a copy of the disk, so it cannot change your collection."),
		widget.NewForm(widget.NewFormItem("Program", container.NewBorder(nil, nil, nil, browse, program)), widget.NewFormItem("Arguments", arguments)),
		uikit.Hint("The disk's file comes after the arguments, or wherever you write "+exporting.FileMark+"."))
	var d *modal.Dialog
	d = modal.New(w, "Emulator for "+system+" disks", body, modal.Cancel(), modal.Button{Text: "Use", Role: modal.Default, Stay: true, Action: func() {
		e := settings.Emulator{Program: strings.Trim(program.Text, ` "`), Args: exporting.Split(arguments.Text)}
		if strings.HasPrefix(e.Program, "~") {
			e.Program = uikit.TypedPath(e.Program, "")
		}
		if err := exporting.CheckProgram(e); err != nil {
			d.Complain(uikit.Sentence(err))
			return
		}
		d.Hide()
		chosen(e)
	}})
	d.ShowSized(fyne.NewSize(600, 0))
}
