package api

import (
	"slices"
	"time"
)

// State is a cell at one moment: the reply of GET /api/v1/state.
type State struct {
	Cell     string    `json:"cell"`
	Ledger   string    `json:"ledger"`
	Seq      uint64    `json:"seq"`
	Prompts  []Prompt  `json:"prompts"` // what a person should do, most pressing first
	Alarms   []Alarm   `json:"alarms"`
	Pools    []Pool    `json:"pools"`
	Slots    []Slot    `json:"slots"`
	Printers []Printer `json:"printers"`
	Shelf    []Reel    `json:"shelf"`
	Jobs     []Job     `json:"jobs"`   // the queue, in order
	Recent   []Job     `json:"recent"` // ended jobs, newest first
	Totals   Totals    `json:"totals"`
	Broker   *Broker   `json:"broker,omitzero"`
	// Spoolman is set if the cell takes the action DoSpoolman.
	Spoolman bool `json:"spoolman,omitzero"`
	// Notifications is set if the cell takes the action DoTestNotify.
	Notifications bool `json:"notifications,omitzero"`

	Stations []Station `json:"stations,omitzero"`
	Entries  []Entry   `json:"entries,omitzero"` // what can be undone, newest first
	Forecast Forecast  `json:"forecast,omitzero"`
}

// Totals are the books: loaded = used + failed + waste + remaining + corrections.
// Reels that have gone elsewhere are among the corrections.
type Totals struct {
	Jobs         int     `json:"jobs"`
	FailedJobs   int     `json:"failed_jobs"`
	Swaps        int     `json:"swaps"`
	LoadedG      float64 `json:"loaded_g"`
	UsedG        float64 `json:"used_g"`
	FailedG      float64 `json:"failed_g"`
	WasteG       float64 `json:"waste_g"`
	RemainingG   float64 `json:"remaining_g"`
	CorrectionsG float64 `json:"corrections_g"`
	GoneG        float64 `json:"gone_g,omitzero"`
	Changes      int     `json:"changes,omitzero"` // of reels, on printers
}

// Pool is the reels of one filament.
type Pool struct {
	Name     string `json:"name"`
	Filament string `json:"filament"` // in words, such as "white PC"
	PoolSetup
	Policy string `json:"policy"`
	// PolicyReason says why the pool has that policy, and what it was made for.
	PolicyReason string `json:"policy_reason,omitzero"`
	// UsableG is the low estimate of a new reel: ReelG less the doubts and the tail.
	UsableG float64 `json:"usable_g"`
	WasteG  float64 `json:"waste_g"`

	Hex string `json:"hex,omitzero"` // its colour as #RRGGBB, where that is known
	// Spec is what DoFilament edits. Added is false for a pool of the config.
	Spec  *FilamentSpec `json:"spec,omitzero"`
	Added bool          `json:"added,omitzero"`
	// Reels and StockG are its open reels, loaded or shelved.
	Reels  int     `json:"reels,omitzero"`
	StockG float64 `json:"stock_g,omitzero"`
	// Sealed counts its unopened reels, if anyone does.
	Sealed *int `json:"sealed,omitzero"`
}

// ScaleState is what a slot's scale is doing.
type ScaleState string

// The states of a scale.
const (
	ScaleNone     ScaleState = "none" // the slot has no scale
	ScaleStarting ScaleState = "starting"
	ScaleSettling ScaleState = "settling"
	ScaleSettled  ScaleState = "settled"
	ScalePrinting ScaleState = "printing"
	ScaleFault    ScaleState = "fault"
)

// Reading is a scale's latest word. While printing, ErrorG includes the drag.
type Reading struct {
	State  ScaleState `json:"state"`
	GrossG float64    `json:"gross_g"`
	ErrorG float64    `json:"error_g"`
	Fault  string     `json:"fault,omitzero"`
	// NeedsLift means that the zero may have drifted far, which lifting the reel off would mend.
	NeedsLift bool `json:"needs_lift,omitzero"`
}

