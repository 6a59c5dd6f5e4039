package dcl

import "slices"

// branch is the roll-out of one first action.
type branch struct {
	pool
	action, swaps int
	costG         float32
	// joined is the branch whose future this one shares, since their pools became
	// equal. costG is then how much more this one costs.
	joined *branch
}

// simulator compares actions by following a policy after each of them.
type simulator struct {
	actor
	*costModel
	branches []branch
	apart    []*branch
}

// costModel says what a roll-out costs.
type costModel struct {
	// fade weighs each job of a roll-out, and its length is the horizon.
	fade []float32
	// biasG is what a reel of each whole number of grams is expected to waste,
	// relative to others. Each job is charged its change besides any waste, so
	// the reels left at the horizon are accounted for.
	biasG []float32
}

func (a *costModel) bias(r reel) float32 {
	return a.biasG[min(int(uint32(r.readMG)/1000), len(a.biasG)-1)]
}

// roll gives the first job to each of the actions in turn, and the scenario's
// jobs to the policy. The branches' costs are right up to a constant that they
// share, for nothing is simulated once all their pools are equal.
func (r *simulator) roll(from *pool, first *event, scenario []event, actions []int) []branch {
	branches, apart := r.branches[:len(actions)], r.apart[:0]
	// The first job's errors are not yet known, so each scenario has its own.
	opening := *first
	opening.readErrorMG = scenario[0].readErrorMG
	opening.useMG = int32(int64(first.jobMG) * int64(scenario[0].useMG) / int64(max(scenario[0].jobMG, 1)))
	for i, action := range actions {
		l := &branches[i]
		l.copyFrom(from)
		l.action = action
		l.swaps = 0
		l.joined = nil
		l.costG = r.charge(l, action, &opening, scenario)
		apart = append(apart, l)
	}
	for t := 1; t < len(r.fade) && len(apart) > 1; t++ {
		e := &scenario[t]
		for _, l := range apart {
			l.costG += r.fade[t] * r.charge(l, r.choose(&l.pool, e), e, scenario)
		}
		if r.cache != nil {
			apart = join(apart)
		}
	}
	// A branch only ever joins an earlier one.
	for i := range branches {
		if l := &branches[i]; l.joined != nil {
			l.costG += l.joined.costG
		}
	}
	return branches
}

// charge prints one job. The nth new reel has the same fill in every branch.
func (r *simulator) charge(l *branch, action int, e *event, scenario []event) float32 {
	before, after := l.print(action, e, scenario[l.swaps].fillMG)
	costG := r.bias(after) - r.bias(before)
	if before.readMG < e.needMG {
		l.swaps++
		costG += float32(before.trueMG) / 1000
	}
	return costG
}

// join drops the branches whose pools equal an earlier one's.
func join(apart []*branch) []*branch {
	for i := len(apart) - 1; i > 0; i-- {
		for _, earlier := range apart[:i] {
			if l := apart[i]; l.hash == earlier.hash {
				l.joined, l.costG = earlier, l.costG-earlier.costG
				apart = slices.Delete(apart, i, i+1)
				break
			}
		}
	}
	return apart
}
