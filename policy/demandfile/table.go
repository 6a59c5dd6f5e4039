package demandfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// maxTitleRows is how far down the header may stand.
const maxTitleRows = 100

// table is the two columns that matter, as text.
type table struct {
	layout
	rows           []int // each job's line in the file, from 1
	grams, amounts []string
}

// layout is what the header says.
type layout struct {
	separator             rune
	row, columns          int
	gramsAt, amountAt     int // amountAt is -1 where there is no such column
	amountName, duplicate string
}

func readTable(text string) (table, error) {
	t := table{layout: findHeader(text)}
	switch {
	case t.row == 0:
		return t, errors.New(`it has no column "grams": put that word above the job weights`)
	case t.duplicate != "":
		return t, fmt.Errorf("row %d has two columns for %s: rename one", t.row, t.duplicate)
	}
	var failure error
	endsInTotal := false
	err := eachRow(text, t.separator, func(row int, cells []string) bool {
		_, repeated := headerOf([]string{cell(cells, t.gramsAt)})
		if row <= t.row || repeated {
			return true
		}
		switch {
		case len(t.rows) == maxRows:
			failure = fmt.Errorf("it has more than %d rows: give each weight once, with a count", maxRows)
		case len(cells) > t.columns:
			failure = fmt.Errorf("row %d has more cells than the header: name every column, and put quotes around any cell with %q in it", row, t.separator)
		}
		t.rows, t.grams = append(t.rows, row), append(t.grams, cell(cells, t.gramsAt))
		if t.amountAt >= 0 {
			t.amounts = append(t.amounts, cell(cells, t.amountAt))
		}
		endsInTotal = slices.ContainsFunc(cells, isTotal)
		return failure == nil
	})
	if endsInTotal {
		t.rows = t.rows[:len(t.rows)-1]
	}
	return t, errors.Join(err, failure)
}

// findHeader tries each separator. A title may mention grams too, so the header
// is the last such row before the numbers.
func findHeader(text string) layout {
	var best layout
	// The comma comes last, so that a lone column may hold decimal commas,
	// unless its header ends in one.
	for _, separator := range ";\t|," {
		var found layout
		_ = eachRow(text, separator, func(row int, cells []string) bool { // reading the table reports a bad row
			l, ok := headerOf(cells)
			if ok && !strings.HasSuffix(cells[l.gramsAt], ",") {
				found = l
				found.row = row
				found.separator = separator
				return true
			}
			weight := cell(cells, found.gramsAt)
			return row < maxTitleRows && (found.row == 0 || weight == "" || !unicode.IsDigit(rune(weight[0])))
		})
		if found.row > best.row || found.row == best.row && found.columns > best.columns {
			best = found
		}
	}
	return best
}

func headerOf(cells []string) (layout, bool) {
	l := layout{columns: len(cells), gramsAt: -1, amountAt: -1}
	// A column's own name beats a synonym, and a count is more exact than a share.
	var gramsRank, amountRank int
	claim := func(at, held *int, column, rank int, name string) {
		if rank == *held {
			l.duplicate = name
		} else if rank > *held {
			*at, *held = column, rank
		}
	}
	for i, c := range cells {
		if c == "" || unicode.IsDigit(rune(c[0])) {
			continue
		}
		switch letters(c) {
		case "grams", "gramsg":
			claim(&l.gramsAt, &gramsRank, i, 2, "grams")
		case "gram", "grammes", "weightg", "weightgrams", "massg", "filamentg", "filamentusedg":
			claim(&l.gramsAt, &gramsRank, i, 1, "grams")
		case "count", "counts":
			claim(&l.amountAt, &amountRank, i, 4, "count")
		case "share", "shares":
			claim(&l.amountAt, &amountRank, i, 3, "share")
		case "quantity", "qty", "frequency":
			claim(&l.amountAt, &amountRank, i, 2, "count")
		case "probability", "percent", "percentage":
			claim(&l.amountAt, &amountRank, i, 1, "share")
		}
	}
	l.amountName = [2]string{"count", "share"}[amountRank%2]
	return l, l.gramsAt >= 0
}

// eachRow visits the rows that hold something, trimmed and without empty cells
// at the end, until visit returns false.
func eachRow(text string, separator rune, visit func(row int, cells []string) bool) error {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma = separator
	r.FieldsPerRecord = -1
	r.LazyQuotes = true
	r.ReuseRecord = true
	r.TrimLeadingSpace = separator != '\t'
	for {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%w: save the sheet as CSV again", err)
		}
		row, _ := r.FieldPos(0)
		for i, c := range cells {
			// A quote left open swallows the rows below it, separators and all.
			if strings.HasSuffix(c, "\n") && strings.HasSuffix(text, c) {
				return fmt.Errorf("row %d opens a quote that is never closed: remove it", row)
			}
			cells[i] = strings.TrimSpace(norm.NFKC.String(c))
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		comment := len(cells) == 1 && strings.HasPrefix(cells[0], "#") && !isSheetError(cells[0])
		if len(cells) > 0 && !comment && !visit(row, cells) {
			return nil
		}
	}
}

// isSheetError tells #N/A and #DIV/0! from a comment.
func isSheetError(c string) bool {
	return c == strings.ToUpper(c) && !strings.Contains(c, " ") && len(c) > 1
}

func isTotal(c string) bool {
	c = strings.TrimSuffix(c, ":")
	return slices.ContainsFunc([]string{"total", "totals", "grand total", "sum"}, func(word string) bool { return strings.EqualFold(c, word) })
}

func cell(cells []string, at int) string {
	if at < len(cells) {
		return cells[at]
	}
	return ""
}

func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
