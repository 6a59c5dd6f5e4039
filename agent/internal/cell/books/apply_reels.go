package books

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
)

// A print whose weight is further from its extrusion than this was a jam or a
// bump, and says nothing of the reel's density.
const wildShare, wildG = 0.1, 10

func (b *Books) applyToReels(e *api.Event) {
	switch e.Type {
	case api.ReelLoaded:
		b.addReel(e)
	case api.ReelRestored:
		b.restoreReel(e)
	}
	reel := b.Reels[e.Reel]
	if reel == nil || e.Type == api.SwapRequested {
		return
	}
	reel.Seq = e.Seq
	switch e.Type {
	case api.ReelWeighed:
		b.weigh(reel, e)
	case api.ReelRanOut:
		reel.Weight, reel.Spent = Weight(*e.Weight), true
	case api.ReelDoubted:
		reel.Unsure = true
	case api.ReelRemoved:
		reel.Shelf, reel.OnPrinter = true, ""
		reel.Fate = fateOnRemoval(reel, b.Slots[e.Slot].Swap)
	case api.ReelReturned:
		reel.Slot, reel.Shelf = e.Slot, false
		reel.Fate = ""
	case api.ReelKept:
		reel.Fate = api.FateKept
	case api.ReelDried:
		reel.Dried = e.Time
	case api.ReelNamed:
		name(reel, e)
	case api.ReelRegrouped:
		reel.Pool = e.Pool
	case api.ReelDiscarded:
		b.Totals.Swaps++
		add(&b.Totals.WasteG, *e.WasteG)
		b.depart(Departed{Reel: *reel, Seq: e.Seq, Grams: *e.WasteG, CorrectionG: e.CorrectionG})
	case api.ReelGone:
		add(&b.Totals.GoneG, *e.GoneG)
		b.depart(Departed{Reel: *reel, Seq: e.Seq, Gone: true, Grams: *e.GoneG, CorrectionG: e.CorrectionG})
	case api.ReelUnloaded:
		add(&b.Totals.LoadedG, -e.Weight.Grams)
		delete(b.Reels, e.Reel)
	}
}

func (b *Books) addReel(e *api.Event) {
	reel := &Reel{
		ID: e.Reel, Pool: e.Pool, Slot: e.Slot, Weight: Weight(*e.Weight),
		LoadedSeq: e.Seq, LoadedG: e.Weight.Grams, New: e.New, Opened: e.Time,
	}
	if e.Filament != nil {
		reel.Filament = Filament(*e.Filament)
	} else {
		pool := b.Pools[e.Pool].Setup
		reel.Filament = Filament{Material: pool.Material, Colour: pool.Colour, DiameterMM: pool.DiameterMM, ReelG: pool.ReelG}
	}
	if e.Slot == "" {
		reel.Shelf, reel.Fate = true, api.FateKept
	}
	if e.New && e.Weight.Source == api.FromScale {
		reel.FirstGrossG = e.Weight.GrossG
	}
	b.LastReel, b.Reels[e.Reel] = e.Reel, reel
	add(&b.Totals.LoadedG, e.Weight.Grams)
}

func (b *Books) weigh(reel *Reel, e *api.Event) {
	if c, u := e.Check, reel.Unweighed; c != nil && u != nil && u.MM > 0 && math.Abs(c.MeasuredG-c.PredictedG) <= wildShare*c.PredictedG+wildG {
		reel.Checked.Prints++
		reel.Checked.MM += u.MM
		add(&reel.Checked.LostG, c.MeasuredG)
		reel.Checked.ErrorG = max(reel.Checked.ErrorG, reel.ErrorG, e.Weight.ErrorG)
	}
	reel.Weight = Weight(*e.Weight)
	if e.Job != 0 {
		reel.Unweighed = nil
	}
	if !e.Recounted {
		reel.Unsure = false
	}
	for _, use := range e.Uses {
		add(&b.Totals.FailedG, use.Grams)
	}
}

func fateOnRemoval(reel *Reel, swap Swap) api.Fate {
	switch {
	case reel.Fate == api.FateSurplus && swap.Job == 0:
		return api.FateSurplus
	case reel.Fate == api.FateKept, swap.Job != 0 && swap.Keep:
		return api.FateKept
	case swap.Job != 0, reel.Spent:
		return api.FateSwapped
	}
	return api.FateUnknown
}

func name(reel *Reel, e *api.Event) {
	reel.Label = Label(*e.Label)
	if e.Filament != nil {
		reel.Filament = Filament(*e.Filament)
		return
	}
	// The first release took any colour on a label, and went on as if it were the pool's.
	likeness, _ := filament.CompareColours(e.Label.Colour, reel.Filament.Colour)
	if e.Label.Colour != "" && likeness == filament.Different {
		reel.Filament.Colour = e.Label.Colour
	}
}

func (b *Books) depart(d Departed) {
	delete(b.Reels, d.Reel.ID)
	b.Departed = appendLast(b.Departed, d, maxDeparted)
}

func (b *Books) restoreReel(e *api.Event) {
	d := b.DepartedReel(e.Reel)
	if d == nil {
		return
	}
	reel := d.Reel
	reel.Fate = api.FateKept
	b.Reels[reel.ID] = &reel
	if d.Gone {
		add(&b.Totals.GoneG, -d.Grams)
	} else {
		b.Totals.Swaps--
		add(&b.Totals.WasteG, -d.Grams)
	}
	b.Departed = slices.DeleteFunc(b.Departed, func(d Departed) bool { return d.Reel.ID == e.Reel })
}
