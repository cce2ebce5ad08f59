package exporting

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"halftrack/app/settings"
	"halftrack/formats/disk"
	"halftrack/formats/imagefile"
)

// FileMark stands for the disk image in an emulator's arguments.
const FileMark = "{file}"

// Split cuts typed arguments at the spaces outside double quotes. No other
// character has a meaning, so a Windows path needs no escapes.
func Split(line string) []string {
	quoted := false
	words := strings.FieldsFunc(line, func(c rune) bool {
		quoted = quoted != (c == '"')
		return !quoted && unicode.IsSpace(c)
	})
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, `"`, "")
	}
	return words
}

// Join makes the text that [Split] cuts into these words.
func Join(words ...string) string {
	words = slices.Clone(words)
	for i, word := range words {
		if word == "" || strings.ContainsFunc(word, unicode.IsSpace) {
			words[i] = `"` + word + `"`
		}
	}
	return strings.Join(words, " ")
}

// CheckProgram returns an error unless an emulator's program can be run.
func CheckProgram(e settings.Emulator) error {
	if e.Program == "" {
		return errors.New("name the emulator's program")
	}
	if _, err := exec.LookPath(e.Program); err != nil {
		return fmt.Errorf("there is no program %s; choose the emulator's program file", e.Program)
	}
	return nil
}

// Emulate saves a copy of a disk in a new temporary folder, and starts an
// emulator on it. No shell is involved. The caller waits for the command.
func Emulate(e settings.Emulator, d *disk.Disk, title string) (cmd *exec.Cmd, file string, err error) {
	if err := CheckProgram(e); err != nil {
		return nil, "", err
	}
	targets := Targets(d)
	if len(targets) == 0 {
		return nil, "", errors.New("nothing was read from this disk")
	}
	file, err = saveCopy(targets[0], title)
	if err != nil {
		return nil, "", err
	}
	cmd = exec.Command(e.Program)
	for _, word := range e.Args {
		cmd.Args = append(cmd.Args, strings.ReplaceAll(word, FileMark, file))
	}
	if !strings.Contains(Join(e.Args...), FileMark) {
		cmd.Args = append(cmd.Args, file)
	}
	return cmd, file, cmd.Start()
}

func saveCopy(target imagefile.Target, title string) (string, error) {
	const longest = 40
	dir, err := os.MkdirTemp("", "halftrack-")
	if err != nil {
		return "", err
	}
	// Emulators give meanings to commas and colons in a name, and old ones know only ASCII.
	words := strings.FieldsFunc(title, func(c rune) bool { return c > unicode.MaxASCII || !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	name := cmp.Or(strings.Join(words, "-"), "disk")
	file := filepath.Join(dir, name[:min(len(name), longest)]+target.Ext)
	_, err = target.Save(file)
	return file, err
}
