package network

import (
	"context"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// phase is how far a print is known to have come.
type phase string

const (
	phaseUploading phase = "uploading" // no start has been sent
	phaseSent      phase = "sent"      // the start may have been sent, and has had no clear reply
	phaseAccepted  phase = "accepted"
	phaseRefused   phase = "refused"
	phaseRunning   phase = "running" // it has been seen on the printer
)

// trackedPrint is a print that the driver follows. The journal stores its exported fields.
type trackedPrint struct {
	// Job and Attempt are set for the cell's own print, and ForeignID for another's.
	Job       int    `json:"job,omitzero"`
	Attempt   string `json:"attempt,omitzero"`
	ForeignID string `json:"foreign_id,omitzero"`

	Phase phase  `json:"phase"`
	Path  string `json:"path"`
	// Refusal says why the print is not to be started, or why the printer would not.
	Refusal string `json:"refusal,omitzero"`
	// PrinterID, Percent and UsedMM are as they were last seen.
	PrinterID string       `json:"printer_id,omitzero"`
	Percent   float64      `json:"percent,omitzero"`
	UsedMM    driver.Usage `json:"used_mm"`
	Filament  filamentMap  `json:"filament,omitzero"`

	// Cancel stands until the print has ended.
	Cancel bool `json:"cancel,omitzero"`
	// Booked marks a print that has had its ending, though it may turn out to be running still.
	Booked bool `json:"booked,omitzero"`

	job driver.Job // empty after a restart, until the cell names the attempt again
	// watched means that contact has not been lost since the print was last seen or started.
	watched bool
	// wish is a pause or resume that has yet to take effect.
	wish        api.Verb
	cancelledAt time.Time
	// pausedOnRequest means that the present pause was sent by the driver.
	pausedOnRequest bool
	// waitingFor is nil unless the print is paused. changesMade are those that it has waited at.
	waitingFor  *reelChange
	changesMade []reelChange
	tool        int // the last one that was seen to feed
	// waitingSince is when the upload ended, and then when the start was sent.
	waitingSince              time.Time
	removalTried, fileRemoved bool
	// stopWork is set while the file is being uploaded or read.
	stopWork context.CancelFunc
	upload   uploadState
	uploads  int // that have ended
}

type uploadState int

const (
	uploadAbandoned uploadState = iota // by an earlier agent
	uploadDue
	uploadRunning
	uploadDone
)

// is reports whether this is the print that the printer is running.
func (p *trackedPrint) is(running *remote.Print) bool {
	switch {
	case running == nil || running.Path != p.Path:
		return false
	case p.Phase != phaseRunning:
		return true // no other attempt has this file name
	case running.ID != "":
		return running.ID == p.PrinterID
	}
	// OctoPrint has no IDs, and shows a reprint only by its going back to the beginning.
	return running.Percent >= p.Percent
}

// awaitsProof is true from the sending of a start until the print is seen.
func (p *trackedPrint) awaitsProof() bool {
	return p.Phase != phaseUploading && p.Phase != phaseRunning
}

func (p *trackedPrint) seen(running remote.Print, state remote.State) {
	// A pause can follow the last one between two polls.
	if state != remote.Paused || running.Percent != p.Percent {
		p.waitingFor = nil
	}
	p.Phase = phaseRunning
	p.PrinterID = running.ID
	p.Percent = running.Percent
	before := p.UsedMM
	p.UsedMM = p.Filament.soFar(running)
	for tool := range before {
		if p.UsedMM[tool] > before[tool] {
			p.tool = tool
		}
	}
	p.watched = true
}

func (p *trackedPrint) endWork() {
	if p.stopWork != nil {
		p.stopWork()
		p.stopWork = nil
	}
}
