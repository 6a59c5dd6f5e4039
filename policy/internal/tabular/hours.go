package tabular

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	clockDuration = regexp.MustCompile(`^(?:(\d+)\s*(?:days?,?|d|\.)\s*)?(\d+):(\d\d)(?::(\d\d)(?:\.\d+)?)?$`)
	durationPart  = regexp.MustCompile(`(\d+(?:[.,]\d+)?)\s*(\pL*)`)
)

// HoursPer is the length of a unit of time, or 0 for a word that is none.
func HoursPer(unit string) float64 {
	switch unit {
	case "d", "day", "days":
		return 24
	case "h", "hr", "hrs", "hour", "hours", "std", "stunden":
		return 1
	case "m", "min", "mins", "minute", "minutes", "minuten":
		return 1.0 / 60
	case "s", "sec", "secs", "second", "seconds":
		return 1.0 / 3600
	}
	return 0
}

// Hours reads a duration that shows its units, such as 1:30, 01:30:00, 1h30 or "2d 4h 10m".
func Hours(cell string) (hours float64, ok bool) {
	text := strings.ToLower(cell)
	clock := clockDuration.FindStringSubmatch(text)
	if clock != nil {
		for i, unit := range []string{"d", "h", "m", "s"} {
			hours += float64(wholeNumber(clock[i+1])) * HoursPer(unit)
		}
		return hours, true
	}
	unitH := 0.0
	for _, part := range durationPart.FindAllStringSubmatch(text, 4) {
		if part[2] == "" {
			unitH /= 60 // as in 1h30
		} else {
			unitH = HoursPer(part[2])
		}
		number, err := strconv.ParseFloat(strings.Replace(part[1], ",", ".", 1), 64)
		if unitH == 0 || err != nil {
			return 0, false
		}
		hours += number * unitH
	}
	return hours, unitH > 0
}
