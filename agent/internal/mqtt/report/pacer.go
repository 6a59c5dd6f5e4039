package report

import (
	"bytes"
	"reflect"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

const (
	changeEvery   = time.Second
	progressEvery = 30 * time.Second // for the weights and progress of a running print
	// A state that the broker has not echoed is repeated, ever more slowly. It
	// carries the last sequence number, from which a monitor finds a lost tail.
	firstRepeat = 2 * time.Second
	lastRepeat  = time.Minute
)

// statePacer decides when the state is sent.
type statePacer struct {
	last    mqtt.State
	payload []byte
	sentAt  time.Time
	repeat  time.Duration
	// The broker's latest word on each topic is this cell's own.
	stateHeard, statusHeard bool
	// due is when to decide again even if nothing changes, if set.
	due time.Time
}

func (p *statePacer) heardState(payload []byte) { p.stateHeard = bytes.Equal(payload, p.payload) }

func (p *statePacer) heardStatus(status string) { p.statusHeard = status == mqtt.Online }

func (p *statePacer) tooSoon(now time.Time) bool {
	p.due = p.sentAt.Add(changeEvery)
	return now.Before(p.due)
}

// decide reports whether to send the state, and whether the broker may have lost something.
func (p *statePacer) decide(state mqtt.State, now time.Time) (send, repeat bool) {
	p.due = time.Time{}
	unconfirmed := p.payload != nil && (!p.stateHeard || !p.statusHeard)
	if !reflect.DeepEqual(withoutProgress(state), withoutProgress(p.last)) {
		p.repeat = firstRepeat
		return true, unconfirmed
	}
	if unconfirmed {
		p.due = p.sentAt.Add(p.repeat)
	}
	if !reflect.DeepEqual(state, p.last) {
		p.due = earliest(p.due, p.sentAt.Add(progressEvery))
	}
	if p.due.IsZero() || now.Before(p.due) {
		return false, false
	}
	p.repeat = min(2*p.repeat, lastRepeat)
	return true, unconfirmed
}

func (p *statePacer) sent(state mqtt.State, payload []byte, now time.Time) {
	p.last = state
	p.payload = payload
	p.sentAt = now
	p.stateHeard = false
	p.due = now.Add(changeEvery)
}

// withoutProgress is a state without the figures that change slowly during a print.
func withoutProgress(state mqtt.State) mqtt.State {
	state.Slots, state.Printers = slices.Clone(state.Slots), slices.Clone(state.Printers)
	for i := range state.Slots {
		state.Slots[i].Grams = 0
	}
	state.Stock = slices.Clone(state.Stock)
	for i := range state.Stock {
		state.Stock[i].LoadedG = 0
	}
	for i := range state.Printers {
		state.Printers[i].Progress = 0
	}
	return state
}
