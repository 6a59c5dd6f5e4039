// Package api holds the JSON that a cell speaks: the events of its ledger, its
// state, and the actions that an operator can take. Weights are grams.
package api

import "time"

// EventVersion is the version of the Event format.
const EventVersion = 1

// EventType says what happened. Readers should skip types that they do not know.
type EventType string

// The event types, with the fields that each sets.
const (
	PoolConfigured EventType = "pool_configured" // Pool, Setup
	PoolRenamed    EventType = "pool_renamed"    // Pool, From; its reels and totals follow
	PolicyChanged  EventType = "policy_changed"  // Pool, Policy, PolicyID, Reason
	PolicyKept     EventType = "policy_kept"     // Pool, Policy, PolicyID (the one turned down), Reason

	FilamentSet     EventType = "filament_set"     // Pool, Spec; a person has added or edited it
	FilamentRemoved EventType = "filament_removed" // Pool
	AliasLearned    EventType = "alias_learned"    // Pool, Wanted
	SealedCounted   EventType = "sealed_counted"   // Pool, Count

	JobSubmitted EventType = "job_submitted" // Job, Order, Options, Batch, Retries, Foreign
	JobRefused   EventType = "job_refused"   // Job, Order, Reason
	JobHeld      EventType = "job_held"      // Job
	JobReleased  EventType = "job_released"  // Job
	JobMoved     EventType = "job_moved"     // Job, To
	JobChanged   EventType = "job_changed"   // Job, Options
	JobMatched   EventType = "job_matched"   // Job, Wanted, Pool
	JobWaiting   EventType = "job_waiting"   // Job, Reason
	// JobAssigned comes when a job is first planned, and again before its start if the choice has changed.
	JobAssigned  EventType = "job_assigned"   // Job, Printer, Picks, Reason, Pinned, Forced, Rechecked
	JobStarted   EventType = "job_started"    // Job, Printer, Uses (planned), Attempt, Foreign, WaitedS, Changes, InSpoolman
	JobFinished  EventType = "job_finished"   // Job, Printer, Uses, InSpoolman
	JobFailed    EventType = "job_failed"     // Job, Printer, Uses, Reason, Cancelled, Interrupted, InSpoolman
	JobCancelled EventType = "job_cancelled"  // Job; it never started
	JobDismissed EventType = "job_dismissed"  // Job; it failed, and is not printed again
	JobMarkedBad EventType = "job_marked_bad" // Job, Uses, Undoes (its job_finished): those grams were failed, not used

	// JobEndedUnseen says that a print is over. A job_finished or job_failed follows
	// once a scale or a person has settled how it went, and repeats the Uses.
	JobEndedUnseen EventType = "job_ended_unseen" // Job, Printer, Uses (the least), Reason ("finished" if that much is known)

	// SlotOpened stops a print's use of a slot's reel, so that it can be changed. Its
	// Uses come again in the job's ending, marked Earlier: count them there.
	SlotOpened EventType = "slot_opened" // Job, Printer, Slot, Uses, Segment
	SlotClosed EventType = "slot_closed" // Job, Printer, Slot, Pool, Reel, Changes: the print goes on

	BedCleared    EventType = "bed_cleared"    // Printer
	BedBlocked    EventType = "bed_blocked"    // Printer, Reason; a person must confirm it
	SlotThreaded  EventType = "slot_threaded"  // Slot, Printer
	SwapRequested EventType = "swap_requested" // Slot, Pool, Reel, Job, Swap
	SwapWithdrawn EventType = "swap_withdrawn" // Slot
	OutOfUse      EventType = "out_of_use"     // Printer or Slot
	BackInUse     EventType = "in_use"         // Printer or Slot
	ScaleOff      EventType = "scale_off"      // Slot, Reason if it lasts only until the scale works again
	ScaleOn       EventType = "scale_on"       // Slot

	ReelLoaded    EventType = "reel_loaded"    // Slot (none for the shelf), Pool, Reel, Weight, New, Filament
	ReelWeighed   EventType = "reel_weighed"   // Slot, Pool, Reel, Weight, CorrectionG; after a print, Job and Check, and Uses if it was interrupted
	ReelDoubted   EventType = "reel_doubted"   // Reel; it must be weighed before it prints
	ReelRanOut    EventType = "reel_ran_out"   // Slot, Pool, Reel, Weight, CorrectionG
	ReelRemoved   EventType = "reel_removed"   // Slot, Pool, Reel
	ReelReturned  EventType = "reel_returned"  // Slot, Pool, Reel
	ReelKept      EventType = "reel_kept"      // Reel
	ReelDried     EventType = "reel_dried"     // Reel
	ReelNamed     EventType = "reel_named"     // Reel, Label, Filament
	ReelRegrouped EventType = "reel_regrouped" // Reel, Pool (none if no pool has its filament), From
	ReelDiscarded EventType = "reel_discarded" // Slot, Pool, Reel, Label, WasteG, CorrectionG
	ReelGone      EventType = "reel_gone"      // Pool, Reel, Label, GoneG, CorrectionG (which holds it)
	// ReelRestored takes back a reel_discarded or a reel_gone, and repeats its figure.
	ReelRestored EventType = "reel_restored" // Undoes, Pool, Reel, Label, WasteG or GoneG, CorrectionG
	// ReelUnloaded takes back a reel_loaded: there was no such reel.
	ReelUnloaded EventType = "reel_unloaded" // Undoes, Slot, Pool, Reel, Label, Weight (as it was loaded), CorrectionG
	SpoolLearned EventType = "spool_learned" // Spool, Weight (of this one)
	SpoolSkipped EventType = "spool_skipped" // Pool; nobody will weigh this empty spool

	// EntryUndone follows the events that take an entry back.
	EntryUndone EventType = "entry_undone" // Undoes (the entry), Slot, Reel

	// LedgerRestored follows the events of a backup. It holds every queued job,
	// unconfirms every bed, and leaves every reel to be weighed.
	LedgerRestored EventType = "ledger_restored"

	AlarmRaised  EventType = "alarm_raised"  // Alarm
	AlarmCleared EventType = "alarm_cleared" // Alarm
)

