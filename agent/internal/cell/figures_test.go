package cell_test

import (
	"encoding/csv"
	"flag"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/celltest"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/demandfile"
	"github.com/lastgram/lastgram/policy/plan"
	timed "github.com/lastgram/lastgram/policy/shop"
)

var (
	figures    = flag.Bool("figures", false, "run the long simulations of the cell's rules")
	figureJobs = flag.Int("figure-jobs", 20_000, "how many jobs a generated run has")
	figureSeed = flag.Uint64("figure-seed", 2, "the seed of their jobs and errors")
)

// shopErrors are what the evidence gives: fills to 25 g, spools of 145 to 175 g,
// filament that weighs some percent less than slicers say, and scales that drift.
var shopErrors = celltest.Errors{FillG: 25, MeanSpoolG: 160, SpoolG: 8.7, MeanDensity: 0.99, Density: 0.02, Use: 0.005, ReadG: 1.5, DriftG: 1.8}

// figureShop is a cell as init sets it up, with the spool's weight given.
func figureShop(t *testing.T, printers, pools int, reelG float64) cell.Layout {
	if !*figures {
		t.Skip("it needs -figures: see make cell-figures")
	}
	l := rigLayout(printers, true)
	model := l.Pools[0]
	l.Pools = nil
	for _, colour := range []string{"black", "white", "grey", "red", "blue", "green", "yellow", "orange", "purple", "pink", "brown", "silver"}[:pools] {
		model.Name, model.Colour = colour, colour
		model.ReelG, model.Spool = reelG, api.Spool{Name: "card", Grams: shopErrors.MeanSpoolG, ErrorG: 25}
		l.Pools = append(l.Pools, model)
	}
	return l
}

// modelOf is the simulator's shop for a cell, with the errors that compare assumes.
func modelOf(l cell.Layout) timed.Shop {
	s := timed.Shop{
		Printers: len(l.Printers), DelayH: 24, ChangeG: 25, Guard: policy.Guard{RunoutRisk: 0.001, UseSD: 0.005},
		Errors: timed.Errors{FillSDG: 25, UseSD: 0.005, ReadSDG: 2, SpoolSDG: 9.5, TailG: 3},
	}
	for i := range l.Pools {
		s.Pools = append(s.Pools, timed.Pool{Reels: l.MostOpen(&l.Pools[i]), ReelG: l.Pools[i].ReelG})
	}
	return s
}

func simulate(t *testing.T, s timed.Shop, jobs []timed.Job, rule timed.Rule) timed.Result {
	r, err := timed.Replay(t.Context(), s, jobs, rule, timed.Run{Seed: *figureSeed, WarmUp: len(jobs) / 20})
	testkit.Check(t, err)
	t.Logf("simulator, %s: waste %.2f ± %.2f g, cost %.2f ± %.2f g, wait %.1f h", rule.Name(), r.WasteG.Mean, r.WasteG.Error, r.CostG.Mean, r.CostG.Error, r.WaitH.Mean)
	return r
}

// tableWorth is the untrained worth that the tuner gives a pool once it has seen its jobs.
func tableWorth(t *testing.T, s timed.Shop, jobs []timed.Job) *plan.Worth {
	sizes := make([]policy.Size, len(jobs))
	for i, job := range jobs {
		sizes[i] = policy.Size{Grams: math.Ceil(job.Grams), Share: 1}
	}
	demand, err := policy.NewDemand(sizes)
	testkit.Check(t, err)
	worth, err := plan.NewWorth(demand, s.Snapshot(nil).Pools[0])
	testkit.Check(t, err)
	return worth
}

func runCell(t *testing.T, o *celltest.Operator, worth *plan.Worth, jobs []timed.Job, awayH float64) (r celltest.Result, costG float64) {
	for i, pool := range o.Layout.Pools {
		share := float64(len(slices.DeleteFunc(slices.Clone(jobs), func(j timed.Job) bool { return j.Pool != i }))) / float64(len(jobs))
		o.Policies = append(o.Policies, cell.PolicyReport{Pool: pool.Name, ID: "table", Worth: worth, Share: share})
	}
	o.Start()
	r, err := o.Replay(jobs, len(jobs)/20, awayH)
	testkit.Check(t, err)
	if len(o.Faults) > 0 {
		t.Errorf("%d wrong starts: %s", len(o.Faults), o.Faults[0])
	}
	costG = r.WasteG + 25*r.Changes
	t.Logf("cell: cost %.2f g, %+v", costG, r)
	return r, costG
}

func operatorOf(l cell.Layout, errors celltest.Errors) *celltest.Operator {
	return &celltest.Operator{World: celltest.New(l, errors, *figureSeed)}
}

