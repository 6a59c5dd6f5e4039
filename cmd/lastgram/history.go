package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/console"
)

func historyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "history [WORD...]",
		Short:   "List past jobs or reels, or search them",
		Example: "  lastgram history\n  lastgram history bracket failed\n  lastgram history --reels PETG",
		Args:    cobra.ArbitraryArgs,
	}
	var query api.HistoryQuery
	cmd.Flags().IntVar(&query.Limit, "limit", 25, "the most entries to list, up to 500")
	cmd.Flags().Int64Var(&query.Before, "before", 0, "go on from where an earlier list ended")
	ofReels := cmd.Flags().Bool("reels", false, "list reels in place of jobs")
	connect, asJSON := agentFlags(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		agent, err := connect()
		if err != nil {
			return err
		}
		query.Search = strings.Join(args, " ")
		if *ofReels {
			page, err := agent.ReelHistory(cmd.Context(), query)
			return printHistory(cmd, *asJSON, console.WriteReelHistory, page, err)
		}
		page, err := agent.JobHistory(cmd.Context(), query)
		return printHistory(cmd, *asJSON, console.WriteJobHistory, page, err)
	}
	return cmd
}

func reelShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "show REEL",
		Short:   "Tell where each gram of a reel went",
		Example: "  lastgram reel show 7",
		Args:    takes(1, 1),
	}
	connect, asJSON := agentFlags(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		id, err := console.ParseReel(args[0])
		if err != nil {
			return fmt.Errorf("cannot show %q: %w", args[0], err)
		}
		agent, err := connect()
		if err != nil {
			return err
		}
		reel, err := agent.Reel(cmd.Context(), id)
		return printHistory(cmd, *asJSON, console.WriteReel, reel, err)
	}
	return cmd
}

// printHistory prints the agent's reply, or returns the error that came in its place.
func printHistory[T any](cmd *cobra.Command, asJSON bool, write func(io.Writer, T, time.Time) error, reply T, err error) error {
	switch {
	case err != nil:
		return err
	case asJSON:
		return printJSON(cmd, reply)
	default:
		return write(cmd.OutOrStdout(), reply, time.Now())
	}
}
