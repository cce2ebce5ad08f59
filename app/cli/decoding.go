package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
)

// addDecodeFlags gives a command the flags that overrule detection. An unknown
// format is then wrong usage, before anything is read.
func addDecodeFlags(cmd *cobra.Command, options *engine.Options) {
	cmd.Flags().Var((*formatFlag)(&options.Format), "format", "read the disk as format `NAME`, such as cbm-1541 or apple2-16 (default: detect it)")
	cmd.Flags().BoolVar(&options.Back, "back", false, "read the back of a flippy disk that was captured with both heads")
	cmd.Flags().IntVar(&options.Leftover, "leftover", 0, "read the remains of an earlier format instead of the disk: number `N`, as the warning gives it")
}

// A formatFlag is the name of a format.
type formatFlag string

func (f *formatFlag) String() string { return string(*f) }
func (f *formatFlag) Type() string   { return "string" }

func (f *formatFlag) Set(name string) error {
	names := []string{disk.AnyFM, disk.AnyMFM}
	for _, format := range disk.Formats() {
		names = append(names, format.Name)
	}
	if name = strings.ToLower(name); name != "" && !slices.Contains(names, name) {
		slices.Sort(names)
		return fmt.Errorf("unknown format; the formats are %s", strings.Join(names, ", "))
	}
	*f = formatFlag(name)
	return nil
}

// plainText keeps text from a file from moving the cursor or recolouring the terminal.
func plainText(text string) string {
	return strings.Map(func(c rune) rune {
		switch {
		case unicode.IsSpace(c):
			return ' '
		case unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c):
			return unicode.ReplacementChar
		}
		return c
	}, text)
}

// printEach prints lines of text from a file, each after a label.
func printEach(w io.Writer, label string, lines []string) {
	for _, line := range lines {
		_, _ = fmt.Fprintln(w, label+plainText(line))
	}
}

func printJSON[T any](w io.Writer, document T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}
