package planning

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lastgram/lastgram/agent/history"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/replay"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/sheet"
	"github.com/lastgram/lastgram/policy/compare"
)

const (
	// industrialGramsPerHour suits the paper's jobs, which are large.
	industrialGramsPerHour = 40
	// jobsPerReplayedJob lets --jobs shorten the replay too, whose jobs take far longer to simulate.
	jobsPerReplayedJob = 20
)

// filaments are the pools that the shop's answer is about: all, unless one was asked for.
func (r CompareRequest) filaments(s source) []history.Pool {
	if r.Pool != "" {
		return []history.Pool{s.pool}
	}
	return s.history.Pools
}

func (r CompareRequest) replayRequest(s source, reels []int) (replay.Request, error) {
	request := replay.Request{
		Settings: r.Shop, Filaments: r.filaments(s), KnowsOrderTimes: s.history.Pools[0].Setup.ReelG > 0,
		UsualReelG: s.ReelsG[0], UsualGramsPerHour: replay.UsualGramsPerHour,
		Weighing: r.weighing(s), PricePerKg: r.pricePerKg(s),
		MostJobs: max(r.Jobs/jobsPerReplayedJob, compare.MinJobs), Seed: r.Training.Seed, Workers: r.Training.Workers,
	}
	if r.Shop.Pools > 1 && len(request.Filaments) > 1 {
		return request, errors.New("--pools shares out the jobs of one filament, but these name their own: leave it out, or add --pool all")
	}
	if len(r.ReelsG) > 0 {
		request.ReelG = r.ReelsG[0]
	}
	if len(reels) == 1 {
		request.OpenReels = reels[0]
	}
	if s.builtIn {
		request.UsualGramsPerHour = industrialGramsPerHour
	}
	return request, nil
}

// weighing is the floor that was asked for, else a ledger's own setting, else a new cell's.
func (r CompareRequest) weighing(s source) replay.Weighing {
	setup := s.pool.Setup
	w := replay.DefaultWeighing()
	switch {
	case r.Floor != "" || setup.Floor != "" && setup.RunoutRisk == 0:
		return replay.FloorWeighing(s.Floor)
	case setup.RunoutRisk > 0 && setup.RunoutRisk != w.Guard.RunoutRisk:
		w.Guard.RunoutRisk = setup.RunoutRisk
		w.Name += fmt.Sprintf(", but this cell's run-out risk of %g", setup.RunoutRisk)
	}
	return w
}

func (r CompareRequest) describeHistory(s source) sheet.History {
	h := sheet.History{
		Source:  withoutPasswords(r.Source),
		Columns: append([]string{}, s.history.Columns...), LeftOut: append([]history.Omission{}, s.history.LeftOut...),
		Unreadable: append([]string{}, s.history.Skipped...), UnfinishedKg: s.history.UnfinishedG / 1000,
		Assumed: append([]string{}, s.history.Assumed...),
	}
	for _, pool := range r.filaments(s) {
		h.Filaments = append(h.Filaments, describePool(pool))
	}
	if !s.builtIn && s.history.Pools[0].Name == history.AllPools && r.Shop.Pools <= 1 {
		h.Assumed = append(h.Assumed, "No material or colour is named, so any job can use any reel. "+
			"If you print several filaments, give their number (--pools).")
	}
	if len(r.ReelsG) == 0 && s.pool.Setup.ReelG == 0 {
		h.Assumed = append(h.Assumed, fmt.Sprintf("A new reel holds %d g (--reel-grams).", UsualReelG))
	}
	if r.PricePerKg == nil && s.PricePerKg == 0 {
		h.Assumed = append(h.Assumed, fmt.Sprintf("A kilogram costs %d (--price, --currency).", UsualPricePerKg))
	}
	return h
}

func describePool(pool history.Pool) sheet.Filament {
	var jobs, grams float64
	wholeJobs := true
	for _, job := range pool.Jobs {
		count := cmp.Or(job.Count, 1)
		jobs += count
		grams += count * job.Grams
		wholeJobs = wholeJobs && count == math.Round(count)
	}
	f := sheet.Filament{Name: pool.Name, MeanJobG: grams / jobs}
	if wholeJobs && jobs < math.MaxInt32 {
		f.Jobs = int(jobs)
	}
	return f
}
