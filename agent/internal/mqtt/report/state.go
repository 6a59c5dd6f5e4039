package report

import (
	"cmp"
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
	// Readers take any prompt to mean that the cell waits for a person.
	prompts := slices.DeleteFunc(slices.Clone(full.Prompts), func(p api.Prompt) bool { return p.Optional })
	state := mqtt.State{
		V: mqtt.StateVersion, Cell: full.Cell, Ledger: full.Ledger, Seq: full.Seq, Totals: full.Totals, Queued: len(full.Jobs),
		Slots: []mqtt.Slot{}, Printers: []mqtt.Printer{}, Stock: stockOf(full),
		Prompts: sentences(prompts, func(p api.Prompt) string { return p.Text }),
		Alarms:  sentences(full.Alarms, func(a api.Alarm) string { return a.Text }),
	}
	for _, slot := range full.Slots {
		state.Slots = append(state.Slots, slotOf(slot, full.Pools))
	}
	for _, p := range full.Printers {
		state.Printers = append(state.Printers, mqtt.Printer{Name: p.Name, State: printerState(p, prompts), Job: p.Job, Progress: math.Round(100*p.Progress) / 100})
	}
	return state
}

func slotOf(slot api.Slot, pools []api.Pool) mqtt.Slot {
	brief := mqtt.Slot{Name: slot.Name, Pool: slot.Pool, Grams: math.Round(slot.Grams), SwapNeeded: slot.SwapNeeded}
	i := slices.IndexFunc(pools, func(p api.Pool) bool { return p.Name == slot.Pool })
	if i >= 0 {
		brief.Filament = pools[i].Filament
		brief.Hex = pools[i].Hex
		brief.ReelG = pools[i].ReelG
	}
	reel := slot.Reel
	if reel != nil {
		brief.Reel = reel.ID
		brief.ReelName = reel.Label.Name
		brief.Filament = cmp.Or(reel.Words, brief.Filament)
		brief.Hex = cmp.Or(reel.Hex, brief.Hex)
		brief.ReelG = cmp.Or(reel.Filament.ReelG, brief.ReelG)
	}
	return brief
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
