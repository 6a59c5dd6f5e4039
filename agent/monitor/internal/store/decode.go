package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

const (
	// MaxPayload is the size past which a message is set aside.
	MaxPayload   = 256 << 10
	maxNameBytes = 200
	maxGrams     = 1e6
	maxWaitS     = 366 * 24 * 3600
	maxChanges   = 1000 // for one job
)

// Reason is why a message was set aside.
type Reason string

// The reasons.
const (
	Malformed Reason = "malformed"
	Oversized Reason = "oversized"
	Newer     Reason = "newer"    // of a version that this program does not know
	Conflict  Reason = "conflict" // another event has its number
	OverLimit Reason = "limit"    // too many cells or ledgers
)

// refusal is the fault of one message, and no reason to stop.
type refusal struct {
	reason Reason
	detail string
}

func (r refusal) Error() string { return r.detail }

// event is the part of api.Event that the monitor reads. Others' programs send
// events too, so a field that is absent or of another type is simply unknown.
type event struct {
	V        int           `json:"v"`
	Cell     string        `json:"cell"`
	Ledger   string        `json:"ledger"`
	Seq      uint64        `json:"seq"`
	Time     string        `json:"time"`
	Type     api.EventType `json:"type"`
	Origin   string        `json:"origin"`
	Formerly string        `json:"formerly"`

	Pool   string         `json:"pool"`
	Slot   string         `json:"slot"`
	Reel   int64          `json:"reel"`
	Label  api.Label      `json:"label"`
	WasteG float64        `json:"waste_g"`
	Uses   []api.Use      `json:"uses"`
	Weight api.Weight     `json:"weight"`
	Setup  *api.PoolSetup `json:"setup"`
	From   string         `json:"from"`
	Undoes uint64         `json:"undoes"`

	Job     int64   `json:"job"`
	Attempt string  `json:"attempt"`
	Foreign bool    `json:"foreign"`
	WaitedS float64 `json:"waited_s"`
	Changes int64   `json:"changes"`
}

func decodeObject[T any](payload []byte, into *T) error {
	if !utf8.Valid(payload) {
		return refusal{Malformed, "it is not UTF-8"}
	}
	err := json.Unmarshal(payload, into)
	_, mistyped := errors.AsType[*json.UnmarshalTypeError](err)
	isObject := bytes.HasPrefix(bytes.TrimSpace(payload), []byte("{"))
	if err != nil && !mistyped || !isObject {
		return refusal{Malformed, "it is not a JSON object"}
	}
	return nil
}

func decodeEvent(cell string, payload []byte) (*event, error) {
	e := &event{WasteG: math.NaN()}
	if err := decodeObject(payload, e); err != nil {
		return nil, err
	}
	switch {
	case e.V > api.EventVersion:
		return nil, refusal{Newer, fmt.Sprintf("it has version %d: upgrade the monitor", e.V)}
	case e.V < 1:
		return nil, refusal{Malformed, "v must be 1"}
	case e.Cell != cell:
		return nil, refusal{Malformed, "cell must be the name in the topic"}
	case e.Ledger == "" || max(len(e.Ledger), len(e.Origin), len(e.Formerly)) > maxNameBytes:
		return nil, refusal{Malformed, fmt.Sprintf("ledger must be a text of 1 to %d bytes", maxNameBytes)}
	case e.Seq < 1 || e.Seq > maxSeq:
		return nil, refusal{Malformed, fmt.Sprintf("seq must be a whole number from 1 to %d", uint64(maxSeq))}
	case e.Type == "":
		return nil, refusal{Malformed, "type is missing"}
	case e.Type != api.ReelDiscarded:
		e.WasteG = 0
	case !isWeight(e.WasteG):
		return nil, refusal{Malformed, fmt.Sprintf("waste_g must be a number from 0 to %.0f", maxGrams)}
	}
	e.Uses = slices.DeleteFunc(e.Uses, func(u api.Use) bool { return !isWeight(math.Abs(u.Grams)) })
	for i := range e.Uses {
		e.Uses[i].Pool = shortName(e.Uses[i].Pool)
		e.Uses[i].Slot = shortName(e.Uses[i].Slot)
	}
	for _, name := range []*string{&e.Pool, &e.From, &e.Slot, &e.Label.Name} {
		*name = shortName(*name)
	}
	e.WaitedS = min(max(e.WaitedS, 0), maxWaitS)
	e.Changes = min(max(e.Changes, 0), maxChanges)
	return e, nil
}

func isWeight(g float64) bool { return g >= 0 && g <= maxGrams }

func shortName(name string) string { return excerpt(name, maxNameBytes) }

// excerpt is the start of a text, without the zero byte that ends a text in SQL.
func excerpt(text string, size int) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text[:min(len(text), size)], "\uFFFD"), "\x00", "\uFFFD")
}

// state keeps the time as text, so that a bad one does not lose the rest.
type state struct {
	mqtt.State
	Time string `json:"time"`
}

func decodeState(cell string, payload []byte) (*state, error) {
	s := &state{}
	err := decodeObject(payload, s)
	switch {
	case err != nil:
		return nil, err
	case s.V > mqtt.StateVersion:
		return nil, refusal{Newer, fmt.Sprintf("it has version %d: upgrade the monitor", s.V)}
	case s.Cell != "" && s.Cell != cell:
		return nil, refusal{Malformed, "cell must be the name in the topic"}
	case len(s.Ledger) > maxNameBytes || s.Seq > maxSeq:
		return nil, refusal{Malformed, "ledger or seq is too long"}
	}
	return s, nil
}