// Event is one entry of a ledger, and the payload of the event topic.
type Event struct {
	V      int       `json:"v"`
	Cell   string    `json:"cell"`
	Ledger string    `json:"ledger"`
	Seq    uint64    `json:"seq"`
	Time   time.Time `json:"time"` // the board's clock, which may be wrong: order by Seq
	Type   EventType `json:"type"`
	// Origin marks a copy, made by a restore, of the event with this Seq in that
	// ledger. Count the two as one.
	Origin string `json:"origin,omitzero"`

	Job     int    `json:"job,omitzero"`
	Printer string `json:"printer,omitzero"`
	Pool    string `json:"pool,omitzero"`
	Slot    string `json:"slot,omitzero"`
	Reel    int    `json:"reel,omitzero"`
	Reason  string `json:"reason,omitzero"`

	Order       *Order `json:"order,omitzero"`
	Picks       []Pick `json:"picks,omitzero"`
	Pinned      bool   `json:"pinned,omitzero"`
	Rechecked   bool   `json:"rechecked,omitzero"`
	Uses        []Use  `json:"uses,omitzero"`
	Cancelled   bool   `json:"cancelled,omitzero"`
	Interrupted bool   `json:"interrupted,omitzero"`

	Weight *Weight  `json:"weight,omitzero"`
	New    bool     `json:"new,omitzero"`
	Label  *Label   `json:"label,omitzero"`
	Check  *Check   `json:"check,omitzero"`
	WasteG *float64 `json:"waste_g,omitzero"`
	// CorrectionG left the books without being used or discarded. It is
	// negative when a reel turns out to hold more than was booked.
	CorrectionG float64 `json:"correction_g,omitzero"`

	Spool    *Spool     `json:"spool,omitzero"`
	Setup    *PoolSetup `json:"setup,omitzero"`
	Policy   string     `json:"policy,omitzero"`
	PolicyID string     `json:"policy_id,omitzero"`
	Alarm    *Alarm     `json:"alarm,omitzero"`

	// Entry is the Seq of the first event of an entry that can be undone, and Do is what made the entry.
	Entry uint64 `json:"entry,omitzero"`
	Do    Verb   `json:"do,omitzero"`
	// Undoes is the Seq of the event or entry that this one takes back.
	Undoes uint64   `json:"undoes,omitzero"`
	GoneG  *float64 `json:"gone_g,omitzero"`

	// Recounted marks a weight that was worked out again, and not read or entered.
	Recounted bool `json:"recounted,omitzero"`

	From     string        `json:"from,omitzero"` // a pool
	Filament *Filament     `json:"filament,omitzero"`
	Spec     *FilamentSpec `json:"spec,omitzero"`
	Wanted   *Wanted       `json:"wanted,omitzero"`
	Count    *int          `json:"count,omitzero"`
	Swap     *Swap         `json:"swap,omitzero"`

	Options *JobOptions `json:"options,omitzero"`
	Batch   int         `json:"batch,omitzero"`   // the first job of a set of copies
	Retries int         `json:"retries,omitzero"` // the job that this one prints again
	To      Move        `json:"to,omitzero"`
	Forced  bool        `json:"forced,omitzero"`  // on a printer that the file does not suit
	Foreign bool        `json:"foreign,omitzero"` // someone else started the print
	// Attempt names one start, on its printer too. No two starts share it.
	Attempt string  `json:"attempt,omitzero"`
	WaitedS float64 `json:"waited_s,omitzero"` // from submission to start
	// Changes counts the reels that were not on the printer for its last job.
	Changes int `json:"changes,omitzero"`
	Segment int `json:"segment,omitzero"` // the part of the tool's filament that comes next, from 0
	// InSpoolman means that the printer's own host has booked the use in Spoolman.
	InSpoolman bool `json:"in_spoolman,omitzero"`
}

