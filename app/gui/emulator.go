package gui

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"time"

	"fyne.io/fyne/v2"

	"halftrack/app/gui/internal/exporting"
	"halftrack/app/gui/internal/setup"
	"halftrack/app/gui/uikit"
	"halftrack/app/settings"
	"halftrack/formats/disk"
)

// emulate opens a copy of a disk in its system's emulator, and asks for that the first time.
func (s *shell) emulate(d *disk.Disk, title string) {
	system := setup.SystemOf(d)
	stored, _ := settings.Load() // Storing the answer reports settings that cannot be read.
	known := stored.Emulators[system]
	if exporting.CheckProgram(known) == nil {
		s.startEmulator(known, d, title)
		return
	}
	setup.AskForEmulator(s.window, system, known, func(e settings.Emulator) {
		err := setup.Update(func(stored *settings.Settings) {
			if stored.Emulators == nil {
				stored.Emulators = map[string]settings.Emulator{}
			}
			stored.Emulators[system] = e
		})
		if err != nil {
			uikit.ShowError(s.window, "The emulator was not remembered", err)
		}
		s.startEmulator(e, d, title)
	})
}

func (s *shell) startEmulator(e settings.Emulator, d *disk.Disk, title string) {
	const failure = "The emulator did not start"
	var file string
	s.notice.working("Starting the emulator")
	uikit.Run(&s.tasks, func(context.Context) (cmd *exec.Cmd, err error) {
		cmd, file, err = exporting.Emulate(e, d, stem(title))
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
