package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/console"
)

func submitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "submit FILE",
		Short:   "Queue a sliced file, and say which reel it gets",
		Example: "  lastgram submit bracket.gcode\n  lastgram submit --material PETG --colour black bracket.gcode\n  lastgram submit --copies 20 --due 17:00 bracket.gcode",
		Args:    takes(1, 1),
	}
	var sub api.Submission
	cmd.Flags().StringVar(&sub.Material, "material", "", "overrule the file's material: one for all tools, or one for each with commas")
	cmd.Flags().StringVar(&sub.Colour, "colour", "", "overrule the file's colour, likewise")
	cmd.Flags().IntVar(&sub.Plate, "plate", 0, "the plate of a 3MF that has several, from 1")
	cmd.Flags().BoolVar(&sub.Hold, "hold", false, "keep the job back until it is released")
	cmd.Flags().IntVar(&sub.Copies, "copies", 1, "how many to print")
	cmd.Flags().AddFlagSet(console.OptionFlags(&sub.JobOptions))
	connect, asJSON := agentFlags(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		agent, err := connect()
		if err != nil {
			return err
		}
		file, err := os.Open(args[0])
		if err != nil {
			return fmt.Errorf("%w: name a sliced file", err)
		}
		defer file.Close()
		info, err := file.Stat()
		if err == nil && info.IsDir() {
			return fmt.Errorf("%s is a folder: name a sliced file", args[0])
		}
		if sub.Copies < 1 {
			return fmt.Errorf("cannot print %d copies: give a number from 1", sub.Copies)
		}
		sub.Name = args[0]
		job, err := agent.Submit(cmd.Context(), file, sub)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd, job)
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Job %d is %s. %s\n", job.ID, console.StateWord(job.State), job.Reason)
		if !job.End.IsZero() {
			fmt.Fprintf(cmd.OutOrStdout(), "It should be done by %s.\n", console.When(job.End, time.Now()))
		}
		if sub.Copies > 1 {
			fmt.Fprintf(cmd.OutOrStdout(), "It is the first of %d copies.\n", sub.Copies)
		}
		for _, warning := range job.Warnings {
			fmt.Fprintln(cmd.OutOrStdout(), "Warning:", warning)
		}
		return nil
	}
	return cmd
}
