package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
)

func trainCommand() *cobra.Command {
	var request planning.TrainRequest
	cmd := &cobra.Command{
		Use:   "train --policy NAME --demand CSV --reel-grams B --reels N --out FILE",
		Short: "Make a policy for a mix of jobs, and write it to a file",
		Long:  "Make a policy for a mix of jobs, and write it to a file for decide or for a cell.\n\n" + policyList(),
		Example: "  lastgram train --policy index --demand jobs.csv --reel-grams 1000 --reels 3 --floor good --out pla.policy\n" +
			"  lastgram train --policy exact --demand case1 --reels 3 --out best.policy",
		Args: takes(0, 0),
	}
	cmd.Flags().StringVar(&request.Policy, "policy", "", "the policy's `NAME`")
	trainingFlags(cmd, &request.Training)
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if request.Policy == "" || request.Out == "" {
			return errors.New("--policy and --out are both needed: see lastgram train --help")
		}
		return nil
	}
	return withTraining(cmd, &request)
}

// withTraining gives a command the flags that describe one pool, and has it make the policy.
func withTraining(cmd *cobra.Command, request *planning.TrainRequest) *cobra.Command {
	var reelG float64
	flags := cmd.Flags()
	flags.Float64Var(&reelG, "reel-grams", 0, "`B` grams of filament on a new reel (default: a ledger's own; 5000 for case1 to case4)")
	flags.IntVar(&request.Reels, "reels", 0, "the pool has `N` reels (default: a ledger's own)")
	flags.StringVar(&request.Out, "out", "", "the policy `FILE` to write")
	demandFlags(cmd, &request.Request)
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if flags.Changed("reel-grams") {
			request.ReelsG = []float64{reelG}
		}
		trained, err := planning.Train(cmd.Context(), *request, planning.NewProgress(cmd.ErrOrStderr()))
		if err != nil {
			return stoppedEarly(cmd, err)
		}
		if *asJSON {
			return printJSON(cmd, trained)
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), trained)
		return err
	}
	return cmd
}
