// Package sheet lays out what compare found: as text, as CSV, and as a page with charts.
package sheet

import (
	"github.com/lastgram/lastgram/agent/history"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/replay"
	"github.com/lastgram/lastgram/policy/compare"
)

// Report is all that compare found. Its JSON has the fields of the paper's
// comparison at the top, beside "history" and "shop".
type Report struct {
	// Report has no results if the paper's comparison was not asked for.
	compare.Report
	History History `json:"history"`
	// Shop is nil if the jobs could not be replayed.
	Shop *replay.Answer `json:"shop"`
	// Currency names the money, and may be empty.
	Currency string `json:"currency,omitempty"`
}

// History is what was taken from the source of jobs.
type History struct {
	Source       string             `json:"source"`
	Filaments    []Filament         `json:"pools"`
	Columns      []string           `json:"columns"`
	LeftOut      []history.Omission `json:"left_out"`
	Unreadable   []string           `json:"unreadable_files"`
	UnfinishedKg float64            `json:"unfinished_kg"`
	Assumed      []string           `json:"assumed"`
}

// Filament is the finished jobs of one pool.
type Filament struct {
	Name string `json:"name"`
	// Jobs is 0 for a mix that gives only shares.
	Jobs     int     `json:"jobs"`
	MeanJobG float64 `json:"mean_job_g"`
}
