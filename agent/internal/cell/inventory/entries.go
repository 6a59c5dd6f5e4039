package inventory

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/policy"
)

const (
	// enteredErrorG bounds a weight typed in from a kitchen scale.
	enteredErrorG = 10
	maxNameBytes  = 100
)

// ActOnSlot carries out an action that names a slot.
func (inv *Inventory) ActOnSlot(a api.Action) error {
	slot := inv.layout.Slot(a.Slot)
	if slot == nil {
		return reason.Reason{Code: reason.NoSuchSlot, Text: a.Slot}
	}
	if job := inv.books.PrintingFrom(slot.Name); job != nil {
		return reason.Reason{Code: reason.SlotPrinting, Slot: slot.Name, Job: job.ID}
	}
	switch {
	case a.Do == api.DoThreaded:
		return inv.thread(slot, a.Printer)
	case a.Do == api.DoIdentify:
		q := inv.Question(slot)
		// A reel that has been printed to its end raises no question, but its spool is worth knowing.
		if r, settled := inv.Settled(slot); q == nil && settled && a.As == api.AsSpool && inv.stillThere(slot, r) {
			if !inv.couldBeSpool(inv.layout.Pool(slot.Pool), r) {
				return reason.Reason{Code: reason.NotASpool, Slot: slot.Name, Grams: r.GrossG}
			}
			inv.identify(slot, r, a)
			return nil
		}
		if q == nil {
			return reason.Reason{Code: reason.NoQuestion, Slot: slot.Name}
		}
		if !slices.ContainsFunc(q.Answers, func(o Answer) bool { return o.As == a.As && o.Action(slot.Name).Reel == a.Reel }) {
			return reason.Reason{Code: reason.WeightDisagrees, Slot: slot.Name}
		}
		inv.identify(slot, inv.devices.Scales[slot.Name].Report.Reading, a)
		return nil
	case slot.HasScale:
		return reason.Reason{Code: reason.SlotHasScale, Slot: slot.Name}
	}
	return inv.enterByHand(slot, a)
}

func (inv *Inventory) thread(slot *layout.Slot, printer string) error {
	if printer == "" && len(slot.Printers) == 1 {
		printer = slot.Printers[0]
	}
	switch {
	case !slot.Feeds(printer):
		return reason.Reason{Code: reason.FeedsOthers, Slot: slot.Name, Names: slot.Printers}
	case inv.books.ReelIn(slot.Name) == nil:
		return reason.Reason{Code: reason.NothingToThread, Slot: slot.Name}
	}
	// A tool holds one filament, so this one has pushed any other out.
	for _, other := range inv.layout.Slots {
		if other.Name != slot.Name && other.Tool == slot.Tool && inv.books.Slots[other.Name].Threaded == printer {
			if inv.books.PrintingFrom(other.Name) != nil {
				return reason.Reason{Code: reason.ToolInUse, Printer: printer, Slot: other.Name}
			}
			inv.books.Record(api.Event{Type: api.SlotThreaded, Slot: other.Name})
		}
	}
	inv.books.Record(api.Event{Type: api.SlotThreaded, Slot: slot.Name, Printer: printer})
	return nil
}

// enterByHand keeps the books of a slot that has no scale.
func (inv *Inventory) enterByHand(slot *layout.Slot, a api.Action) error {
	pool, reel := inv.layout.Pool(slot.Pool), inv.books.ReelIn(slot.Name)
	w := api.Weight{Grams: pool.ReelG, ErrorG: 3 * pool.Floor.FillSDG, SpoolG: inv.spoolOf(pool).Grams}
	if a.Grams != nil {
		if !(*a.Grams >= 0 && *a.Grams <= 2*pool.ReelG) {
			return reason.Reason{Code: reason.BadWeight, Number: *a.Grams, Grams: pool.ReelG}
		}
		w.Grams, w.ErrorG = books.Round(*a.Grams), enteredErrorG
	}
	w.GrossG = books.Round(w.Grams + w.SpoolG)
	switch shelved := inv.books.Reels[a.Reel]; {
	case a.Do == api.DoLoad && a.Reel == 0:
		if err := inv.checkLabel(&books.Reel{Pool: slot.Pool, Slot: slot.Name}, a.Label); err != nil {
			return err
		}
		if inv.load(slot, w, a.Grams == nil); a.Label != (api.Label{}) {
			return inv.name(inv.books.ReelIn(slot.Name), a.Label)
		}
	case a.Do == api.DoLoad && (shelved == nil || !shelved.Shelf || shelved.Pool != pool.Name):
		return reason.Reason{Code: reason.NotOnShelf, Reel: reason.Reel{ID: a.Reel}, Pool: pool}
	case a.Do == api.DoLoad:
		if inv.putBack(slot, shelved); a.Grams != nil {
			inv.enterWeight(shelved, w)
		}
	case reel == nil:
		return reason.Reason{Code: reason.SlotEmpty, Slot: slot.Name}
	case a.Do == api.DoRemove:
		inv.books.Record(reel.Event(api.ReelRemoved))
	case a.Grams == nil:
		return reason.Reason{Code: reason.GramsMissing, Slot: slot.Name}
	default:
		inv.enterWeight(reel, w)
	}
	return nil
}

