package celltest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
)

// Operator does what the cell asks, and answers truly.
type Operator struct {
	*World
	// WrongShare of the reels that are fetched from the shelf are the wrong ones.
	WrongShare float64
	// Scans means that each label is scanned, also at a slot that has a scale.
	Scans bool
	// SkipsSpools declines to weigh empty spools.
	SkipsSpools bool

	// Wrong counts the wrong reels that were fetched, and Prompts all that was asked.
	Wrong, Prompts int
}

// Work follows prompts until none is left. It returns an error if they never end.
func (o *Operator) Work() error {
	const most = 300
	for range most {
		state := o.Cell.View()
		if i := slices.IndexFunc(state.Alarms, func(a api.Alarm) bool { return a.Sticky }); i >= 0 {
			_ = o.Act(api.Action{Do: api.DoDismiss, Alarm: state.Alarms[i].Key})
			continue
		}
		if len(state.Prompts) == 0 {
			return nil
		}
		if err := o.Follow(state.Prompts[0]); err != nil {
			return fmt.Errorf("%s: %w", state.Prompts[0].Text, err)
		}
	}
	return fmt.Errorf("the operator is never done: %+v", o.Cell.View().Prompts)
}

// Follow does what one prompt asks.
func (o *Operator) Follow(p api.Prompt) error {
	o.Prompts++
	switch p.Kind {
	case api.AskSwap:
		return o.swap(p)
	case api.AskIdentify:
		return o.identify(p.Slot)
	case api.AskFate:
		return o.decideFate(p)
	case api.AskWeight:
		return o.weigh(p)
	case api.AskSpool:
		return o.weighSpool(p)
	case api.AskScale:
		return o.Act(p.Instead[0].Action)
	case api.AskBed:
		o.Printers[p.Printer].BedClear = true
	case api.AskPrinter:
		err := o.Act(p.Choices[0].Action)
		if err == nil {
			o.Resume(p.Printer)
		}
		return err
	case api.AskFailed:
		return o.Act(p.Choices[o.Random.IntN(2)].Action)
	case api.AskFilament: // only the filament that the file names is the right one
		if i := slices.IndexFunc(p.Choices, func(c api.Choice) bool { return c.Action.Do != api.DoMatch }); i >= 0 {
			return o.Act(p.Choices[i].Action)
		}
		return o.Act(api.Action{Do: api.DoHold, Job: p.Job})
	}
	return o.Act(p.Choices[0].Action)
}

// Pool returns a pool as the cell now has it.
func (o *Operator) Pool(name string) api.Pool {
	pools := o.Cell.View().Pools
	return pools[slices.IndexFunc(pools, func(p api.Pool) bool { return p.Name == name })]
}

// Weighs reports whether the cell goes by a scale at a slot or a station.
func (o *Operator) Weighs(place string) bool {
	return o.Layout.SlotOrStation(place).HasScale && !o.Stored.Slots[place].ScaleOff && !o.Broken[place]
}

func (o *Operator) swap(p api.Prompt) error {
	wanted := o.Labelled(p.Reel)
	if p.Reel != 0 && (wanted == nil || wanted.Binned || o.isPrinting(wanted)) {
		return o.Act(api.Action{Do: api.DoGone, Reel: p.Reel})
	}
	if p.Reel == 0 {
		pool := o.Pool(p.Pool)
		wanted = o.NewReel(pool.Material, pool.Colour, pool.ReelG)
		if !o.Weighs(p.Slot) && len(o.Layout.Stations) > 0 {
			return o.atStation(wanted)
		}
	} else if others := o.shelved(wanted); len(others) > 0 && o.Random.Float64() < o.WrongShare {
		wanted = others[o.Random.IntN(len(others))]
		o.Wrong++
	}
	shelve := strings.Contains(p.Text, "on the shelf")
	if old := o.Lift(p.Slot); old != nil && old != wanted {
		old.Binned = !shelve
	}
	return o.Load(p.Slot, wanted)
}

func (o *Operator) isPrinting(reel *Reel) bool {
	for _, p := range o.Printers {
		if p.Print != nil && p.Print.Wait.Kind == devices.NoWait {
			for _, slot := range p.Print.Slots {
				if o.On[slot] == reel {
					return true
				}
			}
		}
	}
	return false
}

func (o *Operator) shelved(but *Reel) []*Reel {
	return slices.DeleteFunc(slices.Clone(o.Off), func(r *Reel) bool { return r == but || r.Binned || r.ID == 0 })
}

