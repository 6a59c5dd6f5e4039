package store

import (
	"bytes"
	"encoding/json"
	"hash/fnv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

// sharedNameFor is how long a name counts as shared after two boards last used it in turn.
const sharedNameFor = time.Hour

// noteActivity records a fresh message from a ledger. A new ledger under an old name is a re-imaged
// or restored board, unless the old one speaks again: then there are two.
func (b *batch) noteActivity(s *stream, at time.Time) {
	c := s.cell
	if c.Ledger != s.name || c.Retired {
		if s.heard != 0 && c.Ledger != s.name {
			c.SharedNameAt = at
		}
		if c.Ledger != s.name {
			c.ClockBehind = 0
		}
		c.Ledger = s.name
		c.Retired = false
		b.cells[c] = true
	}
	s.heard = at.UnixMilli()
	b.streams[s] = true
}

func (b *batch) handleState(m *Message) error {
	hash := fnv.New64a()
	hash.Write(m.Payload)
	known := b.cache.cells[m.Cell]
	if known != nil && m.Retained && known.state == hash.Sum64() {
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
			b.noteActivity(s, m.At)
		}
		sent := parseTime(state.Time, b.zone)
		if !m.Retained && !sent.IsZero() {
			b.checkClock(s, state.Seq, sent, m.At)
		}
		s.reach(state.Seq)
	}
	c.state = hash.Sum64()
	c.Retired = false
	b.cells[c] = true
	data, err := json.Marshal(state.State)
	if err == nil {
		_, err = b.exec("INSERT INTO states VALUES (?1, ?2) ON CONFLICT DO UPDATE SET json = ?2", c.name, string(data))
	}
	return err
}

func (b *batch) handleStatus(m *Message) error {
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
		c.Status = status
		c.Retired = false
		b.cells[c] = true
	}
	return nil
}

// markAllOffline is for a broker that has restarted, and has forgotten the wills of dead cells.
func (b *batch) markAllOffline() {
	for _, c := range b.cache.cells {
		if c.Status == mqtt.Online {
			c.Status = mqtt.Offline
			b.cells[c] = true
		}
	}
}

// retire follows the clearing of a retained message. The cell's history stays.
func (b *batch) retire(name string) error {
	c := b.cache.cells[name]
	if c == nil {
		return nil
	}
	c.Retired = true
	c.state = 0
	b.cells[c] = true
	_, err := b.exec("DELETE FROM states WHERE cell = ?", name)
	return err
}
