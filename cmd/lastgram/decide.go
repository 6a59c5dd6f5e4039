package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
	"github.com/lastgram/lastgram/policy/catalog"
)

func decideCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "decide --policy-file FILE",
		Short: "Choose a reel for each job on standard input",
		Long: `Read lines "JOB W1 … WN": a job and the filament in each slot, in grams. Write - for
a slot that is out of use. Each answer is the slot, from 1, and "fits", or "swap"
if that reel is to be discarded for a new one first. Answers are sent whenever the
input runs dry, so another program can ask one question at a time.`,
		Example: `  echo "651 700 1400 5000" | lastgram decide --policy-file pla.policy`,
		Args:    takes(0, 0),
	}
	path := cmd.Flags().String("policy-file", "", "a `FILE` that lastgram train wrote")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *path == "" {
			return errors.New("--policy-file is needed: make one with lastgram train")
		}
		data, err := os.ReadFile(*path)
		if err != nil {
			return fmt.Errorf("cannot read the policy file (%w): make one with lastgram train", err)
		}
		file, err := catalog.Decode(data)
		if err != nil {
			return fmt.Errorf("%s: %w", *path, err)
		}
		return planning.Decide(cmd.Context(), file, cmd.InOrStdin(), cmd.OutOrStdout())
	}
	return cmd
}
