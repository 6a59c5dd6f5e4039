package tabular

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"
)

// The faults of a number. Each continues a sentence that names the cell.
var (
	ErrNotNumber = errors.New("is not a number: correct it or delete the row")
	ErrAmbiguous = errors.New("could have a decimal mark or a thousands mark: write the column without thousands marks, and with a decimal point")
)

// Numbers is a column of numbers.
type Numbers struct {
	Cells []string
	// Units may follow a number, in lower case. A longer one comes before one that ends it.
	Units []string
	// Small says that the numbers are below 100,000, so that 123.456 has a decimal mark.
	Small bool

	// decimal is the decimal mark, or 0 where the file does not show it.
	decimal byte
}

// SettleMarks decides what 1,016 and 1.016 mean in each column: by the column's
// other numbers, then by the other columns', and then by the file's separator
// where that leaves no doubt. The separator of a file with one column is zero.
func SettleMarks(columns []*Numbers, separator rune) {
	found := make([]evidence, len(columns))
	var proven byte
	for i, column := range columns {
		found[i] = column.evidence()
		proven = cmp.Or(proven, found[i].decimal)
	}
	for i, column := range columns {
		column.decimal = cmp.Or(found[i].decimal, proven, found[i].customary(separator))
	}
}

// evidence is what a column shows of its decimal mark.
type evidence struct {
	decimal  byte // proven by some number
	doubtful byte // the mark of the numbers that could be read either way
	whole    bool // some number has no mark
}

func (n *Numbers) evidence() evidence {
	var e evidence
	for _, text := range n.Cells {
		digits := n.bare(text)
		if digits == "" || strings.Trim(digits, "0123456789.,e+- '’") != "" {
			continue
		}
		decimal := provenDecimal(digits)
		if decimal != 0 {
			return evidence{decimal: decimal}
		}
		at := strings.IndexAny(digits, ".,")
		switch {
		case at < 0:
			e.whole = true
		case at == 3 && n.Small:
			return evidence{decimal: digits[at]}
		default:
			e.doubtful = digits[at]
		}
	}
	return e
}

func (e evidence) customary(separator rune) byte {
	switch {
	case e.doubtful == '.' && separator != ';', e.doubtful == ',' && separator == ',' && e.whole:
		return '.'
	case e.doubtful == ',' && separator == ';' && !e.whole:
		return ','
	}
	return 0
}

// provenDecimal returns the decimal mark if the number can be read in one way only.
func provenDecimal(digits string) byte {
	last := strings.LastIndexAny(digits, ".,")
	if last < 0 {
		return 0
	}
	mark := digits[last]
	switch {
	case strings.IndexByte(digits, mark) < last:
		return otherMark(mark)
	case !isGrouped(digits, string(mark)):
		return mark
	}
	return 0
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// isGrouped reports whether the marks part a whole number into thousands.
func isGrouped(digits, mark string) bool {
	groups := strings.Split(digits, mark)
	for i, g := range groups {
		if g == "" || len(g) > 3 || strings.Trim(g, "0123456789") != "" || i > 0 && len(g) < 3 || i == 0 && g[0] == '0' {
			return false
		}
	}
	return true
}

// bare drops a unit, a plus sign, and the wrapping that keeps a spreadsheet's cell as text.
func (n *Numbers) bare(text string) string {
	text = strings.ToLower(strings.Trim(strings.TrimPrefix(text, "="), `"'`))
	for _, unit := range n.Units {
		number, ok := strings.CutSuffix(text, unit)
		if ok {
			text = strings.TrimSpace(number)
			break
		}
	}
	return strings.Replace(strings.TrimPrefix(text, "+"), "−", "-", 1)
}

// At returns the number in one of the cells.
func (n *Numbers) At(i int) (float64, error) {
	text := n.Cells[i]
	digits, negative := strings.CutPrefix(n.bare(text), "-")
	decimal := cmp.Or(provenDecimal(digits), n.decimal)
	if decimal == 0 && strings.ContainsAny(digits, ".,") {
		return 0, ErrAmbiguous
	}
	decimal = cmp.Or(decimal, '.')
	whole, fraction, marked := strings.Cut(digits, string(decimal))
	for _, mark := range []string{string(otherMark(decimal)), " ", "'", "’"} {
		if strings.Contains(whole, mark) && isGrouped(whole, mark) {
			whole = strings.ReplaceAll(whole, mark, "")
		}
	}
	if marked {
		whole += "." + fraction
	}
	// ParseFloat alone would take "inf", "nan" and hexadecimal.
	value, err := strconv.ParseFloat(whole, 64)
	if err != nil || strings.Trim(whole, "0123456789.e+-") != "" || whole[0] == '-' || math.IsInf(value, 0) {
		return 0, ErrNotNumber
	}
	if negative {
		value = -value
	}
	if strings.HasSuffix(text, "%") {
		value /= 100
	}
	return value, nil
}
