package store

import (
	"bytes"
	"cmp"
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
	// A copy, from a restore or from before a renaming, is counted under its original's number.
	original, err := b.stream(cmp.Or(shortName(e.Formerly), e.Cell), cmp.Or(e.Origin, e.Ledger))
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
	if e.Seq == s.Replayed+1 {
		b.replay(s, e, day, counted)
	}
	err = b.describePool(id, e)
	if err != nil || !counted {
		return err
	}
	if original != s {
		original.Copied, b.streams[original] = true, true
		if _, err := b.exec("INSERT INTO originals VALUES (?)", eventID(original.id, e.Seq)); err != nil {
			return err
		}
	}
	return b.count(id, e, at.In(b.zone), redated)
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
	_, err := b.exec(`INSERT INTO pools VALUES (?1, ?2, ?3, ?4, ?5, ?6)
		ON CONFLICT DO UPDATE SET event = ?3, material = ?4, colour = ?5, price_per_kg = ?6 WHERE ?3 > event`,
		e.Cell, e.Pool, id, shortName(e.Setup.Material), shortName(e.Setup.Colour), min(max(e.Setup.PricePerKg, 0), maxPricePerKg))
	return err
}

// count keeps the books as the cell keeps its own.
func (b *batch) count(id int64, e *event, at time.Time, redated bool) error {
	day := DayOf(at)
	total := b.tallies.at(e.Cell, everyPool, day)
	pool := func(name string) *tally { return b.tallies.at(e.Cell, poolScope(name), day) }
	use := func(figure int) {
		for _, u := range e.Uses {
			total[figure] += micrograms(u.Grams)
			pool(u.Pool)[figure] += micrograms(u.Grams)
		}
	}
	job := func(figure int) {
		total[figure]++
		for i, u := range e.Uses {
			if !slices.ContainsFunc(e.Uses[:i], func(other api.Use) bool { return other.Pool == u.Pool }) {
				pool(u.Pool)[figure]++
			}
		}
		if len(e.Uses) == 0 {
			pool(e.Pool)[figure]++
		}
	}
	total[nEvents]++
	if redated {
		total[nRedated]++
	}
	switch e.Type {
	case api.JobFinished:
		job(nJobs)
		use(ugUsed)
	case api.JobFailed:
		job(nFailedJobs)
		use(ugFailed)
	case api.ReelWeighed: // what a print took before the agent stopped
		use(ugFailed)
	case api.ReelDiscarded:
		size := 0
		for size < len(sizeEdgesG) && e.WasteG >= sizeEdgesG[size] {
			size++
		}
		for _, t := range []*tally{total, pool(e.Pool)} {
			t[nSwaps]++
			t[nSize+size]++
			t[ugWaste] += micrograms(e.WasteG)
			t[wasteSquared] += int64(1000 * e.WasteG * e.WasteG)
		}
		_, err := b.exec("INSERT INTO swaps VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
			int64(day), at.UnixMilli(), id, e.Cell, e.Pool, e.Slot, e.Reel, e.Label.Name, e.WasteG, redated)
		return err
	}
	return nil
}
