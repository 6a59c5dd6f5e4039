package demandfile

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/policy/internal/tabular"
)

const (
	// longestJobH is a month. A longer time is a clock's fault.
	longestJobH = 31 * 24
	// usualGramsPerHour and usualGramsPerMM serve only to tell seconds from minutes and hours.
	usualGramsPerHour = 20
	usualGramsPerMM   = 0.003
)

// readDates returns the dates in the preferred column of a role that has them in most rows, or nil.
func (r *logReader) readDates(kind role) ([]time.Time, *column) {
	for _, c := range r.all(kind) {
		dates, guessed := tabular.Dates(c.Cells)
		countsDays := listed("day days", strings.ToLower(c.name))
		for i := range dates {
			number, err := c.At(i)
			if err == nil {
				dates[i] = dateOfNumber(number, countsDays)
			}
		}
		if !c.mostly(func(i int) bool { return !dates[i].IsZero() }) {
			continue
		}
		if guessed {
			r.assume("The dates in %q could have the day or the month first, and were read with the month first.", c.name)
		}
		return dates, c
	}
	return nil, nil
}

// dateOfNumber puts a log's day 0 on an arbitrary midnight, since only the time between jobs matters.
func dateOfNumber(number float64, countsDays bool) time.Time {
	const mostDays = 10_000
	if countsDays && number >= 0 && number < mostDays {
		dayZero := time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)
		return dayZero.Add(time.Duration(number * 24 * float64(time.Hour)))
	}
	return tabular.SerialDate(number)
}

// readHours gives each entry its duration: the measured one, else the time
// between its start and end, else the slicer's estimate.
func (r *logReader) readHours(entries []Entry) {
	r.fillHours(entries, r.first(duration))
	ends, endColumn := r.readDates(end)
	for i, endedAt := range ends {
		e := &entries[i]
		if endedAt.IsZero() {
			continue
		}
		hours := endedAt.Sub(e.Start).Hours()
		switch {
		case e.Start.IsZero():
			e.Start = endedAt.Add(-time.Duration(e.Hours * float64(time.Hour)))
			r.use(endColumn)
		// Whole days come from dates that have no time of day.
		case e.Hours == 0 && hours > 0 && hours < longestJobH && math.Mod(hours, 24) != 0:
			e.Hours = hours
			r.use(endColumn)
		}
	}
	r.fillHours(entries, r.first(plannedDuration))
}

func (r *logReader) fillHours(entries []Entry, c *column) {
	if c == nil {
		return
	}
	unitH := 0.0
	for i := range entries {
		if entries[i].Hours > 0 {
			continue
		}
		hours, err := c.At(i)
		if err != nil {
			hours, _ = tabular.Hours(c.Cells[i]) // a cell that is no duration gives zero
		} else if unitH == 0 {
			unitH = r.hoursPerUnit(entries, c)
		}
		if err == nil {
			hours *= unitH
		}
		if hours > 0 && hours < longestJobH {
			entries[i].Hours = hours
			r.use(c)
		}
	}
}

// hoursPerUnit takes a column with no unit to be in that which gives the most usual speed of printing.
func (r *logReader) hoursPerUnit(entries []Entry, c *column) float64 {
	if c.unit != "" {
		return tabular.HoursPer(c.unit)
	}
	if listed("print_duration total_duration estimated_time", strings.ToLower(c.name)) {
		return tabular.HoursPer("seconds") // as in Moonraker
	}
	var grams []float64
	for _, e := range entries {
		grams = append(grams, e.Grams+e.LengthMM*usualGramsPerMM)
	}
	usualUnitH := medianOf(slices.DeleteFunc(grams, func(g float64) bool { return g == 0 })) / usualGramsPerHour / c.median()
	misfit := func(unit string) float64 { return math.Abs(math.Log(tabular.HoursPer(unit) / usualUnitH)) }
	best := "hours"
	for _, unit := range []string{"minutes", "seconds"} {
		if misfit(unit) < misfit(best) {
			best = unit
		}
	}
	r.assume("The column %q names no unit, and was read as %s.", c.name, best)
	return tabular.HoursPer(best)
}