func industrialMix(t *testing.T, load float64) (cell.Layout, timed.Shop, timed.Traffic) {
	l := figureShop(t, 3, 1, 5000)
	l.Pools[0].OpenReels = 3
	demand, _ := demandfile.BuiltIn("case4")
	return l, modelOf(l), timed.Traffic{Demand: demand, Load: load, OrderSize: 2, GramsPerHour: 40}
}

func TestFigureTheCellComesNearTheSimulator(t *testing.T) {
	l, s, traffic := industrialMix(t, 0.6)
	jobs := traffic.Jobs(s, *figureJobs, *figureSeed)
	t.Run("table", func(t *testing.T) { compareWithSimulator(t, l, s, jobs, tableWorth(t, s, jobs)) })
	t.Run("trained", func(t *testing.T) {
		trained, err := timed.Train(t.Context(), s, traffic, timed.Training{Budget: 20 * time.Second, Seed: ^*figureSeed})
		testkit.Check(t, err)
		compareWithSimulator(t, l, s, jobs, trained.Worth)
	})
}

func compareWithSimulator(t *testing.T, l cell.Layout, s timed.Shop, jobs []timed.Job, worth *plan.Worth) {
	want := simulate(t, s, jobs, timed.Planned(worth))
	errors := shopErrors
	errors.MeanDensity, errors.Density = 1, 0 // the simulator's reels are all of one density
	o := operatorOf(l, errors)
	o.SkipsSpools = true
	got, costG := runCell(t, o, worth, jobs, 0)
	if costG > 1.05*want.CostG.Mean || got.LateShare > 0.005 {
		t.Errorf("the cell costs %.1f%% more, and %.2f%% of its jobs are late", 100*(costG/want.CostG.Mean-1), 100*got.LateShare)
	}
}

func TestFigureTheCellBeatsACarefulOperatorWhoIsAwayAtNight(t *testing.T) {
	const awayH = 14
	l, s, traffic := industrialMix(t, 0.5)
	jobs := traffic.Jobs(s, *figureJobs, *figureSeed)
	s.AwayH, s.ClearByHand = awayH, true
	careful := simulate(t, s, jobs, timed.Careful())
	got, costG := runCell(t, operatorOf(l, shopErrors), tableWorth(t, s, jobs), jobs, awayH)
	if costG >= careful.CostG.Mean || got.MostLateH > 7*24 {
		t.Errorf("the cell costs %.2f g, and a job started %.0f h after its turn", costG, got.MostLateH)
	}
}

