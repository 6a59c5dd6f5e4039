package plan

import (
	"errors"
	"fmt"
	"math"

	"github.com/lastgram/lastgram/policy"
)

// mostGrams and mostHours keep every sum of costs finite.
const (
	mostGrams = 10 * policy.MaxReelG
	mostHours = 1e9
)

func isWeight(grams float64) bool { return grams >= 0 && grams <= mostGrams }

func isTime(hours float64) bool { return math.Abs(hours) <= mostHours }

func inRange(place, length int) bool { return place >= 0 && place < length }

func allInRange(places []int, length int) bool {
	for _, place := range places {
		if !inRange(place, length) {
			return false
		}
	}
	return true
}

// validate names the first thing that a planner cannot use.
func (s *Snapshot) validate() error {
	if !isWeight(s.ChangeG) {
		return fmt.Errorf("a change cannot be worth %v g", s.ChangeG)
	}
	if !isTime(s.Away.FromH) || !isTime(s.Away.UntilH) {
		return errors.New("the absence is not a span of hours")
	}
	for i, printer := range s.Printers {
		if !isTime(printer.FreeInH) || !isTime(printer.IdleH) {
			return fmt.Errorf("printer %d: its time is not a number of hours", i)
		}
	}
	for i := range s.Pools {
		if err := s.Pools[i].validate(); err != nil {
			return fmt.Errorf("pool %d: %w", i, err)
		}
	}
	for i, reel := range s.Reels {
		if err := s.validateReel(reel); err != nil {
			return fmt.Errorf("reel %d: %w", i, err)
		}
	}
	for i := range s.Slots {
		if err := s.validateSlot(i); err != nil {
			return fmt.Errorf("slot %d: %w", i, err)
		}
	}
	for i := range s.Jobs {
		if err := s.validateJob(&s.Jobs[i]); err != nil {
			return fmt.Errorf("job %d: %w", i, err)
		}
	}
	return nil
}

func (p *Pool) validate() error {
	switch {
	case !isWeight(p.NewReelG) || !isWeight(p.NewReelSDG):
		return fmt.Errorf("a new reel cannot hold %v ± %v g", p.NewReelG, p.NewReelSDG)
	case p.MostOpen < 0:
		return fmt.Errorf("the open reels cannot be limited to %d", p.MostOpen)
	case !(p.LongestWaitH >= 0):
		return fmt.Errorf("the longest wait cannot be %v h", p.LongestWaitH)
	case !(p.Share >= 0 && p.Share <= 1):
		return fmt.Errorf("its share of the jobs cannot be %v", p.Share)
	}
	return p.Guard.Validate()
}

func (s *Snapshot) validateReel(reel Reel) error {
	switch {
	case !inRange(reel.Pool, len(s.Pools)):
		return fmt.Errorf("there is no pool %d", reel.Pool)
	case !isWeight(math.Abs(reel.Grams)) || !isWeight(reel.SDG):
		return fmt.Errorf("it cannot hold %v ± %v g", reel.Grams, reel.SDG)
	case !isTime(reel.FreeInH):
		return errors.New("its time is not a number of hours")
	}
	return nil
}

func (s *Snapshot) validateSlot(i int) error {
	slot := &s.Slots[i]
	switch {
	case !allInRange(slot.Printers, len(s.Printers)):
		return errors.New("it feeds a printer that is not there")
	case !allInRange(slot.Pools, len(s.Pools)):
		return errors.New("it accepts a pool that is not there")
	case !isTime(slot.FreeInH):
		return errors.New("its time is not a number of hours")
	case slot.Reel == None:
		return nil
	case !inRange(slot.Reel, len(s.Reels)):
		return fmt.Errorf("there is no reel %d", slot.Reel)
	}
	for other := range i {
		if s.Slots[other].Reel == slot.Reel {
			return fmt.Errorf("reel %d is in slot %d too", slot.Reel, other)
		}
	}
	return nil
}

func (s *Snapshot) validateJob(job *Job) error {
	switch {
	case job.Hours < 0 || !isTime(job.Hours):
		return fmt.Errorf("it cannot take %v h", job.Hours)
	case math.IsNaN(job.StartByH):
		return errors.New("its latest start is not a number")
	case !allInRange(job.Printers, len(s.Printers)):
		return errors.New("it names a printer that is not there")
	}
	for _, need := range job.Needs {
		if !allInRange(need.Slots, len(s.Slots)) {
			return errors.New("it names a slot that is not there")
		}
		if err := s.validateDraw(need.Pool, need.Grams); err != nil {
			return err
		}
		for _, segment := range need.Then {
			if err := s.validateDraw(segment.Pool, segment.Grams); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Snapshot) validateDraw(pool int, grams float64) error {
	if !inRange(pool, len(s.Pools)) {
		return fmt.Errorf("there is no pool %d", pool)
	}
	if !isWeight(grams) {
		return fmt.Errorf("it cannot use %v g", grams)
	}
	return nil
}
