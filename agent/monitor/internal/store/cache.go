package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/storage/database"
	"github.com/lastgram/lastgram/agent/monitor/internal/baseline"
)

const (
	seqBits = 40
	maxSeq  = 1<<seqBits - 1

	maxCells       = 10_000
	maxLedgers     = 100_000
	maxCellLedgers = 1000
)

const errUnreadable = database.DamageError("a part of it cannot be read")

// cell is what is known of a name. Its exported fields are stored.
type cell struct {
	Status string `json:"status,omitzero"`
	// Ledger is the one that last sent something new.
	Ledger string `json:"ledger,omitzero"`
	// SharedNameAt is when two boards were last seen to share the name.
	SharedNameAt time.Time `json:"twin_at,omitzero"`
	// ClockBehind is what the board's clock lacked when it last sent its state, if that was much.
	ClockBehind time.Duration `json:"clock_behind_ns,omitzero"`
	// Retired is set from when the cell's retained messages are cleared until it is next heard.
	Retired bool `json:"retired,omitzero"`

	name    string
	ledgers map[string]*stream
	state   uint64 // hash of the last one
	returns int    // times that it has come online
}

// stream is what is known of one ledger. Its exported fields are stored as JSON.
type stream struct {
	Holes holes `json:"holes,omitzero"`
	// Replayed is the last event that the estimate has seen. It takes them strictly in order.
	Replayed uint64                    `json:"replayed"`
	Pools    map[string]*baseline.Pool `json:"baselines,omitzero"`
	// LastUndone is the highest number that an undo has named.
	LastUndone uint64 `json:"last_undone,omitzero"`
	// Copied is set if another ledger holds copies of this one's events.
	Copied bool `json:"copied,omitzero"`
	// ClockFrom is the last event from before the cell's clock was found wrong.
	ClockFrom uint64 `json:"clock_from,omitzero"`

	id                int64
	cell              *cell
	name              string
	head, stored      uint64 // the highest number known to exist, and how many are here
	heard             int64  // in Unix milliseconds
	firstDay, lastDay Day
}

func eventID(ledger int64, seq uint64) int64 { return ledger<<seqBits | int64(seq) }

// cache is the writer's copy of the cells and ledgers tables.
type cache struct {
	cells   map[string]*cell
	streams map[int64]*stream // by id, from 1
	gapped  map[*stream]bool
}

func loadCache(db querier) (*cache, error) {
	m := &cache{cells: map[string]*cell{}, streams: map[int64]*stream{}, gapped: map[*stream]bool{}}
	var data []byte
	err := each(db, func(rows *sql.Rows) error {
		c := &cell{ledgers: map[string]*stream{}}
		if rows.Scan(&c.name, &data) != nil || json.Unmarshal(data, c) != nil {
			return errUnreadable
		}
		m.cells[c.name] = c
		return nil
	}, "SELECT name, json FROM cells")
	if err != nil {
		return nil, err
	}
	return m, each(db, func(rows *sql.Rows) error {
		var name string
		s := &stream{}
		err := rows.Scan(&s.id, &name, &s.name, &s.head, &s.stored, &s.heard, &s.firstDay, &s.lastDay, &data)
		s.cell = m.cells[name]
		if err != nil || s.cell == nil || json.Unmarshal(data, s) != nil {
			return errUnreadable
		}
		s.cell.ledgers[s.name] = s
		m.streams[s.id] = s
		if len(s.Holes) > 0 {
			m.gapped[s] = true
		}
		return nil
	}, "SELECT id, cell, name, head, stored, heard, coalesce(first_day, 0), coalesce(last_day, 0), json FROM ledgers")
}

// cell finds a cell, or makes one.
func (b *batch) cell(name string) (*cell, error) {
	c := b.cache.cells[name]
	if c != nil {
		return c, nil
	}
	if len(b.cache.cells) >= maxCells {
		return nil, refusal{OverLimit, fmt.Sprintf("the monitor holds %d cells already", maxCells)}
	}
	c = &cell{name: name, ledgers: map[string]*stream{}}
	b.cache.cells[name] = c
	b.cells[c] = true
	return c, nil
}

// stream finds a ledger, or makes one.
func (b *batch) stream(cellName, name string) (*stream, error) {
	c, err := b.cell(cellName)
	if err != nil {
		return nil, err
	}
	s := c.ledgers[name]
	if s != nil {
		return s, nil
	}
	if len(c.ledgers) >= maxCellLedgers || len(b.cache.streams) >= maxLedgers {
		return nil, refusal{OverLimit, fmt.Sprintf("the monitor holds at most %d ledgers of a cell, and %d in all", maxCellLedgers, maxLedgers)}
	}
	s = &stream{id: int64(len(b.cache.streams)) + 1, cell: c, name: name}
	b.cache.streams[s.id] = s
	c.ledgers[name] = s
	b.streams[s] = true
	return s, nil
}

// reach notes that a ledger has events up to seq.
func (s *stream) reach(seq uint64) {
	if seq > s.head {
		s.Holes, s.head = s.Holes.extend(Hole{s.head + 1, seq}), seq
	}
}

// Gap is the events that a ledger has and the monitor lacks.
type Gap struct {
	Cell, Ledger string
	Holes        []Hole
	// Likely is false if the cell is offline, or has another ledger now.
	Likely bool
	// Returns changes whenever the cell comes online.
	Returns int
}

// Gaps lists every ledger with events missing.
func (s *Store) Gaps() []Gap {
	if s.cache == nil {
		return nil
	}
	var gaps []Gap
	for l := range s.cache.gapped {
		c := l.cell
		gaps = append(gaps, Gap{
			Cell: c.name, Ledger: l.name, Holes: l.Holes, Returns: c.returns,
			Likely: c.Status != mqtt.Offline && c.Ledger == l.name || time.Since(c.SharedNameAt) < sharedNameFor,
		})
	}
	return gaps
}
