// Package outlook chooses among a few possible starts by the orders that may come next.
//
// A plan for the present queue cannot see that one start keeps a job or a reel
// free for an order that has yet to arrive. So each start is tried against the same
// sampled orders: its plan is followed until the order comes, and then made again.
//
// That takes hundreds of plans, so the shop here is a plain one: a printer holds
// one reel, any printer takes any job, and a job draws on one reel. Results are
// the same on every processor.
package outlook

import "github.com/lastgram/lastgram/policy/internal/worth"

// Limits of a Question.
const (
	MostJobs     = 14
	MostPools    = 16
	MostPrinters = 16
	MostReels    = 64
)

// None stands where there is no job, reel or printer to name.
const None = -1

// Question is a shop, its queue, and the starts to choose among.
type Question struct {
	Pools []Pool
	// LoadG has, for each reel, the cost of bringing it to a printer.
	LoadG []float64
	// Jobs are those that wait, oldest first.
	Jobs []Job
	// FairH is when each printer would be free if they all went in turn.
	FairH []float64
	// Traffic says how often orders come, and how large they are.
	Traffic              *worth.Traffic
	WaitGPerH, IdleGPerH float64
	Options              []Option
	// ReachG is how much more than the best an option's plan may cost, and still be tried.
	ReachG float64
	// Work bounds the effort, in units of one priced step.
	Work int
}

// Pool is the reels from First up to End.
type Pool struct {
	First, End int
	// Model has a network for that many reels.
	Model *worth.Model
	Rank  int
	// NewReelG is the usable filament on a new reel.
	NewReelG     float64
	LongestWaitH float64
	// Expected are the jobs that may come, each with its share of all pools' jobs.
	Expected []ExpectedJob
}

// Job is one print.
type Job struct {
	Pool int
	// Grams are drawn from a reel that has at least NeedG usable.
	Grams, NeedG    float64
	Hours, StartByH float64
}

// ExpectedJob is a job that may come.
type ExpectedJob struct {
	Job
	Share float64
}

// Option is one thing to do now.
type Option struct {
	// Job is the one that it starts, or None if it waits until After.ClockH.
	Job   int
	PaidG float64
	After State
}

// State is the printers and reels at some point of a plan.
type State struct {
	Printers []Printer
	Reels    []Reel
	// ClockH is the time before which nothing more starts.
	ClockH float64
	// valuesG has what each pool's network adds to its reels' own values.
	valuesG []float64
}

// Printer holds one reel or None.
type Printer struct {
	FreeH float64
	Reel  int
}

// Reel is on a printer, or on None.
type Reel struct {
	// UsableG is what it holds beyond what the guard keeps back, and Variance that
	// of its next reading.
	UsableG, Variance float64
	valueG            float64
	row               int32
	Printer           int8
	Phase             worth.Phase
	// readings picks the error of its next one, which is then the same under every option.
	readings uint8
}

func (st *State) copyFrom(from *State) {
	st.Printers = append(st.Printers[:0], from.Printers...)
	st.Reels = append(st.Reels[:0], from.Reels...)
	st.valuesG = append(st.valuesG[:0], from.valuesG...)
	st.ClockH = from.ClockH
}
