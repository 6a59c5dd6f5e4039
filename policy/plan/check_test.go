package plan_test

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy/plan"
)

// operator carries out a schedule to the letter, and objects to anything that
// cannot be done. It shares no code with the planner.
type operator struct {
	snapshot *plan.Snapshot
	reels    []plan.Reel
	thrown   map[int]bool
	slots    []plan.Slot
	freeH    []float64
}

func check(s *plan.Snapshot, schedule plan.Schedule) error {
	o := operator{snapshot: s, reels: slices.Clone(s.Reels), slots: slices.Clone(s.Slots), thrown: map[int]bool{}}
	for _, printer := range s.Printers {
		o.freeH = append(o.freeH, printer.FreeInH)
	}
	seen := make([]int, len(s.Jobs))
	for i, step := range schedule.Steps {
		seen[step.Job]++
		if i > 0 && step.StartH < schedule.Steps[i-1].StartH {
			return fmt.Errorf("step %d is out of order", i)
		}
		if err := o.start(step); err != nil {
			return fmt.Errorf("step %d, job %d: %w", i, step.Job, err)
		}
	}
	for _, unplaced := range schedule.Unplaced {
		seen[unplaced.Job]++
		if unplaced.Why == 0 {
			return fmt.Errorf("job %d has no step and no reason", unplaced.Job)
		}
	}
	for job, times := range seen {
		if times != 1 {
			return fmt.Errorf("job %d appears %d times", job, times)
		}
	}
	return nil
}

func (o *operator) start(step plan.Step) error {
	job := o.snapshot.Jobs[step.Job]
	switch {
	case o.snapshot.Printers[step.Printer].OutOfUse, job.Printers != nil && !slices.Contains(job.Printers, step.Printer):
		return errors.New("the printer cannot take it")
	case step.StartH < max(o.freeH[step.Printer], 0):
		return errors.New("the printer is busy")
	case math.Abs(step.EndH-step.StartH-job.Hours) > 0.001:
		return errors.New("it takes the wrong time")
	}
	o.freeH[step.Printer] = step.EndH
	drawnG := map[[2]int]float64{}
	needOfTool, needOfReel := map[int]int{}, map[int]int{}
	for i, pick := range step.Picks {
		tool := o.slots[pick.Slot].Tool
		if !claim(needOfTool, tool, pick.Need) || !claim(needOfReel, pick.Reel, pick.Need) {
			return errors.New("two needs share a tool or a reel")
		}
		isFirst := i == 0 || step.Picks[i-1].Need != pick.Need
		if !isFirst && pick.Slot != step.Picks[i-1].Slot {
			return errors.New("a need changes its slot")
		}
		usedUp := i+1 < len(step.Picks) && step.Picks[i+1].Midway
		err := errors.Join(o.checkPlace(step, pick, isFirst), o.load(step, pick))
		if err == nil {
			err = o.draw(step, pick, usedUp)
		}
		if err != nil {
			return fmt.Errorf("pick %d: %w", i, err)
		}
		drawnG[[2]int{pick.Need, pick.Segment}] += pick.Grams
	}
	for _, pick := range step.Picks {
		o.slots[pick.Slot].FreeInH = step.EndH
		o.reels[pick.Reel].FreeInH = step.EndH
	}
	for n, need := range job.Needs {
		for i, segment := range segmentsOf(need) {
			if math.Abs(drawnG[[2]int{n, i}]-segment.Grams) > 1e-6 {
				return errors.New("a need is not met")
			}
		}
	}
	return nil
}

func claim(owners map[int]int, thing, owner int) bool {
	other, isTaken := owners[thing]
	owners[thing] = owner
	return !isTaken || other == owner
}

func segmentsOf(need plan.Need) []plan.Segment {
	return append([]plan.Segment{{Pool: need.Pool, Grams: need.Grams}}, need.Then...)
}

func (o *operator) checkPlace(step plan.Step, pick plan.Pick, isFirst bool) error {
	job := o.snapshot.Jobs[step.Job]
	need := job.Needs[pick.Need]
	slot := o.slots[pick.Slot]
	away := o.snapshot.Away
	switch {
	case slot.OutOfUse || !slices.Contains(slot.Printers, step.Printer) || slot.FreeInH > step.StartH:
		return errors.New("the slot cannot feed the printer")
	case pick.Segment == 0 && slot.Pools != nil && !slices.Contains(slot.Pools, need.Pool):
		return errors.New("the slot does not accept the pool")
	case need.Slots != nil && !slices.Contains(need.Slots, pick.Slot):
		return errors.New("the need is pinned elsewhere")
	case pick.Midway && !job.MayChangeMidway:
		return errors.New("the job may not change reels midway")
	case isFirst && (pick.Change || pick.Rethread) && step.StartH >= away.FromH && step.StartH < away.UntilH:
		return errors.New("nobody is there")
	case pick.Reason == 0:
		return errors.New("it has no reason")
	}
	return nil
}

