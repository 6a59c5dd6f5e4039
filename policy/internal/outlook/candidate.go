package outlook

import (
	"github.com/lastgram/lastgram/policy/internal/shortlist"
)

// candidate is a step that may extend a node. Its guess estimates the new node's
// cost without the networks, but with that of the jobs that wait.
type candidate = shortlist.Entry[extension]

type extension struct {
	// timeAndChangeG is the step's cost in time and changes. wasteG, its cost in filament, is yet to be discounted.
	timeAndChangeG, wasteG float64
	step                   step
	parent                 int32
}

// A node's key is a sum with a term for each placed job, each reel's weight and each
// printer's reel and time. So plans that lead to the same state share a key.
const (
	keyStepsPerG = 4
	keyStepsPerH = 8
)

// keyFactors are random odd numbers for those terms.
type keyFactors struct {
	jobs    [mostQueue]uint64
	weights [MostReels]uint64
	// times is by a printer's reel, from None.
	times [MostReels + 1]uint64
}

func (f *keyFactors) fill() {
	count := uint64(0)
	for _, factors := range [][]uint64{f.jobs[:], f.weights[:], f.times[:]} {
		for i := range factors {
			count++
			factors[i] = shortlist.Hash(count) | 1
		}
	}
}

func (f *keyFactors) ofWeight(reel int, usableG float64) uint64 {
	return f.weights[reel] * uint64(int64(usableG*keyStepsPerG))
}

// ofPrinter counts the time in odd numbers, so that a reel adds something even at time zero.
func (f *keyFactors) ofPrinter(p Printer) uint64 {
	return f.times[p.Reel-None] * uint64(2*int64(p.FreeH*keyStepsPerH)+1)
}
