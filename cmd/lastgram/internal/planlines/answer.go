package planlines

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/shop"
)

const mostReels = 1024

type question struct {
	Printers []struct {
		FreeInH float64 `json:"free_in_h"`
		Reel    *int    `json:"reel"`
	} `json:"printers"`
	Reels []struct {
		Pool  int      `json:"pool"`
		Grams *float64 `json:"grams"`
	} `json:"reels"`
	Queue []struct {
		Pool     int      `json:"pool"`
		Grams    *float64 `json:"grams"`
		Hours    *float64 `json:"hours"`
		StartByH *float64 `json:"start_by_h"`
	} `json:"queue"`
}

type start struct {
	Job     int `json:"job"`
	Printer int `json:"printer"`
	Reel    int `json:"reel"`
	// NewReel says that Reel is too short, and is to be discarded for a new one.
	NewReel bool    `json:"new_reel"`
	LeftG   float64 `json:"left_g"`
}

// Answerer plans for one shop. It keeps nothing from one line to the next.
type Answerer struct {
	shop    shop.Shop
	traffic shop.Traffic
	pools   []plan.Pool
	planner plan.Planner
}

// New returns an Answerer for a valid shop.
func New(s shop.Shop, t shop.Traffic, worth *plan.Worth) *Answerer {
	return &Answerer{shop: s, traffic: t, pools: s.Snapshot(t.PoolShares(len(s.Pools)), worth).Pools}
}

// answer returns nil if nothing is to start.
func (a *Answerer) answer(line []byte) (*start, error) {
	var q question
	if err := json.Unmarshal(line, &q); err != nil {
		return nil, describe(err)
	}
	snapshot, err := a.snapshotOf(&q)
	if err != nil {
		return nil, err
	}
	step, ok, err := a.planner.First(&snapshot)
	if err != nil {
		return nil, err
	}
	if !ok {
		return nil, whyStuck(&snapshot)
	}
	pick := step.Picks[0]
	reply := &start{Job: step.Job, Printer: step.Printer, Reel: pick.Reel, NewReel: pick.New, LeftG: math.Round(100*pick.LeftG) / 100}
	if pick.New {
		reply.Reel = pick.Discard
	}
	return reply, nil
}

func describe(err error) error {
	var wrongType *json.UnmarshalTypeError
	if errors.As(err, &wrongType) && wrongType.Field != "" {
		return fmt.Errorf("%s cannot be a JSON %s", wrongType.Field, wrongType.Value)
	}
	if errors.As(err, &wrongType) {
		return errors.New("it must be a JSON object with printers, reels and queue")
	}
	return fmt.Errorf("it is not one JSON object on one line: %w", err)
}

func (a *Answerer) snapshotOf(q *question) (plan.Snapshot, error) {
	s := plan.Snapshot{ChangeG: a.shop.ChangeG, Pools: slices.Clone(a.pools)}
	if len(q.Printers) == 0 || len(q.Printers) > shop.MostPrinters || len(q.Reels) > mostReels {
		return s, fmt.Errorf("it must list 1 to %d printers, and at most %d reels", shop.MostPrinters, mostReels)
	}
	for i, printer := range q.Printers {
		slot := plan.Slot{Printers: []int{i}, ThreadedTo: i, Reel: plan.None, FreeInH: printer.FreeInH}
		if printer.Reel != nil {
			slot.Reel = *printer.Reel
			if slot.Reel < 0 || slot.Reel >= len(q.Reels) {
				return s, fmt.Errorf("printer %d has reel %d, but %d reels are listed, from 0", i, slot.Reel, len(q.Reels))
			}
			other := slices.IndexFunc(s.Slots, func(other plan.Slot) bool { return other.Reel == slot.Reel })
			if other >= 0 {
				return s, fmt.Errorf("printers %d and %d both have reel %d", other, i, slot.Reel)
			}
		}
		s.Printers = append(s.Printers, plan.Printer{FreeInH: printer.FreeInH})
		s.Slots = append(s.Slots, slot)
	}
	// The reels that are listed are all there are: a new one always replaces one of them.
	open := make([]int, len(s.Pools))
	for i, reel := range q.Reels {
		if err := a.checkItem("reel", i, reel.Pool, reel.Grams); err != nil {
			return s, err
		}
		s.Reels = append(s.Reels, plan.Reel{Pool: reel.Pool, Grams: *reel.Grams})
		open[reel.Pool]++
	}
	for i := range s.Pools {
		s.Pools[i].MostOpen = max(open[i], 1)
		s.Pools[i].NoNewReels = open[i] == 0
	}
	for i, given := range q.Queue {
		if err := a.checkItem("job", i, given.Pool, given.Grams); err != nil {
			return s, err
		}
		job := plan.Job{Needs: []plan.Need{{Pool: given.Pool, Grams: *given.Grams}}, StartByH: a.shop.DelayH}
		job.Hours = shop.SetupH + *given.Grams/a.traffic.GramsPerHour
		if given.Hours != nil {
			job.Hours = *given.Hours
		}
		if given.StartByH != nil {
			job.StartByH = *given.StartByH
		}
		s.Jobs = append(s.Jobs, job)
	}
	return s, nil
}

func (a *Answerer) checkItem(kind string, place, pool int, grams *float64) error {
	if grams == nil {
		return fmt.Errorf("%s %d has no grams", kind, place)
	}
	if pool < 0 || pool >= len(a.pools) {
		return fmt.Errorf("%s %d is of pool %d, but --pools is %d, and they count from 0", kind, place, pool, len(a.pools))
	}
	return nil
}

// whyStuck returns an error if nothing starts although every printer is free
// and a job waits, since waiting would then not help.
func whyStuck(s *plan.Snapshot) error {
	if len(s.Jobs) == 0 || slices.ContainsFunc(s.Printers, func(p plan.Printer) bool { return p.FreeInH > 0 }) {
		return nil
	}
	need := s.Jobs[0].Needs[0]
	if s.Pools[need.Pool].NoNewReels {
		return fmt.Errorf("job 0 is of pool %d, which has no reel in the list", need.Pool)
	}
	return fmt.Errorf("job 0, of %.10g g, is too heavy for every reel, even a new one", need.Grams)
}