// Load puts a reel in a slot, and tells the cell as much as it needs.
func (o *Operator) Load(slot string, reel *Reel) error {
	for place, r := range o.On {
		if r == reel && place != slot && !o.Weighs(place) {
			_ = o.Act(api.Action{Do: api.DoRemove, Slot: place})
		}
	}
	if o.Scans && reel.ID != 0 && o.Weighs(slot) {
		_ = o.Act(api.Action{Do: api.DoLoad, Slot: slot, Reel: reel.ID})
	}
	o.Put(slot, reel)
	if o.Weighs(slot) {
		return nil
	}
	return o.enter(slot, false)
}

// enter tells the cell which reel is in a slot that has no scale.
func (o *Operator) enter(slot string, weighed bool) error {
	reel := o.On[slot]
	if reel == nil {
		return o.Act(api.Action{Do: api.DoRemove, Slot: slot})
	}
	a := api.Action{Do: api.DoLoad, Slot: slot, Reel: reel.ID}
	if !o.isKnown(reel) {
		reel.ID = 0
		a.Reel, a.Label = 0, api.Label{Material: reel.Material, Colour: reel.Colour}
	}
	if weighed || a.Reel == 0 && !reel.Sealed {
		a.Grams = new(math.Round(reel.Grams))
	}
	if o.Act(a) != nil { // the slot does not take it
		o.Lift(slot)
		_ = o.Act(api.Action{Do: api.DoRemove, Slot: slot})
	}
	return nil
}

func (o *Operator) isKnown(reel *Reel) bool {
	return o.Stored.Reels[reel.ID] != nil || o.Stored.DepartedReel(reel.ID) != nil
}

// identify says what is on a scale, by its label if it has one.
func (o *Operator) identify(place string) error {
	reel := o.On[place]
	a := api.Action{Do: api.DoIdentify, Slot: place, As: api.AsReel, Reel: reel.ID}
	switch {
	case reel.Grams == 0:
		a.As, a.Reel = api.AsSpool, 0
	case !o.isKnown(reel):
		reel.ID = 0
		a.As, a.Reel = api.AsPart, 0
		a.Label = api.Label{Material: reel.Material, Colour: reel.Colour}
		if reel.Sealed {
			a.As = api.AsNew
		}
	case o.Stored.Slots[place].Reel == reel.ID:
		a.As, a.Reel = api.AsSame, 0
	}
	if o.Act(a) == nil {
		return nil
	}
	// It is not among the answers, so its label is scanned first.
	if a.As == api.AsReel && o.Act(api.Action{Do: api.DoLoad, Slot: place, Reel: reel.ID}) == nil {
		_ = o.Act(a)
		return nil
	}
	o.Lift(place) // the slot does not take it
	return nil
}

func (o *Operator) decideFate(p api.Prompt) error {
	reel := o.Labelled(p.Reel)
	if reel == nil || !slices.Contains(o.Off, reel) {
		return o.Act(api.Action{Do: api.DoKeep, Reel: p.Reel})
	}
	keep := p.Choices[0].Action.Do == api.DoKeep
	reel.Binned = !keep
	return o.Act(p.Choices[0].Action)
}

func (o *Operator) weigh(p api.Prompt) error {
	if p.Slot != "" {
		return o.enter(p.Slot, true)
	}
	reel := o.Labelled(p.Reel)
	if reel == nil || reel.Binned || !slices.Contains(o.Off, reel) {
		return o.Act(api.Action{Do: api.DoGone, Reel: p.Reel})
	}
	return o.atStation(reel)
}

func (o *Operator) atStation(reel *Reel) error {
	station := o.Layout.Stations[0]
	o.Put(station, reel)
	err := o.identify(station)
	o.Lift(station)
	return err
}

// weighSpool uses the station or, where there is none, an idle slot's scale.
func (o *Operator) weighSpool(p api.Prompt) error {
	emptied := o.Labelled(p.Reel)
	i := slices.IndexFunc(o.Layout.Slots, func(s cell.Slot) bool { return o.Weighs(s.Name) && o.Stored.PrintingFrom(s.Name) == nil })
	if o.SkipsSpools || emptied == nil || len(o.Layout.Stations) == 0 && i < 0 {
		return o.Act(p.Choices[0].Action)
	}
	var place string
	if len(o.Layout.Stations) > 0 {
		place = o.Layout.Stations[0]
	} else {
		place = o.Layout.Slots[i].Name
	}
	spool, reel := &Reel{SpoolG: emptied.SpoolG}, o.Lift(place)
	o.Put(place, spool)
	err := o.Act(api.Action{Do: api.DoIdentify, Slot: place, As: api.AsSpool, Pool: p.Pool})
	o.Lift(place)
	o.Off = slices.DeleteFunc(o.Off, func(r *Reel) bool { return r == spool })
	if reel != nil {
		o.Put(place, reel)
	}
	if err != nil {
		return o.Act(api.Action{Do: api.DoDismiss, Pool: p.Pool})
	}
	return nil
}
