package demandfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/policy/internal/tabular"
)

// largestNumber is far beyond any job, and keeps sums finite.
const largestNumber = 1e15

var errTooLarge = errors.New("is too large: correct it or delete the row")

var trailingUnit = regexp.MustCompile(`^[\d.,' ]+(\pL+)$`)

// prepareNumbers settles each column's unit and decimal mark, and the role of
// any whose name left it open.
func (r *logReader) prepareNumbers() {
	var numbers []*tabular.Numbers
	for _, c := range r.columns {
		switch {
		case c.role.isAmount():
			c.unit = cmp.Or(c.unit, c.unitInCells())
			c.Units = spellingsOf(c.unit)
			c.Small = gramsPer[c.unit] > 0
		case c.role == count || c.role == share:
			c.Units = []string{"%"}
			c.Small = true
		case c.role == diameter:
			c.Units = []string{"mm"}
		case c.role != density && c.role < start:
			continue
		}
		numbers = append(numbers, &c.Numbers)
	}
	separator := r.sheet.Separator
	if r.width == 1 && separator == ';' {
		separator = 0
	}
	tabular.SettleMarks(numbers, separator)
	for _, c := range r.columns {
		if c.role == usedFilament {
			r.settleFilament(c)
		}
	}
}

func (c *column) unitInCells() string {
	for _, cell := range c.Cells {
		match := trailingUnit.FindStringSubmatch(strings.ToLower(cell))
		if match != nil && isAmountUnit(match[1]) {
			return match[1]
		}
	}
	return ""
}

// spellingsOf lists the ways to write a unit, the longest first.
func spellingsOf(unit string) []string {
	spellings := slices.AppendSeq(slices.Collect(maps.Keys(gramsPer)), maps.Keys(mmPer))
	spellings = slices.DeleteFunc(spellings, func(s string) bool { return gramsPer[s] != gramsPer[unit] || mmPer[s] != mmPer[unit] })
	slices.SortFunc(spellings, func(a, b string) int { return len(b) - len(a) })
	return spellings
}

// settleFilament decides what a column such as "Filament" or "Filament used" holds.
func (r *logReader) settleFilament(c *column) {
	// Half of all jobs would outweigh this only on the largest printers.
	const heaviestUsualG = 1500
	numeric := c.mostly(func(i int) bool { return startsWithDigit(c.Cells[i]) && !knownMaterial.MatchString(c.Cells[i]) })
	fromMoonraker := strings.EqualFold(c.name, "filament_used")
	switch {
	case !numeric:
		c.role, c.rank = material, len(r.columns)+100
	case mmPer[c.unit] > 0:
		c.role = usedLength
	case c.unit == "" && (fromMoonraker || c.median() > heaviestUsualG):
		c.role = usedLength
	default:
		c.role = usedWeight
	}
}

// median is that of the numbers above zero, or zero if there are none.
func (c *column) median() float64 {
	var numbers []float64
	for i := range c.Cells {
		number, err := c.At(i)
		if err == nil && number > 0 {
			numbers = append(numbers, number)
		}
	}
	return medianOf(numbers)
}

func medianOf(numbers []float64) float64 {
	if len(numbers) == 0 {
		return 0
	}
	slices.Sort(numbers)
	return numbers[len(numbers)/2]
}

// amountColumns returns the preferred column of each kind of amount, each with its unit.
func (r *logReader) amountColumns() []*column {
	// Few jobs take under 30 cm of filament, or over 300 m.
	const shortestUsualMM = 300
	var columns []*column
	for _, kind := range []role{usedWeight, plannedWeight, usedLength, plannedLength} {
		c := r.first(kind)
		if c == nil {
			continue
		}
		columns = append(columns, c)
		if c.unit != "" {
			continue
		}
		fromMoonraker := listed("filament_used filament_total filament_weight_total", strings.ToLower(c.name))
		switch {
		case kind <= plannedWeight:
			c.unit = "grams"
		case fromMoonraker || c.median() > shortestUsualMM:
			c.unit = "mm"
		default:
			c.unit = "metres"
		}
		if !fromMoonraker {
			r.assume("The column %q names no unit, and was read as %s.", c.name, c.unit)
		}
	}
	return columns
}

// readAmount takes the first amount that a row has. What an unfinished job was
// planned to use says nothing of what it did use.
func (r *logReader) readAmount(e *Entry, i int) error {
	for _, c := range r.amounts {
		planned := c.role == plannedWeight || c.role == plannedLength
		if planned && !e.Finished || !isFilled(c.Cells[i]) {
			continue
		}
		number, err := c.At(i)
		// Programs that record a status also record jobs that used nothing.
		if err == nil && number <= 0 && r.statuses != nil {
			continue
		}
		if err == nil && number <= 0 {
			err = errors.New("is not above zero: correct it or delete the row")
		}
		if err == nil && number > largestNumber {
			err = errTooLarge
		}
		if err == nil {
			e.Grams = number * gramsPer[c.unit]
			e.LengthMM = number * mmPer[c.unit]
			e.Fault = nil
			r.use(c)
			return nil
		}
		noun := "weight"
		if c.role >= usedLength {
			noun = "length"
		}
		fault := fmt.Errorf("row %d: the %s %.40q %w", e.Row, noun, c.Cells[i], err)
		if e.Finished && errors.Is(err, tabular.ErrAmbiguous) {
			return fault
		}
		e.Fault = cmp.Or(e.Fault, fault)
	}
	return nil
}

// countColumn returns the column that says how many jobs a row stands for, or nil.
func (r *logReader) countColumn() *column {
	counts, shares := r.first(count), r.first(share)
	if counts == nil && shares == nil {
		// An empty column of shares is a fault, which reading it will name.
		at := slices.IndexFunc(r.columns, func(c *column) bool { return c.role == share })
		if at >= 0 {
			return r.columns[at]
		}
	}
	// "count" and "share" themselves beat their synonyms, and a count is more exact than a share.
	const firstSynonym = 2
	if counts == nil || shares != nil && counts.rank >= firstSynonym && shares.rank < firstSynonym {
		return shares
	}
	return counts
}

func (r *logReader) readCount(e *Entry, i int) error {
	c := r.counts
	// In a log with dates, a quantity is often filled in only where it is not one.
	if c == nil || c.role == count && c.Cells[i] == "" && !e.Start.IsZero() {
		return nil
	}
	number, err := c.At(i)
	if err == nil && number < 0 {
		err = errors.New("is negative: correct it or delete the row")
	}
	if err != nil {
		noun := "count"
		if c.role == share {
			noun = "share"
		}
		return fmt.Errorf("row %d: the %s %.40q %w", e.Row, noun, c.Cells[i], err)
	}
	e.Count = number
	r.use(c)
	allCopies := r.amounts[0].role == usedWeight && wordsOf(r.amounts[0].name).has("total")
	if allCopies && c.role == count && number > 1 {
		e.Grams /= number
	}
	return nil
}
