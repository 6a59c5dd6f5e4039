package demo

import (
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
	// Best-fit, simulated many times on the same jobs with other fills and
	// errors: its mean waste, and the range that holds 95% of the runs.
	BestFitWasteG float64 `json:"best_fit_waste_g"`
	BestFitLowG   float64 `json:"best_fit_low_g"`
	BestFitHighG  float64 `json:"best_fit_high_g"`
}

const replays = 400

func (s *shop) summarise() (Summary, error) {
	state, _ := s.agent.State()
	truth, err := s.physics.truth()
	if err != nil {
		return Summary{}, err
	}
	t := state.Totals
	sum := Summary{
		Jobs: t.Jobs, FailedJobs: t.FailedJobs, Swaps: t.Swaps, UsedG: t.UsedG, FailedG: t.FailedG, WasteG: t.WasteG,
		TrueUsedG: milligrams(truth.UsedG), TrueWasteG: milligrams(truth.WasteG), Runouts: truth.Runouts,
		Events: state.Seq, Policy: state.Pools[0].Policy,
	}
	jobsG := map[string][]float64{}
	err = s.agent.Ledger.Each(1, func(e *api.Event) {
		if e.Type == api.JobFinished {
			for _, use := range e.Uses {
				jobsG[use.Pool] = append(jobsG[use.Pool], use.Grams)
			}
		}
	})
	wastesG := make([]float64, replays)
	for i := range wastesG {
		for _, pool := range state.Pools {
			wastesG[i] += s.replayBestFit(pool, jobsG[pool.Name], uint64(i))
		}
		sum.BestFitWasteG += wastesG[i] / replays
	}
	slices.Sort(wastesG)
	sum.BestFitWasteG = milligrams(sum.BestFitWasteG)
	sum.BestFitLowG, sum.BestFitHighG = milligrams(wastesG[replays/40]), milligrams(wastesG[replays-1-replays/40])
	return sum, err
}

func (s *shop) replayBestFit(pool api.Pool, jobsG []float64, seed uint64) float64 {
	// Best-fit gets the same guard: the doubt about a weight is kept back too.
	floor := s.physics.floor
	floor.ReserveG += pool.ReelG - pool.UsableG
	run := policy.NewSimulation(policy.Problem{ReelG: pool.ReelG, Reels: pool.Slots, Floor: floor}, rules.BestFit{Floor: floor}, seed)
	for _, jobG := range jobsG {
		run.Print(jobG)
	}
	return run.Tally.WasteG
}

func milligrams(grams float64) float64 { return math.Round(grams*1000) / 1000 }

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
	b.WriteString("\n")
	for _, row := range []struct {
		name   string
		wasteG float64
	}{{s.Policy + ", as weighed", s.WasteG}, {s.Policy + ", in truth", s.TrueWasteG}, {"best-fit on the same jobs", s.BestFitWasteG}} {
		fmt.Fprintf(&b, "  Waste with %-27s %6.0f g %6.1f g a job\n", row.name, row.wasteG, row.wasteG/float64(max(s.Jobs, 1)))
	}
	fmt.Fprintf(&b, "\nWith other luck in fills and readings, best-fit wastes %.0f to %.0f g on these jobs (95%% of %d replays).\n", s.BestFitLowG, s.BestFitHighG, replays)
	fmt.Fprintf(&b, "%d swaps show that the cell works and that its books are true. They are too few to rank\n", s.Swaps)
	b.WriteString("policies, and the reels still loaded are not counted: `lastgram compare` gives long-run figures.\n")
	return b.String()
}
