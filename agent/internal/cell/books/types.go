package books

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// Job is an order and what has become of it.
type Job struct {
	ID    int
	Order *api.Order // as it was submitted; it never changes
	State api.JobState
	// Reason is the sentence of the job's latest event, unless Restored is set.
	Reason            string
	Restored          bool
	Printer           string
	Picks             []Pick // one for each need, in order
	Pinned, Rechecked bool
}

// Pick is the slot chosen for one tool.
type Pick struct {
	Tool       int
	Slot, Pool string
	Grams      float64
	Swap       bool // the slot needs a new reel first
	Policy     string
	Candidates []api.Candidate // as the event recorded them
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

// Reel is filament on a spool, in a slot or on the shelf.
type Reel struct {
	ID    int
	Pool  string
	Slot  string // on the shelf, its last one
	Shelf bool
	Fate  api.Fate
	Label Label
	Weight
	LoadedG   float64
	New       bool // it was full when loaded
	Jobs      int
	Unweighed *Unweighed
}

// Ref names the reel in a reason.
func (r *Reel) Ref() reason.Reel { return reason.Reel{ID: r.ID, Name: r.Label.Name} }

// Event returns an event about the reel, with its slot and pool.
func (r *Reel) Event(kind api.EventType) api.Event {
	return api.Event{Type: kind, Slot: r.Slot, Pool: r.Pool, Reel: r.ID}
}

// Weight is what is known of a reel's filament.
type Weight struct {
	Grams       float64
	ErrorG      float64 // bound from the scale, or from counting
	SpoolG      float64
	SpoolErrorG float64
	GrossG      float64 // what a scale should read
	Source      api.WeightSource
}

// Label is what people have said about a reel. Empty and zero mean that they have not.
type Label struct {
	Name     string
	Material string
	Colour   string
	Density  float64 // g/cm³
	SpoolG   float64
	Spoolman int // spool id
	ReelG    float64
	Place    string
}

// Unweighed is the printing that no scale has yet confirmed.
type Unweighed struct {
	Job       int
	Printer   string
	ExtrudedG float64
	// UpToG may have been used as well: nobody saw the print end.
	UpToG float64
}

// Spool is a type of empty spool.
type Spool struct {
	Name    string
	Grams   float64
	ErrorG  float64
	Samples int
	Weighed bool // weighed empty, not inferred from new reels
}

// Alarm is something wrong that a person should know.
type Alarm struct {
	Key    string
	Text   string
	Sticky bool   // it stays until it is dismissed
	Blocks string // a printer that starts no job meanwhile
}

// Slot is what a slot holds, and what has been asked of it.
type Slot struct {
	Reel     int
	Threaded string // printer
	SwapFor  int    // job
	EverUsed bool
}

// Pool is what has been recorded of a pool.
type Pool struct {
	Setup              api.PoolSetup
	PolicyID, Rejected string
	WasteG             float64
}

// Bed is the state of a printer's bed. It is empty for a printer that has never printed.
type Bed string

// The states of a bed.
const (
	BedClear  Bed = "clear"
	BedUsed   Bed = "used"
	BedFailed Bed = "failed" // needs a person even on a printer that clears its own
)

// Totals are the sums of all events. What remains is the sum of the reels.
type Totals struct {
	Jobs, FailedJobs, Swaps                       int
	LoadedG, UsedG, FailedG, WasteG, CorrectionsG float64
}
