package cell

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
)

const (
	// enteredErrorG bounds a weight typed in from a kitchen scale.
	enteredErrorG = 10
	maxNameBytes  = 100
)

func (c *Cell) actOnSlot(a api.Action) error {
	slot := c.layout.slot(a.Slot)
	if slot == nil {
		return refuse("There is no slot %q: see the status for their names.", a.Slot)
	}
	if job := c.books.printingFrom(slot.Name); job != nil {
		return refuse("Slot %s is printing job %d: wait until that has ended.", slot.Name, job.ID)
	}
	switch {
	case a.Do == api.DoThreaded:
		return c.thread(slot, a.Printer)
	case a.Do == api.DoIdentify:
		q := c.question(slot)
		// A reel that has been printed to its end raises no question, but its spool is worth knowing.
		if r, settled := c.settled(slot); q == nil && settled && a.As == api.AsSpool && c.stillThere(slot, r) {
			if !c.couldBeSpool(c.layout.pool(slot.Pool), r) {
				return refuse("Slot %s weighs %s, which is too far from its kind of spool to be an empty one.", slot.Name, grams(r.GrossG))
			}
			c.identify(slot, r, a)
			return nil
		}
		if q == nil {
			return refuse("There is no question about slot %s: wait until its scale has settled.", slot.Name)
		}
		if !slices.ContainsFunc(q.choices, func(o api.Choice) bool { return o.Action.As == a.As && o.Action.Reel == a.Reel }) {
			return refuse("The weight on slot %s does not agree with that answer: see the status for those that do.", slot.Name)
		}
		c.identify(slot, c.scales[slot.Name].report.Reading, a)
		return nil
	case slot.HasScale:
		return refuse("Slot %s has a scale, which sees its reels come and go: there is nothing to enter.", slot.Name)
	}
	return c.enterByHand(slot, a)
}

func (c *Cell) thread(slot *Slot, printer string) error {
	if printer == "" && len(slot.Printers) == 1 {
		printer = slot.Printers[0]
	}
	switch {
	case !slot.feeds(printer):
		return refuse("Slot %s feeds %s: name one of those.", slot.Name, strings.Join(slot.Printers, " or "))
	case c.books.reelIn(slot.Name) == nil:
		return refuse("Slot %s has no reel: load one, and let its scale settle.", slot.Name)
	}
	// A tool holds one filament, so this one has pushed any other out.
	for _, other := range c.layout.Slots {
		if other.Name != slot.Name && other.Tool == slot.Tool && c.books.Slots[other.Name].Threaded == printer {
			if c.books.printingFrom(other.Name) != nil {
				return refuse("Printer %s is printing from slot %s: wait until that has ended.", printer, other.Name)
			}
			c.emit(api.Event{Type: api.SlotThreaded, Slot: other.Name})
		}
	}
	c.emit(api.Event{Type: api.SlotThreaded, Slot: slot.Name, Printer: printer})
	return nil
}

// enterByHand keeps the books of a slot that has no scale.
func (c *Cell) enterByHand(slot *Slot, a api.Action) error {
	pool, reel := c.layout.pool(slot.Pool), c.books.reelIn(slot.Name)
	w := api.Weight{Grams: pool.ReelG, ErrorG: 3 * pool.Floor.FillSDG, SpoolG: c.spoolOf(pool).Grams}
	if a.Grams != nil {
		if !(*a.Grams >= 0 && *a.Grams <= 2*pool.ReelG) {
			return refuse("%v g is not a weight for a %s reel: give the filament alone, in grams.", *a.Grams, grams(pool.ReelG))
		}
		w.Grams, w.ErrorG = round(*a.Grams), enteredErrorG
	}
	w.GrossG = round(w.Grams + w.SpoolG)
	switch shelved := c.books.Reels[a.Reel]; {
	case a.Do == api.DoLoad && a.Reel == 0:
		if err := c.checkLabel(&api.Reel{Pool: slot.Pool, Slot: slot.Name}, a.Label); err != nil {
			return err
		}
		if c.load(slot, w, a.Grams == nil); a.Label != (api.Label{}) {
			return c.name(c.books.reelIn(slot.Name), a.Label)
		}
	case a.Do == api.DoLoad && (shelved == nil || !shelved.Shelf || shelved.Pool != pool.Name):
		return refuse("There is no reel %d of %s on the shelf.", a.Reel, pool.filament())
	case a.Do == api.DoLoad:
		if c.putBack(slot, shelved); a.Grams != nil {
			c.enterWeight(shelved, w)
		}
	case reel == nil:
		return refuse("Slot %s has no reel: load one first.", slot.Name)
	case a.Do == api.DoRemove:
		c.emit(reelEvent(api.ReelRemoved, reel))
	case a.Grams == nil:
		return refuse("Give the grams of filament in slot %s.", slot.Name)
	default:
		c.enterWeight(reel, w)
	}
	return nil
}

