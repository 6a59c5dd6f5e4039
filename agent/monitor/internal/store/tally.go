package store

import (
	"database/sql"
	"encoding/binary"
	"maps"
	"math"
	"slices"
)

// The figures of a tally. Their order is part of the database's format.
const (
	nEvents = iota
	nRedated
	nJobs
	nFailedJobs
	nSwaps
	ugWaste
	ugUsed
	ugFailed
	wasteSquared // summed over swaps, in thousandths of a gram squared
	// Of the events that the estimate has seen: the prints, the real waste, and best-fit's.
	nCompared
	ugCompared
	ugBestFit
	nSize // the first of the counts of leftovers by size
)

// The figures that version 2 added.
const (
	figuresV1 = nSize + len(sizeEdgesG) + 1

	ugFirstCome = figuresV1
	nChanges    = figuresV1 + 1
	nStarts     = figuresV1 + 2 // those whose wait is known
	msWaited    = figuresV1 + 3
	figures     = figuresV1 + 4
)

// sizeEdgesG part the sizes of leftovers. An edge belongs to the size above it.
var sizeEdgesG = [...]float64{10, 25, 50, 100, 200, 500, 1000}

// tally holds whole numbers, with weights in micrograms, so that a sum does not
// depend on the order in which events arrived.
//
// The database has a running tally for each day of a series: all that happened
// up to its end. Any span of days is thus the difference of two rows.
type tally [figures]int64

func micrograms(g float64) int64 { return int64(math.Round(g * 1e6)) }

func grams(ug int64) float64 { return float64(ug) / 1e6 }

func (t *tally) add(other *tally) {
	for i, n := range other {
		t[i] += n
	}
}

func (t *tally) subtract(other *tally) {
	for i, n := range other {
		t[i] -= n
	}
}

func (t *tally) encode() []byte {
	data := make([]byte, 0, 4*figures)
	for _, n := range t {
		data = binary.AppendVarint(data, n)
	}
	return data
}

// Scan undoes encode. NULL, which is before a series began, is all zero.
func (t *tally) Scan(value any) error {
	*t = (tally{})
	if value == nil {
		return nil
	}
	data, _ := value.([]byte)
	for i := range t {
		if i == figuresV1 && len(data) == 0 {
			break
		}
		n, size := binary.Varint(data)
		if size <= 0 {
			return errUnreadable
		}
		t[i], data = n, data[size:]
	}
	return nil
}

// runningTally is SQL for the tally of the series s at the end of a day.
func runningTally(day string) string {
	return "(SELECT sums FROM tallies t WHERE t.cell = s.cell AND t.scope = s.scope AND day <= " + day + " ORDER BY day DESC LIMIT 1)"
}

// series names what is tallied. Its cell is a name or everyCell. Its scope is poolScope
// of a name, or everyPool: that is no sum of the pools, since one job may use several.
type series struct{ cell, scope string }

const (
	everyCell = ""
	everyPool = ""
)

func poolScope(name string) string { return "/" + name }

// changes are what a batch adds to each day of each series.
type changes map[series]map[Day]*tally

func (c changes) at(cell, scope string, day Day) *tally {
	days := c[series{cell, scope}]
	if days == nil {
		days = map[Day]*tally{}
		c[series{cell, scope}] = days
	}
	if days[day] == nil {
		days[day] = &tally{}
	}
	return days[day]
}

func (b *batch) saveTallies() error {
	together := changes{}
	for s, days := range b.tallies {
		for day, change := range days {
			together.at(everyCell, s.scope, day).add(change)
		}
	}
	maps.Copy(b.tallies, together)
	for s, days := range b.tallies {
		if err := b.saveSeries(s, days); err != nil {
			return err
		}
	}
	return nil
}

// saveSeries rewrites the rows from the earliest changed day on. That is one
// row, unless events have arrived late.
func (b *batch) saveSeries(s series, changed map[Day]*tally) error {
	days, stored := slices.Collect(maps.Keys(changed)), map[Day]tally{}
	first := slices.Min(days)
	err := each(b, func(rows *sql.Rows) error {
		var day Day
		var sums tally
		err := rows.Scan(&day, &sums)
		days, stored[day] = append(days, day), sums
		return err
	}, `SELECT day, sums FROM tallies WHERE cell = ?1 AND scope = ?2
		AND day >= (SELECT coalesce(max(day), 0) FROM tallies WHERE cell = ?1 AND scope = ?2 AND day <= ?3)`, s.cell, s.scope, int64(first))
	if err == nil && len(stored) == 0 {
		_, err = b.exec("INSERT INTO series VALUES (?, ?)", s.cell, s.scope)
	}
	slices.Sort(days)
	var old, added tally
	for _, day := range slices.Compact(days) {
		sums, ok := stored[day]
		if ok {
			old = sums
		}
		change := changed[day]
		if change != nil {
			added.add(change)
		}
		sums = old
		if day >= first && err == nil {
			sums.add(&added)
			err = b.saveTally(s, day, &sums)
		}
	}
	return err
}

func (b *batch) saveTally(s series, day Day, sums *tally) error {
	_, err := b.exec("INSERT INTO tallies VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET sums = ?4", s.cell, s.scope, int64(day), sums.encode())
	return err
}
