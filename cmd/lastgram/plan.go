package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planlines"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/shopspec"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

func planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan --demand CSV --reel-grams B --reels N --printers P",
		Short: "Choose the next job, printer and reel for each shop on standard input",
		Long: `Train for the shop that the flags describe, then answer each line of JSON with the
start to make now, or with {} for none. A line lists the printers, the open reels and
the queue, oldest first. Numbers are places in those lists, from 0, and times are hours
from now. A reel that is too short for its job is to be discarded for a new one.

  > {"printers":[{"free_in_h":0,"reel":1},{"free_in_h":3.5,"reel":0}],
     "reels":[{"pool":0,"grams":812},{"pool":0,"grams":410},{"pool":0,"grams":530}],
     "queue":[{"pool":0,"grams":503,"hours":12.8,"start_by_h":20}]}
  < {"job":0,"printer":0,"reel":2,"new_reel":false,"left_g":27}`,
		Example: "  lastgram plan --demand case4 --reels 3 --floor good --printers 3 --grams-per-hour 40",
		Args:    takes(0, 0),
	}
	var request planning.Request
	var spec shopspec.Spec
	var training shop.Training
	flags := cmd.Flags()
	reelG := flags.Float64("reel-grams", 0, "the `GRAMS` of filament on a new reel (default: a ledger's own; 5000 for case1 to case4)")
	reels := flags.Int("reels", 3, "the `NUMBER` of open reels of each filament")
	flags.DurationVar(&training.Budget, "budget", shop.DefaultBudget, "how much to train: at most this `TIME`, on one core; 0 for none")
	flags.Uint64Var(&training.Seed, "seed", 1, "the seed `S` of all random numbers")
	demandFlags(cmd, &request)
	shopFlags(cmd, &spec)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if training.Budget < 0 {
			return fmt.Errorf("a budget of %v is less than none: give --budget a time such as 90s", training.Budget)
		}
		if flags.Changed("reel-grams") {
			request.ReelsG = []float64{*reelG}
		}
		progress := planning.NewProgress(cmd.ErrOrStderr())
		pool, err := planning.Load(cmd.Context(), request, progress)
		if err != nil {
			return err
		}
		described, traffic, err := spec.Shop(policy.Problem{Demand: pool.Demand, ReelG: pool.ReelsG[0], Reels: *reels, Floor: pool.Floor})
		if err != nil {
			return err
		}
		training.Progress = func(done float64) { progress.Show("Training", done) }
		training.TimeUsed = timeUsedOf(training.Budget)
		trained, err := shop.Train(cmd.Context(), described, traffic, training)
		progress.Clear()
		if err != nil {
			return stoppedEarly(cmd, err)
		}
		answerer := planlines.New(described, traffic, trained.Worth)
		return answerer.AnswerAll(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
	}
	return cmd
}

// timeUsedOf ends the training within its budget on a slow or busy computer. The first
// fifth does not count, so the clock has no say in the result on one that keeps pace.
func timeUsedOf(budget time.Duration) func() float64 {
	began := time.Now()
	grace := budget / 5
	return func() float64 { return max(time.Since(began)-grace, 0).Seconds() / max(budget-grace, 1).Seconds() }
}
