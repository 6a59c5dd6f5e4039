package api

import "time"

// HistoryQuery chooses a page of the history of jobs or of reels.
type HistoryQuery struct {
	// Search holds words, or their beginnings, that must all occur in an entry. "#12" finds number 12 alone.
	Search string
	// Before is the Next of the page before this one, or 0 for the newest page.
	Before int64
	// Limit is the most entries on the page: 25 if it is 0, and at most 500.
	Limit int
}

// JobHistory is the reply of GET /api/v1/history/jobs.
type JobHistory struct {
	Jobs []JobRecord `json:"jobs"`          // the last to end comes first
	Next int64       `json:"next,omitzero"` // absent on the last page
	// Behind counts the newest events that the history has yet to read.
	Behind uint64 `json:"behind,omitzero"`
}

// Outcome is how a job ended.
type Outcome string

// The outcomes of a job.
const (
	OutcomeFinished  Outcome = "finished"
	OutcomeBad       Outcome = "bad" // it finished, and a person rejected the part
	OutcomeFailed    Outcome = "failed"
	OutcomeCancelled Outcome = "cancelled"
	OutcomeRefused   Outcome = "refused"
)

// JobRecord is a job that has ended.
type JobRecord struct {
	ID        int       `json:"id"`
	Name      string    `json:"name"`
	Outcome   Outcome   `json:"outcome"`
	Reason    string    `json:"reason,omitzero"`
	Printer   string    `json:"printer,omitzero"`
	Filament  string    `json:"filament,omitzero"` // in words
	Uses      []Use     `json:"uses,omitzero"`
	Submitted time.Time `json:"submitted,omitzero"`
	Started   time.Time `json:"started,omitzero"`
	Ended     time.Time `json:"ended"`
	Foreign   bool      `json:"foreign,omitzero"` // someone else started the print
	// FileKept is set while the job can be printed again.
	FileKept bool `json:"file_kept,omitzero"`
}

// ReelHistory is the reply of GET /api/v1/history/reels.
type ReelHistory struct {
	Reels  []ReelRecord `json:"reels"` // the newest comes first
	Next   int64        `json:"next,omitzero"`
	Behind uint64       `json:"behind,omitzero"`
}

// Place is where a reel is, or how it left the books.
type Place string

// The places of a reel.
const (
	PlaceSlot      Place = "slot"
	PlaceShelf     Place = "shelf"
	PlaceDiscarded Place = "discarded"
	PlaceGone      Place = "gone"
)

// ReelRecord is a reel's own books: LoadedG is the sum of its other weights.
type ReelRecord struct {
	ID       int       `json:"id"`
	Filament string    `json:"filament"` // in words
	Colour   string    `json:"colour,omitzero"`
	Name     string    `json:"name,omitzero"`
	Place    Place     `json:"place"`
	Slot     string    `json:"slot,omitzero"` // its present or last one
	Added    time.Time `json:"added"`
	Left     time.Time `json:"left,omitzero"` // when it left the books
	Jobs     int       `json:"jobs"`

	LoadedG      float64 `json:"loaded_g"`
	UsedG        float64 `json:"used_g"`
	FailedG      float64 `json:"failed_g"`
	WasteG       float64 `json:"waste_g"`
	GoneG        float64 `json:"gone_g"`
	CorrectionsG float64 `json:"corrections_g"`
	RemainingG   float64 `json:"remaining_g"`

	// Entries are set only in the reply of GET /api/v1/history/reels/{id}, oldest first.
	Entries []ReelEntry `json:"entries,omitzero"`
}

// EntryKind says what happened to a reel.
type EntryKind string

// The kinds of entry.
const (
	EntryAdded     EntryKind = "added"
	EntryLoaded    EntryKind = "loaded"
	EntryShelved   EntryKind = "shelved"
	EntryPrinted   EntryKind = "printed"
	EntryFailed    EntryKind = "failed" // also a part that was marked as bad
	EntryCorrected EntryKind = "corrected"
	EntryDiscarded EntryKind = "discarded"
	EntryGone      EntryKind = "gone"
)

// ReelEntry is one line of a reel's books.
type ReelEntry struct {
	Time time.Time `json:"time"`
	Kind EntryKind `json:"kind"`
	// Grams is the change in what the reel holds, which is negative for a print.
	Grams   float64 `json:"grams"`
	Slot    string  `json:"slot,omitzero"`
	Job     int     `json:"job,omitzero"`
	JobName string  `json:"job_name,omitzero"`
}
