package main

import (
	"time"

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
	all := cmd.Flags().Bool("all", false, "list every job, coming reel change and entry that can be taken back")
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
		return console.WriteStatus(cmd.OutOrStdout(), &state, *all, time.Now())
	}
	return cmd
}
