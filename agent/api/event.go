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
	PolicyChanged  EventType = "policy_changed"  // Pool, Policy, PolicyID, Reason
	PolicyKept     EventType = "policy_kept"     // Pool, Policy, PolicyID (the one turned down), Reason

	JobSubmitted EventType = "job_submitted" // Job, Order
	JobRefused   EventType = "job_refused"   // Job, Order, Reason
	JobHeld      EventType = "job_held"      // Job
	JobReleased  EventType = "job_released"  // Job
	JobWaiting   EventType = "job_waiting"   // Job, Reason
	JobAssigned  EventType = "job_assigned"  // Job, Printer, Picks, Reason, Pinned, Rechecked
	JobStarted   EventType = "job_started"   // Job, Printer, Uses (planned)
	JobFinished  EventType = "job_finished"  // Job, Printer, Uses
	JobFailed    EventType = "job_failed"    // Job, Printer, Uses, Reason, Cancelled, Interrupted
	JobCancelled EventType = "job_cancelled" // Job; it never started

	BedCleared    EventType = "bed_cleared"    // Printer
	SlotThreaded  EventType = "slot_threaded"  // Slot, Printer
	SwapRequested EventType = "swap_requested" // Slot, Pool, Reel, Job
	SwapWithdrawn EventType = "swap_withdrawn" // Slot

	ReelLoaded    EventType = "reel_loaded"    // Slot, Pool, Reel, Weight, New
	ReelWeighed   EventType = "reel_weighed"   // Slot, Pool, Reel, Weight, CorrectionG; after a print, Job and Check, and Uses if it was interrupted
	ReelRemoved   EventType = "reel_removed"   // Slot, Pool, Reel
	ReelReturned  EventType = "reel_returned"  // Slot, Pool, Reel
	ReelKept      EventType = "reel_kept"      // Reel
	ReelNamed     EventType = "reel_named"     // Reel, Label
	ReelDiscarded EventType = "reel_discarded" // Slot, Pool, Reel, Label, WasteG, CorrectionG
	SpoolLearned  EventType = "spool_learned"  // Spool

	// LedgerRestored follows the events of a backup. It holds every queued job and unconfirms every bed.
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
}

// Use is filament that a job takes from one reel.
type Use struct {
	Slot  string  `json:"slot"`
	Pool  string  `json:"pool"`
	Reel  int     `json:"reel"`
	Grams float64 `json:"grams"`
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
}