// Swap is what a person is asked to do at a slot.
type Swap struct {
	// Load is the reel to load, or 0 for a new one.
	Load int `json:"load,omitzero"`
	// Keep means that the reel that comes off goes to the shelf.
	Keep bool `json:"keep,omitzero"`
	// Discard is a shelved reel to throw away, which makes room for the new one.
	Discard int `json:"discard,omitzero"`
}

// Use is filament that a job takes from one reel.
type Use struct {
	Slot  string  `json:"slot"`
	Pool  string  `json:"pool"`
	Reel  int     `json:"reel"`
	Grams float64 `json:"grams"`
	// MM is the length that the printer fed, where that is known.
	MM float64 `json:"mm,omitzero"`
	// UpToG may have been used as well.
	UpToG float64 `json:"up_to_g,omitzero"`
	// Earlier marks use that a slot_opened event has already taken off the reel.
	Earlier bool `json:"earlier,omitzero"`
}

// Check sets what a print extruded beside what its reel lost on the scale.
type Check struct {
	PredictedG float64 `json:"predicted_g"`
	MeasuredG  float64 `json:"measured_g"`
}

// PoolSetup is what a reader of events needs to know about a pool.
type PoolSetup struct {
	Material   string  `json:"material"`
	Colour     string  `json:"colour"`
	DiameterMM float64 `json:"diameter_mm"`
	ReelG      float64 `json:"reel_g"`
	Slots      int     `json:"slots"`
	Floor      string  `json:"floor"`
	Margin     float64 `json:"margin"`
	ReserveG   float64 `json:"reserve_g"`
	PricePerKg float64 `json:"price_per_kg,omitzero"`
	// RunoutRisk, if set, takes the place of Margin and ReserveG.
	RunoutRisk float64 `json:"runout_risk,omitzero"`
	// OpenReels is the most part-used reels that the planner keeps, loaded or shelved.
	OpenReels int `json:"open_reels,omitzero"`
}
