package outlook

import (
	"github.com/lastgram/lastgram/policy/internal/shortlist"
)

// candidate is a step that may extend a node. Its guess estimates the new node's
// cost without the networks, but with that of the jobs that wait.
type candidate = shortlist.Entry[extension]

type extension struct {
	paidG  float64
	step   step
	parent int32
}

// keyOf hashes a step. A node's key is the sum over its steps.
func keyOf(next step) uint64 {
	x := uint64(next.job)<<24 | uint64(next.reel)<<16 | uint64(next.printer)<<8
	if next.opens {
		x++
	}
	return shortlist.Hash(x)
}
