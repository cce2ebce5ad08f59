package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"halftrack/app/version"
)

const exitStatusHelp = `Exit status: 0 done, and every expected sector is trusted; 3 done, but some are
not; 1 failed; 2 wrong usage.`

// newRoot returns the top command, which opens the window. Where the arguments
// start with the name of a command, it has only that one, which saves making the others.
func newRoot(window Window, args []string) *cobra.Command {
	// A double click in Windows Explorer must open the window, not cobra's notice.
	cobra.MousetrapHelpText = ""
	var library string
	root := &cobra.Command{
		Use:   "halftrack [FILE]",
		Short: "Image, recover and catalog floppy disks",
		Long: `Halftrack images, recovers and catalogs floppy disks. With no command it opens
the window, on FILE if one is given.

` + exitStatusHelp,
		Example: `  halftrack                              open the window
  halftrack read games.scp               image the disk in the drive
  halftrack convert games.scp games.d64  decode a capture`,
		Version:                    version.Number,
		SilenceErrors:              true,
		SilenceUsage:               true,
		SuggestionsMinimumDistance: 2,
		Args:                       fileOrNothing,
		RunE: func(cmd *cobra.Command, args []string) error {
			return window(cmd.Context(), strings.Join(args, ""), library)
		},
	}
	root.Flags().StringVar(&library, "library", "", "keep the catalog in `DIR`")
	if window == nil {
		withoutWindow(root)
	}
	if len(args) > 0 && commands[args[0]] != nil {
		root.AddCommand(commands[args[0]]())
		return root
	}
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}

// withoutWindow makes the top command that of halftrack-cli.
func withoutWindow(root *cobra.Command) {
	root.Use = "halftrack-cli"
	root.Long = `Halftrack images, recovers and catalogs floppy disks. This program has every
command, and no window. Where an example says halftrack, type halftrack-cli.

` + exitStatusHelp
	root.Example = `  halftrack-cli read games.scp               image the disk in the drive
  halftrack-cli convert games.scp games.d64  decode a capture`
	root.Flags().Lookup("library").Hidden = true
	root.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		return usagef("this program has no window to open a file in; use the info command, or run halftrack")
	}
}

// fileOrNothing tells a file to open from a mistyped command.
func fileOrNothing(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	_, err := os.Stat(args[0])
	switch {
	case len(args) == 1 && (err == nil || strings.ContainsAny(args[0], `./\`)):
		return nil
	case err == nil:
		return fmt.Errorf("the window opens one file, and %d were given", len(args))
	}
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return fmt.Errorf("unknown command %q; did you mean %q?", args[0], near[0])
	}
	return fmt.Errorf("%q is neither a command nor a file", args[0])
}
