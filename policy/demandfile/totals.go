package demandfile

import (
	"math"
	"strings"

	"github.com/lastgram/lastgram/policy/internal/tabular"
)

// label is how much a row's words suggest that it sums up other rows.
type label uint8

const (
	jobLabel label = iota
	// noLabel is a row with nothing but its amount, in a table that has more columns.
	noLabel
	// partlyTotal has a word for a total among others: "Total January", but also "Total Recall poster".
	partlyTotal
	plainTotal
)

const totalWords = "total totals subtotal subtotals sum summe gesamt gesamtsumme zwischensumme totaal totale average"

func (h header) labelOf(cells []string) label {
	found := jobLabel
	filled := 0
	for _, cell := range cells {
		if cell != "" {
			filled++
		}
		found = max(found, labelIn(cell))
	}
	if found == jobLabel && filled == 1 && h.width > 1 {
		return noLabel
	}
	return found
}

func labelIn(cell string) label {
	// Every cell passes through here, so most are ruled out quickly.
	text := strings.ToLower(cell)
	if !strings.Contains(text, "tota") && !strings.Contains(text, "sum") && !strings.Contains(text, "gesamt") && !strings.Contains(text, "average") {
		return jobLabel
	}
	w := wordsOf(text)
	switch {
	case listed(totalWords+" grandtotal soustotal", strings.Join(w, "")):
		return plainTotal
	case w.has(totalWords):
		return partlyTotal
	}
	return jobLabel
}

// findTotals marks the rows that sum up others. Where the label leaves a doubt,
// the amount must be the sum of the rows above it: all, or those since the last total.
func (t table) findTotals(amounts, statuses *column) []bool {
	totals := make([]bool, len(t.rows))
	var sumOfAll, sumOfGroup float64
	var jobs, jobsInGroup int
	for i, r := range t.rows {
		amount, err := amounts.At(i)
		// Each row may have been rounded.
		near := func(sum float64) bool { return math.Abs(amount-sum) <= 0.002*sum }
		addsUp := err == nil && (near(sumOfAll) || near(sumOfGroup))
		// A total may also count rows whose amounts are missing here.
		outweighs := jobsInGroup >= 2 && amount >= sumOfGroup || jobs >= 2 && amount >= sumOfAll
		hasStatus := statuses != nil && isFilled(statuses.Cells[i])
		switch {
		case hasStatus && outcomeOf(statuses.Cells[i]) != unknownOutcome:
		case r.label == plainTotal:
			totals[i] = true
		case r.label == partlyTotal:
			totals[i] = addsUp || outweighs || labelIn(amounts.Cells[i]) != jobLabel || statuses != nil && !hasStatus
		case r.label == noLabel:
			totals[i] = addsUp && jobs >= 3 && t.rows[i-1].label == jobLabel
		}
		if totals[i] {
			sumOfGroup, jobsInGroup = 0, 0
		} else if !tabular.IsBlank(amounts.Cells[i]) {
			sumOfAll += amount
			sumOfGroup += amount
			jobs++
			jobsInGroup++
		}
	}
	return totals
}
