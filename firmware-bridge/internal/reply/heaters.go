package reply

import (
	"slices"
	"strconv"
	"strings"
)

// Heater is one entry of a temperature report.
type Heater struct {
	// Letter is T for a nozzle, B for a bed and C for a chamber.
	Letter           byte
	Index            int
	ActualC, TargetC float64
	HasTarget        bool
}

// heaters reads "T:200.0 /210.0 B:60.0 /60.0". Where nozzles are numbered, the
// plain T only repeats the selected one, and is left out.
func heaters(text string, afterOK bool) []Heater {
	if afterOK {
		text = text[len("ok"):]
	}
	text = strings.ReplaceAll(text, "=", " ") // some vendors write "==T:200.0 /200.0"
	text = strings.ReplaceAll(text, "/ ", "/")
	text = strings.ReplaceAll(text, "/", " /")
	text = strings.ReplaceAll(text, ": ", ":")
	var found []Heater
	var last *Heater
	plain := -1
	for i, word := range strings.Fields(text) {
		target, isTarget := strings.CutPrefix(word, "/")
		if isTarget && last != nil {
			last.TargetC, last.HasTarget = celsius(target)
			last = nil
			continue
		}
		h, numbered, ok := heater(word)
		last = nil
		if !ok && i == 0 && !afterOK {
			return nil
		}
		if !ok {
			continue
		}
		if h.Letter == 'T' && !numbered {
			plain = len(found)
		}
		found = append(found, h)
		last = &found[len(found)-1]
	}
	if plain >= 0 {
		others := slices.Delete(slices.Clone(found), plain, plain+1)
		if slices.ContainsFunc(others, func(h Heater) bool { return h.Letter == 'T' }) {
			return others
		}
	}
	return found
}

func heater(word string) (h Heater, numbered, ok bool) {
	name, value, _ := strings.Cut(word, ":")
	if name == "" || !strings.ContainsAny(name[:1], "TBC") {
		return h, false, false
	}
	numbered = len(name) > 1
	if numbered {
		index, err := strconv.ParseUint(name[1:], 10, 4)
		if err != nil {
			return h, false, false
		}
		h.Index = int(index)
	}
	h.Letter = name[0]
	h.ActualC, ok = celsius(value)
	return h, numbered, ok
}

// celsius refuses NaN and the like, which JSON cannot carry.
func celsius(text string) (float64, bool) {
	c, err := strconv.ParseFloat(text, 64)
	if err == nil && c > -1000 && c < 10_000 {
		return c, true
	}
	return 0, false
}
