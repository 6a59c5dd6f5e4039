package mqtt

import (
	"cmp"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// Kind is a topic's last level.
type Kind string

// The topics of a cell.
const (
	StatusTopic Kind = "status"
	StateTopic  Kind = "state"
	EventTopic  Kind = "event"
	ReplayTopic Kind = "replay"
)

// The payloads of the status topic.
const (
	Online  = "online"
	Offline = "offline"
)

// Topic names one of a cell's topics or, with the cell "+", every cell's.
func (s Settings) Topic(cell string, kind Kind) string {
	return cmp.Or(s.Prefix, DefaultPrefix) + "/" + cell + "/" + string(kind)
}

// Split undoes Topic.
func (s Settings) Split(topic string) (cell string, kind Kind, ok bool) {
	rest, ours := strings.CutPrefix(topic, cmp.Or(s.Prefix, DefaultPrefix)+"/")
	cell, last, two := strings.Cut(rest, "/")
	return cell, Kind(last), ours && two
}

// Replay asks for events again, from one sequence number to another or to the end.
type Replay struct {
	Ledger string `json:"ledger"`
	From   uint64 `json:"from"`
	To     uint64 `json:"to,omitzero"`
}

// StateVersion is the version of the State format.
const StateVersion = 1

// State is the payload of the state topic. Its size depends on the cell's
// equipment and filaments, and never on its queue, its shelf or its history.
type State struct {
	V        int        `json:"v"`
	Cell     string     `json:"cell"`
	Ledger   string     `json:"ledger"`
	Seq      uint64     `json:"seq"`
	Time     time.Time  `json:"time,omitzero"` // the board's clock at sending
	Slots    []Slot     `json:"slots"`
	Printers []Printer  `json:"printers"`
	Stock    []Stock    `json:"stock,omitzero"`
	Totals   api.Totals `json:"totals"`
	Queued   int        `json:"queued"`
	Prompts  []string   `json:"prompts"`
	Alarms   []string   `json:"alarms"`
}

// Slot is a slot and its reel, if it has one.
type Slot struct {
	Name       string  `json:"name"`
	Pool       string  `json:"pool"`
	Filament   string  `json:"filament"`
	Reel       int     `json:"reel,omitzero"`
	ReelName   string  `json:"reel_name,omitzero"`
	Grams      float64 `json:"grams"`
	ReelG      float64 `json:"reel_g"`
	SwapNeeded bool    `json:"swap_needed"`
	Hex        string  `json:"hex,omitzero"` // the filament's colour as #RRGGBB
}

// Stock is the open reels of one filament. Reels that belong to no pool share an entry without one.
type Stock struct {
	Pool         string  `json:"pool"`
	Filament     string  `json:"filament"`
	Hex          string  `json:"hex,omitzero"`
	LoadedReels  int     `json:"loaded_reels"`
	LoadedG      float64 `json:"loaded_g"`
	ShelvedReels int     `json:"shelved_reels"`
	ShelvedG     float64 `json:"shelved_g"`
	// Sealed counts its unopened reels, if anyone does.
	Sealed *int `json:"sealed,omitzero"`
	// Short means that the stock will not cover the queue.
	Short bool `json:"short,omitzero"`
}

// PrinterState is a printer in one word.
type PrinterState string

// The states of a printer.
const (
	PrinterOffline  PrinterState = "offline"
	PrinterIdle     PrinterState = "idle"
	PrinterPrinting PrinterState = "printing"
	PrinterPaused   PrinterState = "paused"
	PrinterWaiting  PrinterState = "waiting" // for a person
)

// Printer is a printer and its job, if it has one.
type Printer struct {
	Name     string       `json:"name"`
	State    PrinterState `json:"state"`
	Job      int          `json:"job,omitzero"`
	Progress float64      `json:"progress"` // 0 to 1
}
