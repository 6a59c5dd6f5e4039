package spoolman

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// change is a reel as it now is, and what has happened to it since Spoolman was last up to date.
type change struct {
	reel api.Reel
	// ending is the event by which it left the books, if it has.
	ending api.EventType

	named    bool // its label was set
	returned bool // it came from the shelf to a slot
	restored bool // it came back into the books
	weighed  bool // a scale or a person gave its weight
	undone   bool // an entry about it was taken back, and it has not been weighed since

	printedAt time.Time // the end of its last print, if it had one
	// hostBooked means that the printer's own host booked that print in Spoolman.
	hostBooked bool
}

func (c *change) loaded() bool { return c.ending == "" && !c.reel.Shelf }

// unlinks reports whether the reel has turned out not to be that spool.
func (c *change) unlinks(spoolID int) bool {
	relabelled := c.reel.ID != 0 && (c.named || c.undone) && c.reel.Label.Spoolman != spoolID
	return relabelled || c.ending == api.ReelUnloaded
}

// changesSince reads the events after one number, up to the state's. It gives the changes by reel.
func changesSince(events Events, after uint64, state *api.State) (map[int]*change, error) {
	changes := map[int]*change{}
	of := func(reel int) *change {
		if changes[reel] == nil {
			changes[reel] = &change{}
		}
		return changes[reel]
	}
	err := events.Each(after+1, func(e *api.Event) {
		if e.Seq > state.Seq || e.Type == api.JobStarted {
			return
		}
		if e.Reel != 0 {
			of(e.Reel).note(e)
		}
		for _, use := range e.Uses {
			c := of(use.Reel)
			if e.Type == api.JobFinished || e.Type == api.JobFailed {
				c.printedAt = e.Time
				c.hostBooked = e.InSpoolman
			}
		}
	})
	for _, reel := range reelsOf(state) {
		c := changes[reel.ID]
		if c != nil {
			c.reel = reel
			c.ending = ""
		}
	}
	return changes, err
}

func (c *change) note(e *api.Event) {
	switch e.Type {
	case api.ReelNamed:
		c.named = true
	case api.ReelRestored:
		c.restored = true
	case api.ReelReturned:
		c.returned = true
	case api.ReelLoaded, api.ReelWeighed, api.ReelRanOut:
		c.weighed = e.Weight != nil && e.Weight.Source != api.FromSize
		c.undone = false
		c.named = c.named || e.Type == api.ReelLoaded
		c.reel.Source = sourceOf(e)
	case api.EntryUndone:
		c.weighed = false
		c.undone = true
	case api.ReelDiscarded:
		c.end(e, e.WasteG)
	case api.ReelGone:
		c.end(e, e.GoneG)
	case api.ReelUnloaded:
		c.end(e, nil)
	}
}

func sourceOf(e *api.Event) api.WeightSource {
	if e.Weight == nil {
		return ""
	}
	return e.Weight.Source
}

// end keeps what the event says of a reel that the state no longer has.
func (c *change) end(e *api.Event, grams *float64) {
	c.ending = e.Type
	c.reel.ID = e.Reel
	if e.Label != nil {
		c.reel.Label = *e.Label
	}
	if grams != nil {
		c.reel.Grams = *grams
	}
}

// reelsOf lists the reels in slots and on the shelf.
func reelsOf(state *api.State) []api.Reel {
	reels := append([]api.Reel{}, state.Shelf...)
	for _, slot := range state.Slots {
		if slot.Reel != nil {
			reels = append(reels, *slot.Reel)
		}
	}
	return reels
}
