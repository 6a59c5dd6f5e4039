// Package sample makes up a cell's ledger for tests, of any length and quickly.
// Its events have the types, sizes and proportions of a real cell's.
package sample

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

// Pool is a cell's one pool, which has slots 1 and 2 on printer p1.
const Pool = "white"

// PricePerKg is the pool's price.
const PricePerKg = 20

// WaitS is how long each job waits.
const WaitS = 1800

const reelG = 1000

// Cell is a ledger without end. Set its fields before the first call of Next.
type Cell struct {
	Name, Ledger string
	// Clock is the time of the next job, and moves on by JobEvery.
	Clock    time.Time
	JobEvery time.Duration
	Policy   policy.Policy

	floor      policy.Floor
	random     *rand.Rand
	seq        uint64
	jobs, last int // the last job's number, and the last reel's
	reels      [2]int
	reelsG     [2]float64
	pending    []api.Event
}

// New returns a cell that prints by best-fit, six jobs a day.
func New(name string, seed uint64, from time.Time) *Cell {
	floor, _ := policy.FloorNamed("good") // it is built in
	return &Cell{
		Name: name, Ledger: fmt.Sprintf("%016x", seed), Clock: from, JobEvery: 4 * time.Hour,
		Policy: rules.BestFit{Floor: floor}, floor: floor, random: rand.New(rand.NewPCG(seed, 1)),
	}
}

// Next returns the next event.
func (c *Cell) Next() api.Event {
	if len(c.pending) == 0 {
		c.job()
	}
	e := c.pending[0]
	c.pending = c.pending[1:]
	return e
}

// Take returns n more events.
func (c *Cell) Take(n int) []api.Event {
	events := make([]api.Event, n)
	for i := range events {
		events[i] = c.Next()
	}
	return events
}

// Rest returns the events that complete the present job.
func (c *Cell) Rest() []api.Event { return c.Take(len(c.pending)) }

// JSON is an event as it is sent.
func JSON(e api.Event) []byte {
	data, _ := json.Marshal(&e) // no weight here is infinite
	return data
}

func (c *Cell) emit(e api.Event) {
	c.seq++
	e.V, e.Cell, e.Ledger, e.Seq, e.Time = api.EventVersion, c.Name, c.Ledger, c.seq, c.Clock.UTC().Truncate(time.Millisecond)
	c.pending = append(c.pending, e)
}

func round(grams float64) float64 { return math.Round(1000*grams) / 1000 }

func slotName(slot int) string { return strconv.Itoa(slot + 1) }

func (c *Cell) reelEvent(kind api.EventType, slot int, e api.Event) {
	e.Type, e.Slot, e.Pool, e.Reel = kind, slotName(slot), Pool, c.reels[slot]
	if kind == api.ReelLoaded || kind == api.ReelWeighed {
		e.Weight = &api.Weight{Grams: c.reelsG[slot], SpoolG: 200, GrossG: round(200 + c.reelsG[slot])}
	}
	c.emit(e)
}

func (c *Cell) load(slot int) {
	c.last++
	c.reels[slot], c.reelsG[slot] = c.last, round(reelG+c.floor.FillSDG*c.random.NormFloat64())
	c.reelEvent(api.ReelLoaded, slot, api.Event{New: true})
}

func (c *Cell) job() {
	if c.seq == 0 {
		c.emit(api.Event{Type: api.PoolConfigured, Pool: Pool, Setup: &api.PoolSetup{
			Material: "PLA", Colour: "white", DiameterMM: 1.75, ReelG: reelG, Slots: len(c.reels),
			Floor: c.floor.Name, Margin: c.floor.Margin, ReserveG: c.floor.ReserveG, PricePerKg: PricePerKg,
		}})
		c.load(0)
		c.load(1)
	}
	c.jobs++
	jobG, scores := round(40+260*c.random.Float64()), make([]float64, len(c.reels))
	slot := policy.Choose(c.Policy, jobG, c.reelsG[:], scores)
	pick := api.Pick{Slot: slotName(slot), Pool: Pool, Grams: jobG, Swap: !c.floor.Fits(c.reelsG[slot], jobG), Policy: c.Policy.Name()}
	for i, grams := range c.reelsG {
		pick.Candidates = append(pick.Candidates, api.Candidate{Slot: slotName(i), PlannedG: grams, Fits: c.floor.Fits(grams, jobG), Score: round(scores[i])})
	}
	c.emit(api.Event{Type: api.JobSubmitted, Job: c.jobs, Order: &api.Order{
		Name: fmt.Sprintf("part-%d.gcode", c.jobs), File: fmt.Sprintf("%016x.gcode", c.random.Uint64()), SHA256: fmt.Sprintf("%064x", c.random.Uint64()),
		Seconds: 60 * jobG, Commands: 50_000, Needs: []api.Need{{MM: round(335 * jobG), Material: "PLA", Colour: "white", DiameterMM: 1.75}},
	}})
	c.emit(api.Event{Type: api.JobAssigned, Job: c.jobs, Printer: "p1", Picks: []api.Pick{pick}})
	changes := 0
	if pick.Swap {
		changes++
		c.reelEvent(api.SwapRequested, slot, api.Event{Job: c.jobs})
		c.reelEvent(api.ReelRemoved, slot, api.Event{})
		c.reelEvent(api.ReelDiscarded, slot, api.Event{WasteG: new(c.reelsG[slot])})
		c.load(slot)
	}
	uses := []api.Use{{Slot: pick.Slot, Pool: Pool, Reel: c.reels[slot], Grams: jobG}}
	c.emit(api.Event{Type: api.BedCleared, Printer: "p1"})
	c.emit(api.Event{Type: api.JobStarted, Job: c.jobs, Printer: "p1", Uses: uses, WaitedS: WaitS, Changes: changes})
	end := api.Event{Type: api.JobFinished, Job: c.jobs, Printer: "p1", Uses: slices.Clone(uses)}
	if c.random.IntN(25) == 0 {
		end.Type, end.Reason, end.Uses[0].Grams = api.JobFailed, "The print came off the bed.", round(jobG*c.random.Float64())
	}
	c.emit(end)
	c.reelsG[slot] = round(c.reelsG[slot] - end.Uses[0].Grams)
	c.reelEvent(api.ReelWeighed, slot, api.Event{Job: c.jobs, Check: &api.Check{PredictedG: jobG, MeasuredG: end.Uses[0].Grams}})
	c.Clock = c.Clock.Add(c.JobEvery)
}

// Totals adds up events, as a check on whatever else does.
func Totals(events []api.Event) (t api.Totals) {
	for _, e := range events {
		usedG := 0.0
		for _, use := range e.Uses {
			usedG += use.Grams
		}
		switch e.Type {
		case api.JobFinished:
			t.Jobs, t.UsedG = t.Jobs+1, round(t.UsedG+usedG)
		case api.JobFailed:
			t.FailedJobs, t.FailedG = t.FailedJobs+1, round(t.FailedG+usedG)
		case api.ReelWeighed:
			t.FailedG = round(t.FailedG + usedG)
		case api.ReelDiscarded:
			t.Swaps, t.WasteG = t.Swaps+1, round(t.WasteG+*e.WasteG)
		}
	}
	return t
}
