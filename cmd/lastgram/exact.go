package main

import (
	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
)

func exactCommand() *cobra.Command {
	request := planning.TrainRequest{Policy: "exact"}
	cmd := &cobra.Command{
		Use:   "exact --demand CSV --reel-grams B --reels N [--out FILE]",
		Short: "Find the least waste that any policy can reach",
		Long: "Solve a small problem exactly, and certify its least waste per job. This serves the ideal floor only,\n" +
			"and refuses a problem that would not fit in memory. With --out it also writes the optimal policy.",
		Example: "  lastgram exact --demand case1 --reels 4",
		Args:    takes(0, 0),
	}
	effortFlags(cmd, &request.Training)
	return withTraining(cmd, &request)
}
