package tabular

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	clockPattern = regexp.MustCompile(`(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d):?(\d\d)?)?`)
	digitRuns    = regexp.MustCompile(`\d+`)
	letterRuns   = regexp.MustCompile(`\pL{3,}`)
)

// monthStarts has the first letters of each month's name in English, German, French and Spanish.
var monthStarts = [12]string{
	"jan ene", "feb fév", "mar mär mrz", "apr avr abr", "may mai", "jun juin",
	"jul juil", "aug aoû ago", "sep", "oct okt", "nov", "dec dez déc dic",
}

// Dates reads a column of dates, with or without times. A cell that is no date
// gives the zero time. A time with no zone is taken as UTC.
//
// Whether 01/02/2026 has the day or the month first is settled by the reading
// that makes more dates of the column, then by the one that keeps neighbouring
// rows closer. If the two still differ, the month comes first and guessed is true.
func Dates(cells []string) (dates []time.Time, guessed bool) {
	monthFirst := make([]time.Time, len(cells))
	dayFirst := make([]time.Time, len(cells))
	for i, cell := range cells {
		monthFirst[i], dayFirst[i] = bothReadings(strings.ToLower(cell))
	}
	monthCount, monthTravel := coherence(monthFirst)
	dayCount, dayTravel := coherence(dayFirst)
	if dayCount > monthCount || dayCount == monthCount && dayTravel < monthTravel {
		return dayFirst, false
	}
	tied := dayCount == monthCount && dayTravel == monthTravel
	return monthFirst, tied && !slices.EqualFunc(monthFirst, dayFirst, time.Time.Equal)
}

// coherence counts the dates, and adds up the hours from each to the next.
func coherence(dates []time.Time) (count int, travelH float64) {
	var last time.Time
	for _, date := range dates {
		if date.IsZero() {
			continue
		}
		if count > 0 {
			travelH += math.Abs(date.Sub(last).Hours())
		}
		last = date
		count++
	}
	return count, travelH
}

func bothReadings(text string) (monthFirst, dayFirst time.Time) {
	text, sinceMidnight := cutClock(text)
	at := func(year, month, day int) time.Time {
		if year < 100 {
			year += 2000
		}
		date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
		if date.Day() != day || int(date.Month()) != month || year < 1990 || year > 2200 {
			return time.Time{}
		}
		return date.Add(sinceMidnight)
	}
	var n []int
	for _, digits := range digitRuns.FindAllString(text, 4) {
		n = append(n, wholeNumber(digits))
	}
	month := namedMonth(text)
	var only time.Time
	switch {
	case len(n) == 2 && month > 0 && n[0] > 31:
		only = at(n[0], month, n[1])
	case len(n) == 2 && month > 0:
		only = at(n[1], month, n[0])
	case len(n) != 3:
	case n[0] > 31:
		only = at(n[0], n[1], n[2])
	case strings.Contains(text, "."):
		only = at(n[2], n[1], n[0])
	default:
		return at(n[2], n[0], n[1]), at(n[2], n[1], n[0])
	}
	return only, only
}

// cutClock takes the time of day out of a text, and returns it in UTC.
func cutClock(text string) (rest string, sinceMidnight time.Duration) {
	match := clockPattern.FindStringSubmatch(text)
	if match == nil {
		return text, 0
	}
	hour := wholeNumber(match[1])
	if match[4] != "" {
		hour %= 12
	}
	if strings.HasPrefix(match[4], "p") {
		hour += 12
	}
	zoneMinutes := 60*wholeNumber(match[6]) + wholeNumber(match[7])
	if match[5] == "-" {
		zoneMinutes = -zoneMinutes
	}
	minutes := 60*hour + wholeNumber(match[2]) - zoneMinutes
	return strings.Replace(text, match[0], " ", 1), time.Duration(60*minutes+wholeNumber(match[3])) * time.Second
}

// namedMonth returns the month that a text names, from 1, or else 0.
func namedMonth(text string) int {
	// A weekday, such as "mardi", comes before the month.
	for _, word := range slices.Backward(letterRuns.FindAllString(text, 4)) {
		for i, starts := range monthStarts {
			for start := range strings.FieldsSeq(starts) {
				if strings.HasPrefix(word, start) {
					return i + 1
				}
			}
		}
	}
	return 0
}

// wholeNumber is zero for a part that is absent.
func wholeNumber(digits string) int {
	n, err := strconv.Atoi(digits)
	if err != nil {
		return 0
	}
	return n
}

// SerialDate reads a number as a spreadsheet's days since 1900, or as seconds or
// milliseconds since 1970. It gives the zero time for a number that is none of these.
func SerialDate(number float64) time.Time {
	const spreadsheetDaysTo1970 = 25569
	var seconds float64
	switch {
	case number > 33_000 && number < 100_000:
		seconds = (number - spreadsheetDaysTo1970) * 24 * 3600
	case number > 6e8 && number < 7e9:
		seconds = number
	case number > 6e11 && number < 7e12:
		seconds = number / 1000
	default:
		return time.Time{}
	}
	return time.Unix(int64(math.Round(seconds)), 0).UTC()
}
