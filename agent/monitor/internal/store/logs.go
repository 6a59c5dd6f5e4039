package store

import (
	"bytes"
	"cmp"
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"time"
)

// Swap is one discarded reel.
type Swap struct {
	Time time.Time `json:"time"`
	// Redated is set if the time is the monitor's guess, since the board's clock was wrong.
	Redated bool   `json:"redated"`
	Cell    string `json:"cell"`
	Filament
	Slot     string   `json:"slot"`
	Reel     int64    `json:"reel,omitzero"`
	ReelName string   `json:"reel_name"`
	WasteG   float64  `json:"waste_g"`
	Cost     *float64 `json:"cost"`
	Ledger   string   `json:"ledger"`
	Seq      uint64   `json:"seq"`
}

// Cursor is a place in the swap log. The zero one is before the newest swap.
type Cursor struct{ day, at, event int64 }

// MarshalText gives what UnmarshalText reads.
func (c Cursor) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%d_%d_%d", c.day, c.at, c.event), nil
}

// UnmarshalText reads a cursor that a page of swaps gave.
func (c *Cursor) UnmarshalText(text []byte) error {
	var parts [3]int64
	for i, part := range bytes.SplitN(text, []byte("_"), len(parts)) {
		n, err := strconv.ParseInt(string(part), 10, 64)
		if err != nil {
			return err
		}
		parts[i] = n
	}
	*c = Cursor{parts[0], parts[1], parts[2]}
	return nil
}

// Swaps is a page of the log, newest first.
type Swaps struct {
	Swaps []Swap `json:"swaps"`
	Next  Cursor `json:"next,omitzero"` // absent from the last page
}

// Swaps reads the page that follows a cursor.
func (s *Store) Swaps(f Filter, after Cursor, limit int) (*Swaps, error) {
	if after == (Cursor{}) || f.To != 0 && after.day > int64(f.To) {
		after = Cursor{int64(cmp.Or(f.To, math.MaxInt32)), math.MaxInt64, 0}
	}
	where, args := "day >= ? AND (day, at, s.event) < (?, ?, ?)", []any{int64(f.From), after.day, after.at, after.event}
	if f.Cell != "" {
		// The + keeps SQLite to the cell's index, which is the narrower.
		where, args = where+" AND s.cell = ? AND (+pool = ? OR ?)", append(args, f.Cell, f.Pool, f.Pool == "")
	} else if f.Pool != "" {
		where, args = where+" AND pool = ?", append(args, f.Pool)
	}
	page := &Swaps{Swaps: []Swap{}}
	return page, s.explain(each(s.reader, func(rows *sql.Rows) error {
		if len(page.Swaps) == limit {
			page.Next = after
			return nil
		}
		var w Swap
		err := rows.Scan(&after.day, &after.at, &after.event, &w.Redated, &w.Cell, &w.Pool, &w.Material, &w.Colour, &w.Slot, &w.Reel, &w.ReelName, &w.WasteG, &w.Cost, &w.Ledger)
		w.Time, w.Seq = time.UnixMilli(after.at).In(s.zone), uint64(after.event&maxSeq)
		page.Swaps = append(page.Swaps, w)
		return err
	}, fmt.Sprintf(`SELECT day, at, s.event, redated, s.cell, pool, coalesce(material, ''), coalesce(colour, ''), slot, reel, reel_name, waste_g,
			round(waste_g * nullif(price_per_kg, 0) / 1000, 6), l.name
		FROM swaps s CROSS JOIN ledgers l ON l.id = s.event >> %d LEFT JOIN pools p ON p.cell = s.cell AND p.name = pool
		WHERE %s ORDER BY day DESC, at DESC, s.event DESC LIMIT %d`, seqBits, where, limit+1), args...))
}

// Events returns up to limit events of a ledger as they arrived, in order, starting at from.
func (s *Store) Events(cell, ledger string, from uint64, limit int) ([]json.RawMessage, error) {
	events := []json.RawMessage{}
	err := each(s.reader, func(rows *sql.Rows) error {
		var data []byte
		err := rows.Scan(&data)
		events = append(events, data)
		return err
	}, `SELECT e.json FROM ledgers l CROSS JOIN events e WHERE l.cell = ?1 AND l.name = ?2
		AND e.id >= (l.id << ?3) + ?4 AND e.id < (l.id + 1) << ?3 ORDER BY e.id LIMIT ?5`, cell, ledger, seqBits, int64(min(from, maxSeq+1)), limit)
	return events, s.explain(err)
}

// Aside is a message that could not be used.
type Aside struct {
	Time    time.Time `json:"time"`
	Cell    string    `json:"cell"`
	Topic   string    `json:"topic"` // its last level
	Reason  Reason    `json:"reason"`
	Detail  string    `json:"detail"`
	Excerpt string    `json:"excerpt"`
}

// SetAside returns the newest such messages.
func (s *Store) SetAside(limit int) ([]Aside, error) {
	all := []Aside{}
	err := each(s.reader, func(rows *sql.Rows) error {
		var a Aside
		var at int64
		err := rows.Scan(&at, &a.Cell, &a.Topic, &a.Reason, &a.Detail, &a.Excerpt)
		a.Time = time.UnixMilli(at).In(s.zone)
		all = append(all, a)
		return err
	}, "SELECT at, cell, kind, reason, detail, excerpt FROM set_aside ORDER BY id DESC LIMIT ?", limit)
	return all, s.explain(err)
}
