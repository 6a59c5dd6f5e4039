package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/console"
)

func actionCommands() []*cobra.Command {
	groups := map[string]*cobra.Command{
		"reel":     commandGroup("reel", "Add reels, name them, and answer questions about them", "identify 2 new"),
		"filament": commandGroup("filament", "Add and edit filaments", "add PETG red"),
	}
	groups["reel"].AddCommand(reelShowCommand())
	commands := []*cobra.Command{groups["reel"], groups["filament"]}
	for _, verb := range console.Verbs() {
		first, second, isInGroup := strings.Cut(verb.Words, " ")
		if isInGroup {
			groups[first].AddCommand(actionCommand(second, verb))
		} else {
			commands = append(commands, actionCommand(first, verb))
		}
	}
	return commands
}

func commandGroup(name, short, example string) *cobra.Command {
	return &cobra.Command{
		Use:     name,
		Short:   short,
		Example: "  lastgram " + name + " " + example,
		Args:    takes(0, 0),
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
}

func actionCommand(name string, verb console.Verb) *cobra.Command {
	cmd := &cobra.Command{
		Use:     strings.TrimSpace(name + " " + verb.Args),
		Short:   verb.Short,
		Example: "  " + strings.TrimSpace(verb.Command()+" "+verb.Example),
		Args:    takes(verb.Arity()),
	}
	action := verb.NewAction()
	cmd.Flags().AddFlagSet(verb.FlagSet(action))
	connect := agentFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := verb.Parse(action, args); err != nil {
			return err
		}
		agent, err := connect()
		if err != nil {
			return err
		}
		return act(cmd, agent, verb, *action)
	}
	return cmd
}

func act(cmd *cobra.Command, agent client.Client, verb console.Verb, action api.Action) (err error) {
	ctx := cmd.Context()
	var before api.State
	// No other action waits for the state first: one of them is the emergency stop.
	if verb.Edits() || verb.Adds() || verb.Do == api.DoUndo {
		before, err = agent.State(ctx)
	}
	if err == nil && verb.Edits() {
		err = verb.KeepOthers(&action, cmd.Flags(), &before)
	}
	if err != nil {
		return err
	}
	report := "Done."
	for _, entry := range before.Entries {
		if verb.Do == api.DoUndo && (action.Entry == 0 || action.Entry == entry.ID) {
			action.Entry = entry.ID
			report = "Taken back: " + entry.Text
		}
	}
	if err := agent.Act(ctx, action); err != nil {
		return err
	}
	if verb.Adds() {
		after, _ := agent.State(ctx) // the action is done, whether or not more can be said of it
		report += console.Additions(&before, &after)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), report)
	return err
}
