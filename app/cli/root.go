// Package cli is the command line. Each file holds one command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	exitDone       = 0
	exitFailed     = 1
	exitUsage      = 2
	exitIncomplete = 3
)

// errIncomplete ends a command that did its work, found faults and said so.
var errIncomplete = errors.New("done, with faults")

// A usageError is a mistake in the arguments that only the command can see.
type usageError struct{ error }

func usagef(problem string) error { return usageError{errors.New(problem)} }

// commands holds a constructor for each subcommand, by name; each file adds its own.
var commands = map[string]func() *cobra.Command{}

// A Window opens the main window on a file, if any, and a library folder, or
// the default one if that is "". It returns when the window closes.
type Window func(ctx context.Context, file, library string) error

// Run runs the command line and returns the exit status. The window is nil in a
// program that has none.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer, window Window) int {
	root := newRoot(window, args)
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)
	// Whatever fails before a command's body starts is wrong usage.
	started := false
	markStart(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errIncomplete):
		return exitIncomplete
	case !started || errors.As(err, &usageError{}):
		_, _ = fmt.Fprintf(stderr, "halftrack: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
		return exitUsage
	default:
		_, _ = fmt.Fprintf(stderr, "halftrack: %v\n", err)
		return exitFailed
	}
}

func markStart(cmd *cobra.Command, started *bool) {
	if body := cmd.RunE; body != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return body(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		markStart(sub, started)
	}
}
