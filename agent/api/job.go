package api

import (
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// Order is a job as it was submitted.
type Order struct {
	Name     string   `json:"name"`
	File     string   `json:"file"` // the cell's own name for its copy
	SHA256   string   `json:"sha256"`
	Plate    int      `json:"plate,omitzero"`
	Seconds  float64  `json:"seconds,omitzero"`
	Commands int      `json:"commands"`
	Needs    []Need   `json:"needs"`
	Warnings []string `json:"warnings,omitzero"`
	// Unfit says why a firmware, such as "marlin", cannot take the file.
	Unfit map[string]string `json:"unfit,omitzero"`
	// Target is what the file shows of the printer that it was sliced for.
	Target suit.Job `json:"target,omitzero"`
}

// Need is the filament for one of a file's tools. Empty and zero mean unknown.
type Need struct {
	Tool       int     `json:"tool"`
	MM         float64 `json:"mm"`
	Material   string  `json:"material,omitzero"`
	Colour     string  `json:"colour,omitzero"`
	DiameterMM float64 `json:"diameter_mm,omitzero"`
	// FirmwareMM replaces MM on a firmware, such as "klipper", that reads the moves differently.
	FirmwareMM map[string]float64 `json:"firmware_mm,omitzero"`
	// StockColour means that Colour is the slicer's default, which nobody chose.
	StockColour bool `json:"stock_colour,omitzero"`
	// Together marks a tool of a duplicate or mirror mode, which must keep its number on the printer.
	Together bool `json:"together,omitzero"`
	// Segments are the parts of MM between the file's colour changes. A tool without a change has none.
	Segments []Segment `json:"segments,omitzero"`
}

// Segment is the filament that a tool feeds between two colour changes.
type Segment struct {
	MM     float64 `json:"mm"`
	Colour string  `json:"colour,omitzero"`
	// Change is the place of the change that begins it among all the file's changes, and
	// Command that of its command among the file's commands. Both count from 1.
	Change  int `json:"change,omitzero"`
	Command int `json:"command,omitzero"`
}

// Wanted is a filament as a job's file names it.
type Wanted struct {
	Material string `json:"material,omitzero"`
	Colour   string `json:"colour,omitzero"`
}

// JobState is where a job stands.
type JobState string

// The states of a job. The last three are final.
const (
	Held      JobState = "held"
	Waiting   JobState = "waiting"
	Assigned  JobState = "assigned"
	Printing  JobState = "printing"
	Finished  JobState = "finished"
	Failed    JobState = "failed"
	Cancelled JobState = "cancelled"
)

// Job is an order and what has become of it. Until it starts, its printer and
// picks are a forecast, and Reason is one short line on them, or on why it waits.
type Job struct {
	ID int `json:"id"`
	Order
	State     JobState `json:"state"`
	Reason    string   `json:"reason,omitzero"`
	Printer   string   `json:"printer,omitzero"`
	Picks     []Pick   `json:"picks,omitzero"` // one for each need, in order
	Pinned    bool     `json:"pinned,omitzero"`
	Rechecked bool     `json:"rechecked,omitzero"`

	JobOptions
	Batch     int       `json:"batch,omitzero"`   // the first job of a set of copies
	Foreign   bool      `json:"foreign,omitzero"` // someone else started the print
	Submitted time.Time `json:"submitted,omitzero"`
	// Start and End are a forecast until they have happened.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`
}

// Pick is the slot chosen for one tool.
type Pick struct {
	Tool       int         `json:"tool"`
	Slot       string      `json:"slot"`
	Pool       string      `json:"pool"`
	Grams      float64     `json:"grams"`
	Swap       bool        `json:"swap"` // the slot needs another reel first
	Policy     string      `json:"policy"`
	Candidates []Candidate `json:"candidates"` // empty for jobs far back in the queue
	// Reel is 0 for one that has yet to be opened.
	Reel int `json:"reel,omitzero"`
	// Then are the reels that follow during the print. Grams is what all of them give.
	Then []NextReel `json:"then,omitzero"`
}

// NextReel is a reel that is loaded during a print.
type NextReel struct {
	Pool  string  `json:"pool"`
	Reel  int     `json:"reel,omitzero"` // 0 for a new one
	Grams float64 `json:"grams"`
	// FromMM is what the tool has fed when the file's colour change comes.
	FromMM float64 `json:"from_mm,omitzero"`
	// Midway means that it follows a reel that ends, and not a colour change in the file.
	Midway bool `json:"midway,omitzero"`
}

// Candidate is one slot as the policy saw it. The lowest score wins.
type Candidate struct {
	Slot     string  `json:"slot"`
	PlannedG float64 `json:"planned_g"` // low estimate, less the jobs ahead
	Fits     bool    `json:"fits"`
	Score    float64 `json:"score"`
	LeftOut  string  `json:"left_out,omitzero"` // why it had no score
}
