package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

const maxPricePerKg = 1e9

func (b *batch) handleEvent(m *Message) error {
	e, err := decodeEvent(m.Cell, m.Payload)
	if err != nil {
		return err
	}
	s, err := b.stream(e.Cell, e.Ledger)
	if err != nil {
		return err
	}
	original, err := b.originalStream(e)
	if err != nil {
		return err
	}
	counted, err := b.isFirst(s, original, e.Seq)
	if err != nil {
		return err
	}
	at, redated := s.date(e.Seq, parseTime(e.Time, b.zone), m.At)
	id, day := eventID(s.id, e.Seq), DayOf(at.In(b.zone))
	isNew, err := b.exec("INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?)", id, int64(day), counted, string(m.Payload))
	if err != nil {
		return err
	}
	if e.Seq > s.head {
		b.noteActivity(s, m.At)
	}
	s.reach(e.Seq)
	s.Holes = s.Holes.without(e.Seq)
	b.streams[s] = true
	if !isNew {
		return b.compare(s, e, m)
	}
	s.stored++
	s.firstDay, s.lastDay = min(cmp.Or(s.firstDay, day), day), max(s.lastDay, day)
	row := storedRow{id, e, day, counted}
	if counted {
		err = errors.Join(b.noteCopy(s, original, row), b.count(row, at, redated))
	}
	err = errors.Join(err, b.describePool(id, e), b.followUndos(s, e))
	if err != nil || e.Seq != s.Replayed+1 {
		return err
	}
	return b.estimate(s, row)
}

// originalStream is the ledger in which an event first had its number. A copy,
// from a restore or from before a renaming, is counted under its original's.
func (b *batch) originalStream(e *event) (*stream, error) {
	return b.stream(cmp.Or(shortName(e.Formerly), e.Cell), cmp.Or(e.Origin, e.Ledger))
}

// noteCopy records that an original was counted through a copy, if it was.
func (b *batch) noteCopy(s, original *stream, row storedRow) error {
	if original == s {
		return nil
	}
	original.Copied = true
	b.streams[original] = true
	_, err := b.exec("INSERT INTO originals VALUES (?, ?)", eventID(original.id, row.event.Seq), row.id)
	return err
}

// isFirst reports whether neither an event's original nor another copy has been counted.
func (b *batch) isFirst(s, original *stream, seq uint64) (bool, error) {
	if s == original && !s.Copied {
		return true, nil
	}
	return get[bool](b, "SELECT NOT EXISTS (SELECT 1 FROM originals WHERE id = ?1) AND NOT EXISTS (SELECT 1 FROM events WHERE id = ?1)", eventID(original.id, seq))
}

// compare tells a repeat from another event with the same number, which is what a cloned card sends.
func (b *batch) compare(s *stream, e *event, m *Message) error {
	stored, err := get[[]byte](b, "SELECT json FROM events WHERE id = ?", eventID(s.id, e.Seq))
	if err != nil {
		return err
	}
	if !bytes.Equal(stored, m.Payload) {
		old, err := decodeEvent(e.Cell, stored)
		if err != nil {
			return errUnreadable
		}
		if old.Type != e.Type || old.WasteG != e.WasteG || !slices.Equal(old.Uses, e.Uses) {
			s.cell.SharedNameAt, b.cells[s.cell] = m.At, true
			return refusal{Conflict, fmt.Sprintf("this ledger has another event %d: two boards may have copies of one card", e.Seq)}
		}
	}
	b.counters[duplicatesCounter]++
	return nil
}

func (b *batch) describePool(id int64, e *event) error {
	if e.Type != api.PoolConfigured || e.Setup == nil {
		return nil
	}
	setup := e.Setup
	_, err := b.exec(`INSERT INTO pools VALUES (?1, ?2, ?3, ?4, ?5, ?6)
		ON CONFLICT DO UPDATE SET event = ?3, material = ?4, colour = ?5, price_per_kg = ?6 WHERE ?3 > event`,
		e.Cell, e.Pool, id, shortName(setup.Material), shortName(setup.Colour), min(max(setup.PricePerKg, 0), maxPricePerKg))
	return err
}

// count adds a new event to the tallies and, if a reel was thrown away, to the log.
func (b *batch) count(row storedRow, at time.Time, redated bool) error {
	e := row.event
	total := b.tallies.at(e.Cell, everyPool, row.day)
	total[nEvents]++
	if redated {
		total[nRedated]++
	}
	entry{b.tallies, e, row.day, 1}.count()
	if e.Type != api.ReelDiscarded {
		return nil
	}
	_, err := b.exec("INSERT INTO swaps VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0)",
		int64(row.day), at.UnixMilli(), row.id, e.Cell, e.Pool, e.Slot, e.Reel, e.Label.Name, e.WasteG, redated)
	return err
}
