package store

import (
	"bytes"
	"encoding/json"
	"hash/fnv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

// twinFor is how long a name counts as shared after two boards last used it in turn.
const twinFor = time.Hour

// hear notes news from a ledger. A new ledger under an old name is a re-imaged
// or restored board, unless the old one speaks again: then there are two.
func (b *batch) hear(s *stream, at time.Time) {
	if c := s.cell; c.Ledger != s.name || c.Retired {
		if s.heard != 0 && c.Ledger != s.name {
			c.TwinAt = at
		}
		if c.Ledger != s.name {
			c.ClockBehind = 0
		}
		c.Ledger, c.Retired, b.cells[c] = s.name, false, true
	}
	s.heard, b.streams[s] = at.UnixMilli(), true
}

func (b *batch) enterState(m *Message) error {
	hash := fnv.New64a()
	hash.Write(m.Payload)
	if c := b.known.cells[m.Cell]; c != nil && m.Retained && c.state == hash.Sum64() {
		return nil
	}
	state, err := decodeState(m.Cell, m.Payload)
	if err != nil {
		return err
	}
	c, err := b.cell(m.Cell)
	if err != nil {
		return err
	}
	if state.Ledger != "" {
		s, err := b.stream(m.Cell, state.Ledger)
		if err != nil {
			return err
		}
		if !m.Retained || state.Seq > s.head {
			b.hear(s, m.At)
		}
		if sent := parseTime(state.Time, b.zone); !m.Retained && !sent.IsZero() {
			b.checkClock(s, state.Seq, sent, m.At)
		}
		s.reach(state.Seq)
	}
	c.state, c.Retired, b.cells[c] = hash.Sum64(), false, true
	data, err := json.Marshal(state.State)
	if err == nil {
		_, err = b.exec("INSERT INTO states VALUES (?1, ?2) ON CONFLICT DO UPDATE SET json = ?2", c.name, string(data))
	}
	return err
}

func (b *batch) enterStatus(m *Message) error {
	status := strings.ToLower(string(bytes.TrimSpace(m.Payload)))
	if status != mqtt.Online && status != mqtt.Offline {
		return refusal{Malformed, "a status is online or offline"}
	}
	c, err := b.cell(m.Cell)
	if err != nil {
		return err
	}
	if status == mqtt.Online && (c.Status != status || !m.Retained) {
		c.returns++
	}
	if c.Status != status || c.Retired {
		c.Status, c.Retired, b.cells[c] = status, false, true
	}
	return nil
}

// doubtStatuses is for a broker that has restarted, and has forgotten the wills of dead cells.
func (b *batch) doubtStatuses() {
	for _, c := range b.known.cells {
		if c.Status == mqtt.Online {
			c.Status, b.cells[c] = mqtt.Offline, true
		}
	}
}

// retire follows the clearing of a retained message. The cell's history stays.
func (b *batch) retire(name string) error {
	c := b.known.cells[name]
	if c == nil {
		return nil
	}
	c.Retired, c.state, b.cells[c] = true, 0, true
	_, err := b.exec("DELETE FROM states WHERE cell = ?", name)
	return err
}
