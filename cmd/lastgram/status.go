package main

import (
	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/console"
)

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show what to do next, the slots, the printers and the queue",
		Example: "  lastgram status",
		Args:    takes(0, 0),
	}
	connect, asJSON := agentFlags(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		agent, err := connect()
		if err != nil {
			return err
		}
		state, err := agent.State(cmd.Context())
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd, state)
		}
		return console.WriteStatus(cmd.OutOrStdout(), &state)
	}
	return cmd
}
