package report

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

const (
	maxSentences     = 10
	maxSentenceBytes = 300
)

func (s *session) sendState(view *loop.View, now time.Time) error {
	if s.state.tooSoon(now) {
		return nil
	}
	state := StateOf(&view.State)
	send, repeat := s.state.decide(state, now)
	if repeat && !s.state.statusHeard {
		if err := s.sendStatus(mqtt.Online); err != nil {
			return err
		}
	}
	if !send {
		return nil
	}
	return s.publishState(state, now)
}

func (s *session) publishState(state mqtt.State, now time.Time) error {
	stamped := state
	stamped.Time = now.UTC().Truncate(time.Second)
	payload, err := json.Marshal(stamped)
	if err != nil {
		return err
	}
	s.state.sent(state, payload, now)
	return s.conn.Publish(s.topic(mqtt.StateTopic), true, payload)
}

// StateOf is the payload of the state topic. It rounds weights and progress, so
// that a scale's noise sends no message.
func StateOf(full *api.State) mqtt.State {
	state := mqtt.State{
		V: mqtt.StateVersion, Cell: full.Cell, Ledger: full.Ledger, Seq: full.Seq, Totals: full.Totals, Queued: len(full.Jobs),
		Slots: []mqtt.Slot{}, Printers: []mqtt.Printer{},
		Prompts: sentences(full.Prompts, func(p api.Prompt) string { return p.Text }),
		Alarms:  sentences(full.Alarms, func(a api.Alarm) string { return a.Text }),
	}
	for _, slot := range full.Slots {
		brief := mqtt.Slot{Name: slot.Name, Pool: slot.Pool, Grams: math.Round(slot.Grams), SwapNeeded: slot.SwapNeeded}
		i := slices.IndexFunc(full.Pools, func(p api.Pool) bool { return p.Name == slot.Pool })
		if i >= 0 {
			brief.Filament, brief.ReelG = full.Pools[i].Filament, full.Pools[i].ReelG
		}
		if slot.Reel != nil {
			brief.Reel, brief.ReelName = slot.Reel.ID, slot.Reel.Label.Name
		}
		state.Slots = append(state.Slots, brief)
	}
	for _, p := range full.Printers {
		state.Printers = append(state.Printers, mqtt.Printer{Name: p.Name, State: printerState(p, full.Prompts), Job: p.Job, Progress: math.Round(100*p.Progress) / 100})
	}
	return state
}

func printerState(p api.Printer, prompts []api.Prompt) mqtt.PrinterState {
	switch {
	case !p.Online:
		return mqtt.PrinterOffline
	case slices.ContainsFunc(prompts, func(prompt api.Prompt) bool { return prompt.Printer == p.Name }):
		return mqtt.PrinterWaiting
	case p.Paused:
		return mqtt.PrinterPaused
	case p.Job != 0:
		return mqtt.PrinterPrinting
	}
	return mqtt.PrinterIdle
}

func sentences[T any](items []T, textOf func(T) string) []string {
	texts := []string{}
	for _, item := range items[:min(len(items), maxSentences)] {
		text := textOf(item)
		if len(text) > maxSentenceBytes {
			text = strings.ToValidUTF8(text[:maxSentenceBytes], "") + "…"
		}
		texts = append(texts, text)
	}
	return texts
}
