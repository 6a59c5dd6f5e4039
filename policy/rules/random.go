package rules

import "math/rand/v2"

// randomStream keeps the choices apart from a simulation's streams of the same seed.
const randomStream = 0x72616e646f6d

// Random picks any reel with equal chance, even one that must then be discarded.
type Random struct{ source *rand.Rand }

// NewRandom returns a policy whose choices the seed fixes.
func NewRandom(seed uint64) Random { return Random{rand.New(rand.NewPCG(seed, randomStream))} }

// Name implements policy.Policy.
func (Random) Name() string { return "random" }

// Score gives each reel a random number.
func (r Random) Score(_ float64, reelsG, scores []float64) {
	for i := range reelsG {
		scores[i] = r.source.Float64()
	}
}
