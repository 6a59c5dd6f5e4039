// Package micrograms turns weights into whole numbers, so that "fits exactly" means
// the same to every solver and to the simulator.
package micrograms

import "math"

// PerGram is the number of micrograms in a gram.
const PerGram = 1e6

// Of is the nearest whole number of micrograms.
func Of(grams float64) int64 { return int64(math.Round(grams * PerGram)) }

// OfJob is Of, but never zero.
func OfJob(grams float64) int64 { return max(Of(grams), 1) }

// Grams is the inverse of Of.
func Grams(micrograms int64) float64 { return float64(micrograms) / PerGram }

// GCD is the greatest common divisor. GCD(0, b) is b.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
