package main

import (
	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent/setup"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/console"
)

func doctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the board against the config, with a remedy for each failure",
		Long: "Checks permissions, scales, printers, broker, disk and clock. It moves and heats nothing.\n" +
			"If the agent is running, it asks the agent about scales and printers instead of opening them.",
		Example: "  sudo -u lastgram lastgram doctor",
		Args:    takes(0, 0),
	}
	path, asJSON := configFlag(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		report := setup.Examine(cmd.Context(), *path)
		if *asJSON {
			err = printJSON(cmd, report)
		} else {
			err = console.WriteFindings(cmd.OutOrStdout(), report.Findings)
		}
		if err != nil {
			return err
		}
		return report.Err()
	}
	return cmd
}
