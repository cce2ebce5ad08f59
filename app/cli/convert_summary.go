package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/formats/disk"
)

// print says what became of one file of convert --each.
func (r converted) print(cmd *cobra.Command) {
	label := plainText(r.Input) + ": "
	printEach(cmd.ErrOrStderr(), "warning: "+label, r.Warnings)
	switch {
	case r.Error != "":
		printEach(cmd.ErrOrStderr(), "failed: "+label, []string{r.Error})
	case r.Output != "":
		printEach(cmd.OutOrStdout(), "", []string{fmt.Sprintf("Wrote %s: %s.", r.Output, r.summary)})
	}
}

// A tally counts files by something that is said of them, in the order in which it was first said.
type tally struct {
	texts []string
	files map[string][]string
}

func (t *tally) add(text, file string) {
	if t.files == nil {
		t.files = map[string][]string{}
	}
	if t.files[text] == nil {
		t.texts = append(t.texts, text)
	}
	t.files[text] = append(t.files[text], file)
}

// lines gives each text once, after the first few files that it was said of.
func (t *tally) lines() []string {
	const mostNamed = 3
	var lines []string
	for _, text := range t.texts {
		files := t.files[text]
		names := strings.Join(files[:min(len(files), mostNamed)], ", ")
		if len(files) > mostNamed {
			names += fmt.Sprintf(" and %d more", len(files)-mostNamed)
		}
		lines = append(lines, names+": "+text)
	}
	return lines
}

// printSummary closes convert --each with the losses, and a count for each assessment.
func printSummary(w io.Writer, results []converted) {
	var losses, skips tally
	assessed := map[disk.Assessment]int{}
	written, failed := 0, 0
	for _, r := range results {
		for _, loss := range r.Losses {
			losses.add(loss, r.Output)
		}
		switch {
		case r.Skipped != "":
			skips.add(r.Skipped, r.Input)
		case r.Error != "":
			failed++
		default:
			written++
			assessed[r.Assessment]++
		}
	}
	printEach(w, "note: ", losses.lines())
	printEach(w, "skipped: ", skips.lines())
	_, _ = fmt.Fprintf(w, "\n%d converted, %d failed, %d skipped\n", written, failed, len(results)-written-failed)
	for _, assessment := range disk.Assessments() {
		if n := assessed[assessment]; n > 0 {
			_, _ = fmt.Fprintf(w, "%6d  %-10s  %s\n", n, assessment, assessment.Title())
		}
	}
}

// statusOfEach returns the error that gives convert --each its exit status.
func statusOfEach(results []converted) error {
	failed := slices.ContainsFunc(results, func(r converted) bool { return r.Error != "" })
	written := slices.ContainsFunc(results, func(r converted) bool { return r.Output != "" })
	switch {
	case !written && failed:
		return errors.New("no disk could be converted")
	case !written:
		return errors.New("no disk image was found to convert")
	case failed || slices.ContainsFunc(results, func(r converted) bool { return r.incomplete }):
		return errIncomplete
	}
	return nil
}
