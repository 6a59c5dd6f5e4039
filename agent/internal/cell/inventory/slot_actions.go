package inventory

import (
	"math"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/policy"
)

// enteredErrorG bounds a weight typed in from a kitchen scale.
const enteredErrorG = 10

// ActOnSlot carries out an action that names a slot or a station.
func (inv *Inventory) ActOnSlot(a api.Action) error {
	slot := inv.layout.SlotOrStation(a.Slot)
	if slot == nil {
		return reason.Reason{Code: reason.NoSuchSlot, Text: a.Slot}
	}
	if a.Do == api.DoScaleOff || a.Do == api.DoScaleOn {
		return inv.switchScale(slot, a.Do == api.DoScaleOff)
	}
	job := inv.books.DrawingFrom(slot.Name)
	byHand := !inv.HasScale(slot) || !slot.IsStation() && inv.devices.Scales[slot.Name].Report.State == api.ScaleFault
	changesReel := byHand && (a.Do == api.DoLoad || a.Do == api.DoRemove || a.Do == api.DoWeigh)
	if job != nil && (!changesReel || !inv.AtRest(job)) {
		return reason.Reason{Code: reason.SlotPrinting, Slot: slot.Name, Job: job.ID}
	}
	inv.books.Begin(a.Do)
	defer inv.books.End()
	switch {
	case a.Do == api.DoThreaded:
		return inv.thread(slot, a.Printer)
	case a.Do == api.DoIdentify:
		return inv.answerQuestion(slot, a)
	case a.Do == api.DoLoad && a.Reel != 0 && a.Reel == inv.books.Slots[slot.Name].Reel && a.Grams == nil:
		return inv.confirmReel(slot)
	case byHand:
		return inv.enterByHand(slot, a)
	case a.Do == api.DoLoad && a.Reel != 0:
		return inv.scan(slot, a.Reel)
	}
	return reason.Reason{Code: reason.SlotHasScale, Slot: slot.Name}
}

// confirmReel takes a person's word that a slot's reel is the one that the books
// have. In a pause for a colour change, that means going on without the change.
func (inv *Inventory) confirmReel(slot *layout.Slot) error {
	inv.tracked[slot.Name].scanned = 0
	job := inv.books.PrintingFrom(slot.Name)
	if job == nil {
		return nil
	}
	if reel := inv.books.ReelIn(slot.Name); reel.Spent {
		return reason.Reason{Code: reason.ReelSpent, Reel: reel.Ref()}
	}
	inv.CloseSlot(job, slot)
	return nil
}

func (inv *Inventory) switchScale(slot *layout.Slot, off bool) error {
	if !slot.HasScale || slot.IsStation() {
		return reason.Reason{Code: reason.NoScale, Slot: slot.Name}
	}
	if off == inv.books.Slots[slot.Name].ScaleOff {
		return nil
	}
	if !off {
		inv.tracked[slot.Name].watched = false
		inv.books.Record(api.Event{Type: api.ScaleOn, Slot: slot.Name})
		return nil
	}
	e := api.Event{Type: api.ScaleOff, Slot: slot.Name}
	report := inv.devices.Scales[slot.Name].Report
	if report.State != api.ScaleFault {
		inv.books.Record(e)
		return nil
	}
	inv.books.RecordWhy(e, reason.Reason{Code: reason.ScaleFault, Slot: slot.Name, Text: report.Fault})
	// The reel may have been changed while the scale was blind.
	if reel := inv.books.ReelIn(slot.Name); reel != nil && inv.books.DrawingFrom(slot.Name) == nil {
		inv.books.Record(reel.Event(api.ReelDoubted))
	}
	return nil
}

