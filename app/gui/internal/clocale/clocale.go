// Package clocale keeps Fyne quiet in the locale C.UTF-8, which is usual on
// servers and in containers. Fyne takes "C" for a language and logs an error
// as the program starts, even for a command that opens no window.
//
// Import it for its effect. It must import no more than it does: packages are
// initialised as soon as their imports are, and that puts it before Fyne.
package clocale

import "os"

func init() {
	for _, name := range []string{"LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"} {
		if locale := os.Getenv(name); locale != "" {
			if len(locale) > 2 && locale[:2] == "C." {
				_ = os.Setenv("LANGUAGE", "en") // If this fails, Fyne only complains.
			}
			return
		}
	}
}
