package policy_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lastgram/lastgram/policy"
)

// unfolded is the paper's model as it is written, with no shortcut and no code
// in common with the solvers: a state is every reel's whole grams, in order.
type unfolded struct {
	policy.Problem
	states int
}

func unfold(p policy.Problem) unfolded {
	return unfolded{p, int(math.Pow(p.ReelG+1, float64(p.Reels)) + 0.5)}
}

func (m unfolded) reels(state int) []float64 {
	reelsG := make([]float64, m.Reels)
	for i := range reelsG {
		reelsG[i], state = float64(state%(int(m.ReelG)+1)), state/(int(m.ReelG)+1)
	}
	return reelsG
}

// move gives a job to one reel.
func (m unfolded) move(state, reel int, jobG float64) (wasteG float64, next int) {
	place := 1
	for range reel {
		place *= int(m.ReelG) + 1
	}
	w := float64(state / place % (int(m.ReelG) + 1))
	if w >= jobG {
		return 0, state - int(jobG)*place
	}
	return w, state + int(m.ReelG-jobG-w)*place
}

// cost is the waste of a move and the bias of where it leads.
func (m unfolded) cost(bias []float64, state, reel int, jobG float64) float64 {
	wasteG, next := m.move(state, reel, jobG)
	return wasteG + bias[next]
}

// iterate is damped relative value iteration. With least and most further apart
// than settledG, the gain differs between states, or is slow to show.
func iterate(states int, backup func(bias []float64, state int) float64) (least, most float64, bias []float64) {
	bias = make([]float64, states)
	change := make([]float64, states)
	for range 3000 {
		for s := range change {
			change[s] = backup(bias, s) - bias[s]
		}
		if least, most = slices.Min(change), slices.Max(change); most-least < settledG {
			break
		}
		for s := range bias {
			bias[s] += 0.6 * (change[s] - change[0])
		}
	}
	return least, most, bias
}

const settledG = 1e-7

func settled(t *testing.T, states int, backup func([]float64, int) float64) (gainG float64, bias []float64) {
	t.Helper()
	least, most, bias := iterate(states, backup)
	if most-least > 100*settledG {
		t.Fatalf("the unfolded model's gain stays between %v and %v", least, most)
	}
	return most, bias
}

// naiveRandom picks the reel before it sees the job.
func (m unfolded) naiveRandom(bias []float64, state int) (sum float64) {
	for reel := range m.Reels {
		for _, s := range m.Demand.Sizes() {
			sum += s.Share / float64(m.Reels) * m.cost(bias, state, reel, s.Grams)
		}
	}
	return sum
}

// augmentedCost has the job in the state, which is numbered state*jobs + job.
func (m unfolded) augmentedCost(bias []float64, augmented, reel int) float64 {
	sizes := m.Demand.Sizes()
	sum, next := m.move(augmented/len(sizes), reel, sizes[augmented%len(sizes)].Grams)
	for k, s := range sizes {
		sum += s.Share * bias[next*len(sizes)+k]
	}
	return sum
}

func (m unfolded) augmentedRandom(bias []float64, augmented int) (sum float64) {
	for reel := range m.Reels {
		sum += m.augmentedCost(bias, augmented, reel) / float64(m.Reels)
	}
	return sum
}

func (m unfolded) augmentedOptimal(bias []float64, augmented int) float64 {
	least := math.Inf(1)
	for reel := range m.Reels {
		least = min(least, m.augmentedCost(bias, augmented, reel))
	}
	return least
}

// gainOf is a policy's waste per job from new reels, by following the chance of each state.
func (m unfolded) gainOf(p policy.Policy) float64 {
	type move struct {
		from, to      int
		share, wasteG float64
	}
	var moves []move
	scores := make([]float64, m.Reels)
	for state := range m.states {
		for _, s := range m.Demand.Sizes() {
			wasteG, next := m.move(state, policy.Choose(p, s.Grams, m.reels(state), scores), s.Grams)
			moves = append(moves, move{state, next, s.Share, wasteG})
		}
	}
	chances, gainG := make([]float64, m.states), 0.0
	chances[m.states-1] = 1
	for range 3000 {
		before := slices.Clone(chances)
		gainG = 0
		for _, mv := range moves {
			flow := before[mv.from] * mv.share
			chances[mv.from] -= flow / 2
			chances[mv.to] += flow / 2
			gainG += flow * mv.wasteG
		}
	}
	return gainG
}

// eachSmallProblem includes pools of one reel and demands of one size.
func eachSmallProblem(t *testing.T, check func(*testing.T, unfolded)) {
	t.Parallel()
	r := rand.New(rand.NewPCG(3, 1))
	for i := range 36 {
		reels := 1 + i%3
		reelG := 5 + r.IntN([]int{30, 14, 5}[reels-1])
		sizes := make([]policy.Size, 1+i/3%4)
		for k := range sizes {
			sizes[k] = policy.Size{Grams: float64(min(2+r.IntN(reelG*2/3), reelG)), Share: float64(1 + r.IntN(4))}
		}
		p := policy.Problem{Demand: must(policy.NewDemand(sizes)), ReelG: float64(reelG), Reels: reels}
		if !t.Run("", func(t *testing.T) { check(t, unfold(p)) }) {
			t.Logf("that was %d reels of %d g, with jobs %v", reels, reelG, p.Demand.Sizes())
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
