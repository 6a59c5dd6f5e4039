package api

import "time"

// Verb names an operator's action.
type Verb string

// The verbs, with the fields of Action that each takes.
const (
	DoBedClear   Verb = "bed_clear"   // Printer
	DoBedBlocked Verb = "bed_blocked" // Printer (takes the confirmation back)
	DoThreaded   Verb = "threaded"    // Slot, Printer (if it can feed several)

	DoOverrule Verb = "overrule" // Job, and Slots (one for each tool) or Printer; Force
	DoCancel   Verb = "cancel"   // Job
	DoHold     Verb = "hold"     // Job
	DoRelease  Verb = "release"  // Job
	DoRetry    Verb = "retry"    // Job (one that has ended, printed again from the start; a failed one goes first)
	DoMove     Verb = "move"     // Job, To
	DoOptions  Verb = "options"  // Job, Options (which replace the job's)
	DoMatch    Verb = "match"    // Job, Pool, Wanted (else the first filament without a pool), Remember
	DoSettle   Verb = "settle"   // Job (whose ending nobody saw), Answer (an Ending)
	DoBadPart  Verb = "bad_part" // Job (a finished one, whose filament then counts as failed)

	DoPause  Verb = "pause"  // Printer
	DoResume Verb = "resume" // Printer
	DoStop   Verb = "stop"   // Printer (emergency stop)
	DoAnswer Verb = "answer" // Printer, Answer (to its question)

	DoIdentify Verb = "identify" // Slot (or a station), As; Reel with AsReel; else Pool and Label
	// DoLoad takes Slot, and Grams or Reel unless the reel is new; Pool and Label.
	// On a scale, a slot's or a station's, it takes only Reel: the label that was
	// scanned, which the cell sets against the weight.
	DoLoad     Verb = "load"
	DoAddReel  Verb = "add_reel" // Pool, Grams unless the reel is new, Label (straight to the shelf)
	DoWeigh    Verb = "weigh"    // Slot (without a scale) or Reel (on the shelf), Grams
	DoRemove   Verb = "remove"   // Slot (without a scale)
	DoKeep     Verb = "keep"     // Reel
	DoDiscard  Verb = "discard"  // Reel (on the shelf)
	DoGone     Verb = "gone"     // Reel (it leaves the books, and is not waste)
	DoDried    Verb = "dried"    // Reel
	DoName     Verb = "name"     // Reel or Slot, Label (empty fields stay as they are), Pool, Grams (where no scale has weighed it)
	DoSpoolman Verb = "spoolman" // Slot (or a station, or none for the shelf), Spool (a Spoolman id, or the text of its label)
	DoUndo     Verb = "undo"     // Entry (else the latest)

	DoFilament       Verb = "filament"        // Filament; Pool to edit one; Job to print that job from it
	DoRemoveFilament Verb = "remove_filament" // Pool (one that was added, and has no reels)
	DoSealed         Verb = "sealed"          // Pool, Count (unopened reels in stock; none to stop counting)

	DoOutOfUse  Verb = "out_of_use" // Printer or Slot
	DoBackInUse Verb = "in_use"     // Printer or Slot
	DoScaleOff  Verb = "scale_off"  // Slot (it goes on from entered weights)
	DoScaleOn   Verb = "scale_on"   // Slot

	DoDismiss    Verb = "dismiss"           // Alarm, Job (a failed one), or Pool (the request for an empty spool)
	DoTestNotify Verb = "test_notification" // nothing
)

// Identity is an answer to "what is on this scale?".
type Identity string

// The answers.
const (
	AsNew   Identity = "new"
	AsPart  Identity = "part-used"
	AsSame  Identity = "same"
	AsReel  Identity = "reel" // one that the cell knows
	AsSpool Identity = "empty-spool"
)

// Action is the body of POST /api/v1/actions.
type Action struct {
	Do      Verb     `json:"do"`
	Job     int      `json:"job,omitzero"`
	Printer string   `json:"printer,omitzero"`
	Slot    string   `json:"slot,omitzero"`
	Slots   []string `json:"slots,omitzero"`
	Reel    int      `json:"reel,omitzero"`
	As      Identity `json:"as,omitzero"`
	Grams   *float64 `json:"grams,omitzero"`
	Label   Label    `json:"label,omitzero"`
	Spool   string   `json:"spool,omitzero"`
	Answer  string   `json:"answer,omitzero"`
	Alarm   string   `json:"alarm,omitzero"`

	// Prompt is the ID of the prompt that this answers. The action is refused
	// once that prompt has gone. Without it, the action is taken as it stands.
	Prompt string `json:"prompt,omitzero"`

	Pool     string        `json:"pool,omitzero"`
	Entry    uint64        `json:"entry,omitzero"`
	To       Move          `json:"to,omitzero"`
	Options  *JobOptions   `json:"options,omitzero"`
	Filament *FilamentSpec `json:"filament,omitzero"`
	Wanted   *Wanted       `json:"wanted,omitzero"`
	Count    *int          `json:"count,omitzero"`
	// Force prints a job on a printer that its file does not suit.
	Force bool `json:"force,omitzero"`
	// Remember sends later files that ask for the same filament to the same pool.
	Remember bool `json:"remember,omitzero"`
}

// Move is a way to move a job in the queue.
type Move string

// The moves.
const (
	MoveUp     Move = "up"
	MoveDown   Move = "down"
	MoveTop    Move = "top"
	MoveBottom Move = "bottom"
)

// The answers of DoSettle.
const (
	EndingFinished     = "finished"
	EndingFailed       = "failed"
	EndingNeverStarted = "never-started"
)

// Submission is what a person says about a file when sending it.
type Submission struct {
	Name string
	// Material and Colour overrule the file's: one value for all tools, or a
	// comma-separated list with one for each.
	Material, Colour string
	Plate            int
	Hold             bool
	// Copies is how many jobs to make of the file. 0 means one.
	Copies int
	JobOptions
}

// JobOptions say how a job is queued.
type JobOptions struct {
	// Rush puts the job before all that are not rushed.
	Rush bool `json:"rush,omitzero"`
	// Stock prints the job only to finish a reel, or to fill an idle printer.
	Stock bool `json:"stock,omitzero"`
	// Midway lets the job finish one reel and go on with another. The join can show.
	Midway bool `json:"midway,omitzero"`
	// Due is when the job should be done.
	Due time.Time `json:"due,omitzero"`
}

// RefusalError is a request that was understood and declined. Its text is one
// sentence for the person who asked.
type RefusalError string

func (e RefusalError) Error() string { return string(e) }
