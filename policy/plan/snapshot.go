// Package plan chooses job, printer and reel together, for the least waste and
// the fewest reel changes that keep every printer busy.
//
// A Planner turns a Snapshot of a shop into a Schedule. It reads no clock and
// keeps nothing between calls, so one snapshot gives one schedule on every
// processor. Things are named by their place in the snapshot's lists, and times
// are hours from now.
package plan

import "github.com/lastgram/lastgram/policy"

// None stands where there is no reel, slot or printer to name.
const None = -1

// Snapshot is a shop at one moment. A planner does not change it.
type Snapshot struct {
	Printers []Printer
	Slots    []Slot
	Reels    []Reel
	Pools    []Pool
	// Jobs are those that wait, in the order of the queue.
	Jobs []Job

	// ChangeG is the grams of waste that one reel change is worth.
	ChangeG float64
	// StrictOrder starts jobs in the order of the queue, rush jobs first. A job
	// that cannot be placed holds up no other.
	StrictOrder bool
	// NoMoves forbids taking a reel out of one slot for the sake of another.
	NoMoves bool
	// Away is the present or next time with nobody there to change a reel.
	Away Absence
	// Quick plans for the queue alone. Otherwise a trained Worth may also have each
	// start tried against the orders that may come next, which saves a percent or two
	// and takes several times as long. It never does so while Away is set.
	Quick bool
}

// Absence is a time with nobody in the shop. The zero value is no absence.
type Absence struct {
	FromH, UntilH float64
}

// Printer is a machine that prints one job at a time.
type Printer struct {
	// FreeInH is when it can start its next job. Zero is now.
	FreeInH float64
	// IdleH is how long it has already been left idle on purpose, which counts
	// against a pool's LongestWaitH.
	IdleH    float64
	OutOfUse bool
	// RunoutSensor lets a job that changes reels midway use all of the first.
	RunoutSensor bool
}

// Slot is a place for one reel.
type Slot struct {
	// Printers are those that it can feed: one if it is direct, and several if it
	// is threaded by hand.
	Printers []int
	// Tool is the printer's tool that it feeds. Slots may share a tool.
	Tool int
	// ThreadedTo is the printer that it feeds now, or None. It counts only for a
	// slot that has several printers or shares its tool.
	ThreadedTo int
	// Pools are those that it accepts. Nil accepts any. A reel of another pool may
	// sit in it, but prints from it only after a colour change.
	Pools []int
	// Reel is the reel in it, or None.
	Reel int
	// FreeInH is when the job that draws on it ends.
	FreeInH float64
	// OutOfUse also puts its reel out of use.
	OutOfUse bool
}

// Reel is an open reel. One that no slot names is on the shelf.
type Reel struct {
	Pool int
	// Grams is the usable filament, after the job that it is printing. SDG is the
	// standard deviation of that, for the guard.
	Grams, SDG float64
	// FreeInH is for a shelved reel that a running job will still need. A loaded
	// reel is also busy for as long as its slot.
	FreeInH float64
}

// Pool is the reels of one filament.
type Pool struct {
	Guard policy.Guard
	// NewReelG is the usable filament on a new reel, and NewReelSDG its standard
	// deviation for the guard.
	NewReelG, NewReelSDG float64
	// NoNewReels says that no unopened reel can be had.
	NoNewReels bool
	// MostOpen limits the open reels, loaded or shelved. At the limit, a new reel
	// takes the place of one that is too short for the job, and a job waits if all
	// are printing. Under or over it, none is opened while an open one fits and is
	// free as soon. Zero allows two more than the slots that accept the pool.
	MostOpen int
	// LongestWaitH is how long a printer may idle so that a job of this pool gets
	// a better reel. Zero never idles.
	LongestWaitH float64
	// Policy, if set, chooses among the reels on which a job could start soonest.
	// It is offered at most MostOpen of them.
	Policy policy.Policy
	// Worth judges the reels that a plan leaves. Without one, the planner goes by
	// the sizes of the jobs in the queue.
	Worth *Worth
	// Share is the pool's share of all jobs, if that is known. A trained Worth
	// uses it to judge how much the pool gains by staying loaded.
	Share float64
}

// Job is one print that waits.
type Job struct {
	// Needs has one entry for each tool. Each gets a different tool of one printer.
	Needs []Need
	Hours float64
	// Printers are those that suit it. Nil allows any, and an empty list none.
	Printers []int
	// StartByH is its latest start: see FairStarts. It is negative once that has
	// passed, and may be infinite.
	StartByH float64
	// Rush starts it before every job that is not rushed.
	Rush bool
	// Stock prints it only to finish a reel or on a printer that would idle, and
	// never at the cost of a reel that is still of use. It is never late.
	Stock bool
	// MayChangeMidway lets it finish a remnant and go on with another reel.
	MayChangeMidway bool
	// Last is its last forecast, which stays unless a change is worth something.
	Last *Forecast
}

// Need is what one tool draws.
type Need struct {
	Pool  int
	Grams float64
	// Then are the further segments, after colour changes. Their reels are loaded
	// in turn into the same slot.
	Then []Segment
	// Slots pins the need to one of these slots. Nil allows any.
	Slots []int
}

// Segment is what a tool draws between two colour changes.
type Segment struct {
	Pool  int
	Grams float64
}

// Forecast is where an earlier schedule put a job, by this snapshot's lists.
type Forecast struct {
	Printer int
	// Slots and Reels have one entry for each need. A reel that is not in the
	// snapshot, such as a new one, is None.
	Slots, Reels []int
	// Next says that the job was to be the printer's next.
	Next bool
}
