package store

import "slices"

// maxHoles bounds a ledger's record, and the requests that one replay takes.
const maxHoles = 8

// Hole is a run of sequence numbers, both ends included.
type Hole struct {
	From uint64 `json:"from"`
	To   uint64 `json:"to"`
}

// holes are in order and apart. They cover every missing event and, once there
// have been too many, some that are here: those leave when they arrive again.
type holes []Hole

// extend adds a hole that lies past all the others.
func (h holes) extend(next Hole) holes {
	n := len(h)
	if n > 0 && h[n-1].To+1 == next.From {
		h[n-1].To = next.To
		return h
	}
	return append(h, next).bounded()
}

func (h holes) without(seq uint64) holes {
	i := slices.IndexFunc(h, func(hole Hole) bool { return hole.From <= seq && seq <= hole.To })
	switch {
	case i < 0:
	case h[i].From == h[i].To:
		return slices.Delete(h, i, i+1)
	case h[i].From == seq:
		h[i].From++
	case h[i].To == seq:
		h[i].To--
	default:
		h = slices.Insert(h, i+1, Hole{seq + 1, h[i].To})
		h[i].To = seq - 1
	}
	return h.bounded()
}

// bounded joins the two nearest holes if there is one too many.
func (h holes) bounded() holes {
	if len(h) <= maxHoles {
		return h
	}
	best := 1
	for i := 2; i < len(h); i++ {
		if h[i].From-h[i-1].To < h[best].From-h[best-1].To {
			best = i
		}
	}
	h[best-1].To = h[best].To
	return slices.Delete(h, best, best+1)
}
