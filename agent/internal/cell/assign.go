package cell

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// placement is a printer and a slot for each tool of a job.
type placement struct {
	printer string
	picks   []api.Pick
}

func (c *Cell) assignJobs() {
	for _, job := range c.books.Jobs {
		switch {
		case job.State == api.Waiting:
			if p, whyNot := c.place(job, nil); whyNot == "" {
				c.assign(job, p, api.Event{})
			} else if whyNot != job.Reason {
				c.emit(api.Event{Type: api.JobWaiting, Job: job.ID, Reason: whyNot})
			}
		case job.State == api.Assigned && !job.Pinned && c.stranded(job):
			if p, whyNot := c.place(job, nil); whyNot == "" {
				c.assign(job, p, api.Event{})
			} else {
				c.emit(api.Event{Type: api.JobWaiting, Job: job.ID, Reason: whyNot})
			}
		}
	}
}

func (c *Cell) assign(job *api.Job, p placement, e api.Event) {
	e.Type, e.Job, e.Printer, e.Picks = api.JobAssigned, job.ID, p.printer, p.picks
	reasons := make([]string, len(p.picks))
	for i, pick := range p.picks {
		reasons[i] = explain(pick, e.Pinned)
	}
	e.Reason = strings.Join(reasons, " ")
	c.emit(e)
}

func (c *Cell) starting() bool {
	for _, printer := range c.printers {
		if !printer.heard {
			return true
		}
	}
	return slices.ContainsFunc(c.layout.Slots, func(s Slot) bool {
		return s.HasScale && c.scales[s.Name].report.State == api.ScaleStarting
	})
}

// stranded reports whether an assigned job's equipment has broken down. An open
// question about a reel does not count: it is usually gone in a moment.
func (c *Cell) stranded(job *api.Job) bool {
	return c.printerDown(job.Printer) != "" || slices.ContainsFunc(job.Picks, func(p api.Pick) bool {
		return c.scales[p.Slot].report.State == api.ScaleFault
	})
}

func (c *Cell) printerDown(name string) string {
	if !c.printers[name].report.Online {
		return fmt.Sprintf("printer %s is offline", name)
	}
	if slices.ContainsFunc(c.books.Alarms, func(a api.Alarm) bool { return a.Blocks == name }) {
		return fmt.Sprintf("printer %s has an alarm", name)
	}
	return ""
}

// leftOut says why a slot can take no job now, if so.
func (c *Cell) leftOut(slot *Slot) string {
	switch c.scales[slot.Name].report.State {
	case api.ScaleFault:
		return "its scale is faulty"
	case api.ScaleCalibrating:
		return "its scale is being calibrated"
	}
	if c.question(slot) != nil {
		return "it is not known what is on its scale"
	}
	if !slices.ContainsFunc(slot.Printers, func(p string) bool { return c.printerDown(p) == "" }) {
		return c.printerDown(slot.Printers[0])
	}
	return ""
}

// place chooses for a job. Pins, if given, are the operator's slot for each need.
func (c *Cell) place(job *api.Job, pins []*Slot) (best placement, whyNot string) {
	tables := make([]table, len(job.Needs))
	for i, need := range job.Needs {
		tables[i].need = need
		if pins != nil {
			tables[i].pool, tables[i].pin = c.layout.pool(pins[i].Pool), pins[i]
		} else if tables[i].pool, whyNot = c.matchPool(need); whyNot != "" {
			return placement{}, whyNot
		}
	}
	planned := c.planBefore(job)
	for i := range tables {
		if c.list(&tables[i], planned); !tables[i].open() {
			return placement{}, tables[i].whyClosed()
		}
	}
	printers := c.ablePrinters(job, tables, planned)
	if len(printers) == 0 {
		return placement{}, c.whyNoPrinter(job, tables)
	}
	for i := range tables {
		tables[i].keepTo(printers)
		c.score(&tables[i], planned)
	}
	// Equal offers go to the printer that is free first.
	slices.SortStableFunc(printers, func(a, b string) int { return int(planned.waits[a]/1e9 - planned.waits[b]/1e9) })
	var lowest offer
	for _, printer := range printers {
		if o, _ := cheapest(tables, printer); best.printer == "" || o.beats(lowest) {
			lowest, best.printer = o, printer
		}
	}
	for i, row := range lowest.rows {
		best.picks = append(best.picks, c.pick(&tables[i], row, planned))
	}
	return best, ""
}

// ablePrinters can take the whole job. Those that would miss a pool's longest
// wait are dropped, unless all would.
func (c *Cell) ablePrinters(job *api.Job, tables []table, planned plan) []string {
	var able, timely []string
	for _, printer := range c.layout.Printers {
		if _, ok := cheapest(tables, printer.Name); !ok || c.printerDown(printer.Name) != "" || c.unfit(job, printer.Name) != "" {
			continue
		}
		able = append(able, printer.Name)
		if !slices.ContainsFunc(tables, func(t table) bool {
			return t.pool.LongestWait > 0 && planned.waits[printer.Name] > t.pool.LongestWait
		}) {
			timely = append(timely, printer.Name)
		}
	}
	if len(timely) > 0 {
		return timely
	}
	return able
}

func explain(pick api.Pick, pinned bool) string {
	var chosen api.Candidate
	ranked, fitting := 0, 0
	for _, candidate := range pick.Candidates {
		if candidate.Slot == pick.Slot {
			chosen = candidate
		}
		if candidate.LeftOut == "" {
			ranked++
			if candidate.Fits {
				fitting++
			}
		}
	}
	why := fmt.Sprintf("%s ranks it first of %d", pick.Policy, ranked)
	switch {
	case pinned:
		why = "the operator chose it"
	case ranked == 1:
		why = "it is the only choice"
	case pick.Swap && fitting == 0:
		why = fmt.Sprintf("none of the %d reels fits, and %s ranks it first", ranked, pick.Policy)
	case pick.Swap:
		why = fmt.Sprintf("another reel fits, but %s expects less waste this way", pick.Policy)
	}
	if pick.Swap {
		return fmt.Sprintf("Slot %s (%s usable) gets a new reel for the %s job: %s.", pick.Slot, grams(chosen.PlannedG), grams(pick.Grams), why)
	}
	return fmt.Sprintf("Slot %s (%s usable) takes the %s job and keeps %s: %s.",
		pick.Slot, grams(chosen.PlannedG), grams(pick.Grams), grams(chosen.PlannedG-pick.Grams), why)
}

func grams(g float64) string {
	if g > 0 && g < 10 {
		return fmt.Sprintf("%.1f g", g)
	}
	return fmt.Sprintf("%.0f g", max(g, 0))
}
