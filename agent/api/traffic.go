package api

import "time"

// Traffic is the reply of GET /api/v1/printers/{name}/traffic.
type Traffic struct {
	Printer string        `json:"printer"`
	Lines   []TrafficLine `json:"lines"` // oldest first
}

// TrafficLine is one line on a printer's cable, or a note by the host.
type TrafficLine struct {
	Time time.Time `json:"time"`
	From string    `json:"from"` // host, printer or note
	Text string    `json:"text"` // bytes outside printable ASCII are written \xNN
	// Repeats counts the same line coming again straight away.
	Repeats int `json:"repeats,omitzero"`
}
