package sheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// about rounds to two digits, which is as much as a replay can tell.
func about(value float64) string {
	size := math.Abs(value)
	switch {
	case size < 0.005:
		return "0"
	case size < 0.995:
		return strings.TrimRight(fixed(value, 2), "0")
	case size < 9.95:
		return fixed(value, 1)
	}
	step := math.Pow10(max(0, int(math.Log10(size))-1))
	digits := thousands(int(math.Min(math.Round(size/step)*step, math.MaxInt32)))
	if value < 0 {
		return "-" + digits
	}
	return digits
}

// between gives the range of two figures, or one if they round alike.
func between(a, b float64, show func(float64) string) string {
	low, high := show(min(a, b)), show(max(a, b))
	if low == high {
		return low
	}
	return low + " to " + high
}

// whole is about, but without decimals.
func whole(value float64) string {
	if math.Abs(value) < 9.95 {
		return fixed(value, 0)
	}
	return about(value)
}

// duration gives hours in the unit that a person would use.
func duration(hours float64) string {
	switch {
	case math.Abs(hours) < 0.99:
		return fixed(60*hours, 0) + " min"
	case hours == math.Round(hours):
		return fmt.Sprintf("%.0f h", hours)
	}
	return about(hours) + " h"
}

// fixed never writes a minus sign before zero.
func fixed(value float64, decimals int) string {
	if math.Abs(value) < 0.5*math.Pow10(-decimals) {
		value = 0
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return thousands(n) + " " + noun
}

func thousands(n int) string {
	digits := strconv.Itoa(n)
	var out strings.Builder
	for i, digit := range digits {
		if i > 0 && (len(digits)-i)%3 == 0 {
			out.WriteByte(',')
		}
		out.WriteRune(digit)
	}
	return out.String()
}