func (c *Cell) enterWeight(reel *api.Reel, w api.Weight) {
	e := reelEvent(api.ReelWeighed, reel)
	e.Weight, e.CorrectionG = &w, round(reel.Grams-w.Grams)
	if u := reel.Unweighed; u != nil {
		e.Job = u.Job
		bookInterrupted(&e, u)
	}
	c.emit(e)
}

func (c *Cell) actOnReel(a api.Action) error {
	reel := c.books.Reels[cmp.Or(a.Reel, c.books.Slots[a.Slot].Reel)]
	switch {
	case reel == nil:
		return refuse("There is no such reel in a slot or on the shelf: see the status for their numbers.")
	case a.Do == api.DoKeep:
		c.emit(reelEvent(api.ReelKept, reel))
	case a.Do == api.DoName:
		return c.name(reel, a.Label)
	case !reel.Shelf:
		return refuse("Reel %d is still in slot %s: take it off first.", reel.ID, reel.Slot)
	default:
		c.discard(reel)
	}
	return nil
}

func (c *Cell) checkLabel(reel *api.Reel, l api.Label) error {
	pool, slot := c.layout.pool(reel.Pool), c.layout.slot(reel.Slot)
	twin := find(c.books.sortedReels(), func(r *api.Reel) bool { return r != reel && r.Label.Spoolman == l.Spoolman })
	switch {
	case max(len(l.Name), len(l.Material), len(l.Colour)) > maxNameBytes || strings.ContainsFunc(l.Name+l.Material+l.Colour, unicode.IsControl):
		return refuse("A reel's name, material and colour are each one line of at most %d bytes.", maxNameBytes)
	case pool != nil && !answersTo(l.Material, pool.Material, pool.MaterialAliases):
		return refuse("That is %s, and slot %s is for %s: load another reel, or add an alias to the pool.", l.Material, reel.Slot, pool.filament())
	case l.Spoolman != 0 && twin != nil:
		return refuse("Spool %d is already %s, last in slot %s: check the label.", l.Spoolman, reelName(*twin), (*twin).Slot)
	case l.Density != 0 && !(l.Density >= 0.3 && l.Density <= 10):
		return refuse("A density of %v is out of range: give 0.3 to 10 g/cm³.", l.Density)
	case !(l.SpoolG >= 0 && l.SpoolG <= policy.MaxReelG) || slot != nil && slot.HasScale && l.SpoolG > reel.GrossG+reel.ErrorG+slackG:
		return refuse("An empty spool of %v g is not possible: the whole reel weighs %s.", l.SpoolG, grams(reel.GrossG))
	case l.Spoolman < 0:
		return refuse("A Spoolman id is a positive number.")
	}
	return nil
}

func (c *Cell) name(reel *api.Reel, l api.Label) error {
	if err := c.checkLabel(reel, l); err != nil {
		return err
	}
	e, old := reelEvent(api.ReelNamed, reel), reel.Label
	e.Label = &api.Label{
		Name: cmp.Or(l.Name, old.Name), Density: cmp.Or(l.Density, old.Density),
		Material: cmp.Or(l.Material, old.Material), Colour: cmp.Or(l.Colour, old.Colour),
		SpoolG: cmp.Or(l.SpoolG, old.SpoolG), Spoolman: cmp.Or(l.Spoolman, old.Spoolman),
	}
	c.emit(e)
	if e.Label.SpoolG != old.SpoolG {
		// A figure from a catalogue is no better than the spread of the product.
		errorG := float64(ownSpoolErrorG)
		if l.Spoolman != 0 {
			errorG = fillSDG
		}
		c.respool(reel, l.SpoolG, errorG)
	}
	return nil
}
