package demo

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

// Summary is the whole life of the demo's cell, earlier runs in its folder included.
type Summary struct {
	Jobs       int     `json:"jobs"`
	FailedJobs int     `json:"failed_jobs"`
	Swaps      int     `json:"swaps"`
	UsedG      float64 `json:"used_g"`
	FailedG    float64 `json:"failed_g"` // apart from UsedG, but within TrueUsedG
	WasteG     float64 `json:"waste_g"`
	// The simulator's truth, which the agent never sees.
	TrueUsedG  float64 `json:"true_used_g"`
	TrueWasteG float64 `json:"true_waste_g"`
	Runouts    int     `json:"runouts"`

	Events uint64 `json:"events"`
	Policy string `json:"policy"` // of the first pool
	// Best-fit in the paper's model, where no reel is ever busy, simulated many times on the
	// same jobs with other fills and errors: its mean waste, and the range that holds 95% of the runs.
	BestFitWasteG float64 `json:"best_fit_waste_g"`
	BestFitLowG   float64 `json:"best_fit_low_g"`
	BestFitHighG  float64 `json:"best_fit_high_g"`

	Comparison Comparison `json:"comparison,omitzero"`
}

const bestFitReplays = 400

func (s *shop) summarise(ctx context.Context) (Summary, error) {
	state, _ := s.agent.State()
	truth, t := s.physics.truth(), state.Totals
	sum := Summary{
		Jobs: t.Jobs, FailedJobs: t.FailedJobs, Swaps: t.Swaps, UsedG: t.UsedG, FailedG: t.FailedG, WasteG: t.WasteG,
		TrueUsedG: rounded(truth.UsedG), TrueWasteG: rounded(truth.WasteG), Runouts: truth.Runouts,
		Events: state.Seq, Policy: state.Pools[0].Policy,
	}
	wastesG, err := s.bestFitWastesG(state.Pools)
	if err != nil {
		return Summary{}, err
	}
	for _, wasteG := range wastesG {
		sum.BestFitWasteG += wasteG / bestFitReplays
	}
	const outside = bestFitReplays / 40
	sum.BestFitWasteG = rounded(sum.BestFitWasteG)
	sum.BestFitLowG, sum.BestFitHighG = rounded(wastesG[outside]), rounded(wastesG[bestFitReplays-1-outside])
	sum.Comparison, err = s.compare(ctx, &state)
	return sum, err
}

// bestFitWastesG is the waste of each replay, least first.
func (s *shop) bestFitWastesG(pools []api.Pool) ([]float64, error) {
	jobsG := map[string][]float64{}
	err := s.agent.Ledger.Each(1, func(e *api.Event) {
		if e.Type == api.JobFinished {
			for _, use := range e.Uses {
				jobsG[use.Pool] = append(jobsG[use.Pool], use.Grams)
			}
		}
	})
	wastesG := make([]float64, bestFitReplays)
	for i := range wastesG {
		for _, pool := range pools {
			wastesG[i] += s.replayBestFit(pool, jobsG[pool.Name], uint64(i))
		}
	}
	slices.Sort(wastesG)
	return wastesG, err
}

func (s *shop) replayBestFit(pool api.Pool, jobsG []float64, seed uint64) float64 {
	floor := s.physics.errors
	floor.ReserveG += pool.ReelG - pool.UsableG // the tail, which cannot be printed
	run := policy.NewSimulation(policy.Problem{ReelG: pool.ReelG, Reels: max(pool.Slots, 1), Floor: floor}, rules.BestFit{Floor: floor}, seed)
	for _, jobG := range jobsG {
		run.Print(jobG)
	}
	return run.Tally.WasteG
}

// rounded keeps three decimals.
func rounded(x float64) float64 { return math.Round(x*1000) / 1000 }

// String is the summary for people.
func (s Summary) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Jobs %d, swaps %d, run-outs %d. The broker has all %d events.\n", s.Jobs, s.Swaps, s.Runouts, s.Events)
	fmt.Fprintf(&b, "Filament printed: %.1f g by the books, and the reels truly lost %.1f g.\n", s.UsedG+s.FailedG, s.TrueUsedG)
	if s.FailedJobs > 0 {
		fmt.Fprintf(&b, "Prints that failed: %d, with %.1f g of that.\n", s.FailedJobs, s.FailedG)
	}
	if s.Swaps == 0 {
		b.WriteString("No reel was thrown away, so this run says nothing about waste.\n")
		return b.String()
	}
	fmt.Fprintf(&b, "Filament thrown away: %.0f g by the books, and %.0f g in truth.\n", s.WasteG, s.TrueWasteG)
	if s.Comparison.Jobs > 0 {
		s.Comparison.write(&b)
	}
	return b.String()
}

func (c Comparison) write(b *strings.Builder) {
	fmt.Fprintf(b, "\nThe same %d jobs, on %d printers over %.1f simulated days:\n\n", c.Jobs, c.Printers, c.Days)
	fmt.Fprintf(b, "  %-12s %9s %9s %14s %11s\n", "", "Waste", "a job", "Reel changes", "Mean wait")
	for _, row := range []struct {
		name string
		Outcome
	}{{"Lastgram", c.Lastgram}, {"careful", c.Careful}, {"first-come", c.FirstCome}} {
		fmt.Fprintf(b, "  %-12s %7.0f g %7.1f g %14.0f %9.1f h\n", row.name, row.WasteG, row.WasteG/float64(c.Jobs), row.Changes, row.WaitH)
	}
	b.WriteString("\nfirst-come starts the oldest job. careful is a good operator, who first looks for a job that\n")
	fmt.Fprintf(b, "needs no reel change. Both are means of %d simulations. Reels that are still open are not counted,\n", c.Replays)
	b.WriteString("and so few reels leave much to chance: `lastgram compare` gives long-run figures.\n")
}
