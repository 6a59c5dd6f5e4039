package store

import (
	"database/sql"
	"math"
	"strings"
)

// The figures of a tally, in the order of tallyColumns.
const (
	nEvents = iota
	nRedated
	nJobs
	nFailedJobs
	nSwaps
	ugWaste
	ugUsed
	ugFailed
	// Of the events that best-fit has seen: the prints, the real waste, and its own.
	nCompared
	ugCompared
	ugBestFit
	nSize   // the first of the counts of leftovers by size
	figures = nSize + len(sizeEdgesG) + 1
)

const tallyColumns = "events, redated, jobs, failed_jobs, swaps, waste_ug, used_ug, failed_ug, compared, compared_ug, best_fit_ug, " +
	"size0, size1, size2, size3, size4, size5, size6, size7"

// sizeEdgesG part the sizes of leftovers. An edge belongs to the size above it.
var sizeEdgesG = [...]float64{10, 25, 50, 100, 200, 500, 1000}

// tally holds whole numbers, with weights in micrograms, so that a sum does not
// depend on the order in which events arrived.
type tally [figures]float64

func micrograms(grams float64) float64 { return math.Round(grams * 1e6) }

func (t *tally) add(other *tally) {
	for i, n := range other {
		t[i] += n
	}
}

// scan reads a row that ends in tallyColumns.
func (t *tally) scan(rows *sql.Rows, first ...any) error {
	for i := range t {
		first = append(first, &t[i])
	}
	return rows.Scan(first...)
}

// A tally's cell is a name or everyCell. Its scope is poolScope of a name, or
// everyPool: that is no sum of the pools, since one job may use several.
const (
	everyCell = ""
	everyPool = ""
)

func poolScope(name string) string { return "/" + name }

type tallyKey struct {
	period      Day
	cell, scope string
}

type tallies map[tallyKey]*tally

func (t tallies) at(key tallyKey) *tally {
	if t[key] == nil {
		t[key] = &tally{}
	}
	return t[key]
}

// save adds each cell's days to the stored ones, to their months and years, and to those of all cells.
func (t tallies) save(tx *sql.Tx) error {
	all := tallies{}
	for key, day := range t {
		for _, period := range []Day{key.period, key.period.month(), key.period.year()} {
			all.at(tallyKey{period, key.cell, key.scope}).add(day)
			all.at(tallyKey{period, everyCell, key.scope}).add(day)
		}
	}
	sums := strings.Split(tallyColumns, ", ")
	for i, column := range sums {
		sums[i] = column + " = " + column + " + excluded." + column
	}
	upsert, err := tx.Prepare("INSERT INTO tallies VALUES (?, ?, ?" + strings.Repeat(", ?", figures) + ") ON CONFLICT DO UPDATE SET " + strings.Join(sums, ", "))
	if err != nil {
		return err
	}
	defer upsert.Close()
	args := make([]any, 3+figures)
	for key, sum := range all {
		args[0], args[1], args[2] = int64(key.period), key.cell, key.scope
		for i, n := range sum {
			// SQLite stores a small integer in a byte or none, and turns an overflow into a float.
			if args[3+i] = n; math.Abs(n) < 1<<53 {
				args[3+i] = int64(n)
			}
		}
		if _, err := upsert.Exec(args...); err != nil {
			return err
		}
	}
	return nil
}
