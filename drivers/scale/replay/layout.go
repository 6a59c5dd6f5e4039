package replay

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/drivers/scale"
)

// layout is how a file is written.
type layout struct {
	separator                rune
	seconds, grams, printing int // columns; printing may be -1
	hasHeader                bool
	decimalComma             bool
}

// findLayout goes by the header or, without one, by the first row of numbers.
func findLayout(lines []string) (layout, bool) {
	const separators = "\t;|, "
	for i, line := range lines {
		for _, separator := range separators {
			l, ok := headerOf(split(line, separator))
			if ok {
				l.separator, l.hasHeader = separator, true
				return l.withDecimalMark(lines[i+1:]), true
			}
		}
	}
	for i, line := range lines {
		for _, separator := range separators {
			l, cells := layout{separator: separator, grams: 1, printing: -1}, split(line, separator)
			if cell(cells, 2) != "" {
				l.printing = 2
			}
			if len(cells) < 2 || !plainNumber.MatchString(cells[0]) || !plainNumber.MatchString(cells[1]) {
				continue
			}
			// Under a header that is not understood, the columns could be anything.
			if i > 0 && couldBeHeader(lines[i-1], separator, len(cells)) {
				return l, false
			}
			return l.withDecimalMark(lines[i:]), true
		}
	}
	return layout{}, false
}

func couldBeHeader(line string, separator rune, columns int) bool {
	cells := split(line, separator)
	return len(cells) >= columns && cell(cells, 1) != "" && !strings.HasPrefix(line, "#")
}

func headerOf(cells []string) (l layout, ok bool) {
	column := func(names ...string) int {
		return slices.IndexFunc(cells, func(c string) bool {
			return slices.Contains(names, strings.ToLower(strings.Map(func(r rune) rune {
				if r < unicode.MaxASCII && unicode.IsLetter(r) {
					return r
				}
				return -1
			}, c)))
		})
	}
	l.seconds = column("seconds", "secondss", "second", "secs", "sec", "s", "t", "time", "times", "timeseconds")
	l.grams = column("grams", "gramsg", "gram", "g", "weight", "weightg", "gross", "grossg", "grossgrams")
	l.printing = column("printing", "isprinting")
	return l, l.seconds >= 0 && l.grams >= 0
}

var (
	plainNumber = regexp.MustCompile(`^[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?$`)
	// A mark is surely decimal unless it could be one of the thousands.
	couldBeGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,]\d{3})+$`)
	// What loggers and spreadsheets write where there was no reading.
	noReading = regexp.MustCompile(`(?i)^([-+?]*|[-+]?(nan|inf|infinity)|n/?a|null|none|nil|err|error|fault|#.*)$`)
	spacing   = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "\xa0", "", "'", "", "’", "", "−", "-")
)

// withDecimalMark finds the decimal mark. Where no number proves it, it goes with the separator.
func (l layout) withDecimalMark(lines []string) layout {
	for _, line := range lines {
		cells := split(line, l.separator)
		for _, column := range []int{l.seconds, l.grams} {
			text := spacing.Replace(cell(cells, column))
			mixed := strings.Contains(text, ".") && strings.Contains(text, ",")
			last := strings.LastIndexAny(text, ".,")
			if last >= 0 && plainNumber.MatchString(text) && (mixed || !couldBeGrouped.MatchString(text)) {
				l.decimalComma = text[last] == ','
				return l
			}
		}
	}
	l.decimalComma = l.separator == ';'
	return l
}

func (l layout) number(text string) (float64, bool) {
	if l.decimalComma || strings.ContainsFunc(text, func(r rune) bool { return r != '.' && (r < '0' || r > '9') }) {
		decimal, group := ".", ","
		if l.decimalComma {
			decimal, group = group, decimal
		}
		whole, fraction, _ := strings.Cut(strings.TrimRight(spacing.Replace(text), "gs"), decimal)
		if strings.Contains(whole, group) && !couldBeGrouped.MatchString(whole) {
			return 0, false
		}
		text = strings.ReplaceAll(whole, group, "")
		if fraction != "" {
			text += "." + fraction
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}

// ignores is true of blank rows and comments.
func (l layout) ignores(cells []string) bool {
	return strings.HasPrefix(cells[0], "#") && (l.seconds == 0 || len(cells) == 1) || strings.Trim(strings.Join(cells, ""), "\x00\x1a") == ""
}

func (l layout) parse(cells []string) (seconds float64, s scale.Sample, _ error) {
	if len(cells) <= max(l.seconds, l.grams, l.printing) {
		return 0, s, fmt.Errorf("it has only %d of its columns: complete it, or remove it", len(cells))
	}
	seconds, ok := l.number(cells[l.seconds])
	if !ok {
		return 0, s, fmt.Errorf("%.40q is not a number of seconds: correct it, or remove the line", cells[l.seconds])
	}
	s.Grams, ok = l.number(cells[l.grams])
	if !ok {
		s.Grams = math.NaN()
		if !noReading.MatchString(cells[l.grams]) {
			return 0, s, fmt.Errorf("%.40q is not a number of grams: correct it, or leave it empty", cells[l.grams])
		}
	}
	word := strings.ToLower(cell(cells, l.printing))
	switch word {
	case "", "0", "false", "no", "n", "f", "falsch", "faux", "falso", "onwaar":
	case "1", "true", "yes", "y", "t", "wahr", "vrai", "verdadero", "vero", "waar":
		s.Printing = true
	default:
		value, ok := l.number(word)
		s.Printing = value == 1
		if !ok || value != 0 && value != 1 {
			return 0, s, fmt.Errorf("printing is %.40q: write 0 or 1", word)
		}
	}
	return seconds, s, nil
}

func cell(cells []string, column int) string {
	if column < 0 || column >= len(cells) {
		return ""
	}
	return cells[column]
}

// split keeps what is in quotes together. Unlike encoding/csv, it lets a stray quote spoil one line only.
func split(line string, separator rune) (cells []string) {
	start, quoted := 0, false
	for i, r := range line + string(separator) {
		if r == '"' {
			quoted = !quoted
		} else if r == separator && (!quoted || i == len(line)) {
			text := strings.TrimFunc(line[start:i], isPadding)
			if text != "" || separator != ' ' || i == len(line) && cells == nil {
				cells = append(cells, text)
			}
			start = i + 1
		}
	}
	return cells
}

func isPadding(r rune) bool { return r == '"' || r == '\ufeff' || unicode.IsSpace(r) }
