package cell

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// question is a settled weight that the books do not explain. It is never
// stored: if the weight goes back to normal, so does the slot.
type question struct {
	text    string
	choices []api.Choice
	sure    bool // the first choice is right, so nobody need be asked
}

func (c *Cell) question(slot *Slot) *question {
	r, settled := c.settled(slot)
	if !settled || r.GrossG < emptyG || c.stillThere(slot, r) {
		return nil
	}
	return c.examine(slot, r)
}

// examine lists what could be on a scale.
func (c *Cell) examine(slot *Slot, r api.Reading) *question {
	pool, present, scale := c.layout.pool(slot.Pool), c.books.reelIn(slot.Name), c.scales[slot.Name]
	spool := c.spoolOf(pool)
	netG, boundG := r.GrossG-spool.Grams, r.ErrorG+spool.ErrorG+slackG
	couldBeSpool := c.couldBeSpool(pool, r)
	if scale.spoolSeen && couldBeSpool {
		return nil
	}
	q := &question{text: fmt.Sprintf("Slot %s: what is on the scale? It weighs %s with its spool.", slot.Name, grams(r.GrossG))}
	offer := func(label string, as api.Identity, reel int) {
		q.choices = append(q.choices, api.Choice{Label: label, Action: api.Action{Do: api.DoIdentify, Slot: slot.Name, As: as, Reel: reel}})
	}
	looksNew := math.Abs(netG-pool.ReelG) <= boundG+4*fillSDG
	known := c.lookalikes(slot, r)
	for _, reel := range known {
		if reel.Pool == pool.Name {
			offer(fmt.Sprintf("%s, last in slot %s", reelName(reel), reel.Slot), api.AsReel, reel.ID)
		} else {
			q.text += fmt.Sprintf(" If it is %s of pool %s, take it off: this slot is for %s.", reelName(reel), reel.Pool, pool.filament())
		}
	}
	if looksNew {
		offer("A new "+pool.filament(), api.AsNew, 0)
	}
	offer("A part-used "+pool.filament(), api.AsPart, 0)

	switch {
	case len(known) == 1:
		// An unused reel and a new one are the same thing to the books.
		asFullAsNew := math.Abs(netG-pool.ReelG) <= spool.ErrorG+r.ErrorG+3*fillSDG
		q.sure = known[0].Pool == pool.Name && (!asFullAsNew || known[0].New && known[0].Jobs == 0)
	case len(known) == 0:
		// The first reel in a slot is what the config says, but only a known spool tells how full it is.
		first := !c.books.Slots[slot.Name].EverUsed && !couldBeSpool && netG < pool.ReelG
		q.sure = spool.Samples > 0 && (looksNew || first)
	}
	if present != nil {
		// The scale was never seen empty. A swap is only believed if it was asked
		// for or could have gone unseen, and is too big a step for something leaning.
		q.sure = q.sure && math.Abs(r.GrossG-present.GrossG) > leanG && !couldHaveJammed(present, r) &&
			(!scale.watched || c.books.Slots[slot.Name].SwapFor != 0)
		q.text += fmt.Sprintf(" %s was expected: if something is leaning on the reel, move it.", grams(present.GrossG))
		offer("Still "+reelName(present), api.AsSame, 0)
	}
	if couldBeSpool {
		offer("An empty spool", api.AsSpool, 0)
	}
	for _, reel := range c.usedElsewhere(pool, r) {
		offer(fmt.Sprintf("%s, which weighed %s", reelName(reel), grams(reel.GrossG)), api.AsReel, reel.ID)
	}
	q.sure = q.sure && !scale.report.Doubtful
	return q
}

func (c *Cell) couldBeSpool(pool *Pool, r api.Reading) bool {
	spool := c.spoolOf(pool)
	return r.GrossG >= emptyG && math.Abs(r.GrossG-spool.Grams) <= r.ErrorG+spool.ErrorG+slackG+spool.Grams/2
}

// usedElsewhere are the few shelved reels that come nearest to a reading without
// matching it. One may have been printed from since, or the scale calibrated anew.
func (c *Cell) usedElsewhere(pool *Pool, r api.Reading) []*api.Reel {
	const offered, recalibration = 3, 0.1
	reels := slices.DeleteFunc(c.books.sortedReels(), func(reel *api.Reel) bool {
		roomG := recalibration*reel.GrossG + c.spoolOf(pool).ErrorG
		return !reel.Shelf || reel.Pool != pool.Name || couldBe(reel, r) || !within(reel, r, reel.GrossG, roomG) && !couldHaveJammed(reel, r)
	})
	slices.SortStableFunc(reels, func(a, b *api.Reel) int { return cmp.Compare(math.Abs(a.GrossG-r.GrossG), math.Abs(b.GrossG-r.GrossG)) })
	return reels[:min(len(reels), offered)]
}

// lookalikes are the known reels that are off their slots and match a reading.
func (c *Cell) lookalikes(slot *Slot, r api.Reading) []*api.Reel {
	var reels []*api.Reel
	for _, reel := range c.books.sortedReels() {
		away := reel.Shelf
		if !away && reel.Slot != slot.Name {
			own := c.layout.slot(reel.Slot)
			there, settled := c.settled(own)
			away = c.bare(own) || settled && !c.stillThere(own, there)
		}
		if away && couldBe(reel, r) {
			reels = append(reels, reel)
		}
	}
	return reels
}

// identify books one of a question's choices.
func (c *Cell) identify(slot *Slot, r api.Reading, answer api.Action) {
	pool, scale := c.layout.pool(slot.Pool), c.scales[slot.Name]
	scale.watched, scale.spoolSeen = true, answer.As == api.AsSpool
	switch answer.As {
	case api.AsSame:
		c.weigh(c.books.reelIn(slot.Name), r)
	case api.AsReel:
		c.putBack(slot, c.books.Reels[answer.Reel])
		c.weigh(c.books.Reels[answer.Reel], r)
	case api.AsSpool:
		reel := c.books.reelIn(slot.Name)
		usedUp := reel != nil && couldBe(reel, r)
		c.learnEmptySpool(pool, r)
		if usedUp { // it is this very reel, so what the books still had on it was spool
			c.weigh(reel, r)
			c.respool(reel, reel.GrossG, 0)
		}
		if reel != nil {
			c.emit(reelEvent(api.ReelRemoved, reel))
		}
		if usedUp {
			c.discard(reel)
		}
	case api.AsNew, api.AsPart:
		if answer.As == api.AsNew {
			c.inferSpool(pool, r)
		}
		spool := c.spoolOf(pool)
		c.load(slot, netWeight(r, spool.Grams, spool.ErrorG), answer.As == api.AsNew)
	}
}

func reelName(reel *api.Reel) string {
	if reel.Label.Name != "" {
		return fmt.Sprintf("reel %d (%s)", reel.ID, reel.Label.Name)
	}
	return fmt.Sprintf("reel %d", reel.ID)
}
