package shop_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/shop"
)

// industrial is three printers on the paper's industrial mix, on the good floor.
func industrial(t *testing.T, pools int, load float64) (shop.Shop, shop.Traffic) {
	t.Helper()
	floor, _ := policy.FloorNamed("good")
	demand, _ := policy.PaperCase(4)
	s := shop.Shop{
		Printers: 3, Pools: slices.Repeat([]shop.Pool{{Reels: 3, ReelG: 5000}}, pools),
		Guard: floor.Guard(), Errors: shop.ErrorsOf(floor), DelayH: 24, ChangeG: 25,
	}
	return s, shop.Traffic{Demand: demand, Load: load, OrderSize: 2, GramsPerHour: 40}
}

func replay(t *testing.T, s shop.Shop, traffic shop.Traffic, rule shop.Rule, jobs int) shop.Result {
	t.Helper()
	result, err := shop.Replay(t.Context(), s, traffic.Jobs(s, jobs+200, 7), rule, shop.Run{Seed: 7, WarmUp: 200})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func within(got, want, share float64) bool { return math.Abs(got-want) <= share*want }

// The figures are from an independent implementation of the same shop.
func TestTheHabitsAgreeWithAnIndependentShop(t *testing.T) {
	for _, c := range []struct {
		pools                       int
		load                        float64
		firstComeG, carefulG, waitH float64
	}{{1, 0.3, 27.5, 24.6, 4.3}, {1, 0.6, 32.9, 25.5, 11.8}, {4, 0.6, 38.9, 33.0, 11.8}} {
		s, traffic := industrial(t, c.pools, c.load)
		firstCome := replay(t, s, traffic, shop.FirstCome(), 50_000)
		careful := replay(t, s, traffic, shop.Careful(), 50_000)
		agrees := within(firstCome.CostG.Mean, c.firstComeG, 0.04) && within(careful.CostG.Mean, c.carefulG, 0.04)
		if !agrees || !within(firstCome.FairWaitH.Mean, c.waitH, 0.08) {
			t.Errorf("%+v: first come costs %v g, careful %v g, with a wait of %v h", c, firstCome.CostG, careful.CostG, firstCome.FairWaitH)
		}
		if !within(firstCome.WaitH.Mean, firstCome.FairWaitH.Mean, 1e-9) {
			t.Errorf("first come waits %v h, not the fair %v h", firstCome.WaitH, firstCome.FairWaitH)
		}
	}
}

func TestAReplayCountsEachGramAndHour(t *testing.T) {
	s := shop.Shop{Printers: 1, Pools: []shop.Pool{{Reels: 1, ReelG: 1000}}, Errors: shop.Errors{TailG: 4}, ChangeG: 10}
	jobs := []shop.Job{{ArrivalH: 0, Hours: 3, Grams: 600}, {ArrivalH: 1, Hours: 1, Grams: 397}}
	got, err := shop.Replay(t.Context(), s, jobs, shop.FirstCome(), shop.Run{})
	if err != nil || got.WasteG.Mean != 200 || got.Changes.Mean != 1 || got.Discards.Mean != 0.5 || got.CostG.Mean != 210 || got.WaitH.Mean != 1 || got.Late.Mean != 0 {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestTheUntrainedPlannerBeatsACarefulOperatorWithNoLongerWait(t *testing.T) {
	s, traffic := industrial(t, 2, 0.5)
	careful := replay(t, s, traffic, shop.Careful(), 3000)
	table, _ := plan.NewWorth(traffic.Demand, s.Snapshot(nil).Pools[0])
	for _, rule := range []shop.Rule{shop.Planned(), shop.Planned(table)} {
		got := replay(t, s, traffic, rule, 3000)
		_, savingG := got.SavingOver(careful)
		if savingG.Mean < savingG.Error || got.WaitH.Mean > 1.02*got.FairWaitH.Mean || got.Late.Mean > 0.005 || got.Runouts > 0 {
			t.Errorf("it saves %v g: %+v", savingG, got)
		}
	}
}

func TestEveryKindOfShopRunsWithoutARunoutUnderEveryRule(t *testing.T) {
	wastesG := map[string]float64{}
	for name, change := range map[string]func(*shop.Shop){
		"plain":            func(*shop.Shop) {},
		"idle":             func(s *shop.Shop) { s.LongestWaitH = 6 },
		"few reels":        func(s *shop.Shop) { s.Pools[0].Reels = 2 },
		"nights":           func(s *shop.Shop) { s.AwayH = 14 },
		"nights, and beds": func(s *shop.Shop) { s.AwayH, s.ClearByHand = 14, true },
		"no scales":        func(s *shop.Shop) { s.Errors.NoScales = true },
		"midway":           func(s *shop.Shop) { s.Midway = true },
		"sensor":           func(s *shop.Shop) { s.Midway, s.RunoutSensor = true, true },
	} {
		s, traffic := industrial(t, 1, 0.3)
		s.Guard = policy.Guard{RunoutRisk: 1e-5, UseSD: s.Errors.UseSD}
		s.Errors.SpoolSDG = 8
		s.Errors.TailG = 3
		change(&s)
		for _, rule := range []shop.Rule{shop.FirstCome(), shop.Careful(), shop.Planned()} {
			got := replay(t, s, traffic, rule, 600)
			if got.Runouts > 0 || got.Jobs != 600 {
				t.Errorf("%s, %s: %+v", name, rule.Name(), got)
			}
			wastesG[name] = got.WasteG.Mean
		}
	}
	order := []float64{wastesG["sensor"], wastesG["midway"], wastesG["plain"], wastesG["no scales"]}
	if !slices.IsSorted(order) || order[0] > 1 {
		t.Errorf("the planner's waste: %v", wastesG)
	}
}

func TestRunoutsAreCountedWhereNothingIsKeptBack(t *testing.T) {
	s, traffic := industrial(t, 1, 0.3)
	s.Guard = policy.Guard{}
	s.Errors.SpoolSDG = 30
	if got := replay(t, s, traffic, shop.Careful(), 3000); got.Runouts == 0 {
		t.Error("no reel ran out")
	}
}

func TestBadReplaysAreRefusedWithTheirCause(t *testing.T) {
	s, _ := industrial(t, 1, 0.3)
	for want, jobs := range map[string][]shop.Job{
		"none to count":       nil,
		"too heavy":           {{Grams: 4990}},
		"its pool":            {{Pool: 1}},
		"job 2: 1 is out of ": {{ArrivalH: 2}, {ArrivalH: 1}},
		"its hours":           {{Hours: math.NaN()}},
	} {
		if _, err := shop.Replay(t.Context(), s, jobs, shop.Careful(), shop.Run{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := shop.Replay(ended, s, []shop.Job{{}}, shop.Careful(), shop.Run{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// The first job leaves 430 g on a reel, which only the last job finishes. Each of the
// others waits three hours for the other printer, so the first idles far longer than the delay.
func TestAPrinterThatMayIdleKeepsItsReelForAsLongAsNoJobIsLate(t *testing.T) {
	s := shop.Shop{Printers: 2, Pools: []shop.Pool{{Reels: 2, ReelG: 5000}}, DelayH: 6, ChangeG: 25}
	jobs := []shop.Job{{Hours: 1, Grams: 4570}, {Hours: 3, Grams: 500}}
	for i := range 8 {
		jobs = append(jobs, shop.Job{ArrivalH: float64(3 * i), Hours: 3, Grams: 500})
	}
	jobs = append(jobs, shop.Job{ArrivalH: 23, Hours: 3, Grams: 430})
	got, err := shop.Replay(t.Context(), s.WithIdling(), jobs, shop.Planned(), shop.Run{})
	if err != nil || got.Discards.Mean > 0 || got.Late.Mean > 0 {
		t.Errorf("%+v, %v", got, err)
	}
	s.LongestWaitH = s.DelayH
	if got, _ := shop.Replay(t.Context(), s, jobs, shop.Planned(), shop.Run{}); got.Discards.Mean == 0 {
		t.Errorf("a printer idled beyond the longest wait: %+v", got)
	}
}
