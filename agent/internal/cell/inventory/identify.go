package inventory

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// Question is a settled weight that the books do not explain. It is never
// stored: if the weight goes back to normal, so does the slot.
type Question struct {
	GrossG float64
	// Expected is the reel that the books have in the slot, if any.
	Expected *books.Reel
	// Strays are reels of other pools that have this weight.
	Strays  []*books.Reel
	Answers []Answer
	Sure    bool // the first answer is right, so nobody need be asked
}

// Answer is one thing that could be on a scale.
type Answer struct {
	As   api.Identity
	Reel *books.Reel // with AsReel and AsSame
	// Changed means that the reel no longer weighs what it did.
	Changed bool
}

// Action is the answer as a person sends it.
func (a Answer) Action(slot string) api.Action {
	action := api.Action{Do: api.DoIdentify, Slot: slot, As: a.As}
	if a.As == api.AsReel {
		action.Reel = a.Reel.ID
	}
	return action
}

// Question returns what must be asked about a slot's scale, or nil.
func (inv *Inventory) Question(slot *layout.Slot) *Question {
	r, settled := inv.Settled(slot)
	if !settled || r.GrossG < emptyG || inv.stillThere(slot, r) {
		return nil
	}
	return inv.examine(slot, r)
}

// examine lists what could be on a scale.
func (inv *Inventory) examine(slot *layout.Slot, r api.Reading) *Question {
	pool, present, scale := inv.layout.Pool(slot.Pool), inv.books.ReelIn(slot.Name), inv.scales[slot.Name]
	spool := inv.spoolOf(pool)
	netG, boundG := r.GrossG-spool.Grams, r.ErrorG+spool.ErrorG+slackG
	couldBeSpool := inv.couldBeSpool(pool, r)
	if scale.spoolSeen && couldBeSpool {
		return nil
	}
	q := &Question{GrossG: r.GrossG, Expected: present}
	offer := func(a Answer) { q.Answers = append(q.Answers, a) }
	looksNew := math.Abs(netG-pool.ReelG) <= boundG+4*fillSDG
	known := inv.lookalikes(slot, r)
	for _, reel := range known {
		if reel.Pool == pool.Name {
			offer(Answer{As: api.AsReel, Reel: reel})
		} else {
			q.Strays = append(q.Strays, reel)
		}
	}
	if looksNew {
		offer(Answer{As: api.AsNew})
	}
	offer(Answer{As: api.AsPart})

	switch {
	case len(known) == 1:
		// An unused reel and a new one are the same thing to the books.
		asFullAsNew := math.Abs(netG-pool.ReelG) <= spool.ErrorG+r.ErrorG+3*fillSDG
		q.Sure = known[0].Pool == pool.Name && (!asFullAsNew || known[0].New && known[0].Jobs == 0)
	case len(known) == 0:
		// The first reel in a slot is what the config says, but only a known spool tells how full it is.
		first := !inv.books.Slots[slot.Name].EverUsed && !couldBeSpool && netG < pool.ReelG
		q.Sure = spool.Samples > 0 && (looksNew || first)
	}
	if present != nil {
		// The scale was never seen empty. A swap is only believed if it was asked
		// for or could have gone unseen, and is too big a step for something leaning.
		q.Sure = q.Sure && math.Abs(r.GrossG-present.GrossG) > leanG && !couldHaveJammed(present, r) &&
			(!scale.watched || inv.books.Slots[slot.Name].SwapFor != 0)
		offer(Answer{As: api.AsSame, Reel: present})
	}
	if couldBeSpool {
		offer(Answer{As: api.AsSpool})
	}
	for _, reel := range inv.usedElsewhere(pool, r) {
		offer(Answer{As: api.AsReel, Reel: reel, Changed: true})
	}
	q.Sure = q.Sure && !scale.Report.Doubtful
	return q
}

func (inv *Inventory) couldBeSpool(pool *layout.Pool, r api.Reading) bool {
	spool := inv.spoolOf(pool)
	return r.GrossG >= emptyG && math.Abs(r.GrossG-spool.Grams) <= r.ErrorG+spool.ErrorG+slackG+spool.Grams/2
}

// usedElsewhere are the few shelved reels that come nearest to a reading without
// matching it. One may have been printed from since, or the scale calibrated anew.
func (inv *Inventory) usedElsewhere(pool *layout.Pool, r api.Reading) []*books.Reel {
	const offered, recalibration = 3, 0.1
	reels := slices.DeleteFunc(inv.books.SortedReels(), func(reel *books.Reel) bool {
		roomG := recalibration*reel.GrossG + inv.spoolOf(pool).ErrorG
		return !reel.Shelf || reel.Pool != pool.Name || couldBe(reel, r) || !within(reel, r, reel.GrossG, roomG) && !couldHaveJammed(reel, r)
	})
	slices.SortStableFunc(reels, func(a, b *books.Reel) int {
		return cmp.Compare(math.Abs(a.GrossG-r.GrossG), math.Abs(b.GrossG-r.GrossG))
	})
	return reels[:min(len(reels), offered)]
}

// lookalikes are the known reels that are off their slots and match a reading.
func (inv *Inventory) lookalikes(slot *layout.Slot, r api.Reading) []*books.Reel {
	var reels []*books.Reel
	for _, reel := range inv.books.SortedReels() {
		away := reel.Shelf
		if !away && reel.Slot != slot.Name {
			own := inv.layout.Slot(reel.Slot)
			there, settled := inv.Settled(own)
			away = inv.bare(own) || settled && !inv.stillThere(own, there)
		}
		if away && couldBe(reel, r) {
			reels = append(reels, reel)
		}
	}
	return reels
}

// identify books one of a question's choices.
func (inv *Inventory) identify(slot *layout.Slot, r api.Reading, answer api.Action) {
	pool, scale := inv.layout.Pool(slot.Pool), inv.scales[slot.Name]
	scale.watched, scale.spoolSeen = true, answer.As == api.AsSpool
	switch answer.As {
	case api.AsSame:
		inv.weigh(inv.books.ReelIn(slot.Name), r)
	case api.AsReel:
		inv.putBack(slot, inv.books.Reels[answer.Reel])
		inv.weigh(inv.books.Reels[answer.Reel], r)
	case api.AsSpool:
		reel := inv.books.ReelIn(slot.Name)
		usedUp := reel != nil && couldBe(reel, r)
		inv.learnEmptySpool(pool, r)
		if usedUp { // it is this very reel, so what the books still had on it was spool
			inv.weigh(reel, r)
			inv.respool(reel, reel.GrossG, 0)
		}
		if reel != nil {
			inv.books.Record(reel.Event(api.ReelRemoved))
		}
		if usedUp {
			inv.discard(reel)
		}
	case api.AsNew, api.AsPart:
		if answer.As == api.AsNew {
			inv.inferSpool(pool, r)
		}
		spool := inv.spoolOf(pool)
		inv.load(slot, netWeight(r, spool.Grams, spool.ErrorG), answer.As == api.AsNew)
	}
}