func (inv *Inventory) thread(slot *layout.Slot, printer string) error {
	if printer == "" && len(slot.Printers) == 1 {
		printer = slot.Printers[0]
	}
	job := inv.books.PrintingFrom(slot.Name)
	switch {
	case !slot.Feeds(printer):
		return reason.Reason{Code: reason.FeedsOthers, Slot: slot.Name, Names: slot.Printers}
	case inv.books.ReelIn(slot.Name) == nil:
		return reason.Reason{Code: reason.NothingToThread, Slot: slot.Name}
	case job != nil && job.Printer != printer:
		return reason.Reason{Code: reason.SlotPrinting, Slot: slot.Name, Job: job.ID}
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

// enterByHand keeps the books of a slot that has no working scale.
func (inv *Inventory) enterByHand(slot *layout.Slot, a api.Action) error {
	reel := inv.books.ReelIn(slot.Name)
	var enter func()
	var err error
	switch {
	case a.Do == api.DoLoad && a.Reel == 0:
		enter, err = inv.prepareUnknown(slot, a)
	case a.Do == api.DoLoad:
		enter, err = inv.prepareKnown(slot, a)
	case reel == nil:
		err = reason.Reason{Code: reason.SlotEmpty, Slot: slot.Name}
	case a.Do == api.DoRemove:
		enter = func() { inv.books.Record(reel.Event(api.ReelRemoved)) }
	default:
		err = checkGrams(a.Grams, reel.Filament)
		enter = func() { inv.enterWeight(reel, *a.Grams) }
	}
	if err != nil {
		return err
	}
	if inv.HasScale(slot) { // it is faulty, and an entered weight is the way round it
		_ = inv.switchScale(slot, true)
	}
	if job := inv.books.DrawingFrom(slot.Name); job != nil {
		inv.OpenSlot(job, slot, job.PickIn(slot.Name).Segment)
	}
	// After a wrong entry, prints may have been booked on another reel than the one that gave them.
	doubted := inv.books.Slots[slot.Name].Ask && a.Do == api.DoLoad && a.Grams == nil
	enter()
	if doubted {
		inv.books.Record(inv.books.ReelIn(slot.Name).Event(api.ReelDoubted))
	}
	return nil
}

// prepareUnknown checks a reel that is new to the books, and returns what enters it.
// The slot is nil for the shelf.
func (inv *Inventory) prepareUnknown(slot *layout.Slot, a api.Action) (enter func(), _ error) {
	if a.Grams != nil && !(*a.Grams >= 0 && *a.Grams <= policy.MaxReelG) {
		return nil, reason.Reason{Code: reason.BadWeight, Number: *a.Grams, Grams: policy.MaxReelG}
	}
	pool, err := inv.poolOfNewReel(slot, a, 0)
	if err != nil {
		return nil, err
	}
	draft := &books.Reel{Pool: pool.Name, Filament: labelled(FilamentOf(pool), a.Label), Label: books.Label(a.Label)}
	w := books.Weight{Grams: draft.Filament.ReelG, ErrorG: sigmas * pool.Floor.FillSDG, Source: api.FromSize}
	if a.Grams != nil {
		if err := checkGrams(a.Grams, draft.Filament); err != nil {
			return nil, err
		}
		w = books.Weight{Grams: books.Round(*a.Grams), ErrorG: enteredErrorG, Source: api.FromPerson}
	}
	w.SpoolG = inv.spoolUnder(draft).grams
	w.GrossG = books.Round(w.Grams + w.SpoolG)
	return func() { inv.load(slot, draft, w, a.Grams == nil) }, nil
}

func (inv *Inventory) prepareKnown(slot *layout.Slot, a api.Action) (enter func(), _ error) {
	known := inv.reelOrDeparted(a.Reel)
	if err := inv.checkLoadable(slot, known, a.Reel); err != nil {
		return nil, err
	}
	if a.Grams != nil {
		if err := checkGrams(a.Grams, known.Filament); err != nil {
			return nil, err
		}
	}
	return func() {
		reel := inv.putBack(slot, a.Reel)
		if a.Grams != nil {
			inv.enterWeight(reel, *a.Grams)
		}
	}, nil
}

func checkGrams(grams *float64, f books.Filament) error {
	switch {
	case grams == nil:
		return reason.Reason{Code: reason.GramsMissing}
	case !(*grams >= 0 && *grams <= 2*f.ReelG):
		return reason.Reason{Code: reason.BadWeight, Number: *grams, Grams: f.ReelG}
	}
	return nil
}

func (inv *Inventory) enterWeight(reel *books.Reel, grams float64) {
	w := books.Weight{Grams: books.Round(grams), ErrorG: enteredErrorG, SpoolG: inv.spoolUnder(reel).grams, Source: api.FromPerson}
	w.GrossG = books.Round(w.Grams + w.SpoolG)
	e := weighedEvent(reel, w)
	if reel.Unweighed != nil {
		settleUse(&e, reel.Unweighed)
	}
	inv.books.Record(e)
}

// NeedsWeight reports whether a reel cannot print until a person has given its weight.
func (inv *Inventory) NeedsWeight(reel *books.Reel) bool {
	if reel == nil || reel.Shelf || inv.HasScale(inv.layout.Slot(reel.Slot)) || inv.books.PrintingFrom(reel.Slot) != nil {
		return false
	}
	// A smaller doubt is cheaper to keep back than to ask about.
	const worthAskingG = 20
	return reel.Unsure || reel.Unweighed != nil && reel.Unweighed.UpToG > worthAskingG
}

// WorthWeighing reports whether a station would free enough of a shelved reel to be worth a person's minute.
func (inv *Inventory) WorthWeighing(reel *books.Reel) bool {
	const worthG = 10
	if len(inv.layout.Stations) == 0 || reel.Fate != api.FateKept {
		return false
	}
	afterG := math.Hypot(inv.spoolUnder(reel).errorG, enteredErrorG)
	return reel.Unsure || inv.DoubtG(reel) >= afterG+worthG
}
