package history

import (
	"cmp"
	"math"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

const leastCorrectionG = 0.5

// reelEvent is what one event of the ledger says about one reel.
type reelEvent struct {
	Type api.EventType `json:"type"`
	Time time.Time     `json:"time"`
	Slot string        `json:"slot,omitzero"`
	Job  int           `json:"job,omitzero"`
	// Grams came into the books with the reel, or left them with it.
	Grams       float64       `json:"grams,omitzero"`
	ExtrudedG   float64       `json:"extruded_g,omitzero"`
	CorrectionG float64       `json:"correction_g,omitzero"`
	Filament    *api.Filament `json:"filament,omitzero"`
	Label       *api.Label    `json:"label,omitzero"`
}

// reelEventsOf splits an event among the reels whose books it changes.
func reelEventsOf(e *api.Event) map[int]reelEvent {
	parts := map[int]reelEvent{}
	blank := reelEvent{Type: e.Type, Time: e.Time, Slot: e.Slot, Job: e.Job}
	own := blank
	own.CorrectionG = e.CorrectionG
	switch e.Type {
	case api.ReelLoaded:
		own.Grams = e.Weight.Grams
		own.Filament = e.Filament
	case api.ReelNamed:
		own.Label = e.Label
		own.Filament = e.Filament
	case api.ReelDiscarded:
		own.Grams = *e.WasteG
	case api.ReelGone:
		own.Grams = *e.GoneG
		own.CorrectionG -= *e.GoneG // the cell's totals have it among the corrections
	}
	isMove := e.Type == api.ReelRemoved || e.Type == api.ReelReturned
	leaves := e.Type == api.ReelDiscarded || e.Type == api.ReelGone
	if own != blank || isMove || leaves || e.Type == api.ReelLoaded {
		parts[e.Reel] = own
	}
	for _, use := range bookedUses(e) {
		part := cmp.Or(parts[use.Reel], blank)
		part.Slot = use.Slot
		alreadyCounted := e.Type == api.JobMarkedBad || use.Earlier && e.Type != api.SlotOpened
		if !alreadyCounted {
			part.ExtrudedG += use.Grams
		}
		parts[use.Reel] = part
	}
	delete(parts, 0)
	return parts
}

// bookedUses leaves out the uses of other events, which are only planned or supposed.
func bookedUses(e *api.Event) []api.Use {
	switch e.Type {
	case api.JobFinished, api.JobFailed, api.JobMarkedBad, api.SlotOpened, api.ReelWeighed:
		return e.Uses
	}
	return nil
}

// addUp makes a reel's books from its events.
func addUp(id int, events []reelEvent) api.ReelRecord {
	failed := map[int]bool{}
	for _, e := range events {
		if e.Type == api.JobFailed || e.Type == api.JobMarkedBad {
			failed[e.Job] = true
		}
	}
	reel := api.ReelRecord{ID: id}
	jobs := map[int]bool{}
	for _, e := range events {
		describe(&reel, e)
		if e.ExtrudedG != 0 {
			jobs[e.Job] = true
			kind := api.EntryPrinted
			// What a scale finds missing after an interrupted print counts as failed.
			if failed[e.Job] || e.Type == api.ReelWeighed {
				kind = api.EntryFailed
			}
			book(&reel, e, kind, -e.ExtrudedG)
		}
		if e.CorrectionG != 0 {
			book(&reel, e, api.EntryCorrected, -e.CorrectionG)
		}
		move(&reel, e)
	}
	reel.Jobs = len(jobs)
	return reel
}

func describe(reel *api.ReelRecord, e reelEvent) {
	if e.Label != nil {
		reel.Name = e.Label.Name
	}
	if e.Filament != nil {
		reel.Filament = inWords(*e.Filament)
		reel.Colour = e.Filament.Colour
	}
}

// move follows a reel into the books, between its places, and out again.
func move(reel *api.ReelRecord, e reelEvent) {
	switch e.Type {
	case api.ReelLoaded:
		reel.Added = e.Time
		reel.Slot = e.Slot
		reel.Place = api.PlaceSlot
		if e.Slot == "" {
			reel.Place = api.PlaceShelf
		}
		book(reel, e, api.EntryAdded, e.Grams)
	case api.ReelReturned:
		reel.Slot = e.Slot
		reel.Place = api.PlaceSlot
		book(reel, e, api.EntryLoaded, 0)
	case api.ReelRemoved:
		reel.Place = api.PlaceShelf
		book(reel, e, api.EntryShelved, 0)
	case api.ReelDiscarded:
		reel.Left = e.Time
		reel.Place = api.PlaceDiscarded
		book(reel, e, api.EntryDiscarded, -e.Grams)
	case api.ReelGone:
		reel.Left = e.Time
		reel.Place = api.PlaceGone
		book(reel, e, api.EntryGone, -e.Grams)
	}
}

// book adds an entry that changes what the reel holds by some grams, and keeps its sums.
func book(reel *api.ReelRecord, e reelEvent, kind api.EntryKind, grams float64) {
	add := func(sum *float64, grams float64) { *sum = math.Round(1000*(*sum+grams)) / 1000 }
	// A tiny correction is a scale's noise. It counts in the sums, and gets no line of its own.
	isNoise := kind == api.EntryCorrected && math.Abs(grams) < leastCorrectionG
	if !isNoise {
		reel.Entries = append(reel.Entries, api.ReelEntry{Time: e.Time, Kind: kind, Grams: grams, Slot: e.Slot, Job: e.Job})
	}
	add(&reel.RemainingG, grams)
	switch kind {
	case api.EntryAdded:
		add(&reel.LoadedG, grams)
	case api.EntryPrinted:
		add(&reel.UsedG, -grams)
	case api.EntryFailed:
		add(&reel.FailedG, -grams)
	case api.EntryCorrected:
		add(&reel.CorrectionsG, -grams)
	case api.EntryDiscarded:
		add(&reel.WasteG, -grams)
	case api.EntryGone:
		add(&reel.GoneG, -grams)
	}
}
