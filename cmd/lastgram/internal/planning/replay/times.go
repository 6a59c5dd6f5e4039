package replay

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"
)

const (
	dayH  = 24
	yearH = 365.25 * dayH
	// longestGapH is the most time between two jobs that counts. A longer one is a
	// shop that was closed, or a wrong date.
	longestGapH = 180 * dayH
	// mostCopies bounds the jobs that a history's quantities are expanded to.
	mostCopies = 200_000
)

// settleOrder puts a history with dates in their order, and gives each job its arrival.
func (m *model) settleOrder() {
	dated := m.datedJobs()
	cutGaps := 0
	for i := 1; i < len(dated); i++ {
		gapH := dated[i].start.Sub(dated[i-1].start).Hours()
		if gapH > longestGapH {
			gapH = dayH
			cutGaps++
		}
		dated[i].ArrivalH = dated[i-1].ArrivalH + gapH
	}
	if len(dated) == 0 || dated[len(dated)-1].ArrivalH < dayH {
		if m.Load == 0 {
			m.assume("There are no dates that span a day or more, so orders of %g jobs on average come at random (--order-size), "+
				"and fill %.0f%% of the printers' time (--load).", m.OrderSize, 100*usualLoad)
		}
		return
	}
	m.jobs, m.mix = dated, false
	if m.Load > 0 {
		return
	}
	moments := len(slices.CompactFunc(slices.Clone(dated), func(a, b pastJob) bool { return a.ArrivalH == b.ArrivalH }))
	m.periodH = dated[len(dated)-1].ArrivalH * float64(moments) / float64(moments-1)
	if cutGaps > 0 {
		m.assume("Gaps of more than %d days between jobs were closed (%d of them).", longestGapH/dayH, cutGaps)
	}
	if !m.KnowsOrderTimes {
		m.assume("Each job arrives at the time in its row. Where that is when it started, the real queue was longer, " +
			"which would give Lastgram more to choose from.")
	}
}

// datedJobs returns the jobs by date, with one for each copy, or nil if too many have no date.
func (m *model) datedJobs() []pastJob {
	const mostUndatedShare = 0.1
	var dated []pastJob
	var last time.Time
	undated := 0
	for _, job := range m.jobs {
		last = cmp.Or(last, job.start)
	}
	for _, job := range m.jobs {
		if job.start.IsZero() {
			job.start = last // that of the row above
			undated++
		}
		last = job.start
		copies := job.count
		if copies != math.Round(copies) || copies > 1 && float64(len(dated))+copies > mostCopies {
			return nil
		}
		job.count = 1
		for range int(copies) {
			dated = append(dated, job)
		}
	}
	if float64(undated) > mostUndatedShare*float64(len(m.jobs)) {
		return nil
	}
	slices.SortStableFunc(dated, func(a, b pastJob) int { return a.start.Compare(b.start) })
	return dated
}

// settlePrinters takes their number from the flag, their names, or the jobs that ran at once.
func (m *model) settlePrinters() {
	names := map[string]bool{}
	for _, job := range m.jobs {
		if job.printer != "" {
			names[strings.ToLower(job.printer)] = true
		}
	}
	printers := cmp.Or(m.Printers, len(names))
	switch {
	case printers > 0:
	case m.periodH == 0:
		printers = usualPrinters
		m.assume("The number of printers is not known, and is taken to be %d (--printers).", printers)
	case m.hoursKnown && m.hasTimesOfDay():
		printers = max(m.jobsAtOnce(), int(math.Ceil(m.busyPrinters()/mostLoad)))
		m.assume("The number of printers, %d, is how many jobs ran at once at busy times (--printers).", printers)
	default:
		printers = int(math.Ceil(m.busyPrinters() / usualLoad))
		m.assume("The number of printers, %d, is what the jobs would keep busy for %.0f%% of the time at most (--printers).", printers, 100*usualLoad)
	}
	m.shop.Printers = min(printers, mostPrinters)
	if printers > mostPrinters {
		m.assume("At most %d printers are simulated.", mostPrinters)
	}
	if m.periodH > 0 && m.load() > mostLoad {
		m.assume("The jobs are more than the printers can do in their time, so they were spread out to fill %.0f%% of it.", 100*mostLoad)
	}
}

// busyPrinters is the mean number of jobs that ran at once, by a history's dates.
func (m *model) busyPrinters() float64 { return m.meanHours() * float64(len(m.jobs)) / m.periodH }

// load is the share of the printers' time that the jobs fill.
func (m *model) load() float64 {
	if m.periodH == 0 {
		return cmp.Or(m.Load, usualLoad)
	}
	return m.busyPrinters() / float64(m.shop.Printers)
}

func (m *model) hasTimesOfDay() bool {
	return m.mean(func(j pastJob) float64 {
		if math.Mod(j.ArrivalH, dayH) == 0 {
			return 0
		}
		return 1
	}) > 0.5
}

// jobsAtOnce is the number of printers on which 19 jobs in 20 could have started when they did.
func (m *model) jobsAtOnce() int {
	// Times are rounded or estimated, so jobs that followed each other may seem to overlap.
	const trustedShare = 0.9
	var endsH []float64
	running := make([]int, len(m.jobs))
	for i, job := range m.jobs {
		endsH = slices.DeleteFunc(endsH, func(endH float64) bool { return endH <= job.ArrivalH })
		if len(endsH) <= mostPrinters {
			endsH = append(endsH, job.ArrivalH+trustedShare*job.Hours)
		}
		running[i] = len(endsH)
	}
	slices.Sort(running)
	return running[len(running)*19/20]
}

// jobsPerYear is by the flag, else by the dates, else by the printers and their load.
func (m *model) jobsPerYear() float64 {
	if m.KgPerYear > 0 {
		return 1000 * m.KgPerYear / m.meanGrams()
	}
	return m.load() * float64(m.shop.Printers) * yearH / m.meanHours()
}
