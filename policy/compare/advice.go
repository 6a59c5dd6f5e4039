package compare

import "math"

// slightSaving is the share of the waste that a further reel must save to be worth its slot.
const slightSaving = 0.01

// advise judges the policy that wastes least among those that ran with every number of reels.
func (r *runner) advise(rounds []round) Advice {
	a, leastG := Advice{Policy: baseline, Steps: []Step{}}, math.Inf(1)
	for _, name := range r.Policies {
		sumG := 0.0
		for _, outcomes := range rounds {
			o, ok := outcomes[name]
			sumG += o.waste.MeanG
			if !ok {
				sumG = math.Inf(1)
			}
		}
		// Of equals, best-fit is the one that a shop has already.
		if sumG < leastG || sumG == leastG && name == baseline {
			a.Policy, leastG = name, sumG
		}
	}
	for i := 1; i < len(rounds); i++ {
		saved := rounds[i][a.Policy].savingOver(rounds[i-1][a.Policy])
		a.Steps = append(a.Steps, Step{
			From: r.Reels[i-1], To: r.Reels[i],
			SavedKg: saved.MeanG, SavedErrorKg: saved.ErrorG, SavedMoney: saved.MeanG * r.PricePerKg,
		})
	}
	a.Elbow, a.Reels = elbow(a.Steps, rounds[0][a.Policy].waste.MeanG)
	return a
}

// elbow fills in the second differences, f(N+1) - 2f(N) + f(N-1), and finds their
// peak. Like the paper, it recommends going on for as long as they stay high,
// taken here as half the peak. It never recommends a reel that saves next to nothing.
func elbow(steps []Step, firstWasteG float64) (peakAt, recommended int) {
	if len(steps) < 2 {
		return 0, 0
	}
	perReel := func(s Step) float64 { return s.SavedKg / float64(s.To-s.From) }
	at := 0
	for i, next := range steps[1:] {
		// Dividing by the spacing extends the formula to lists such as 2, 3, 5, 8.
		steps[i].SecondDifferenceG = new((perReel(steps[i]) - perReel(next)) / (float64(next.To-steps[i].From) / 2))
		if *steps[i].SecondDifferenceG > *steps[at].SecondDifferenceG {
			at = i
		}
	}
	peakAt = steps[at].To
	for highG := *steps[at].SecondDifferenceG / 2; at+2 < len(steps) && *steps[at+1].SecondDifferenceG >= highG; {
		at++
	}
	for ; at >= 0; at-- {
		if steps[at].SavedKg > max(steps[at].SavedErrorKg, slightSaving*firstWasteG, noticeableG/10) {
			return peakAt, steps[at].To
		}
	}
	return peakAt, steps[0].From
}
