package store

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"math"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

// The statuses that a cell can have beside mqtt.Online and mqtt.Offline.
const (
	Unknown = "unknown" // it sends no status, or the monitor cannot hear it
	Retired = "retired"
)

// Cell is a cell as it was last heard of.
type Cell struct {
	Cell      string    `json:"cell"`
	Status    string    `json:"status"`
	LastHeard time.Time `json:"last_heard,omitzero"`
	// SharedName is set while two boards report under this name.
	SharedName bool `json:"shared_name"`
	// ClockBehindS is negative for a clock that is ahead, and 0 for one that is about right.
	ClockBehindS float64        `json:"clock_behind_s"`
	Ledgers      []Ledger       `json:"ledgers"`
	Slots        []mqtt.Slot    `json:"slots"`
	Stock        []mqtt.Stock   `json:"stock"`
	Printers     []mqtt.Printer `json:"printers"`
	Queued       int            `json:"queued"`
	Prompts      []string       `json:"prompts"`
	Alarms       []string       `json:"alarms"`
}

// Ledger is how much of one ledger the monitor holds.
type Ledger struct {
	Ledger  string `json:"ledger"`
	Current bool   `json:"current"`
	Seq     uint64 `json:"seq"` // the last that is known to exist
	Missing uint64 `json:"missing"`
}

// Cells lists the cells by name.
func (s *Store) Cells(now time.Time) ([]*Cell, error) {
	cells := []*Cell{}
	named := map[string]*Cell{}
	current := map[string]string{}
	addCell := func(rows *sql.Rows) error {
		var known cell
		var name string
		var data, stateData []byte
		var state mqtt.State
		if rows.Scan(&name, &data, &stateData) != nil || json.Unmarshal(data, &known) != nil || json.Unmarshal(stateData, &state) != nil {
			return errUnreadable
		}
		c := &Cell{
			Cell: name, Status: cmp.Or(known.Status, Unknown), SharedName: now.Sub(known.SharedNameAt) < sharedNameFor, ClockBehindS: known.ClockBehind.Seconds(),
			Ledgers: []Ledger{}, Slots: orEmpty(state.Slots), Printers: orEmpty(state.Printers), Queued: state.Queued,
			Stock: orEmpty(state.Stock), Prompts: orEmpty(state.Prompts), Alarms: orEmpty(state.Alarms),
		}
		if known.Retired || known.Status == "" && known.Ledger == "" && len(stateData) == len("{}") { // only copies name it
			c.Status = Retired
		}
		cells = append(cells, c)
		named[name] = c
		current[name] = known.Ledger
		return nil
	}
	addLedger := func(rows *sql.Rows) error {
		var l Ledger
		var name string
		var heard int64
		if rows.Scan(&name, &l.Ledger, &l.Seq, &l.Missing, &heard) != nil || named[name] == nil {
			return errUnreadable
		}
		c, at := named[name], time.UnixMilli(heard).In(s.zone)
		l.Current = l.Ledger == current[name]
		c.Ledgers = append(c.Ledgers, l)
		if at.After(c.LastHeard) {
			c.LastHeard = at
		}
		return nil
	}
	err := s.read(func(tx *sql.Tx) error {
		if err := each(tx, addCell, "SELECT name, c.json, coalesce(s.json, '{}') FROM cells c LEFT JOIN states s ON cell = name ORDER BY name"); err != nil {
			return err
		}
		return each(tx, addLedger, "SELECT cell, name, head, head - stored, heard FROM ledgers WHERE heard > 0 ORDER BY id")
	})
	return cells, err
}

func orEmpty[T any](items []T) []T { return append([]T{}, items...) }

// Counts say how complete the store is.
type Counts struct {
	Stored     int64            `json:"stored_events"` // copies included
	Missing    int64            `json:"missing_events"`
	Duplicates int64            `json:"duplicates"`
	SetAside   map[Reason]int64 `json:"set_aside"`
}

// Counts covers the whole life of the database.
func (s *Store) Counts() (Counts, error) {
	c := Counts{SetAside: map[Reason]int64{Malformed: 0, Oversized: 0, Newer: 0, Conflict: 0, OverLimit: 0}}
	err := s.read(func(tx *sql.Tx) error {
		if err := tx.QueryRow("SELECT coalesce(sum(stored), 0), coalesce(sum(head - stored), 0) FROM ledgers").Scan(&c.Stored, &c.Missing); err != nil {
			return err
		}
		return each(tx, func(rows *sql.Rows) error {
			var name string
			var n int64
			err := rows.Scan(&name, &n)
			reason, ok := strings.CutPrefix(name, setAsideCounter)
			if ok {
				c.SetAside[Reason(reason)] = n
			} else if name == duplicatesCounter {
				c.Duplicates = n
			}
			return err
		}, "SELECT name, n FROM counters")
	})
	return c, err
}

// Lifetime is all that one pool of one cell has ever done or, if Whole, the cell.
type Lifetime struct {
	Cell, Pool string
	Whole      bool
	Events     int64
	WaitedS    float64
	Figures
}

// Lifetimes is for the metrics.
func (s *Store) Lifetimes() ([]Lifetime, error) {
	var all []Lifetime
	err := eachPart(s.reader, Filter{}, span{to: math.MaxInt32}, func(p *part) {
		all = append(all, Lifetime{p.cell, p.filament.Pool, p.scope == everyPool, p.tally[nEvents], float64(p.tally[msWaited]) / 1000, p.figures()})
	})
	return all, s.explain(err)
}
