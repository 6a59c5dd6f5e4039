package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/console"
)

func actionCommands() []*cobra.Command {
	reel := &cobra.Command{Use: "reel", Short: "Answer questions about reels, and name them", Example: "  lastgram reel identify 2 new"}
	reel.Args, reel.RunE = takes(0, 0), func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	var commands []*cobra.Command
	for _, verb := range console.Verbs() {
		if cmd := actionCommand(verb); verb.OnReel {
			reel.AddCommand(cmd)
		} else {
			commands = append(commands, cmd)
		}
	}
	return append(commands, reel)
}

func actionCommand(verb console.Verb) *cobra.Command {
	cmd := &cobra.Command{
		Use:     strings.TrimSpace(verb.Name() + " " + verb.Args),
		Short:   verb.Short,
		Example: "  " + verb.Command() + " " + verb.Example,
		Args:    takes(verb.Arity()),
	}
	var flagged api.Action
	switch verb.Do {
	case api.DoName:
		cmd.Flags().Float64Var(&flagged.Label.Density, "density", 0, "this reel's density in g/cm³")
		cmd.Flags().Float64Var(&flagged.Label.SpoolG, "spool-grams", 0, "the weight of this reel's empty spool")
	case api.DoLoad:
		cmd.Flags().IntVar(&flagged.Reel, "reel", 0, "the `number` of a reel from the shelf")
	}
	connect := agentFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		action, err := verb.Parse(flagged, args)
		if err != nil {
			return err
		}
		agent, err := connect()
		if err != nil {
			return err
		}
		if err := agent.Act(cmd.Context(), action); err != nil {
			return err
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), "Done.")
		return err
	}
	return cmd
}
