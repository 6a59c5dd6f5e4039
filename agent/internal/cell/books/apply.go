package books

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// Apply enters the next event. It uses nothing but the event, so that the
// books come out the same under any later config.
func (b *Books) Apply(e *api.Event) {
	b.Seq = e.Seq
	add(&b.Totals.CorrectionsG, e.CorrectionG)
	b.applyToEntries(e)
	b.applyToJobs(e)
	b.applyToReels(e)
	b.applyToSlot(e)
	b.applyToPrinter(e)
	b.applyToPool(e)
	switch e.Type {
	case api.LedgerRestored:
		b.resetAfterRestore()
	case api.SpoolLearned:
		b.addSpoolSample(e)
	case api.AlarmRaised, api.AlarmCleared:
		b.Alarms = slices.DeleteFunc(b.Alarms, func(a Alarm) bool { return a.Key == e.Alarm.Key })
		if e.Type == api.AlarmRaised {
			b.Alarms = append(b.Alarms, Alarm(*e.Alarm))
		}
	}
}

// resetAfterRestore forgets what people had confirmed: the cell has worked on
// since its backup was made, and may have printed these jobs already.
func (b *Books) resetAfterRestore() {
	for _, job := range b.Queued() {
		job.unassign(api.Held, "")
		job.Restored = true
	}
	b.Failures, b.Entries = nil, nil
	b.RestoredSeq = b.Seq
	for name, printer := range b.Printers {
		printer.Bed, printer.BedSeq = BedBlocked, b.Seq
		b.Printers[name] = printer
	}
	for name, slot := range b.Slots {
		slot.Threaded, slot.Seq = "", b.Seq
		slot.Ask = true
		b.Slots[name] = slot
	}
	for _, reel := range b.Reels {
		reel.Unsure, reel.Seq = true, b.Seq
	}
}

func (b *Books) addSpoolSample(e *api.Event) {
	samples := b.Spools[e.Spool.Name]
	sample := SpoolSample{Entry: e.Entry}
	if w := e.Weight; w != nil {
		sample.Grams, sample.ErrorG = w.Grams, w.ErrorG
		sample.Empty = w.Source == api.FromScale
	} else {
		// The first release stored only the running mean, from which the sample follows.
		sample.Empty = e.Spool.Weighed
		alike := slices.DeleteFunc(slices.Clone(samples), func(s SpoolSample) bool { return s.Empty != sample.Empty })
		sample.Grams = e.Spool.Grams * float64(len(alike)+1)
		for _, s := range alike {
			sample.Grams -= s.Grams
		}
	}
	b.Spools[e.Spool.Name] = appendLast(samples, sample, maxSpoolSamples)
}

func (b *Books) applyToSlot(e *api.Event) {
	if e.Slot == "" {
		b.noteOpening(e)
		return
	}
	slot := b.Slots[e.Slot]
	switch e.Type {
	case api.ReelLoaded, api.ReelReturned:
		b.beginSwap(slot.Swap)
		if surplus := b.Reels[slot.Swap.Discard]; surplus != nil && (e.Type == api.ReelLoaded || e.Reel == slot.Swap.Load) {
			surplus.Fate = api.FateSurplus
		}
		slot.Reel, slot.LastPool = e.Reel, e.Pool
		slot.Threaded, slot.Seq = "", e.Seq
		slot.Swap, slot.Ask = Swap{}, false
	case api.ReelRemoved:
		b.beginSwap(slot.Swap)
		slot.Reel = 0
		slot.Threaded, slot.Seq = "", e.Seq
	case api.ReelWeighed:
		slot.Ask = slot.Ask && (e.Recounted || slot.Reel != e.Reel)
	case api.ReelRegrouped:
		if slot.Reel == e.Reel {
			slot.LastPool = e.Pool
		}
	case api.SwapRequested:
		slot.Swap = Swap{Job: e.Job, Seq: e.Seq, Pool: e.Pool}
		if s := e.Swap; s != nil {
			slot.Swap.Load, slot.Swap.Discard = s.Load, s.Discard
			slot.Swap.Keep = s.Keep
		}
	case api.SwapWithdrawn:
		slot.Swap = Swap{}
		if reel := b.Reels[slot.Reel]; reel != nil && reel.Fate == api.FateKept {
			reel.Fate = "" // a wish to keep it was for that swap
		}
	case api.SlotThreaded:
		slot.Threaded, slot.Seq = e.Printer, e.Seq
		if reel := b.Reels[slot.Reel]; reel != nil && reel.OnPrinter != e.Printer {
			reel.OnPrinter = ""
		}
	case api.OutOfUse, api.BackInUse:
		slot.OutOfUse = e.Type == api.OutOfUse
	case api.ScaleOff, api.ScaleOn:
		slot.ScaleOff, slot.ForFault = e.Type == api.ScaleOff, e.Reason != ""
		slot.Seq = e.Seq
	case api.EntryUndone:
		slot.Ask = true
	default:
		return
	}
	b.Slots[e.Slot] = slot
}

// noteOpening takes a new reel that comes to the shelf as the start of a swap that asks for one.
func (b *Books) noteOpening(e *api.Event) {
	if e.Type != api.ReelLoaded || !e.New {
		return
	}
	for _, slot := range b.Slots {
		if slot.Swap.Load == 0 && slot.Swap.Pool == e.Pool {
			b.beginSwap(slot.Swap)
		}
	}
}

func (b *Books) beginSwap(swap Swap) {
	if swap.Job == 0 {
		return
	}
	if job := b.Job(swap.Job); job != nil {
		job.Begun = true
	}
}

func (b *Books) applyToPrinter(e *api.Event) {
	if e.Printer == "" {
		return
	}
	printer := b.Printers[e.Printer]
	var bed Bed
	switch e.Type {
	case api.BedCleared:
		bed = BedClear
	case api.BedBlocked, api.JobStarted, api.JobFailed:
		bed = BedBlocked
	case api.JobFinished:
		bed = BedUsed
		// A printer clears its own bed only by the ending of the cell's own files.
		if e.Foreign || e.Interrupted {
			bed = BedBlocked
		}
	case api.OutOfUse, api.BackInUse:
		printer.OutOfUse, bed = e.Type == api.OutOfUse, BedBlocked
	default:
		return
	}
	printer.Bed, printer.BedSeq = bed, e.Seq
	if e.Foreign && !slices.Contains(printer.Foreign, e.Attempt) {
		printer.Foreign = appendLast(printer.Foreign, e.Attempt, maxForeign)
	}
	b.Printers[e.Printer] = printer
}
