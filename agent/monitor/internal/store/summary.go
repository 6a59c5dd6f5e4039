package store

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"slices"
	"time"
)

// trendDays is the longest of the two spans that a trend compares.
const trendDays = 30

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

// Trend sets the last days of a summary beside as many before them.
type Trend struct {
	Days   int    `json:"days"`
	Before Period `json:"before"`
	Recent Period `json:"recent"`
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

// Summary reads tallies alone, and of those a number that the length of history hardly changes.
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
		if err := sum.addParts(tx, f, days.cover(known)); err != nil {
			return err
		}
		return sum.addHistory(tx, f, days, known)
	})
}

func knownDays(tx *sql.Tx, cell string) (known span, err error) {
	query, args := "SELECT coalesce(min(first_day), 0), coalesce(max(last_day), 0) FROM ledgers", []any{}
	if cell != "" {
		query, args = query+" WHERE cell = ?", append(args, cell)
	}
	err = tx.QueryRow(query, args...).Scan(&known.from, &known.to)
	return known, err
}

// list makes periods the argument of "IN (SELECT value FROM json_each(?))".
func list(periods []Day) string {
	numbers := make([]int, len(periods))
	for i, period := range periods {
		numbers[i] = int(period)
	}
	data, _ := json.Marshal(numbers) // numbers always encode
	return string(data)
}

// part is one row of the tallies, for one cell.
type part struct {
	tally
	period      Day
	cell, scope string
	filament    Filament
	pricePerKg  float64
}

// eachPart visits the cells' own tallies in order. The part is reused.
func eachPart(tx *sql.Tx, f Filter, periods []Day, visit func(*part)) error {
	query := "SELECT period, t.cell, scope, coalesce(material, ''), coalesce(colour, ''), coalesce(price_per_kg, 0), " + tallyColumns + `
		FROM tallies t LEFT JOIN pools p ON p.cell = t.cell AND p.name = substr(scope, 2) AND scope != ''
		WHERE period IN (SELECT value FROM json_each(?1)) AND (?3 = '' OR scope = ?3) AND t.cell `
	if f.Cell == everyCell {
		query += "> ?2"
	} else {
		query += "= ?2"
	}
	var p part
	return each(tx, func(rows *sql.Rows) error {
		err := p.scan(rows, &p.period, &p.cell, &p.scope, &p.filament.Material, &p.filament.Colour, &p.pricePerKg)
		if err == nil {
			p.filament.Pool = p.scope[min(len(p.scope), 1):]
			visit(&p)
		}
		return err
	}, query, list(periods), f.Cell, f.scope())
}

type accounts[K comparable] map[K]*account

func (a accounts[K]) at(key K) *account {
	if a[key] == nil {
		a[key] = &account{}
	}
	return a[key]
}

func (sum *Summary) addParts(tx *sql.Tx, f Filter, periods []Day) error {
	total, cells, pools := &account{}, accounts[string]{}, accounts[Filament]{}
	err := eachPart(tx, f, periods, func(p *part) {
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
	sum.Events, sum.RedatedEvents = int64(total.tally[nEvents]), int64(total.tally[nRedated])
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

func (sum *Summary) addHistory(tx *sql.Tx, f Filter, days, known span) error {
	var spans []span
	sum.Step, spans = days.steps()
	steps, n := len(spans), min(trendDays, days.days()/2)
	if n > 0 {
		spans = append(spans, span{days.to.plus(1 - 2*n), days.to.plus(-n)}, span{days.to.plus(1 - n), days.to})
	}
	var wanted []Day
	users, sums := map[Day][]int{}, make([]tally, len(spans))
	for i, s := range spans {
		for _, period := range s.cover(known) {
			wanted, users[period] = append(wanted, period), append(users[period], i)
		}
	}
	err := each(tx, func(rows *sql.Rows) error {
		var period Day
		var t tally
		err := t.scan(rows, &period)
		for _, i := range users[period] {
			sums[i].add(&t)
		}
		return err
	}, "SELECT period, "+tallyColumns+" FROM tallies WHERE period IN (SELECT value FROM json_each(?)) AND cell = ? AND scope = ?", list(wanted), f.Cell, f.scope())
	periods := make([]Period, len(spans))
	for i, s := range spans {
		periods[i] = Period{s.from, s.to, sums[i].figures()}
	}
	if sum.Series = periods[:steps]; n > 0 {
		sum.Trend = &Trend{n, periods[steps], periods[steps+1]}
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
	var known span
	err := s.read(func(tx *sql.Tx) (err error) {
		known, err = knownDays(tx, f.Cell)
		return err
	})
	for day := max(f.From, known.from); err == nil && known.from != 0 && day <= min(cmp.Or(f.To, known.to), known.to); day = day.plus(1) {
		var rows []Daily
		err = s.read(func(tx *sql.Tx) error {
			return eachPart(tx, f, []Day{day}, func(p *part) {
				if p.scope != everyPool {
					a := account{tally: p.tally}
					a.charge(&p.tally, p.pricePerKg)
					rows = append(rows, Daily{day, p.cell, p.filament, a.figures()})
				}
			})
		})
		if err == nil {
			err = visit(rows)
		}
	}
	return err
}
