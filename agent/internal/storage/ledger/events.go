package ledger

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/database"
)

const pageEvents = 256

const errBroken = database.DamageError("an event is missing or unreadable")

// ErrNoEvent means that no event has the number that was asked for.
var ErrNoEvent = errors.New("there is no such event")

// Record is an event as it is stored and sent.
type Record struct {
	Seq  uint64
	JSON []byte
}

// Append puts all the events on disk, or none.
func (l *Ledger) Append(events []api.Event) error {
	return l.write(func(tx *sql.Tx) error { return insert(tx, events) })
}

func insert(tx *sql.Tx, events []api.Event) error {
	for i := range events {
		data, err := json.Marshal(&events[i])
		if err != nil {
			return err
		}
		if _, err := tx.Exec("INSERT INTO events VALUES (?, ?)", events[i].Seq, string(data)); err != nil {
			return err
		}
	}
	return nil
}

// Probe reports whether the disk takes writes.
func (l *Ledger) Probe() error {
	return l.exec("INSERT OR REPLACE INTO meta VALUES ('probe', ?)", database.NewID())
}

// Last is the newest sequence number, or 0.
func (l *Ledger) Last() (seq uint64, err error) {
	err = l.reader.QueryRow("SELECT coalesce(max(seq), 0) FROM events").Scan(&seq)
	return seq, l.explain(err)
}

// Read returns up to limit events in order, starting at from.
func (l *Ledger) Read(from uint64, limit int) ([]Record, error) {
	rows, err := l.reader.Query("SELECT seq, json FROM events WHERE seq >= ? ORDER BY seq LIMIT ?", from, limit)
	if err != nil {
		return nil, l.explain(err)
	}
	defer rows.Close()
	var records []Record
	for rows.Next() {
		var r Record
		if err := rows.Scan(&r.Seq, &r.JSON); err != nil {
			return nil, l.explain(err)
		}
		records = append(records, r)
	}
	return records, l.explain(rows.Err())
}

// Each visits the events in order, starting at from, in flat memory.
func (l *Ledger) Each(from uint64, visit func(*api.Event)) error {
	for next := max(from, 1); ; {
		records, err := l.Read(next, pageEvents)
		if err != nil || len(records) == 0 {
			return err
		}
		for _, r := range records {
			e, err := l.decode(r, next)
			if err != nil {
				return err
			}
			visit(&e)
			next++
		}
	}
}

// Event looks one event up by its number.
func (l *Ledger) Event(seq uint64) (api.Event, error) {
	if seq == 0 || seq > math.MaxInt64 {
		return api.Event{}, ErrNoEvent
	}
	records, err := l.Read(seq, 1)
	if err != nil {
		return api.Event{}, err
	}
	if len(records) == 0 {
		return api.Event{}, ErrNoEvent
	}
	return l.decode(records[0], seq)
}

// decode reads a record that should be event number seq.
func (l *Ledger) decode(r Record, seq uint64) (api.Event, error) {
	var e api.Event
	err := json.Unmarshal(r.JSON, &e)
	switch {
	case err != nil || e.Seq != seq:
		return api.Event{}, l.explain(fmt.Errorf("%w: number %d", errBroken, seq))
	case e.V > api.EventVersion:
		return api.Event{}, l.explain(fmt.Errorf("event %d has version %d: upgrade Lastgram", seq, e.V))
	}
	return e, nil
}
