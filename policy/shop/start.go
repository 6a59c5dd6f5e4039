package shop

import (
	"slices"

	"github.com/lastgram/lastgram/policy/plan"
)

// lateSlackH keeps the rounding of the clock from making a job late.
const lateSlackH = 1e-6

// carryOut starts a step. A pool always has all its reels open, so one that is
// thrown away gives its place to a new one at once, and a remnant that the
// planner would throw away early stays on the shelf until then.
func (sim *simulation) carryOut(step plan.Step) start {
	job := sim.queue[step.Job]
	copy(sim.queue[1:], sim.queue[:step.Job])
	sim.queue = sim.queue[1:]
	out := start{
		number: job.number, printer: step.Printer, waitH: sim.nowH - job.ArrivalH, fairWaitH: job.fairH - job.ArrivalH,
		late: sim.nowH > job.startByH+lateSlackH,
	}
	endH := sim.nowH + job.Hours
	trueG := sim.stock.trueUseG(job.Grams)
	statedG := job.Grams
	reel := plan.None
	for i, pick := range step.Picks {
		reel = sim.load(pick, reel, &out)
		sensorStaysQuiet := sim.shop.RunoutSensor && sim.stock.truths[reel].grams >= trueG
		if i == len(step.Picks)-1 || sensorStaysQuiet {
			out.ranOut = sim.stock.draw(reel, statedG, trueG) || out.ranOut
			break
		}
		share := pick.Grams / max(job.Grams, 1e-9)
		givenG := trueG * share
		if sim.shop.RunoutSensor {
			givenG = min(sim.stock.truths[reel].grams, trueG)
		}
		out.ranOut = sim.stock.draw(reel, pick.Grams, givenG)
		sim.stock.known[reel].Grams = 0
		trueG -= givenG
		statedG -= pick.Grams
		pauseH := sim.nowH + job.Hours*share
		endH += sim.shop.withPerson(pauseH) - pauseH
	}
	sim.printers[step.Printer] = printer{printing: true, freeH: endH}
	return out
}

// load puts a pick's reel into its slot, and returns its place in the stock.
// usedUp is the reel that the same job has just finished, if any.
func (sim *simulation) load(pick plan.Pick, usedUp int, out *start) int {
	reel := pick.Reel
	if pick.New {
		reel = pick.Discard
		if reel == plan.None {
			reel = usedUp
		}
		out.wasteG += sim.stock.wasteG(reel)
		out.discards++
		sim.stock.open(reel, pick.Grams)
	}
	slots := sim.snapshot.Slots
	from := slices.IndexFunc(slots, func(s plan.Slot) bool { return s.Reel == reel })
	if pick.New || from != pick.Slot {
		out.changes++
	}
	if from != plan.None {
		slots[from].Reel = plan.None
	}
	slots[pick.Slot].Reel = reel
	return reel
}
