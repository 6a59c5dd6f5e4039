package dispatch

import (
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

// Snapshot is one job and the shop as it will find it.
type Snapshot struct {
	Tables   []Table // one for each of the job's tools
	Printers []Printer
}

// Printer is a printer as the job finds it.
type Printer struct {
	Name  string
	Wait  time.Duration
	Down  bool
	Unfit string // why its firmware cannot take the file
}

// Table is the slots of a pool as candidates for one tool.
type Table struct {
	Tool   int
	Pool   *layout.Pool
	Floor  policy.Floor
	Policy policy.Policy
	Rows   []Candidate
}

// Candidate is one slot after the jobs ahead. The lowest score wins.
type Candidate struct {
	Slot           *layout.Slot
	LowG, PlannedG float64
	JobG, NewJobG  float64 // on its reel, and on a new one
	Fits           bool
	LeftOut        reason.Reason
	Score          float64
}

// Schedule is a printer and a slot for each tool, or why there is none.
type Schedule struct {
	Printer string
	Picks   []Pick
	WhyNot  reason.Reason
	Broken  []reason.Reason // policies that failed
}

// Pick is the slot chosen for one tool.
type Pick struct {
	Tool       int
	Slot, Pool string
	Grams      float64
	Swap       bool
	Policy     string
	Candidates []Candidate
}

// Choose places a job. It reads nothing but the snapshot, and leaves that as it was.
func Choose(s Snapshot) Schedule {
	tables := slices.Clone(s.Tables)
	for i := range tables {
		tables[i].Rows = slices.Clone(tables[i].Rows)
		if !slices.ContainsFunc(tables[i].Rows, func(r Candidate) bool { return !r.LeftOut.Exists() }) {
			return Schedule{WhyNot: tables[i].whyClosed()}
		}
	}
	printers := ablePrinters(s.Printers, tables)
	if len(printers) == 0 {
		return Schedule{WhyNot: whyNoPrinter(s.Printers, tables)}
	}
	var best Schedule
	for i := range tables {
		t := &tables[i]
		t.keepTo(printers)
		if !t.score() {
			best.Broken = append(best.Broken, reason.Reason{Code: reason.PolicyBroke, Text: t.Policy.Name(), Pool: t.Pool})
			t.Policy = rules.BestFit{Floor: t.Floor}
			t.score()
		}
	}
	// Equal offers go to the printer that is free first.
	slices.SortStableFunc(printers, func(a, b Printer) int { return int(a.Wait/time.Second - b.Wait/time.Second) })
	var lowest offer
	for _, printer := range printers {
		if o, _ := cheapest(tables, printer.Name); best.Printer == "" || o.beats(lowest) {
			lowest, best.Printer = o, printer.Name
		}
	}
	for i, row := range lowest.rows {
		best.Picks = append(best.Picks, tables[i].pick(row))
	}
	return best
}

// ablePrinters can take the whole job. Those that would miss a pool's longest
// wait are dropped, unless all would.
func ablePrinters(printers []Printer, tables []Table) []Printer {
	var able, timely []Printer
	for _, p := range printers {
		if _, ok := cheapest(tables, p.Name); !ok || p.Down || p.Unfit != "" {
			continue
		}
		able = append(able, p)
		if !slices.ContainsFunc(tables, func(t Table) bool { return t.Pool.LongestWait > 0 && p.Wait > t.Pool.LongestWait }) {
			timely = append(timely, p)
		}
	}
	if len(timely) > 0 {
		return timely
	}
	return able
}

func whyNoPrinter(printers []Printer, tables []Table) reason.Reason {
	for _, p := range printers {
		if _, ok := cheapest(tables, p.Name); ok && p.Unfit != "" {
			return reason.Reason{Code: reason.Unfit, Printer: p.Name, Text: p.Unfit}
		}
	}
	return reason.Reason{Code: reason.NoTools, Number: float64(len(tables))}
}

func (t *Table) whyClosed() reason.Reason {
	why := reason.Reason{Code: reason.NoSlotOpen, Pool: t.Pool}
	for _, row := range t.Rows {
		if row.LeftOut.Code != reason.NotChosen {
			why.Parts = append(why.Parts, reason.Reason{Code: reason.SlotIs, Slot: row.Slot.Name, Parts: []reason.Reason{row.LeftOut}})
		}
	}
	return why
}

func (t *Table) keepTo(printers []Printer) {
	for i, row := range t.Rows {
		reaches := slices.ContainsFunc(printers, func(p Printer) bool { return row.Slot.Feeds(p.Name) })
		if !row.LeftOut.Exists() && !reaches {
			t.Rows[i].LeftOut = reason.Reason{Code: reason.PrinterUnable}
		}
	}
}

// score asks the policy about the open rows, and reports whether it answered.
func (t *Table) score() bool {
	jobG := t.Rows[0].NewJobG
	var open []int
	var reelsG []float64
	for i, row := range t.Rows {
		if !row.LeftOut.Exists() {
			// A policy knows one job weight, but density and purges differ by slot.
			// Shifting the reel by the difference makes it fit exactly when the guard says so.
			shiftG := t.Floor.NeedG(row.JobG) - t.Floor.NeedG(jobG)
			open, reelsG = append(open, i), append(reelsG, max(row.LowG-shiftG, 0))
		}
	}
	scores := make([]float64, len(open))
	if !scoreSafely(t.Policy, jobG, reelsG, scores) {
		return false
	}
	for i, row := range open {
		t.Rows[row].Score = books.Round(scores[i])
	}
	return true
}

func (t *Table) pick(i int) Pick {
	row := t.Rows[i]
	p := Pick{Tool: t.Tool, Slot: row.Slot.Name, Pool: row.Slot.Pool, Grams: row.JobG, Policy: t.Policy.Name(), Candidates: t.Rows}
	if !row.Fits {
		p.Swap, p.Grams = true, row.NewJobG
	}
	return p
}

// scoreSafely keeps a broken policy from taking running prints down with it.
func scoreSafely(p policy.Policy, jobG float64, reelsG, scores []float64) (ok bool) {
	defer func() { ok = recover() == nil && ok }()
	p.Score(jobG, reelsG, scores)
	return !slices.ContainsFunc(scores, func(s float64) bool { return !(math.Abs(s) < 1e15) })
}

// offer is one row from each of some tables.
type offer struct {
	rows          []int
	score, reelsG float64
}

// beats breaks ties as policy.Choose does, for the lighter reel.
func (o offer) beats(other offer) bool {
	return o.score < other.score || o.score == other.score && o.reelsG < other.reelsG
}

// cheapest gives each table a different tool of one printer, at the lowest
// total score. It keeps the best offer for each set of tools taken so far.
func cheapest(tables []Table, printer string) (best offer, ok bool) {
	type partial struct {
		tools uint32
		offer
	}
	partials := []partial{{}}
	for i := range tables {
		var next []partial
		place := map[uint32]int{}
		for _, p := range partials {
			for row, candidate := range tables[i].Rows {
				slot := candidate.Slot
				tools := p.tools | 1<<slot.Tool
				if candidate.LeftOut.Exists() || !slot.Feeds(printer) || tools == p.tools {
					continue
				}
				o := offer{append(slices.Clip(p.rows), row), p.score + candidate.Score, p.reelsG + candidate.PlannedG}
				if at, seen := place[tools]; !seen {
					place[tools], next = len(next), append(next, partial{tools, o})
				} else if o.beats(next[at].offer) {
					next[at].offer = o
				}
			}
		}
		partials = next
	}
	for _, p := range partials {
		if !ok || p.beats(best) {
			best, ok = p.offer, true
		}
	}
	return best, ok
}
