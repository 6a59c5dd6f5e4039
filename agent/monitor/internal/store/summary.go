package store

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"slices"
	"strings"
	"time"
)

// Filter narrows a question. What is empty or zero narrows nothing.
type Filter struct {
	From, To   Day
	Cell, Pool string
}

func (f Filter) scope() string {
	if f.Pool == "" {
		return everyPool
	}
	return poolScope(f.Pool)
}

// Summary is the reply of GET /api/v1/summary.
type Summary struct {
	Figures
	// Events of every type, and those whose board's clock could not be believed. They belong to no pool.
	Events        int64 `json:"events"`
	RedatedEvents int64 `json:"redated_events"`

	From      Day           `json:"from,omitzero"`
	To        Day           `json:"to,omitzero"`
	Step      string        `json:"step,omitzero"`
	Series    []Period      `json:"series"`
	Trend     *Trend        `json:"trend,omitzero"`
	Leftovers []Size        `json:"leftovers"`
	Cells     []CellFigures `json:"by_cell"`
	Pools     []PoolFigures `json:"by_pool"`
}

// Period is a run of days, both ends included.
type Period struct {
	From Day `json:"from"`
	To   Day `json:"to"`
	Figures
}

// CellFigures is one cell's part of a summary.
type CellFigures struct {
	Cell string `json:"cell"`
	Figures
}

// Filament is a pool's name and what it holds, if its cell has said.
type Filament struct {
	Pool     string `json:"pool"`
	Material string `json:"material"`
	Colour   string `json:"colour"`
}

// PoolFigures is the part of all the pools that have one name and one filament.
type PoolFigures struct {
	Filament
	Figures
}

// Summary reads tallies alone, and as many of those whatever the length of history.
func (s *Store) Summary(f Filter, now time.Time) (*Summary, error) {
	sum := &Summary{Series: []Period{}, Cells: []CellFigures{}, Pools: []PoolFigures{}, Leftovers: new(tally).sizes()}
	return sum, s.read(func(tx *sql.Tx) error {
		known, err := knownDays(tx, f.Cell)
		if err != nil || known.from == 0 {
			return err
		}
		// Days without events are worth showing only if they were asked for, and have happened.
		last := known.to
		if f.From != 0 || f.To != 0 {
			last = max(last, DayOf(now.In(s.zone)))
		}
		days := span{max(f.From, known.from), min(cmp.Or(f.To, last), last)}
		if days.from > days.to {
			return nil
		}
		sum.From, sum.To = days.from, days.to
		if err := sum.addParts(tx, f, days); err != nil {
			return err
		}
		return sum.addHistory(tx, f, days)
	})
}

func knownDays(db querier, cell string) (known span, err error) {
	query, args := "SELECT coalesce(min(first_day), 0), coalesce(max(last_day), 0) FROM ledgers", []any{}
	if cell != "" {
		query, args = query+" WHERE cell = ?", append(args, cell)
	}
	err = each(db, func(rows *sql.Rows) error { return rows.Scan(&known.from, &known.to) }, query, args...)
	return known, err
}

// part is one series of one cell over some days.
type part struct {
	tally
	series
	filament   Filament
	pricePerKg float64
}

// eachPart visits, in order, the cells' own series in which anything happened. The part is reused.
func eachPart(db querier, f Filter, days span, visit func(*part)) error {
	query := "SELECT s.cell, scope, coalesce(material, ''), coalesce(colour, ''), coalesce(price_per_kg, 0), " +
		runningTally("?1") + ", " + runningTally("?2") + `
		FROM series s LEFT JOIN pools p ON p.cell = s.cell AND p.name = substr(scope, 2) AND scope != ''
		WHERE (?4 = '' OR scope = ?4) AND s.cell `
	if f.Cell == everyCell {
		query += "> ?3"
	} else {
		query += "= ?3"
	}
	var p part
	var before tally
	return each(db, func(rows *sql.Rows) error {
		err := rows.Scan(&p.cell, &p.scope, &p.filament.Material, &p.filament.Colour, &p.pricePerKg, &before, &p.tally)
		if err == nil && p.tally != before {
			p.subtract(&before)
			p.filament.Pool = strings.TrimPrefix(p.scope, poolScope(""))
			visit(&p)
		}
		return err
	}, query+" ORDER BY s.cell, scope", int64(days.from-1), int64(days.to), f.Cell, f.scope())
}

