package cell

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

// table is the slots of a pool as candidates for one tool of a job.
type table struct {
	need   api.Need
	pool   *Pool
	pin    *Slot
	slots  []*Slot
	rows   []api.Candidate // one for each slot
	policy string
}

const notChosen = "the operator chose another slot"

func (c *Cell) list(t *table, planned plan) {
	t.slots = c.slotsOf(t.pool)
	for _, slot := range t.slots {
		s := planned.stocks[slot.Name]
		row := api.Candidate{Slot: slot.Name, PlannedG: round(max(s.lowG, 0)), Fits: c.fits(t.need, slot, s), LeftOut: c.leftOut(slot)}
		switch {
		case t.pin != nil && t.pin != slot:
			row.LeftOut = notChosen
		case row.LeftOut == "" && !row.Fits && (s.unused || !c.fits(t.need, slot, c.newStock(slot))):
			row.LeftOut = "even a new reel is too short"
		}
		t.rows = append(t.rows, row)
	}
}

func (t *table) open() bool {
	return slices.ContainsFunc(t.rows, func(r api.Candidate) bool { return r.LeftOut == "" })
}

func (t *table) whyClosed() string {
	var reasons []string
	for _, row := range t.rows {
		if row.LeftOut != notChosen {
			reasons = append(reasons, fmt.Sprintf("slot %s: %s", row.Slot, row.LeftOut))
		}
	}
	return fmt.Sprintf("No slot of %s can take the job (%s).", t.pool.filament(), strings.Join(reasons, "; "))
}

func (t *table) keepTo(printers []string) {
	for i, slot := range t.slots {
		if t.rows[i].LeftOut == "" && !slices.ContainsFunc(printers, slot.feeds) {
			t.rows[i].LeftOut = "its printer is too busy, cannot take the file, or lacks one of the job's filaments"
		}
	}
}

// score asks the pool's policy about the open rows.
func (c *Cell) score(t *table, planned plan) {
	floor := c.floor(t.pool)
	jobG := c.jobG(t.need, t.slots[0], nil)
	var open []int
	var reelsG []float64
	for i, slot := range t.slots {
		if t.rows[i].LeftOut == "" {
			// A policy knows one job weight, but density and purges differ by slot.
			// Shifting the reel by the difference makes it fit exactly when the guard says so.
			s := planned.stocks[slot.Name]
			shiftG := floor.NeedG(c.jobG(t.need, slot, s.reel)) - floor.NeedG(jobG)
			open, reelsG = append(open, i), append(reelsG, max(s.lowG-shiftG, 0))
		}
	}
	scores, p := make([]float64, len(open)), c.policyOf(t.pool)
	if !scoreSafely(p, jobG, reelsG, scores) {
		c.raise(api.Alarm{
			Key: "scores:" + t.pool.Name, Sticky: true,
			Text: fmt.Sprintf("The %s policy of pool %s failed on a job, so best-fit chose: train it again.", p.Name(), t.pool.Name),
		})
		p = rules.BestFit{Floor: floor}
		p.Score(jobG, reelsG, scores)
	}
	t.policy = p.Name()
	for i, row := range open {
		t.rows[row].Score = round(scores[i])
	}
}

func (c *Cell) policyOf(pool *Pool) policy.Policy {
	if p := c.policies[pool.Name].Policy; p != nil {
		return p
	}
	return rules.BestFit{Floor: c.floor(pool)}
}

// scoreSafely keeps a broken policy from taking running prints down with it.
func scoreSafely(p policy.Policy, jobG float64, reelsG, scores []float64) (ok bool) {
	defer func() { ok = recover() == nil && ok }()
	p.Score(jobG, reelsG, scores)
	return !slices.ContainsFunc(scores, func(s float64) bool { return !(math.Abs(s) < 1e15) })
}

func (c *Cell) pick(t *table, row int, planned plan) api.Pick {
	slot, fits := t.slots[row], t.rows[row].Fits
	reel := planned.stocks[slot.Name].reel
	if !fits {
		reel = nil
	}
	return api.Pick{
		Tool: t.need.Tool, Slot: slot.Name, Pool: slot.Pool, Grams: c.jobG(t.need, slot, reel),
		Swap: !fits, Policy: t.policy, Candidates: t.rows,
	}
}

// offer is one row from each of some tables.
type offer struct {
	rows          []int
	score, reelsG float64
}

// beats breaks ties as policy.Choose does, for the lighter reel.
func (o offer) beats(other offer) bool {
	return o.score < other.score || o.score == other.score && o.reelsG < other.reelsG
}

// cheapest gives each table a different tool of one printer, at the lowest
// total score. It keeps the best offer for each set of tools taken so far.
func cheapest(tables []table, printer string) (best offer, ok bool) {
	type partial struct {
		tools uint32
		offer
	}
	partials := []partial{{}}
	for i := range tables {
		var next []partial
		place := map[uint32]int{}
		for _, p := range partials {
			for row, slot := range tables[i].slots {
				candidate, tools := tables[i].rows[row], p.tools|1<<slot.Tool
				if candidate.LeftOut != "" || !slot.feeds(printer) || tools == p.tools {
					continue
				}
				o := offer{append(slices.Clip(p.rows), row), p.score + candidate.Score, p.reelsG + candidate.PlannedG}
				if at, seen := place[tools]; !seen {
					place[tools], next = len(next), append(next, partial{tools, o})
				} else if o.beats(next[at].offer) {
					next[at].offer = o
				}
			}
		}
		partials = next
	}
	for _, p := range partials {
		if !ok || p.beats(best) {
			best, ok = p.offer, true
		}
	}
	return best, ok
}
