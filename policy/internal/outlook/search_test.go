package outlook

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/worth"
)

// loadedShop has 1 kg reels of one pool, one on each printer, and no errors of weight.
// Its network has learned nothing, and an order comes every ten hours.
func loadedShop(t *testing.T, reelsG ...float64) (*Question, *State) {
	t.Helper()
	demand, err := policy.NewDemand([]policy.Size{{Grams: 170, Share: 1}, {Grams: 310, Share: 1}})
	if err != nil {
		t.Fatal(err)
	}
	shop := worth.Shop{Printers: len(reelsG), Reels: len(reelsG), Shares: []float64{1}, Load: 1, OrderSize: 1, GramsPerHour: 40}
	model := worth.NewTrainer(worth.Setup{Demand: demand, NewReelG: 1000, Choices: 1}, shop, 0, 1).Finish()
	q := &Question{Pools: []Pool{{End: len(reelsG), Model: model, NewReelG: 1000}}, Traffic: &worth.Traffic{GapH: 10}}
	st := &State{}
	for i, usableG := range reelsG {
		q.LoadG = append(q.LoadG, 25)
		st.Printers = append(st.Printers, Printer{Reel: i})
		st.Reels = append(st.Reels, Reel{UsableG: usableG, Printer: int8(i)})
	}
	return q, st
}

func (q *Question) addJob(grams, hours float64) {
	q.Jobs = append(q.Jobs, Job{Grams: grams, NeedG: grams, Hours: hours, StartByH: 1000})
}

func newSearch(q *Question) *search {
	s := &search{}
	s.begin(q)
	return s
}

// leastRiseG tries every order of the jobs that are not placed, on a loadedShop.
func leastRiseG(s *search, from *State, placed jobSet) float64 {
	if s.waiting(placed) == 0 {
		return 0
	}
	startH := math.Inf(1)
	for _, p := range from.Printers {
		startH = min(startH, p.FreeH)
	}
	leastG := math.Inf(1)
	for printer, p := range from.Printers {
		for job := range s.count {
			if p.FreeH > startH || placed&(1<<job) != 0 {
				continue
			}
			var st State
			st.copyFrom(from)
			next := step{job: int8(job), reel: int8(p.Reel), printer: int8(printer), opens: st.Reels[p.Reel].UsableG < s.jobs[job].NeedG}
			riseG := s.paidG(&st, next)
			s.start(&st, next, startH)
			riseG += s.revalue(&st, p.Reel, None)
			leastG = min(leastG, s.discountFactor(startH)*riseG+leastRiseG(s, &st, placed|1<<job))
		}
	}
	return leastG
}

// A search merges plans that share a key. This fails if it merges two that leave different reels.
func TestAWideSearchFindsTheBestOfAllPlans(t *testing.T) {
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 3))
		reelsG := make([]float64, 1+r.IntN(2))
		for i := range reelsG {
			reelsG[i] = float64(r.IntN(1000))
		}
		q, st := loadedShop(t, reelsG...)
		for range 4 + r.IntN(3) {
			size := 10 + r.IntN(60)
			q.addJob(float64(10*size), float64(size)/4)
		}
		s := newSearch(q)
		gotG := s.plan(st, 0, 0, 2000)
		wantG := s.valueAll(st) + leastRiseG(s, st, 0)
		if math.Abs(gotG-wantG) > 1e-6 {
			t.Errorf("seed %d: the search found %v g, but the best plan costs %v g", seed, gotG, wantG)
		}
	}
}

// Whichever job goes second needs a new reel, and leaves a poor one. After 20 hours an
// order has probably come that changes the plan, and after one hour it has not.
func TestWasteCountsForLessTheFurtherAheadItLies(t *testing.T) {
	for _, hours := range [][]float64{{1, 20}, {20, 1}} {
		q, st := loadedShop(t, 760)
		q.addJob(700, hours[0])
		q.addJob(700, hours[1])
		s := newSearch(q)
		s.plan(st, 0, 0, planWidth)
		if first := s.appendBest(nil)[0].job; hours[first] != 20 {
			t.Errorf("of jobs of %v hours, the short one goes first", hours)
		}
	}
}
