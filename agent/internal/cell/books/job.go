package books

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// Job is an order and what has become of it.
type Job struct {
	ID    int
	Order *api.Order // as it was submitted; it never changes
	State api.JobState
	// Seq is that of the latest event about it.
	Seq uint64
	// Reason is the sentence of its latest event, unless Restored is set.
	Reason   string
	Restored bool

	Options api.JobOptions
	Batch   int
	Foreign bool
	// Matches are the pools that a person has chosen for its filaments.
	Matches []Match
	// Moved means that a person has put it ahead of others, so it is not to be passed over.
	Moved bool
	// PassedS is the printing time of the later jobs that have started before it.
	PassedS float64

	// Printer and Picks are its last recorded choice.
	Printer           string
	Picks             []Pick
	Pinned, Rechecked bool
	Forced            bool // onto a printer that its file does not suit
	// Asked is when a person was last asked to change a reel for it, and Begun is set once they have begun.
	Asked time.Time
	Begun bool

	Submitted, Started, Ended time.Time
	Attempt                   string
	// Earlier is what it took from reels that have been changed during the print.
	Earlier []api.Use
	// Unseen is set once its print is over without a known ending.
	Unseen *Unseen
	// Ending is the Seq of its job_finished, and Uses are what that booked.
	Ending uint64
	Uses   []api.Use
	Bad    bool
}

// Match is a person's choice of pool for what a file asks for.
type Match struct {
	Wanted api.Wanted
	Pool   string
}

// Unseen is what is known of a print whose ending is not yet settled.
type Unseen struct {
	Uses []api.Use // the least that it took
	// Finished means that only its use is unknown.
	Finished   bool
	InSpoolman bool
}

// Pick is the slot chosen for one tool.
type Pick struct {
	Tool       int
	Slot, Pool string
	Reel       int // 0 for a new one
	Grams      float64
	Swap       bool // the slot needs another reel first
	Policy     string
	Then       []api.NextReel
	Candidates []api.Candidate // as the event recorded them

	// Segment counts the reels of Then whose turn has come.
	Segment int
	// BookedMM and BookedG are what has been taken off earlier reels.
	BookedMM, BookedG float64
	// Open means that the print has let go of the slot, so that its reel can be changed.
	Open bool
}

// Next is the reel that follows the one in use, or nil.
func (p *Pick) Next() *api.NextReel {
	if p.Segment < len(p.Then) {
		return &p.Then[p.Segment]
	}
	return nil
}

// RestG is what the pick has yet to take until its next colour change, or its end.
// What the reel in use has given so far is still in it.
func (p *Pick) RestG() float64 {
	restG := p.Grams - p.BookedG
	later := false
	for _, next := range p.Then[p.Segment:] {
		later = later || !next.Midway
		if later {
			restG -= next.Grams
		}
	}
	return max(0, restG)
}

// PickIn returns the job's pick for a slot, or nil.
func (j *Job) PickIn(slot string) *Pick {
	for i := range j.Picks {
		if j.Picks[i].Slot == slot {
			return &j.Picks[i]
		}
	}
	return nil
}

// unassign forgets the job's choice.
func (j *Job) unassign(state api.JobState, why string) {
	j.State, j.Reason = state, why
	j.Printer, j.Picks = "", nil
	j.Pinned, j.Forced = false, false
	j.Rechecked, j.Restored = false, false
	j.Asked, j.Begun = time.Time{}, false
}
