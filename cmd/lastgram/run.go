package main

import (
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent"
)

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "run",
		Short:   "Run the agent on this board's scales and printers",
		Example: "  lastgram run --config cell.toml",
		Args:    takes(0, 0),
	}
	path := cmd.Flags().String("config", agent.DefaultConfig, "the cell's config `file`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return agent.Run(cmd.Context(), *path, slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)))
	}
	return cmd
}
