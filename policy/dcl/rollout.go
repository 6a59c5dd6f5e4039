package dcl

import "slices"

// lane is the roll-out of one first action.
type lane struct {
	pool
	action, swaps int
	costG         float32
	// joined is the lane whose future this one shares, since their pools became
	// equal. costG is then how much more this one costs.
	joined *lane
}

// roller compares actions by following a policy after each of them.
type roller struct {
	actor
	*accounts
	lanes []lane
	apart []*lane
}

// accounts say what a roll-out costs.
type accounts struct {
	// fade weighs each job of a roll-out, and its length is the horizon.
	fade []float32
	// biasG is what a reel of each whole number of grams is expected to waste,
	// relative to others. Each job is charged its change besides any waste, so
	// the reels left at the horizon are accounted for.
	biasG []float32
}

func (a *accounts) bias(r reel) float32 {
	return a.biasG[min(int(uint32(r.readMG)/1000), len(a.biasG)-1)]
}

// roll gives the first job to each of the actions in turn, and the scenario's
// jobs to the policy. The lanes' costs are right up to a constant that they
// share, for nothing is simulated once all their pools are equal.
func (r *roller) roll(from *pool, first *event, scenario []event, actions []int) []lane {
	lanes, apart := r.lanes[:len(actions)], r.apart[:0]
	// The first job's errors are not yet known, so each scenario has its own.
	opening := *first
	opening.readErrorMG = scenario[0].readErrorMG
	opening.useMG = int32(int64(first.jobMG) * int64(scenario[0].useMG) / int64(max(scenario[0].jobMG, 1)))
	for i, action := range actions {
		l := &lanes[i]
		l.copyFrom(from)
		l.action, l.swaps, l.joined = action, 0, nil
		l.costG = r.charge(l, action, &opening, scenario)
		apart = append(apart, l)
	}
	for t := 1; t < len(r.fade) && len(apart) > 1; t++ {
		e := &scenario[t]
		for _, l := range apart {
			l.costG += r.fade[t] * r.charge(l, r.choose(&l.pool, e), e, scenario)
		}
		if r.memo != nil {
			apart = join(apart)
		}
	}
	// A lane only ever joins an earlier one.
	for i := range lanes {
		if l := &lanes[i]; l.joined != nil {
			l.costG += l.joined.costG
		}
	}
	return lanes
}

// charge prints one job. The nth new reel has the same fill in every lane.
func (r *roller) charge(l *lane, action int, e *event, scenario []event) float32 {
	before, after := l.print(action, e, scenario[l.swaps].fillMG)
	costG := r.bias(after) - r.bias(before)
	if before.readMG < e.needMG {
		l.swaps++
		costG += float32(before.trueMG) / 1000
	}
	return costG
}

// join drops the lanes whose pools equal an earlier one's.
func join(apart []*lane) []*lane {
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
