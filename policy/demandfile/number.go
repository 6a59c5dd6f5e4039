package demandfile

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"
)

var (
	errNotNumber = errors.New("is not a number: correct it or delete the row")
	errAmbiguous = errors.New("could have a decimal mark or a thousands mark: write the column without thousands marks, and with a decimal point")
)

// style is how a column writes its numbers.
type style struct {
	// decimal is the decimal mark, or 0 where the file does not show it.
	decimal byte
	units   []string
}

// stylesOf settles what 1,016 and 1.016 mean: by the column's other numbers,
// then by the other column's, and then by the separator where that leaves no doubt.
func stylesOf(t table) (grams, amounts style) {
	grams.units, amounts.units = []string{"grams", "gram", "gr", "g"}, []string{"%"}
	inGrams, inAmounts := grams.evidence(t.grams), amounts.evidence(t.amounts)
	grams.decimal = cmp.Or(inGrams.decimal, inAmounts.decimal, inGrams.customary(t.layout))
	amounts.decimal = cmp.Or(inAmounts.decimal, inGrams.decimal, inAmounts.customary(t.layout))
	return grams, amounts
}

// evidence is what a column shows of its style.
type evidence struct {
	decimal  byte // proven by some number
	doubtful byte // the mark of the numbers that could be read either way
	whole    bool // some number has no mark
}

func (s style) evidence(column []string) evidence {
	var e evidence
	for _, text := range column {
		digits := s.bare(text)
		decimal := provenDecimal(digits)
		if decimal != 0 {
			return evidence{decimal: decimal}
		}
		at := strings.IndexAny(digits, ".,")
		if at >= 0 {
			e.doubtful = digits[at]
			// As thousands, three digits before the mark would outweigh any reel.
			if at == 3 {
				return evidence{decimal: e.doubtful}
			}
		} else {
			e.whole = true
		}
	}
	return e
}

func (e evidence) customary(l layout) byte {
	semicolons := l.separator == ';' && l.columns > 1
	switch {
	case e.doubtful == '.' && !semicolons, e.doubtful == ',' && l.separator == ',' && e.whole:
		return '.'
	case e.doubtful == ',' && semicolons && !e.whole:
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
func (s style) bare(text string) string {
	text = strings.ToLower(strings.Trim(strings.TrimPrefix(text, "="), `"'`))
	for _, unit := range s.units {
		number, ok := strings.CutSuffix(text, unit)
		if ok {
			text = strings.TrimSpace(number)
			break
		}
	}
	return strings.Replace(strings.TrimPrefix(text, "+"), "−", "-", 1)
}

func (s style) parse(text string) (float64, error) {
	digits, negative := strings.CutPrefix(s.bare(text), "-")
	decimal := cmp.Or(provenDecimal(digits), s.decimal)
	if decimal == 0 && strings.ContainsAny(digits, ".,") {
		return 0, errAmbiguous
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
		return 0, errNotNumber
	}
	if negative {
		value = -value
	}
	if strings.HasSuffix(text, "%") {
		value /= 100
	}
	return value, nil
}
