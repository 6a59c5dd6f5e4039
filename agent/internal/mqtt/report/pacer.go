package report

import (
	"bytes"
	"reflect"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

const (
	newsEvery  = time.Second
	driftEvery = 30 * time.Second // for the weights and progress of a running print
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
	p.due = p.sentAt.Add(newsEvery)
	return now.Before(p.due)
}

// decide reports whether to send the state, and whether the broker may have lost something.
func (p *statePacer) decide(state mqtt.State, now time.Time) (send, repeat bool) {
	p.due = time.Time{}
	doubt := p.payload != nil && (!p.stateHeard || !p.statusHeard)
	if !reflect.DeepEqual(steady(state), steady(p.last)) {
		p.repeat = firstRepeat
		return true, doubt
	}
	if doubt {
		p.due = p.sentAt.Add(p.repeat)
	}
	if !reflect.DeepEqual(state, p.last) {
		p.due = earliest(p.due, p.sentAt.Add(driftEvery))
	}
	if p.due.IsZero() || now.Before(p.due) {
		return false, false
	}
	p.repeat = min(2*p.repeat, lastRepeat)
	return true, doubt
}

func (p *statePacer) sent(state mqtt.State, payload []byte, now time.Time) {
	p.last, p.payload, p.sentAt, p.stateHeard, p.due = state, payload, now, false, now.Add(newsEvery)
}

// steady is a state without the figures that creep during a print.
func steady(state mqtt.State) mqtt.State {
	state.Slots, state.Printers = slices.Clone(state.Slots), slices.Clone(state.Printers)
	for i := range state.Slots {
		state.Slots[i].Grams = 0
	}
	for i := range state.Printers {
		state.Printers[i].Progress = 0
	}
	return state
}
