package spoolman

import (
	"math"

	"github.com/lastgram/lastgram/agent/api"
)

// sameG allows for rounding on either side.
func sameG(a, b float64) bool { return math.Abs(a-b) < 0.05 }

// direction is which way a weight goes.
type direction int

const (
	neither    direction = iota // both keep theirs, and count as agreed
	toSpoolman                  // Spoolman gets the reel's weight
	toReel                      // the reel gets Spoolman's
)

// newNote is for a spool that the cell has not written to for this reel.
func newNote(c *change, s spool) note {
	n := note{
		Reel: c.reel.ID, JobsBefore: c.reel.Jobs, ReelG: c.reel.Grams, SpoolmanG: c.reel.Grams,
		Before: original{s.InitialG, s.UsedG, s.RemainingG, s.Location, s.FirstUsed, s.LastUsed},
	}
	// If the link is older than the notes, Spoolman was told the reel's weight when it was shelved.
	onShelf := c.reel.Shelf && c.printedAt.IsZero()
	n.Away = !c.named && (c.returned || onShelf)
	return n
}

// follow brings a note up to date with what has happened to its reel.
func (n *note) follow(c *change) {
	if c.ending == "" || c.reel.Source != "" {
		n.Guess = c.reel.Source == api.FromSize && n.Before.RemainingG != nil
	}
	if !c.printedAt.IsZero() {
		n.HostBooks = c.hostBooked
	}
	leftUnchanged := !c.loaded() && !n.HostBooks && sameG(c.reel.Grams, n.ReelG)
	n.Away = n.Away || c.returned || leftUnchanged
	// The reel is back at the weight that it had before it took Spoolman's, which still stands.
	if c.undone && n.Taken && !sameG(c.reel.Grams, n.ReelG) {
		n.ReelG = c.reel.Grams
		n.SpoolmanG = c.reel.Grams
		n.Away = true
	}
}

// agree records both weights as they stand, so that later changes to either can be seen.
func (n *note) agree(c *change, s spool) {
	n.ReelG = c.reel.Grams
	if s.RemainingG != nil {
		n.SpoolmanG = *s.RemainingG
	}
	n.Away = !c.loaded()
	n.HostBooks = n.HostBooks && c.loaded()
}

// wasSent reports whether a spool has the weight that the cell last sent it.
func (n *note) wasSent(s spool) bool {
	return n.SentG != nil && s.RemainingG != nil && sameG(*s.RemainingG, *n.SentG)
}

// isOurs reports whether nobody else has changed a spool's weight.
func (n *note) isOurs(s spool) bool {
	return s.RemainingG == nil || sameG(*s.RemainingG, n.SpoolmanG) || n.wasSent(s)
}

// isTaken reports whether a reel has a weight that came from Spoolman.
func (n *note) isTaken(c *change, s spool) bool {
	if c.weighed {
		return sameG(c.reel.Grams, *s.RemainingG) && !n.wasSent(s)
	}
	return n.Taken && (n.Guess || sameG(c.reel.Grams, n.ReelG))
}

// usedElsewhereG is what others have booked to the spool while its reel was off its slot.
func (n *note) usedElsewhereG(s spool) float64 {
	if !n.Away || n.isOurs(s) {
		return 0
	}
	return n.SpoolmanG - *s.RemainingG
}

// decide says which side has the better weight, and what that is.
func (n *note) decide(c *change, s spool) (direction, float64) {
	reelG := max(c.reel.Grams, 0)
	elsewhereG := n.usedElsewhereG(s)
	mustTake := n.Guess || elsewhereG != 0 && !c.weighed
	switch {
	case s.RemainingG == nil:
		return toSpoolman, reelG
	case n.Guess && n.Taken: // a person has undone the taking
		return neither, 0
	case mustTake && n.HostBooks:
		return toReel, *s.RemainingG
	case n.Guess:
		usedG := max(c.reel.LoadedG-reelG, 0)
		return toReel, max(*s.RemainingG-usedG, 0)
	case mustTake:
		return toReel, max(reelG-elsewhereG, 0)
	// The host sends its bookings late and as amounts, which would come off the cell's weight a second time.
	case n.HostBooks && (c.loaded() || c.ending == "" && c.reel.Source != api.FromScale):
		return neither, 0
	case sameG(reelG, *s.RemainingG):
		return neither, 0
	}
	return toSpoolman, reelG
}
