package shop

import (
	"math/rand/v2"

	"github.com/lastgram/lastgram/policy/internal/micrograms"
	"github.com/lastgram/lastgram/policy/plan"
)

// mostFetches bounds the search for a new reel that is full enough for its first job.
const mostFetches = 20

// truth is what a reel really is, which no rule sees.
type truth struct {
	// grams can be printed: they leave out the tail.
	grams       float64
	spoolErrorG float64
	// statedG is the sum of its jobs' stated grams.
	statedG float64
}

// stock is the open reels: what they hold, and what is known of them.
type stock struct {
	shop          *Shop
	known         []plan.Reel
	truths        []truth
	fills, errors *rand.Rand
}

func newStock(s *Shop, seed uint64) stock {
	st := stock{shop: s, fills: rand.New(rand.NewPCG(seed, reelStream)), errors: rand.New(rand.NewPCG(seed, errorStream))}
	for i, pool := range s.Pools {
		for range pool.Reels {
			st.known = append(st.known, plan.Reel{Pool: i})
			st.truths = append(st.truths, truth{})
			st.open(len(st.known)-1, 0)
			st.read(len(st.known) - 1)
		}
	}
	return st
}

func normal(random *rand.Rand, sd float64) float64 {
	if sd == 0 {
		return 0
	}
	return sd * random.NormFloat64()
}

// open puts a new reel in a place. A shop with scales sees when a new reel is
// too light for its first job, and takes another.
func (st *stock) open(reel int, jobG float64) {
	e := st.shop.Errors
	known := &st.known[reel]
	known.Grams = st.shop.Pools[known.Pool].ReelG - e.TailG
	known.SDG = e.guardSDG(0)
	for range mostFetches {
		t := truth{grams: known.Grams + normal(st.fills, e.FillSDG), spoolErrorG: normal(st.fills, e.SpoolSDG)}
		st.truths[reel] = t
		if e.NoScales || st.shop.Guard.Fits(t.grams+t.spoolErrorG, known.SDG, jobG) {
			return
		}
	}
}

// wasteG is all that a reel would lose if it were thrown away.
func (st *stock) wasteG(reel int) float64 { return st.truths[reel].grams + st.shop.Errors.TailG }

// trueUseG draws what some stated grams really use.
func (st *stock) trueUseG(statedG float64) float64 {
	return statedG * (1 + normal(st.errors, st.shop.Errors.UseSD))
}

// draw takes filament off a reel, and reports whether it ran out. What is known
// of the reel falls by the stated grams, until it is read.
func (st *stock) draw(reel int, statedG, trueG float64) (ranOut bool) {
	t := &st.truths[reel]
	t.statedG += statedG
	t.grams = subtract(t.grams, trueG)
	ranOut = t.grams < 0
	t.grams = max(t.grams, 0)
	known := &st.known[reel]
	known.Grams = subtract(known.Grams, statedG)
	known.SDG = st.shop.Errors.guardSDG(t.statedG)
	return ranOut
}

// subtract rounds, so that 0.3 - 0.1 - 0.1 is enough for a job of 0.1.
func subtract(a, b float64) float64 { return micrograms.Grams(micrograms.Of(a - b)) }

func (st *stock) read(reel int) {
	if e := st.shop.Errors; !e.NoScales {
		t := &st.truths[reel]
		st.known[reel].Grams = max(t.grams+t.spoolErrorG+normal(st.errors, e.ReadSDG), 0)
	}
}
