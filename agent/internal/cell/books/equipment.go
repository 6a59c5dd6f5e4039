package books

import "github.com/lastgram/lastgram/agent/api"

// Slot is what a slot or a station holds, and what has been asked of it.
type Slot struct {
	Reel     int
	Threaded string // printer
	Swap     Swap
	// Seq is that of the last event that changed its reel or its threading.
	Seq uint64
	// LastPool is that of the last reel that it held. It is empty if there was none.
	LastPool string
	// Ask means that an entry about it was wrong or the books were restored, so that its next reel is not taken on trust.
	Ask      bool
	OutOfUse bool
	ScaleOff bool
	// ForFault means that ScaleOff lasts only until the scale works again.
	ForFault bool
}

// Swap is a request to change a slot's reel. It stands while Job is set.
type Swap struct {
	Job     int
	Seq     uint64
	Pool    string
	Load    int // the reel to load, or 0 for a new one
	Keep    bool
	Discard int
}

// ForNewReel reports whether the request stands, and is for a new reel.
func (s Swap) ForNewReel() bool { return s.Job != 0 && s.Load == 0 }

// Printer is what has been recorded of a printer.
type Printer struct {
	Bed Bed
	// BedSeq is that of the last event that changed its bed.
	BedSeq   uint64
	OutOfUse bool
	// Foreign holds the identities of the last prints that others started on it.
	Foreign []string
}

// Bed is the state of a printer's bed. It is empty for a printer that has never printed.
type Bed string

// The states of a bed.
const (
	BedClear   Bed = "clear"
	BedUsed    Bed = "used"
	BedBlocked Bed = "blocked" // needs a person even on a printer that clears its own
)

// Pool is what has been recorded of a pool.
type Pool struct {
	Setup              api.PoolSetup
	PolicyID, Rejected string
	WasteG             float64
	// Spec is set if a person has added or edited the pool. Over is the config's
	// entry that it was edited from, so that a later change to the config wins.
	Spec *api.FilamentSpec
	Over string
	// Learned are the filaments that people have matched to it for good.
	Learned []api.Wanted
	Sealed  *int
	// Emptied is its last discarded reel, while that one's spool may still be weighed.
	Emptied int
}

// Alarm is something wrong that a person should know.
type Alarm struct {
	Key    string
	Text   string
	Sticky bool   // it stays until it is dismissed
	Blocks string // a printer that starts no job meanwhile
}

// Totals are the sums of all events. What remains is the sum of the reels.
type Totals struct {
	Jobs, FailedJobs, Swaps, Changes int
	LoadedG, UsedG, FailedG, WasteG  float64
	CorrectionsG, GoneG              float64
}
