package dcl

import "math"

// masked is the label of an action that is not offered.
const masked = -1

// label returns the chance that each action of sample i should be given. With
// no softness the winner has it all. Otherwise an action's chance falls by a
// factor of e for each softG of regret, which keeps what the roll-outs say about
// close calls and rare, large losses.
func (s *samples) label(labels []float64, i int, softG float64) []float64 {
	h, total := s.heads[i], 0.0
	labels = labels[:h.reels]
	for a := range labels {
		regretG := float64(s.regretsG[i*s.slots+a])
		switch {
		case math.IsInf(regretG, 1):
			labels[a] = masked
			continue
		case a == int(h.best):
			labels[a] = 1
		case softG > 0:
			labels[a] = math.Exp(-regretG / softG)
		default:
			labels[a] = 0
		}
		total += labels[a]
	}
	for a := range labels {
		labels[a] /= total
	}
	return labels
}

// crossEntropy returns the loss on a batch's ith sample, and sets its gradient.
func (t *fitter) crossEntropy(tile *tile, i int, labels []float64) float64 {
	chances, highest := tile.chances[:len(labels)], math.Inf(-1)
	for a, label := range labels {
		if label >= 0 {
			learner, row, column := t.place(i, a)
			chances[a] = float64(learner.Output(row)[column])
			highest = max(highest, chances[a])
		}
	}
	var total, loss float64
	for a, label := range labels {
		if label >= 0 {
			loss += label * (highest - chances[a])
			chances[a] = math.Exp(chances[a] - highest)
			total += chances[a]
		}
	}
	for a, label := range labels {
		// Gradients too small to matter would end as slow, subnormal numbers.
		if gradient := chances[a]/total - label; label >= 0 && math.Abs(gradient) > 1e-9 {
			learner, row, column := t.place(i, a)
			learner.Gradient(row)[column] = float32(gradient / float64(t.plan.batch))
		}
	}
	return loss + math.Log(total)
}
