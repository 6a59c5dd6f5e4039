package plan

// Schedule is what to start now, and a forecast for the rest of the queue.
type Schedule struct {
	// Steps are in order of start. Those for which Now is true are the starts to
	// make, at most one for each printer.
	Steps []Step
	// Idle lists the free printers that wait for a better reel.
	Idle []Idle
	// Unplaced lists the jobs that have no step, in the order of the queue.
	Unplaced []Unplaced
}

// Step is one job on one printer.
type Step struct {
	Job, Printer int
	StartH, EndH float64
	// Picks has one entry for each reel drawn on: need by need, and for each need
	// in the order of use. So a job with no colour change and no midway change
	// has one for each need.
	Picks []Pick
}

// Now reports whether the step is to start at once.
func (s Step) Now() bool { return s.StartH == 0 }

// Pick is one reel in one slot, for all or part of a need.
//
// New reels are numbered on from the snapshot's, in the order of the steps that
// open them. So a reel of len(Snapshot.Reels) or more is not open yet.
type Pick struct {
	// Need is the place in Job.Needs. Segment is 0 for the need itself, and i+1
	// for Need.Then[i].
	Need, Segment int
	// Midway marks the reel that takes over when the pick before it is used up.
	// That remnant is this pick's Displaced, and is thrown away. On a printer with
	// a run-out sensor, Grams may be zero: the reel then only stands by.
	Midway bool

	Slot, Reel int
	// New says that this pick opens the reel.
	New bool
	// Change says that a person must put the reel into the slot.
	Change bool
	// From is the other slot that the reel is taken out of, or None.
	From int
	// Rethread says that a person must thread the slot to the printer.
	Rethread bool

	// Displaced is the reel that must leave the slot first, or None. It goes to
	// the shelf, unless ThrowAway is set.
	Displaced int
	ThrowAway bool
	// Discard is the reel that is thrown away to keep the pool within its limit,
	// or None. It may be the displaced reel, a shelved one or, unless NoMoves is
	// set, one in an idle slot.
	Discard int
	// WasteG is what the reels that are thrown away hold.
	WasteG float64

	// Grams is what the job draws from the reel, and LeftG what then remains.
	Grams, LeftG float64
	Reason       Reason
}

// Reason is why a pick was made.
type Reason uint8

// The reasons for a pick. Where several hold, the first is given.
const (
	Pinned        Reason = iota + 1 // the job names the slot
	Rushed                          // the job goes first
	PolicysChoice                   // the pool's policy chose the reel
	FinishesReel                    // what is left is too little to keep
	WouldBeLate                     // waste is accepted, as the job cannot wait
	NewReel                         // a new reel is opened
	FromShelf                       // an open reel is fetched, from the shelf or Pick.From
	OnlyChoice                      // no other open reel fits
	AlreadyLoaded                   // the reel is in the slot
)

// Idle is a free printer that is left to wait.
type Idle struct {
	Printer int
	// UntilH is when to plan again at the latest.
	UntilH float64
}

// Unplaced is a job that has no step.
type Unplaced struct {
	Job int
	Why Obstacle
	// Need is the place in Job.Needs that cannot be met, or None.
	Need int
}

// Obstacle is why a job has no step.
type Obstacle uint8

// The obstacles.
const (
	NoPrinter  Obstacle = iota + 1 // no printer that suits it is in use
	NoSlot                         // no such printer has a slot in use for each need
	TooHeavy                       // no open reel fits, and neither would a new one
	NoReel                         // no open reel fits, and no new one can be had
	StockWaits                     // a stock job would cost a reel that is still of use
)
