package host

import "github.com/lastgram/lastgram/firmware-bridge/gcode"

// Commands is a job's G-code, one command at a time and without comments,
// ending in io.EOF. A jobfile.Reader is one. Print reads it ahead, from another goroutine.
type Commands interface {
	Next() ([]byte, error)
}

// Job is one print.
type Job struct {
	Commands Commands
	// Tools maps the file's tool numbers to the printer's. Nil leaves them alone.
	Tools map[int]int
	// SelectTool is for printers with several tools: if the file never says which
	// one it starts with, the first in Tools is selected.
	SelectTool bool
	// Load runs before the first extrusion, Unload after the last command of a job
	// that ran to its end, and Park at a pause, once the nozzle is lifted.
	Load, Unload, Park Script
	// Unattended says that nobody could resume a pause. A filament change that the
	// firmware lacks then draws a warning instead of one.
	Unattended bool
	// ColourChanges are the places among the Commands, from 1, of the file's colour
	// changes, as in jobfile.Segment.Command. M600 and its macros are known without this.
	ColourChanges []int
	// PlannedChanges are reel changes that the file does not hold. Each tool's come in order.
	PlannedChanges []PlannedChange
	// Control may be nil.
	Control *Control
}

// Result is how a print ended.
type Result struct {
	// Progress has, in UsedMM, the filament that was surely fed.
	Progress
	// QueuedMM is filament beyond UsedMM that each tool may or may not have fed. It
	// belongs to moves that were still queued when the printer stopped or was lost.
	QueuedMM [gcode.MaxTools]float64
	Err      error // nil if every command ran
	// HeatersOff is confirmed by the printer. It is also set with ErrBusy, as the job heated nothing.
	HeatersOff bool

	changes *[]FilamentChange // a pointer keeps Result comparable
}

// Changes are the job's filament changes, in order. The last may not have been completed.
func (r Result) Changes() []FilamentChange {
	if r.changes == nil {
		return nil
	}
	return *r.changes
}
