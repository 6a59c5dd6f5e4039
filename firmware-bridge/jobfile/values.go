package jobfile

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	maxNameRunes = 100
	maxSeconds   = 365 * 24 * 3600
)

// items splits a list with one item for each tool. An item may be quoted.
func items(list, separators string) []string {
	var found []string
	list = strings.Trim(list, "[] ")
	start, quoted := 0, false
	for i := 0; i < len(list) && len(found) < gcode.MaxTools; i++ {
		c := list[i]
		switch {
		case c == '\\' && quoted:
			i++
		case c == '"':
			quoted = !quoted
		case !quoted && strings.IndexByte(separators, c) >= 0:
			found, start = append(found, list[start:i]), i+1
		}
	}
	if len(found) < gcode.MaxTools {
		found = append(found, list[start:])
	}
	return found
}

// name makes a file's text short and safe to show. A placeholder that the slicer
// never filled in is no name.
func name(text string) string {
	text = strings.Trim(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text), ` "'`)
	if strings.HasPrefix(text, "{") {
		return ""
	}
	runes := []rune(text)
	return string(runes[:min(len(runes), maxNameRunes)])
}

// quantity reads the number that starts a text, and the unit after it. Anything
// else, a negative number included, gives 0.
func quantity(text string) (value float64, unit string) {
	text = strings.TrimLeft(text, " \t\"")
	rest := strings.TrimLeft(text, "0123456789.")
	if len(rest) > 2 && rest[0]|0x20 == 'e' && (rest[1] == '-' || rest[1] == '+') {
		rest = strings.TrimLeft(rest[2:], "0123456789")
	}
	value, err := strconv.ParseFloat(text[:len(text)-len(rest)], 64)
	if err != nil {
		return 0, ""
	}
	unit, _, _ = strings.Cut(strings.TrimSpace(rest), " ")
	return min(value, 1e15), strings.ToLower(unit)
}

func number(text string) float64 {
	value, _ := quantity(text)
	return value
}

func within(value, least, most float64) float64 {
	if value < least || value > most {
		return 0
	}
	return value
}

func diameter(text string) float64 { return within(number(text), 0.5, 10) }

// density is in g/cm³. ideaMaker gives kg/m³.
func density(text string) float64 {
	value := number(text)
	if value > 100 {
		value /= 1000
	}
	return within(value, 0.1, 20)
}

// seconds reads "1d 2h 3m 4s", "0 hours 10 minutes", "25.95 minutes", "1:02:03" or "744".
func seconds(text string) (total float64) {
	parts := strings.Split(text, ":")
	if len(parts) == 3 {
		text = parts[0] + "h " + parts[1] + "m " + parts[2] + "s"
	} else if len(parts) > 1 {
		return 0
	}
	for text != "" {
		text = strings.TrimLeftFunc(text, func(r rune) bool { return r < '0' || r > '9' })
		value, unit := quantity(text)
		text = strings.TrimLeft(text, "0123456789.")
		if unit == "" {
			unit = "s"
		}
		switch unit[0] {
		case 'd':
			total += value * 24 * 3600
		case 'h':
			total += value * 3600
		case 'm':
			total += value * 60
		case 's':
			total += value
		}
	}
	return within(total, 0, maxSeconds)
}
