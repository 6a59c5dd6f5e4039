package replay

import (
	"context"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/history"
	"github.com/lastgram/lastgram/policy"
)

const (
	// LittleKg is the yearly saving below which Lastgram is not worth setting up for its sake.
	LittleKg = 2
	// littleShare is the same as a share of the filament printed.
	littleShare = 0.01
	// ReelRentKg is what one more open reel must save in a year to be worth keeping.
	ReelRentKg = 0.1
	// usualPatienceH is the wait whose worth is reported.
	usualPatienceH = 4
)

// Request is a history, and what the flags add to it.
type Request struct {
	Settings
	// Filaments are the history's pools, the busiest first.
	Filaments []history.Pool
	// KnowsOrderTimes says that the jobs' times are when they were submitted.
	KnowsOrderTimes bool
	// ReelG and OpenReels, if set, hold for every filament.
	ReelG     float64
	OpenReels int
	// UsualReelG and UsualGramsPerHour serve where nothing else says.
	UsualReelG, UsualGramsPerHour float64
	Weighing                      Weighing
	PricePerKg                    float64
	// MostJobs, if set, limits the jobs that each replay counts.
	MostJobs int
	Seed     uint64
	Workers  int
	// Progress is told the share done, by one goroutine at a time.
	Progress func(done float64)
}

// Run answers a request. One seed gives one answer, with any number of workers.
func Run(ctx context.Context, r Request) (*Answer, error) {
	m, err := newModel(r)
	if err != nil {
		return nil, err
	}
	base := variant{rule: planner, reels: m.shop.Pools[0].Reels, longestWaitH: m.shop.LongestWaitH}
	counts, shelf := m.reelCounts()
	waitsH := m.waitsH()
	variants := []variant{base, base.under(careful), base.withoutScales(), base.withMidway()}
	for _, reels := range counts {
		variants = append(variants, base.withReels(reels), base.withReels(reels).under(firstCome))
	}
	for _, waitH := range waitsH {
		variants = append(variants, base.withWait(waitH))
	}
	results, err := m.replayAll(ctx, variants)
	if err != nil {
		return nil, err
	}

	a := m.describe(results.counted)
	a.FirstCome = results.outcome(base.under(firstCome))
	a.Careful = results.outcome(base.under(careful))
	a.Lastgram = results.outcome(base)
	a.Saving = results.gain(base.under(firstCome), base)
	a.LittleToGain = a.Saving.SavedKg < max(LittleKg, littleShare*a.KgPerYear)
	for _, reels := range counts {
		v := base.withReels(reels)
		a.ByReels = append(a.ByReels, ReelsRow{
			Reels: reels, FirstCome: results.outcome(v.under(firstCome)), Lastgram: results.outcome(v),
		})
	}
	a.KeepReels = m.bestReels(a.ByReels)
	for _, waitH := range waitsH {
		a.ByWait = append(a.ByWait, WaitRow{waitH, results.outcome(base.withWait(waitH))})
	}
	a.ShelfReels = shelf
	a.Shelf = results.gain(base.withReels(counts[0]), base.withReels(counts[0]+shelf))
	a.PatienceH = min(usualPatienceH, m.shop.DelayH)
	a.Patience = results.gain(base.withWait(0), base.withWait(a.PatienceH))
	a.Scales = results.gain(base.withoutScales(), base)
	a.Midway = results.gain(base, base.withMidway())
	return a, nil
}

func (m *model) describe(counted int) *Answer {
	return &Answer{
		Printers: m.shop.Printers, Filaments: len(m.shop.Pools), ReelG: m.shop.Pools[0].ReelG, OpenReels: m.shop.Pools[0].Reels,
		Load: min(m.load(), mostLoad), Days: m.periodH / dayH,
		JobsPerYear: m.jobsPerYear(), KgPerYear: m.jobsPerYear() * m.meanGrams() / 1000,
		YearAssumed: m.periodH == 0 && m.KgPerYear == 0,
		PricePerKg:  m.PricePerKg, ChangeG: m.ChangeG, ReplayedJobs: counted,
		Assumed: append(m.assumed, "Reels are weighed with "+m.Weighing.Name+", in the figures for now as well."),
	}
}

// reelCounts returns the numbers of open reels to try, from one for each
// printer, and how many beyond the first make a shelf.
func (m *model) reelCounts() (counts []int, shelf int) {
	now := m.shop.Pools[0].Reels
	fewest := min(m.shop.Printers, now)
	// A large shop needs larger steps to show anything.
	step := int(math.Ceil(float64(fewest) / 8))
	counts = []int{fewest, fewest + step, fewest + 2*step, now, now + step, now + 2*step, now + 4*step}
	for i := range counts {
		counts[i] = min(counts[i], policy.MaxReels)
	}
	shelf = counts[2] - fewest
	slices.Sort(counts)
	return slices.Compact(counts), shelf
}

// waitsH returns the longest waits to try. None is longer than the delay.
func (m *model) waitsH() []float64 {
	waitsH := []float64{0, 1, usualPatienceH, 24}
	for i := range waitsH {
		waitsH[i] = min(waitsH[i], m.shop.DelayH)
	}
	return slices.Compact(waitsH)
}

// bestReels weighs waste against the work of changing reels, and against keeping
// them. It judges for the busiest filament, which has its share of the whole.
func (m *model) bestReels(rows []ReelsRow) int {
	costKg := func(row ReelsRow) float64 {
		shopKg := row.Lastgram.WasteKg + row.Lastgram.Changes*m.ChangeG/1000
		return m.shares[0]*shopKg + ReelRentKg*float64(row.Reels)
	}
	best := rows[0]
	for _, row := range rows {
		if costKg(row) < costKg(best) {
			best = row
		}
	}
	return best.Reels
}
