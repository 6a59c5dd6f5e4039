package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/storage/database"
)

const (
	keptAside    = 1000
	excerptBytes = 1000

	duplicatesCounter = "duplicates"
	setAsideCounter   = "set_aside:"
)

// Reconnected is the kind of a message that stands for a new connection to the
// broker. No cell is online after it until the broker says so again.
const Reconnected mqtt.Kind = "+"

// Message is one of a cell's messages.
type Message struct {
	Cell     string
	Kind     mqtt.Kind
	Payload  []byte
	Retained bool
	At       time.Time // of arrival
}

// batch is one transaction.
type batch struct {
	*Store
	tx         *sql.Tx
	statements map[string]*sql.Stmt
	// What has changed in memory, and is still to be written.
	cells    map[*cell]bool
	streams  map[*stream]bool
	tallies  changes
	counters map[string]int64
}

// Write stores all the messages, or none. It reports whether any changed something.
func (s *Store) Write(messages []Message) (changed bool, err error) {
	err = s.transact(func(b *batch) error {
		if err := b.handleAll(messages); err != nil {
			return err
		}
		changed = len(b.cells)+len(b.streams)+len(b.counters) > 0
		return b.save()
	})
	return changed, s.explain(err)
}

// transact commits what work does, or none of it.
func (s *Store) transact(work func(*batch) error) error {
	if s.cache == nil {
		loaded, err := loadCache(s.writer)
		if err != nil {
			return err
		}
		s.cache = loaded
	}
	err := database.Write(s.writer, func(tx *sql.Tx) error {
		return work(&batch{
			Store: s, tx: tx, statements: map[string]*sql.Stmt{},
			cells: map[*cell]bool{}, streams: map[*stream]bool{}, tallies: changes{}, counters: map[string]int64{},
		})
	})
	if err != nil {
		s.cache = nil
	}
	return err
}

// byCell keeps the order of each cell's messages, and of reconnections. One
// cell's events share pages, so they are stored much faster together.
func byCell(messages []Message) []*Message {
	var groups [][]*Message
	group := map[string]int{}
	for i := range messages {
		m := &messages[i]
		if m.Kind == Reconnected {
			clear(group)
		}
		g, ok := group[m.Cell]
		if !ok {
			g, groups = len(groups), append(groups, nil)
			group[m.Cell] = g
		}
		groups[g] = append(groups[g], m)
	}
	return slices.Concat(groups...)
}

func (b *batch) handleAll(messages []Message) error {
	for _, m := range byCell(messages) {
		err := b.handle(m)
		why, refused := errors.AsType[refusal](err)
		if refused {
			err = b.setAside(m, why)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// save writes what has changed in memory.
func (b *batch) save() error {
	defer func() {
		clear(b.streams)
		clear(b.cells)
		clear(b.counters)
		clear(b.tallies)
	}()
	for s := range b.streams {
		if err := errors.Join(b.catchUp(s), b.saveStream(s)); err != nil {
			return err
		}
	}
	for c := range b.cells {
		data, err := json.Marshal(c)
		if err == nil {
			_, err = b.exec("INSERT OR REPLACE INTO cells VALUES (?, ?)", c.name, string(data))
		}
		if err != nil {
			return err
		}
	}
	for name, n := range b.counters {
		if _, err := b.exec("INSERT INTO counters VALUES (?, ?) ON CONFLICT DO UPDATE SET n = n + excluded.n", name, n); err != nil {
			return err
		}
	}
	return b.saveTallies()
}

func (b *batch) handle(m *Message) error {
	switch {
	case m.Kind == Reconnected:
		b.markAllOffline()
		return nil
	case len(m.Payload) > MaxPayload:
		return refusal{Oversized, fmt.Sprintf("it is over %d KiB", MaxPayload>>10)}
	case m.Cell == "" || m.Cell != shortName(m.Cell):
		return refusal{Malformed, fmt.Sprintf("a cell's name must be 1 to %d bytes of UTF-8", maxNameBytes)}
	case m.Kind == mqtt.EventTopic:
		return b.handleEvent(m)
	case len(m.Payload) == 0:
		return b.retire(m.Cell)
	case m.Kind == mqtt.StateTopic:
		return b.handleState(m)
	}
	return b.handleStatus(m)
}

// prepared statements end with the transaction.
func (b *batch) prepared(query string) (statement *sql.Stmt, err error) {
	statement = b.statements[query]
	if statement == nil {
		statement, err = b.tx.Prepare(query)
		b.statements[query] = statement
	}
	return statement, err
}

// exec reports whether a row was changed.
func (b *batch) exec(query string, args ...any) (bool, error) {
	statement, err := b.prepared(query)
	if err != nil {
		return false, err
	}
	result, err := statement.Exec(args...)
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, err
}

// Query makes a batch a querier.
func (b *batch) Query(query string, args ...any) (*sql.Rows, error) {
	statement, err := b.prepared(query)
	if err != nil {
		return nil, err
	}
	return statement.Query(args...)
}

// get reads one value.
func get[T any](b *batch, query string, args ...any) (value T, err error) {
	statement, err := b.prepared(query)
	if err == nil {
		err = statement.QueryRow(args...).Scan(&value)
	}
	return value, err
}

func (b *batch) saveStream(s *stream) error {
	if s.stored == s.head {
		s.Holes = nil
	}
	delete(b.cache.gapped, s)
	if len(s.Holes) > 0 {
		b.cache.gapped[s] = true
	}
	data, err := json.Marshal(s)
	if err == nil {
		_, err = b.exec(`INSERT INTO ledgers VALUES (?1, ?2, ?3, ?4, ?5, ?6, nullif(?7, 0), nullif(?8, 0), ?9) ON CONFLICT (id) DO UPDATE SET
			head = ?4, stored = ?5, heard = ?6, first_day = nullif(?7, 0), last_day = nullif(?8, 0), json = ?9`,
			s.id, s.cell.name, s.name, int64(s.head), int64(s.stored), s.heard, int64(s.firstDay), int64(s.lastDay), string(data))
	}
	return err
}

func (b *batch) setAside(m *Message, why refusal) error {
	cell, text := shortName(m.Cell), excerpt(string(m.Payload), excerptBytes)
	// The broker repeats what it retains at every subscription.
	if m.Retained {
		seen, err := get[bool](b, "SELECT EXISTS (SELECT 1 FROM set_aside WHERE cell = ? AND kind = ? AND excerpt = ?)", cell, string(m.Kind), text)
		if seen || err != nil {
			return err
		}
	}
	b.counters[setAsideCounter+string(why.reason)]++
	_, err := b.exec("INSERT INTO set_aside VALUES (NULL, ?, ?, ?, ?, ?, ?)", m.At.UnixMilli(), cell, string(m.Kind), string(why.reason), why.detail, text)
	if err == nil {
		_, err = b.exec("DELETE FROM set_aside WHERE id <= last_insert_rowid() - ?", keptAside)
	}
	return err
}