// Slot is a place for one reel.
type Slot struct {
	Name       string   `json:"name"`
	Pool       string   `json:"pool"`
	Printers   []string `json:"printers"`
	Scale      Reading  `json:"scale"`
	Reel       *Reel    `json:"reel,omitzero"`
	Grams      float64  `json:"grams"`   // best estimate, during a print too
	ErrorG     float64  `json:"error_g"` // with the doubt about the spool
	PlannedG   float64  `json:"planned_g"`
	Promised   []int    `json:"promised"` // jobs
	SwapNeeded bool     `json:"swap_needed"`
	LeftOut    string   `json:"left_out,omitzero"` // why it takes no jobs

	// Takes lists the pools whose reels may print from it. Pool is the one that
	// the config binds it to, else that of its reel.
	Takes    []string `json:"takes,omitzero"`
	OutOfUse bool     `json:"out_of_use,omitzero"`
	// ScaleOff means that it has a scale, and goes by entered weights all the same.
	ScaleOff bool `json:"scale_off,omitzero"`
}

// Station is a scale that feeds no printer.
type Station struct {
	Name  string  `json:"name"`
	Scale Reading `json:"scale"`
	Reel  int     `json:"reel,omitzero"` // the shelved reel that is on it
}

// Entry is an answer or entry about a reel, which DoUndo takes back.
type Entry struct {
	ID   uint64    `json:"id"`
	Time time.Time `json:"time"`
	Text string    `json:"text"`
	Reel int       `json:"reel,omitzero"`
	Slot string    `json:"slot,omitzero"`
}

// Printer is one printer and its job.
type Printer struct {
	Name string `json:"name"`
	PrinterStatus
	BedClear bool    `json:"bed_clear"`
	Job      int     `json:"job,omitzero"`
	Progress float64 `json:"progress"` // 0 to 1

	Can       Abilities `json:"can"`
	OutOfUse  bool      `json:"out_of_use,omitzero"`
	WatchOnly bool      `json:"watch_only,omitzero"` // it takes no jobs from the queue
	InUse     bool      `json:"in_use,omitzero"`     // by someone else
	// BedPrompt is the ID that a DoBedClear should carry, also while no prompt asks for one.
	BedPrompt string `json:"bed_prompt,omitzero"`
}

// Abilities are what a printer's driver can do.
type Abilities struct {
	Pause bool `json:"pause"`
	Stop  bool `json:"stop"` // in an emergency
	// Traffic means that the lines on its cable can be shown.
	Traffic bool `json:"traffic"`
	// PauseAtLength means that it can pause by itself before a reel ends.
	PauseAtLength bool `json:"pause_at_length"`
}

// PrinterStatus is what a printer's driver knows.
type PrinterStatus struct {
	Online     bool     `json:"online"`
	Fault      string   `json:"fault,omitzero"`
	Firmware   string   `json:"firmware,omitzero"`
	Paused     bool     `json:"paused,omitzero"`
	Question   string   `json:"question,omitzero"` // it waits for a person
	Answers    []string `json:"answers,omitzero"`
	Heaters    []Heater `json:"heaters,omitzero"`
	ResendRate float64  `json:"resend_rate,omitzero"` // share of lines sent again
}

// Heater is a temperature in °C.
type Heater struct {
	Name    string  `json:"name"`
	ActualC float64 `json:"actual_c"`
	TargetC float64 `json:"target_c"`
}

// Alarm is something wrong that a person should know.
type Alarm struct {
	Key  string `json:"key"`
	Text string `json:"text"`
	// Sticky alarms stay until dismissed; the others end with their cause.
	Sticky bool `json:"sticky,omitzero"`
	// Blocks names a printer that starts no job while the alarm stands.
	Blocks string `json:"blocks,omitzero"`
}

// Broker is the state of reporting over MQTT.
type Broker struct {
	Connected bool   `json:"connected"`
	Delivered uint64 `json:"delivered"` // last sequence number that the broker took
	Fault     string `json:"fault,omitzero"`
}

// Job returns a queued or recent job. Of any other it knows only the number.
func (s *State) Job(id int) Job {
	for _, job := range slices.Concat(s.Jobs, s.Recent) {
		if job.ID == id {
			return job
		}
	}
	return Job{ID: id}
}