func (o *operator) slotOf(reel int) int {
	return slices.IndexFunc(o.slots, func(s plan.Slot) bool { return s.Reel == reel })
}

// take frees a reel from wherever it is, for a pick in a slot.
func (o *operator) take(reel, forSlot int, atH float64) error {
	slot := o.slotOf(reel)
	if o.thrown[reel] || o.reels[reel].FreeInH > atH {
		return fmt.Errorf("reel %d is not at hand", reel)
	}
	if slot == plan.None {
		return nil
	}
	if o.slots[slot].OutOfUse || o.slots[slot].FreeInH > atH || slot != forSlot && o.snapshot.NoMoves {
		return fmt.Errorf("reel %d cannot leave slot %d", reel, slot)
	}
	o.slots[slot].Reel = plan.None
	return nil
}

func (o *operator) load(step plan.Step, pick plan.Pick) error {
	inSlot := o.slots[pick.Slot].Reel
	if !pick.Change {
		if inSlot != pick.Reel || pick.Displaced != plan.None {
			return errors.New("the reel is not in the slot")
		}
		return nil
	}
	if inSlot != pick.Displaced || inSlot == pick.Reel {
		return fmt.Errorf("the slot holds reel %d", inSlot)
	}
	thrown := []int{pick.Discard}
	if pick.ThrowAway && pick.Displaced != pick.Discard {
		thrown = append(thrown, pick.Displaced)
	}
	wasteG := 0.0
	for _, reel := range slices.DeleteFunc(thrown, func(reel int) bool { return reel == plan.None }) {
		if err := o.take(reel, pick.Slot, step.StartH); err != nil {
			return err
		}
		o.thrown[reel] = true
		wasteG += o.reels[reel].Grams
	}
	if math.Abs(wasteG-pick.WasteG) > 1e-6 {
		return fmt.Errorf("%v g is wasted", wasteG)
	}
	if pick.New {
		if err := o.open(step, pick); err != nil {
			return err
		}
	} else if o.slotOf(pick.Reel) != pick.From {
		return errors.New("the reel is not where it is said to be")
	}
	err := o.take(pick.Reel, pick.Slot, step.StartH)
	o.slots[pick.Slot].Reel = pick.Reel
	return err
}

func (o *operator) open(step plan.Step, pick plan.Pick) error {
	number := segmentsOf(o.snapshot.Jobs[step.Job].Needs[pick.Need])[pick.Segment].Pool
	pool := o.snapshot.Pools[number]
	if pool.NoNewReels || pick.Reel != len(o.reels) {
		return errors.New("there is no such new reel")
	}
	open := 0
	for i, reel := range o.reels {
		isOutOfUse := o.slotOf(i) != plan.None && o.slots[o.slotOf(i)].OutOfUse
		if reel.Pool == number && !o.thrown[i] && !isOutOfUse {
			open++
		}
	}
	if pool.MostOpen > 0 && open >= pool.MostOpen && pick.Discard == plan.None && !pick.ThrowAway && o.openAtFirst(number) <= pool.MostOpen {
		return errors.New("the pool is at its limit")
	}
	o.reels = append(o.reels, plan.Reel{Pool: number, Grams: pool.NewReelG, SDG: pool.NewReelSDG})
	return nil
}

func (o *operator) openAtFirst(pool int) (open int) {
	for _, reel := range o.snapshot.Reels {
		if reel.Pool == pool {
			open++
		}
	}
	return open
}

func (o *operator) draw(step plan.Step, pick plan.Pick, usedUp bool) error {
	segment := segmentsOf(o.snapshot.Jobs[step.Job].Needs[pick.Need])[pick.Segment]
	reel := &o.reels[pick.Reel]
	endsAtSensor := usedUp && o.snapshot.Printers[step.Printer].RunoutSensor
	slackG := 0.0
	if usedUp {
		slackG = 1e-9
	}
	switch {
	case reel.Pool != segment.Pool:
		return errors.New("the reel is of another pool")
	case !endsAtSensor && !o.snapshot.Pools[reel.Pool].Guard.Fits(reel.Grams+slackG, reel.SDG, pick.Grams):
		return fmt.Errorf("the guard refuses %v g from %v g", pick.Grams, reel.Grams)
	case math.Abs(reel.Grams-pick.Grams-pick.LeftG) > 1e-6:
		return errors.New("what is left is wrong")
	}
	reel.Grams -= pick.Grams
	return nil
}
