package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"halftrack/app/settings"
)

func init() { commands = append(commands, newSettingsCommand) }

func newSettingsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "settings",
		Short: "Show or change the settings",
		Long:  "Settings shows the settings that the window and the command line share, after making any changes.",
		Example: `  halftrack settings --allow-writing
  halftrack settings --allow-writing=false --operator "Reading room"`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	allow := flags.Bool("allow-writing", false, "let Halftrack write to disks")
	operator := flags.String("operator", "", "record `NAME` as the operator of each capture")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if flags.NFlag() > 0 {
			if err := settings.Update(func(s *settings.Settings) {
				if flags.Changed("allow-writing") {
					s.AllowWriting = *allow
				}
				if flags.Changed("operator") {
					s.Operator = *operator
				}
			}); err != nil {
				return err
			}
		}
		s, err := settings.Load()
		if err != nil {
			return err
		}
		path, err := settings.Path()
		printEach(cmd.OutOrStdout(), "", []string{"File: " + path, fmt.Sprint("Writing allowed: ", s.AllowWriting), "Operator: " + s.Operator})
		return err
	}
	return cmd
}
