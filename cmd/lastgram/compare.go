package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/sheet"
	"github.com/lastgram/lastgram/policy/compare"
)

func compareCommand() *cobra.Command {
	var request planning.CompareRequest
	cmd := &cobra.Command{
		Use:   "compare --demand CSV --reel-grams B,… [--reels N,…]",
		Short: "See what each policy would save, and how many reels to keep",
		Long: "Run policies on the same jobs, for each number and size of reels. Shows the waste per job, the gap\n" +
			"to the optimum or a lower bound, the saving over best-fit, and advice on the reels.\n" +
			"A learned policy is trained afresh for each number and size, within --budget each time.\n\n" + policyList(),
		Example: "  lastgram compare --demand jobs.csv --reel-grams 1000 --html report.html\n" +
			"  lastgram compare --demand case1 --reels 2-5 --policies best-fit,index,exact",
		Args: takes(0, 0),
	}
	flags := cmd.Flags()
	flags.Float64SliceVar(&request.ReelsG, "reel-grams", nil, "grams of filament on a new reel, as a `LIST` (default: a ledger's own; 5000 for case1 to case4)")
	flags.StringSliceVar(&request.Reels, "reels", nil, "a `LIST` of numbers of reels, such as 2,3,5 or 1-6 (default: 2-8)")
	flags.StringSliceVar(&request.Policies, "policies", nil, "the policies' `NAMES` (default: random,first-fit,best-fit,index)")
	flags.IntVar(&request.Jobs, "jobs", compare.DefaultJobs, "simulate `N` jobs for each result")
	price := flags.Float64("price", 0, fmt.Sprintf("the `PRICE` of a kilogram, in any currency (default: a ledger's own, or %d)", planning.UsualPricePerKg))
	flags.StringVar(&request.CSV, "csv", "", "also write the results to a CSV `FILE`; - prints it instead of the table")
	flags.StringVar(&request.HTML, "html", "", "also write a report with charts to an HTML `FILE`; - prints it instead of the table")
	flags.Lookup("reel-grams").DefValue = ""
	demandFlags(cmd, &request.Request)
	trainingFlags(cmd, &request.Training)
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *asJSON && request.Prints() || request.CSV != "" && request.CSV == request.HTML {
			return errors.New("two outputs would go to the same place: give --csv and --html a file each")
		}
		if flags.Changed("price") {
			request.PricePerKg = price
		}
		report, err := planning.Compare(cmd.Context(), request, cmd.OutOrStdout(), planning.NewProgress(cmd.ErrOrStderr()))
		switch {
		case err != nil || request.Prints():
			return stoppedEarly(cmd, err)
		case *asJSON:
			return printJSON(cmd, report)
		}
		_, err = cmd.OutOrStdout().Write(sheet.Text(report))
		return err
	}
	return cmd
}
