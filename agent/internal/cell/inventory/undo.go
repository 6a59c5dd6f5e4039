package inventory

import (
	"cmp"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// Undo takes an entry back, or for 0 the latest. It does so by new events.
func (inv *Inventory) Undo(seq uint64) error {
	if n := len(inv.books.Entries); seq == 0 && n > 0 {
		last := inv.books.Entries[n-1]
		seq = cmp.Or(last.Parent, last.Seq)
	}
	entry := inv.books.Entry(seq)
	if entry == nil {
		return reason.Reason{Code: reason.NoSuchEntry, Number: books.MaxEntries}
	}
	if later := inv.laterEntry(entry); later != nil {
		return reason.Reason{Code: reason.LaterEntry, Reel: reason.Reel{ID: entry.Reel}, Number: float64(later.Seq)}
	}
	reel := inv.books.Reels[entry.Reel]
	inSlot := reel != nil && !reel.Shelf && (moves(entry) || entry.Weighed)
	slot := entry.Slot
	if inSlot {
		slot = reel.Slot
	}
	if job := inv.books.DrawingFrom(slot); job != nil && (inSlot || entry.What == api.SlotThreaded) {
		return reason.Reason{Code: reason.UndoPrinting, Slot: slot, Job: job.ID}
	}
	inv.undo(*entry)
	return nil
}

func moves(entry *books.Entry) bool {
	return entry.What == api.ReelLoaded || entry.What == api.ReelReturned || entry.What == api.ReelRemoved || entry.What == api.ReelRestored
}

func leaves(entry *books.Entry) bool {
	return entry.What == api.ReelDiscarded || entry.What == api.ReelGone
}

// laterEntry returns the latest entry that builds on this one, and so must be undone first.
func (inv *Inventory) laterEntry(entry *books.Entry) *books.Entry {
	if entry.Reel == 0 || leaves(entry) {
		return nil
	}
	for i := len(inv.books.Entries) - 1; i >= 0 && inv.books.Entries[i].Seq > entry.Seq; i-- {
		later := &inv.books.Entries[i]
		if later.Reel != entry.Reel || later.Parent == entry.Seq {
			continue
		}
		sameKind := later.What == entry.What || later.Weighed && entry.Weighed
		if leaves(later) || sameKind || moves(later) && moves(entry) {
			return later
		}
	}
	return nil
}

// latestEntry returns the last entry about a reel, or nil.
func (inv *Inventory) latestEntry(reel int) *books.Entry {
	for i := len(inv.books.Entries) - 1; i >= 0; i-- {
		if entry := &inv.books.Entries[i]; entry.Reel == reel {
			return entry
		}
	}
	return nil
}

func (inv *Inventory) undo(entry books.Entry) {
	if leaves(&entry) {
		if d := inv.books.DepartedReel(entry.Reel); d != nil {
			inv.restore(*d)
		}
		return
	}
	for _, child := range slices.Clone(inv.books.Entries) {
		if child.Parent == entry.Seq {
			inv.undo(child)
		}
	}
	printed := inv.undoReel(&entry)
	for _, was := range entry.Before {
		inv.putWhereItWas(was, &entry, printed)
	}
	if entry.What == api.SlotThreaded && inv.layout.Slot(entry.Slot) != nil {
		inv.books.Record(api.Event{Type: api.SlotThreaded, Slot: entry.Slot})
	}
	done := api.Event{Type: api.EntryUndone, Undoes: entry.Seq, Reel: entry.Reel}
	slot := inv.layout.Slot(entry.Slot)
	if slot != nil && (entry.Do == api.DoIdentify || printed && moves(&entry)) {
		done.Slot = slot.Name
	}
	inv.books.Record(done)
	for _, t := range inv.tracked {
		if entry.What == api.SpoolLearned {
			t.spoolSeen = false
		}
		if t.onStation == entry.Reel && entry.Do == api.DoIdentify {
			t.onStation = 0
		}
		t.loads++
	}
}

// undoReel takes back what an entry did to the reel that it is about. It reports
// whether prints have been booked on that reel since.
func (inv *Inventory) undoReel(entry *books.Entry) (printed bool) {
	reel := inv.books.Reels[entry.Reel]
	i := slices.IndexFunc(entry.Before, func(r books.Reel) bool { return r.ID == entry.Reel })
	if reel == nil {
		return false
	}
	placed := entry.What == api.ReelLoaded || entry.What == api.ReelReturned
	if placed && entry.Do == api.DoIdentify {
		inv.doubtLookalikes(reel, entry)
	}
	if placed && !reel.Shelf {
		inv.books.Record(reel.Event(api.ReelKept))
		inv.books.Record(reel.Event(api.ReelRemoved))
	}
	if entry.What == api.ReelLoaded {
		// What was printed from it came off some other reel, whose next weighing makes up for this correction.
		e := labelledEvent(api.ReelUnloaded, reel)
		e.Undoes, e.New = reel.LoadedSeq, reel.New
		e.Weight, e.CorrectionG = &api.Weight{Grams: reel.LoadedG}, books.Round(reel.Grams-reel.LoadedG)
		inv.books.Record(e)
		return reel.UsedG > 0
	}
	if i < 0 {
		return false
	}
	was := entry.Before[i]
	usedG := reel.UsedG - was.UsedG
	if entry.What == api.ReelNamed {
		inv.recordName(reel, was.Label, was.Filament)
		inv.moveTo(reel, inv.poolFor(was.Filament, was.Pool))
	}
	switch {
	case placed && (entry.Weighed || usedG > 0):
		inv.restoreWeight(reel, was, 0)
	case entry.Weighed && (entry.Do == api.DoIdentify || reel.Source != api.FromScale):
		inv.restoreWeight(reel, was, usedG)
	}
	return usedG > 0
}

// doubtLookalikes marks the shelved reels that may truly have given the prints
// which were booked on a reel that was wrongly identified.
func (inv *Inventory) doubtLookalikes(reel *books.Reel, entry *books.Entry) {
	usedG := reel.UsedG
	for _, was := range entry.Before {
		if was.ID == reel.ID {
			usedG -= was.UsedG
		}
	}
	reading := api.Reading{GrossG: reel.GrossG + usedG, ErrorG: reel.ErrorG + useTolerance*usedG}
	for _, other := range inv.books.SortedReels() {
		if usedG > 0 && other != reel && other.Shelf && !other.Unsure && inv.couldBe(other, reading) {
			inv.books.Record(other.Event(api.ReelDoubted))
		}
	}
}

// restoreWeight gives a reel its earlier weight, less what has been printed from it since.
func (inv *Inventory) restoreWeight(reel *books.Reel, was books.Reel, usedG float64) {
	w, unweighedG := was.Weight, usedG
	if u := was.Unweighed; u != nil {
		unweighedG += u.ExtrudedG
		w.ErrorG += u.UpToG
	}
	w.Grams, w.GrossG = books.Round(w.Grams-usedG), books.Round(w.GrossG-usedG)
	w.ErrorG = books.Round(w.ErrorG + inv.UseErrorG(reel, unweighedG))
	e := weighedEvent(reel, w)
	e.Recounted = true
	if reel.Unweighed != nil {
		e.Job = reel.Unweighed.Job
	}
	inv.books.Record(e)
	if was.Unsure && !reel.Unsure {
		inv.books.Record(reel.Event(api.ReelDoubted))
	}
}

// putWhereItWas returns a reel that an entry has moved to the slot that it was
// in, where no scale would find it there. If prints have been booked on another
// reel since, they may have been its own.
func (inv *Inventory) putWhereItWas(was books.Reel, entry *books.Entry, printed bool) {
	reel := inv.books.Reels[was.ID]
	if reel == nil {
		return
	}
	if entry.What == api.SpoolLearned && entry.Weighed && was.Weight != reel.Weight {
		inv.restoreWeight(reel, was, reel.UsedG-was.UsedG)
	}
	slot := inv.layout.Slot(was.Slot)
	free := slot != nil && inv.books.ReelIn(slot.Name) == nil && inv.books.DrawingFrom(slot.Name) == nil
	if was.Shelf || !reel.Shelf || !free || inv.HasScale(slot) || !moves(entry) {
		return
	}
	inv.books.Record(api.Event{Type: api.ReelReturned, Slot: slot.Name, Pool: reel.Pool, Reel: reel.ID})
	if printed && reel.ID != entry.Reel {
		inv.books.Record(reel.Event(api.ReelDoubted))
	}
}
