package cli

import (
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"halftrack/app/capture"
	"halftrack/app/settings"
)

func init() { commands["settings"] = newSettingsCommand }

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
		if s.Library != "" {
			printEach(cmd.OutOrStdout(), "Library: ", []string{s.Library})
		}
		for _, key := range slices.Sorted(maps.Keys(s.Drives)) {
			if drive := s.Drives[key]; drive.Drive != capture.AnyDrive {
				printEach(cmd.OutOrStdout(), "Drive ", []string{fmt.Sprintf("%s: %s", key, drive.Drive)})
			}
		}
		return err
	}
	return cmd
}
