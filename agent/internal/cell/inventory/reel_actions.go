package inventory

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// ActOnReel carries out an action that names a reel, or the slot that holds it.
func (inv *Inventory) ActOnReel(a api.Action) error {
	inv.books.Begin(a.Do)
	defer inv.books.End()
	if a.Do == api.DoAddReel {
		enter, err := inv.prepareUnknown(nil, a)
		if err == nil {
			enter()
		}
		return err
	}
	reel := inv.books.Reels[a.Reel]
	if slot := inv.layout.SlotOrStation(a.Slot); slot != nil && a.Reel == 0 {
		reel = inv.present(slot)
	}
	switch {
	case reel == nil:
		return reason.Reason{Code: reason.NoSuchReel}
	case a.Do == api.DoKeep:
		inv.books.Record(reel.Event(api.ReelKept))
	case a.Do == api.DoDried:
		inv.books.Record(reel.Event(api.ReelDried))
	case a.Do == api.DoName:
		return inv.name(reel, a)
	case a.Do == api.DoWeigh && !reel.Shelf:
		a.Slot = reel.Slot
		return inv.ActOnSlot(a)
	case a.Do == api.DoWeigh:
		if err := checkGrams(a.Grams, reel.Filament); err != nil {
			return err
		}
		inv.enterWeight(reel, *a.Grams)
	case a.Do == api.DoGone:
		return inv.writeOff(reel)
	case !reel.Shelf:
		return reason.Reason{Code: reason.StillLoaded, Reel: reel.Ref(), Slot: reel.Slot}
	default:
		inv.discard(reel)
	}
	return nil
}

// writeOff takes a reel out of the books without calling it waste.
func (inv *Inventory) writeOff(reel *books.Reel) error {
	if !reel.Shelf {
		if inv.HasScale(inv.layout.Slot(reel.Slot)) || inv.books.PrintingFrom(reel.Slot) != nil {
			return reason.Reason{Code: reason.StillLoaded, Reel: reel.Ref(), Slot: reel.Slot}
		}
		inv.books.End()
		inv.books.Record(reel.Event(api.ReelRemoved))
		inv.books.Begin(api.DoGone)
	}
	e := labelledEvent(api.ReelGone, reel)
	e.GoneG, e.CorrectionG = new(max(reel.Grams, 0)), reel.Grams
	inv.books.Record(e)
	return nil
}
