package gui

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/gui/internal/exporting"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
)

// otherSystems names the emulator for disks whose format is not known.
const otherSystems = "Other"

func systemOf(d *disk.Disk) string {
	if d.Format == nil {
		return otherSystems
	}
	return cmp.Or(d.Format.System, otherSystems)
}

// emulate opens a copy of a disk in its system's emulator, and asks for that the first time.
func (s *shell) emulate(d *disk.Disk, title string) {
	system := systemOf(d)
	line := prefs.Get[map[string]string]("emulators")[system]
	if exporting.CheckProgram(line) == nil {
		s.startEmulator(line, d, title)
		return
	}
	s.askForEmulator(system, line, func(line string) {
		prefs.Set("emulators", map[string]string{system: line})
		s.startEmulator(line, d, title)
	})
}

func (s *shell) askForEmulator(system, line string, chosen func(line string)) {
	program, arguments := &widget.Entry{PlaceHolder: "Its name, or the path of its file"}, &widget.Entry{PlaceHolder: "Optional"}
	if words := exporting.Split(line); len(words) > 0 {
		uikit.SetText(program, words[0])
		uikit.SetText(arguments, exporting.Join(words[1:]...))
	}
	browse := widget.NewButtonWithIcon("Choose…", theme.FolderOpenIcon(), func() {
		uikit.PickFile(s.window, "The emulator's program", nil, program.SetText)
	})
	body := container.NewVBox(
		uikit.Paragraph("Name the program that runs these disks. It gets a copy of the disk, so it cannot change your collection."),
		widget.NewForm(widget.NewFormItem("Program", container.NewBorder(nil, nil, nil, browse, program)), widget.NewFormItem("Arguments", arguments)),
		uikit.Hint("The disk's file comes after the arguments, or wherever you write "+exporting.FileMark+"."))
	var d *modal.Dialog
	d = modal.New(s.window, "Emulator for "+system+" disks", body, modal.Cancel(), modal.Button{Text: "Use", Role: modal.Default, Stay: true, Action: func() {
		line := exporting.Join(append([]string{strings.Trim(program.Text, ` "`)}, exporting.Split(arguments.Text)...)...)
		if err := exporting.CheckProgram(line); err != nil {
			d.Complain(uikit.Sentence(err))
			return
		}
		d.Hide()
		chosen(line)
	}})
	d.ShowSized(fyne.NewSize(600, 0))
}

func (s *shell) startEmulator(line string, d *disk.Disk, title string) {
	const failure = "The emulator did not start"
	var file string
	s.notice.working("Starting the emulator")
	uikit.Run(&s.tasks, func(context.Context) (cmd *exec.Cmd, err error) {
		cmd, file, err = exporting.Emulate(line, d, stem(title))
		return cmd, err
	}, func(cmd *exec.Cmd, err error) {
		s.notice.clear()
		if err != nil {
			uikit.ShowError(s.window, failure, err)
			return
		}
		program := filepath.Base(cmd.Path)
		s.notice.done("Opened " + filepath.Base(file) + " in " + program)
		// The emulator outlives the window, so this wait is none of its tasks.
		go func() {
			const atOnce = 3 * time.Second
			started := time.Now()
			err := cmd.Wait()
			if err == nil || time.Since(started) > atOnce {
				return
			}
			fyne.Do(func() {
				s.notice.clear()
				uikit.ShowError(s.window, failure, fmt.Errorf("the program %s ended at once (%w). Check its arguments in Settings", program, err))
			})
		}()
	})
}
