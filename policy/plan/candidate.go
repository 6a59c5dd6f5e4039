package plan

import (
	"github.com/lastgram/lastgram/policy/internal/shortlist"
)

// candidate is a step that may extend a node. Its guess estimates the new node's
// cost, without the network.
type candidate = shortlist.Entry[extension]

type extension struct {
	step   step
	parent int32
	// extraG is the step's cost apart from filament and changes.
	extraG float64
}

// keyOf hashes a step but for its time. A node's key is the sum over its steps.
func (p *Planner) keyOf(s *step) (key uint64) {
	for _, m := range p.movesOf(s) {
		x := uint64(s.job)<<40 ^ uint64(s.printer)<<28 ^ uint64(m.slot)<<16 ^ uint64(m.entry)<<1
		if m.opens {
			x |= 1
		}
		key += shortlist.Hash(x)
	}
	return key + shortlist.Hash(^(uint64(s.job)<<20 ^ uint64(s.printer)))
}
