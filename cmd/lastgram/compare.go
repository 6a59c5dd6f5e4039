package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/replay"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/sheet"
	"github.com/lastgram/lastgram/policy/compare"
)

func compareCommand() *cobra.Command {
	var request planning.CompareRequest
	cmd := &cobra.Command{
		Use:   "compare --demand FILE",
		Short: "See what Lastgram would save on your own jobs",
		Long: "Replay your job history as the shop probably works now, and as it would with Lastgram. Shows the waste\n" +
			"in a year, the reel changes and the waiting, how many reels to keep open, and what each option is worth.\n\n" +
			"The paper's tables follow. They run policies on the same jobs, for each number and size of reels.\n" +
			"A learned policy is trained afresh for each number and size, within --budget each time.\n\n" + policyList(),
		Example: "  lastgram compare --demand jobs.csv --price 22 --currency EUR --html report.html\n" +
			"  lastgram compare --demand http://voron.local:7125 --brief\n" +
			"  lastgram compare --demand case1 --reels 2-5 --policies best-fit,index,exact",
		Args: takes(0, 0),
	}
	flags := cmd.Flags()
	flags.Float64SliceVar(&request.ReelsG, "reel-grams", nil, "grams of filament on a new reel, as a `LIST` (default: 1000; a ledger's own; 5000 for case1 to case4)")
	flags.StringSliceVar(&request.Reels, "reels", nil, "a `LIST` of numbers of reels, such as 2,3,5 or 1-6 (default: 2-8).\n"+
		"One number is also the open reels of each filament in your shop")
	flags.StringSliceVar(&request.Policies, "policies", nil, "the policies' `NAMES` (default: random,first-fit,best-fit,index)")
	flags.IntVar(&request.Jobs, "jobs", compare.DefaultJobs, "simulate `N` jobs for each result in the tables, and replay at most a twentieth as many")
	price := flags.Float64("price", 0, fmt.Sprintf("the `PRICE` of a kilogram, in any currency (default: a ledger's own, or %d)", planning.UsualPricePerKg))
	flags.StringVar(&request.CSV, "csv", "", "also write the results to a CSV `FILE`; - prints it instead of the table")
	flags.StringVar(&request.HTML, "html", "", "also write a report with charts to an HTML `FILE`; - prints it instead of the table")
	flags.StringVar(&request.Currency, "currency", "", "the `NAME` of the money, such as EUR")
	flags.BoolVar(&request.Brief, "brief", false, "leave out the paper's tables")
	settleShop := replayFlags(cmd, &request.Shop)
	flags.Lookup("reel-grams").DefValue = ""
	demandFlags(cmd, &request.Request)
	trainingFlags(cmd, &request.Training)
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *asJSON && request.Prints() || request.CSV != "" && request.CSV == request.HTML {
			return errors.New("two outputs would go to the same place: give --csv and --html a file each")
		}
		if err := settleShop(); err != nil {
			return err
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

// replayFlags adds the shop flags of plan. The function that it returns checks
// them, and leaves to the history what was not given.
func replayFlags(cmd *cobra.Command, s *replay.Settings) (settle func() error) {
	shopFlags(cmd, &s.Spec)
	flags := cmd.Flags()
	flags.Float64Var(&s.KgPerYear, "kg-per-year", 0, "the shop prints `KG` of filament a year (default: by the history's dates)")
	clears := map[string]func(){
		"printers":       func() { s.Printers = 0 },
		"load":           func() { s.Load = 0 },
		"grams-per-hour": func() { s.GramsPerHour = 0 },
	}
	for name := range clears {
		flag := flags.Lookup(name)
		flag.Usage += fmt.Sprintf(" (default: the history's, or %s)", flag.DefValue)
		flag.DefValue = "0"
	}
	return func() error {
		err := s.Validate()
		for name, clearFlag := range clears {
			if !flags.Changed(name) {
				clearFlag()
			}
		}
		return err
	}
}