type accounts[K comparable] map[K]*account

func (a accounts[K]) at(key K) *account {
	if a[key] == nil {
		a[key] = &account{}
	}
	return a[key]
}

func (sum *Summary) addParts(tx *sql.Tx, f Filter, days span) error {
	total := &account{}
	cells := accounts[string]{}
	pools := accounts[Filament]{}
	err := eachPart(tx, f, days, func(p *part) {
		if p.scope == f.scope() {
			total.add(&p.tally)
			cells.at(p.cell).add(&p.tally)
		}
		if p.scope != everyPool {
			pools.at(p.filament).add(&p.tally)
			for _, a := range []*account{total, cells.at(p.cell), pools.at(p.filament)} {
				a.charge(&p.tally, p.pricePerKg)
			}
		}
	})
	sum.Figures, sum.Leftovers = total.figures(), total.sizes()
	sum.Events, sum.RedatedEvents = total.tally[nEvents], total.tally[nRedated]
	for name, a := range cells {
		sum.Cells = append(sum.Cells, CellFigures{name, a.figures()})
	}
	for filament, a := range pools {
		sum.Pools = append(sum.Pools, PoolFigures{filament, a.figures()})
	}
	slices.SortFunc(sum.Cells, func(a, b CellFigures) int {
		return cmp.Or(cmp.Compare(b.WasteG, a.WasteG), cmp.Compare(a.Cell, b.Cell))
	})
	slices.SortFunc(sum.Pools, func(a, b PoolFigures) int {
		return cmp.Or(cmp.Compare(b.WasteG, a.WasteG), cmp.Compare(a.Pool, b.Pool), cmp.Compare(a.Material, b.Material), cmp.Compare(a.Colour, b.Colour))
	})
	return err
}

func (sum *Summary) addHistory(tx *sql.Tx, f Filter, days span) error {
	var spans []span
	sum.Step, spans = days.steps()
	steps, n := len(spans), days.days()/2
	if n > 0 {
		spans = append(spans, span{days.to.plus(1 - 2*n), days.to.plus(-n)}, span{days.to.plus(1 - n), days.to})
	}
	// One row for each span: the series as it stood before the span, and at its end.
	edges := make([][2]int, len(spans))
	for i, s := range spans {
		edges[i] = [2]int{int(s.from) - 1, int(s.to)}
	}
	list, _ := json.Marshal(edges) // numbers always encode
	sums, periods := make([]tally, len(spans)), make([]Period, len(spans))
	err := each(tx, func(rows *sql.Rows) error {
		var i int
		var before, after tally
		err := rows.Scan(&i, &before, &after)
		after.subtract(&before)
		sums[i], periods[i] = after, Period{spans[i].from, spans[i].to, after.figures()}
		return err
	}, "SELECT key, "+runningTally("value ->> 0")+", "+runningTally("value ->> 1")+" FROM (SELECT ? AS cell, ? AS scope) s, json_each(?)", f.Cell, f.scope(), string(list))
	sum.Series = periods[:steps]
	if n > 0 {
		sum.Trend = &Trend{Days: n, Before: periods[steps], Recent: periods[steps+1]}
		sum.Trend.judge(&sums[steps], &sums[steps+1])
	}
	return err
}

// Daily is one pool of one cell on one day.
type Daily struct {
	Day  Day
	Cell string
	Filament
	Figures
}

// EachDay visits the days in order. No read is open while visit runs, so a slow reader holds up nobody.
func (s *Store) EachDay(f Filter, visit func([]Daily) error) error {
	known, err := knownDays(s.reader, f.Cell)
	for day := max(f.From, known.from); err == nil && known.from != 0 && day <= min(cmp.Or(f.To, known.to), known.to); day = day.plus(1) {
		var rows []Daily
		err = eachPart(s.reader, f, span{day, day}, func(p *part) {
			if p.scope != everyPool {
				a := account{tally: p.tally}
				a.charge(&p.tally, p.pricePerKg)
				rows = append(rows, Daily{day, p.cell, p.filament, a.figures()})
			}
		})
		if err == nil {
			err = visit(rows)
		}
	}
	return err
}
