package inventory

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// usualSizesG are the sizes in which filament is sold.
var usualSizesG = []float64{250, 500, 750, 1000, 2000, 2500, 3000, 5000, 8000, 10_000}

// identifyUnasked books what the cell is sure of. That is an entry like a
// person's answer, unless the reel has only been lifted and put back.
func (inv *Inventory) identifyUnasked(slot *layout.Slot, r api.Reading, answer Answer) {
	if answer.As != api.AsReel || answer.Reel.Slot != slot.Name || answer.Departed {
		inv.books.Begin(api.DoIdentify)
		defer inv.books.End()
	}
	inv.identify(slot, r, answer, api.Label{})
}

// answerQuestion takes a person's word for what is on a scale, if the weight allows it.
func (inv *Inventory) answerQuestion(slot *layout.Slot, a api.Action) error {
	q := inv.Question(slot)
	r, settled := inv.Settled(slot)
	// A reel that has been printed to its end raises no question, but its spool is worth knowing.
	if q == nil && settled && a.As == api.AsSpool && inv.stillThere(slot, r) {
		pool := inv.layout.Pool(inv.present(slot).Pool)
		if !inv.couldBeSpool(pool, r) {
			return reason.Reason{Code: reason.NotASpool, Slot: slot.Name, Grams: r.GrossG}
		}
		inv.identify(slot, r, Answer{As: api.AsSpool, Pool: pool}, api.Label{})
		return nil
	}
	if q == nil {
		return reason.Reason{Code: reason.NoQuestion, Slot: slot.Name}
	}
	disagrees := reason.Reason{Code: reason.WeightDisagrees, Slot: slot.Name}
	if a.As != api.AsNew && a.As != api.AsPart {
		i := slices.IndexFunc(q.Answers, func(o Answer) bool { return o.As == a.As && o.Action(slot.Name).Reel == a.Reel })
		if i < 0 {
			return disagrees
		}
		answer := q.Answers[i]
		if named := inv.layout.Pool(a.Pool); a.As == api.AsSpool && named != nil && inv.couldBeSpool(named, r) {
			answer.Pool = named
		}
		inv.identify(slot, r, answer, api.Label{})
		return nil
	}
	pool, err := inv.poolOfNewReel(slot, a, r.GrossG)
	if err != nil {
		return err
	}
	if a.As == api.AsNew && !inv.looksNew(labelled(FilamentOf(pool), a.Label), pool, r) {
		return disagrees
	}
	inv.identify(slot, r, Answer{As: a.As, Pool: pool}, a.Label)
	return nil
}

// identify books an answer.
func (inv *Inventory) identify(slot *layout.Slot, r api.Reading, answer Answer, label api.Label) {
	t := inv.tracked[slot.Name]
	t.watched, t.spoolSeen = true, answer.As == api.AsSpool
	t.scanned = 0
	t.loads++
	var reel *books.Reel
	switch answer.As {
	case api.AsSame:
		reel = answer.Reel
		inv.weigh(reel, r)
	case api.AsReel:
		reel = inv.putBack(slot, answer.Reel.ID)
		inv.weigh(reel, r)
	case api.AsSpool:
		inv.takeEmptySpool(slot, answer.Pool, r)
	case api.AsNew, api.AsPart:
		reel = inv.loadWeighed(slot, r, answer, label)
	}
	if slot.IsStation() && reel != nil {
		t.onStation = reel.ID
	}
}

func (inv *Inventory) loadWeighed(slot *layout.Slot, r api.Reading, answer Answer, label api.Label) *books.Reel {
	pool := answer.Pool
	f := labelled(FilamentOf(pool), label)
	for _, sizeG := range usualSizesG {
		if sizeG > f.ReelG && inv.tooHeavy(f, pool, r) {
			f = resized(FilamentOf(pool), sizeG)
		}
	}
	isNew := answer.As == api.AsNew
	if isNew && label.SpoolG == 0 {
		inv.learnFromNewReel(f, pool, r)
	}
	draft := books.Reel{Pool: pool.Name, Filament: f, Label: books.Label(label)}
	if isNew {
		draft.FirstGrossG = books.Round(r.GrossG)
	}
	return inv.load(slot, &draft, netWeight(r, inv.spoolUnder(&draft)), isNew)
}

func (inv *Inventory) takeEmptySpool(slot *layout.Slot, pool *layout.Pool, r api.Reading) {
	reel := inv.books.ReelIn(slot.Name)
	if reel == nil || !inv.couldBe(reel, r) {
		inv.learnEmptySpool(FilamentOf(pool), pool, r)
		if reel != nil {
			inv.books.Record(reel.Event(api.ReelRemoved))
		}
		return
	}
	// It is this very reel, so what the books still had on it was spool.
	inv.learnEmptySpool(reel.Filament, inv.layout.Pool(reel.Pool), r)
	e := weighedEvent(reel, netWeight(r, spool{grams: books.Round(r.GrossG)}))
	if reel.Unweighed != nil {
		settleUse(&e, reel.Unweighed)
	}
	inv.books.Record(e)
	inv.books.Record(reel.Event(api.ReelRemoved))
	inv.discard(reel)
}

// scan takes a label that was read at a scale. The weight must bear it out.
func (inv *Inventory) scan(slot *layout.Slot, id int) error {
	reel, present := inv.reelOrDeparted(id), inv.present(slot)
	if err := inv.checkLoadable(slot, reel, id); err != nil || reel == present {
		return err
	}
	// The cell may have taken the reel for a new one before its label was read.
	if r, settled := inv.Settled(slot); settled && present != nil && present.UsedG == 0 {
		entry := inv.latestEntry(present.ID)
		if entry != nil && entry.What == api.ReelLoaded && inv.couldBe(reel, r) {
			inv.books.End()
			inv.undo(*entry)
		}
	}
	t := inv.tracked[slot.Name]
	t.scanned, t.scannedAt = id, inv.books.Now
	t.loads++
	return nil
}