// makerspace is a real makerspace's finished jobs of up to 900 g, in their
// order, arriving as they would to keep three printers busy for 60% of the time.
func makerspace(t *testing.T, s timed.Shop) []timed.Job {
	const gramsPerHour, load, yearH = 12, 0.6, 365 * 24
	file, err := os.Open(testkit.Shared(t, "histories/makerspace.csv"))
	testkit.Check(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	testkit.Check(t, err)
	var sizes []policy.Size
	for _, row := range rows[1:] {
		if grams, _ := strconv.ParseFloat(row[1], 64); row[4] == "completed" && grams > 0 && grams <= 900 && s.Fits(0, grams+40) {
			sizes = append(sizes, policy.Size{Grams: grams, Share: 1})
		}
	}
	demand, err := policy.NewDemand(sizes)
	testkit.Check(t, err)
	jobs := timed.Traffic{Demand: demand, Load: load, OrderSize: 2, GramsPerHour: gramsPerHour}.Jobs(s, len(sizes), *figureSeed)
	for i := range jobs {
		jobs[i].Grams, jobs[i].Hours = sizes[i].Grams, timed.SetupH+sizes[i].Grams/gramsPerHour
	}
	t.Logf("%d jobs over %.1f years", len(jobs), jobs[len(jobs)-1].ArrivalH/yearH)
	return jobs
}

func TestFigureAYearWithTwelveColoursAndOneStation(t *testing.T) {
	l := figureShop(t, 3, 12, 1000)
	l.Stations = []string{"bench"}
	for i := range l.Slots {
		l.Slots[i].HasScale = false
	}
	s := modelOf(l)
	jobs := makerspace(t, s)
	careful := simulate(t, s, jobs, timed.Careful())
	worth := tableWorth(t, s, jobs)
	simulate(t, s, jobs, timed.Planned(worth))
	o := operatorOf(l, shopErrors)
	if _, costG := runCell(t, o, worth, jobs, 0); costG > 0.95*careful.CostG.Mean {
		t.Errorf("the cell costs %.1f%% less than careful", 100*(1-costG/careful.CostG.Mean))
	}
	checkEveryReelOnce(t, o)
}

func TestFigureAWrongReelIsCaughtByItsLabelOrItsWeight(t *testing.T) {
	for _, scales := range []bool{false, true} {
		l := figureShop(t, 3, 12, 1000)
		l.Stations = []string{"bench"}
		for i := range l.Slots {
			l.Slots[i].HasScale = scales
		}
		o := operatorOf(l, shopErrors)
		o.WrongShare = 0.05
		jobs := makerspace(t, modelOf(l))
		runCell(t, o, nil, jobs[:len(jobs)/2], 0)
		t.Logf("scales on the slots %v: %d wrong reels were fetched, and %d printed from", scales, o.Wrong, len(o.Faults))
		checkEveryReelOnce(t, o)
	}
}

func checkEveryReelOnce(t *testing.T, o *celltest.Operator) {
	open := slices.DeleteFunc(o.Reels(), func(r *celltest.Reel) bool { return r.Binned })
	for _, truth := range open {
		if reel := o.Stored.Reels[truth.ID]; reel == nil || reel.Filament.Colour != truth.Colour {
			t.Errorf("the books have %+v for %+v", reel, truth)
		}
	}
	if len(open) != len(o.Stored.Reels) || o.Stored.LastReel != len(o.Reels()) {
		t.Errorf("%d of %d reels are open, and the books have %d of %d", len(open), len(o.Reels()), len(o.Stored.Reels), o.Stored.LastReel)
	}
}

func TestFigureAStatedRiskLeavesLessOnEachReel(t *testing.T) {
	run := func(risk float64, midway bool) celltest.Result {
		l := figureShop(t, 3, 1, 1000)
		l.Pools[0].RunoutRisk, l.Pools[0].Spool.Grams = risk, 0
		l.Pools[0].OpenReels, l.Pools[0].Midway = 5, midway
		o := operatorOf(l, shopErrors)
		for _, p := range o.Printers {
			p.RunoutSensor = midway
		}
		s := modelOf(l)
		jobs := slices.DeleteFunc(makerspace(t, s), func(j timed.Job) bool { return j.Grams > 750 }) // no more fits on a spool of unknown weight
		r, _ := runCell(t, o, tableWorth(t, s, jobs), jobs, 0)
		return r
	}
	margin, risk, midway := run(0, false), run(0.001, false), run(0.001, true)
	if risk.LeftG > 0.75*margin.LeftG || midway.WasteShare >= 0.01 {
		t.Errorf("%.0f%% less is left, and midway changes waste %.2f%%", 100*(1-risk.LeftG/margin.LeftG), 100*midway.WasteShare)
	}
}

func TestFigureCompareComesNearTheCell(t *testing.T) {
	l := figureShop(t, 3, 1, 1000)
	l.Pools[0].OpenReels = 3
	s := modelOf(l)
	jobs := makerspace(t, s)
	worth := tableWorth(t, s, jobs)
	want := simulate(t, s, jobs, timed.Planned(worth))
	if got, _ := runCell(t, operatorOf(l, shopErrors), worth, jobs, 0); math.Abs(want.WasteG.Mean/got.WasteG-1) > 0.1 {
		t.Errorf("the simulator wastes %.1f%% of what the cell does", 100*want.WasteG.Mean/got.WasteG)
	}
}

// Each reel takes one ordinary job, and then the very largest that the guard allows.
func TestFigureTheRiskIsTrue(t *testing.T) {
	const reelsEach = 20
	for _, lowByG := range []float64{0, 25} {
		fits, runouts := 0, 0
		for seed := range uint64(*figureJobs / reelsEach) {
			l := figureShop(t, 1, 1, 1000)
			l.Stations, l.Pools[0].OpenReels = []string{"bench"}, 1
			l.Pools[0].Spool.Grams -= lowByG
			o := &celltest.Operator{World: celltest.New(l, shopErrors, *figureSeed<<32+seed)}
			o.Start()
			b := &rig{o, t}
			for reel := range reelsEach + 3 {
				b.queue("black", 300+500*o.Random.Float64())
				testkit.Check(t, o.Work())
				o.End("p1", 1)
				before := o.Runouts
				if b.slot(0).Reel.LargestJobG < 1 {
					continue
				}
				b.queue("black", b.slot(0).Reel.LargestJobG-0.05)
				testkit.Check(t, o.Work())
				o.End("p1", 1)
				if reel >= 3 { // two spools have been weighed by then
					fits, runouts = fits+1, runouts+o.Runouts-before
				}
			}
		}
		t.Logf("spool_g low by %v g: %d run-outs in %d fits at the limit", lowByG, runouts, fits)
		if expected := 0.001 * float64(fits); float64(runouts) > expected+2*math.Sqrt(expected) {
			t.Errorf("%.0f were allowed", expected)
		}
	}
}