func (inv *Inventory) enterWeight(reel *books.Reel, w api.Weight) {
	e := reel.Event(api.ReelWeighed)
	e.Weight, e.CorrectionG = &w, books.Round(reel.Grams-w.Grams)
	if u := reel.Unweighed; u != nil {
		e.Job = u.Job
		bookInterrupted(&e, u)
	}
	inv.books.Record(e)
}

// ActOnReel carries out an action that names a reel.
func (inv *Inventory) ActOnReel(a api.Action) error {
	reel := inv.books.Reels[cmp.Or(a.Reel, inv.books.Slots[a.Slot].Reel)]
	switch {
	case reel == nil:
		return reason.Reason{Code: reason.NoSuchReel}
	case a.Do == api.DoKeep:
		inv.books.Record(reel.Event(api.ReelKept))
	case a.Do == api.DoName:
		return inv.name(reel, a.Label)
	case !reel.Shelf:
		return reason.Reason{Code: reason.StillLoaded, Reel: reason.Reel{ID: reel.ID}, Slot: reel.Slot}
	default:
		inv.discard(reel)
	}
	return nil
}

func (inv *Inventory) checkLabel(reel *books.Reel, l api.Label) error {
	pool, slot := inv.layout.Pool(reel.Pool), inv.layout.Slot(reel.Slot)
	reels := inv.books.SortedReels()
	twin := slices.IndexFunc(reels, func(r *books.Reel) bool { return r != reel && r.Label.Spoolman == l.Spoolman })
	switch {
	case max(len(l.Name), len(l.Material), len(l.Colour)) > maxNameBytes || strings.ContainsFunc(l.Name+l.Material+l.Colour, unicode.IsControl):
		return reason.Reason{Code: reason.BadText, Number: maxNameBytes}
	case pool != nil && !layout.AnswersTo(l.Material, pool.Material, pool.MaterialAliases):
		return reason.Reason{Code: reason.OtherMaterial, Text: l.Material, Slot: reel.Slot, Pool: pool}
	case l.Spoolman != 0 && twin >= 0:
		return reason.Reason{Code: reason.SpoolTaken, Number: float64(l.Spoolman), Reel: reels[twin].Ref(), Slot: reels[twin].Slot}
	case l.Density != 0 && !(l.Density >= 0.3 && l.Density <= 10):
		return reason.Reason{Code: reason.BadDensity, Number: l.Density}
	case !(l.SpoolG >= 0 && l.SpoolG <= policy.MaxReelG) || slot != nil && slot.HasScale && l.SpoolG > reel.GrossG+reel.ErrorG+slackG:
		return reason.Reason{Code: reason.BadSpool, Number: l.SpoolG, Grams: reel.GrossG}
	case l.Spoolman < 0:
		return reason.Reason{Code: reason.BadSpoolID}
	}
	return nil
}

func (inv *Inventory) name(reel *books.Reel, l api.Label) error {
	if err := inv.checkLabel(reel, l); err != nil {
		return err
	}
	e, old := reel.Event(api.ReelNamed), reel.Label
	e.Label = &api.Label{
		Name: cmp.Or(l.Name, old.Name), Density: cmp.Or(l.Density, old.Density),
		Material: cmp.Or(l.Material, old.Material), Colour: cmp.Or(l.Colour, old.Colour),
		SpoolG: cmp.Or(l.SpoolG, old.SpoolG), Spoolman: cmp.Or(l.Spoolman, old.Spoolman),
	}
	inv.books.Record(e)
	if e.Label.SpoolG != old.SpoolG {
		// A figure from a catalogue is no better than the spread of the product.
		errorG := float64(ownSpoolErrorG)
		if l.Spoolman != 0 {
			errorG = fillSDG
		}
		inv.respool(reel, l.SpoolG, errorG)
	}
	return nil
}
