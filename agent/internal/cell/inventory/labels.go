package inventory

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// labelled is a filament with the size that a label gives it.
func labelled(f books.Filament, l api.Label) books.Filament {
	if l.ReelG == 0 || l.ReelG == f.ReelG {
		return f
	}
	return resized(f, l.ReelG)
}

// resized is a filament on a reel of another size, which has its own type of spool.
func resized(f books.Filament, reelG float64) books.Filament {
	base, _, _ := strings.Cut(f.Spool, "/")
	f.ReelG, f.Spool = reelG, fmt.Sprintf("%s/%g", base, reelG)
	f.SpoolG = 0
	return f
}

// relabelled is a filament with the material and colour that a label gives it.
// A label that only spells them otherwise, or that cannot be compared, changes nothing.
func (inv *Inventory) relabelled(f books.Filament, pool *layout.Pool, l api.Label) books.Filament {
	kind := pool.Kind()
	if l.Material != "" && !kind.IsMaterial(l.Material) {
		f.Material, f.Density = l.Material, cmp.Or(gcode.TypicalDensity(l.Material), l.Density)
		f.Colour = cmp.Or(l.Colour, f.Colour)
	}
	if l.Colour == "" {
		return f
	}
	other := f.Kind()
	other.Colour = l.Colour
	likeness, _ := kind.CompareColour(l.Colour)
	if likeness == filament.Different || inv.home(other, pool.Name) != nil {
		f.Colour = l.Colour
	}
	return f
}

// poolOfNewReel checks what is said of a reel that is new to the books, and
// returns its pool, which it may add. The slot is nil for the shelf, and grossG 0 if it is not known.
func (inv *Inventory) poolOfNewReel(slot *layout.Slot, a api.Action, grossG float64) (*layout.Pool, error) {
	if err := inv.checkLabel(&books.Reel{Weight: books.Weight{GrossG: grossG}}, a.Label, grossG > 0); err != nil {
		return nil, err
	}
	pool := inv.layout.Pool(a.Pool)
	if a.Pool != "" && pool == nil {
		return nil, reason.Reason{Code: reason.NoSuchPool, Text: a.Pool}
	}
	if pool == nil && slot != nil {
		pool = inv.expectedPool(slot)
	}
	if pool == nil && len(inv.layout.Pools) == 1 {
		pool = &inv.layout.Pools[0]
	}
	f := books.Filament{Material: a.Label.Material, Colour: a.Label.Colour, Density: a.Label.Density, ReelG: a.Label.ReelG}
	present := ""
	if pool != nil {
		f, present = inv.relabelled(FilamentOf(pool), pool, a.Label), pool.Name
	}
	if f.Material == "" {
		return nil, reason.Reason{Code: reason.PoolMissing}
	}
	if err := inv.checkHome(slot, f, present); err != nil {
		return nil, err
	}
	if slot != nil && a.Pool != "" && !inv.accepts(slot, pool) {
		return nil, reason.Reason{Code: reason.SlotRefuses, Slot: slot.Name, Pool: pool}
	}
	return inv.poolFor(f, present), nil
}

// checkHome refuses a filament of another material than its slot is bound to, or one that no pool can be added for.
func (inv *Inventory) checkHome(slot *layout.Slot, f books.Filament, present string) error {
	if own := inv.layout.Pool(present); slot != nil && own != nil && own == inv.layout.OwnPool(slot) {
		kind := own.Kind()
		if !kind.IsMaterial(f.Material) && !kind.IsMaterial(filament.Any) {
			return reason.Reason{Code: reason.OtherMaterial, Text: f.Material, Slot: slot.Name, Pool: own}
		}
	}
	if len(inv.layout.Pools) >= MaxPools && inv.home(f.Kind(), present) == nil {
		return reason.Reason{Code: reason.TooManyPools, Number: MaxPools}
	}
	return nil
}

func (inv *Inventory) checkLabel(reel *books.Reel, l api.Label, weighed bool) error {
	reels := inv.books.SortedReels()
	twin := slices.IndexFunc(reels, func(r *books.Reel) bool { return r != reel && r.Label.Spoolman == l.Spoolman })
	spoolTooHeavy := weighed && l.SpoolG > reel.GrossG+reel.ErrorG+slackG
	switch {
	case !plainText(l.Name, l.Material, l.Colour, l.Place):
		return reason.Reason{Code: reason.BadText, Number: maxNameBytes}
	case l.Spoolman < 0:
		return reason.Reason{Code: reason.BadSpoolID}
	case l.Spoolman != 0 && twin >= 0:
		return reason.Reason{Code: reason.SpoolTaken, Number: float64(l.Spoolman), Reel: reels[twin].Ref()}
	case l.Density != 0 && !(l.Density >= 0.3 && l.Density <= 10):
		return reason.Reason{Code: reason.BadDensity, Number: l.Density}
	case l.ReelG != 0 && !(l.ReelG >= 100 && l.ReelG <= policy.MaxReelG):
		return reason.Reason{Code: reason.OutOfRange, Text: "size of a reel in grams", Grams: 100, OtherG: policy.MaxReelG}
	case !(l.SpoolG >= 0 && l.SpoolG <= policy.MaxReelG) || spoolTooHeavy:
		return reason.Reason{Code: reason.BadSpool, Number: l.SpoolG, Grams: reel.GrossG}
	}
	return nil
}

// name changes what is said of a reel, and with that perhaps its pool and its weight.
func (inv *Inventory) name(reel *books.Reel, a api.Action) error {
	weighed := inv.weighedWithSpool(reel)
	if err := inv.checkLabel(reel, a.Label, weighed); err != nil {
		return err
	}
	pool, f := inv.layout.Pool(reel.Pool), reel.Filament
	label := merged(reel.Label, a.Label)
	if a.Pool != "" {
		if pool = inv.layout.Pool(a.Pool); pool == nil {
			return reason.Reason{Code: reason.NoSuchPool, Text: a.Pool}
		}
		if pool.Name != reel.Pool {
			f = FilamentOf(pool)
			label.Material, label.Colour = a.Label.Material, a.Label.Colour
		}
	}
	f = labelled(inv.relabelled(f, pool, a.Label), api.Label(label))
	var slot *layout.Slot
	if !reel.Shelf && a.Label.Material != "" {
		slot = inv.layout.Slot(reel.Slot)
	}
	if err := inv.checkHome(slot, f, pool.Name); err != nil {
		return err
	}
	reweighs := a.Grams != nil && !weighed
	if job := inv.books.DrawingFrom(reel.Slot); reweighs && job != nil && !reel.Shelf {
		return reason.Reason{Code: reason.SlotPrinting, Slot: reel.Slot, Job: job.ID}
	}
	if reweighs {
		if err := checkGrams(a.Grams, f); err != nil {
			return err
		}
	}
	inv.recordName(reel, label, f)
	inv.moveTo(reel, inv.poolFor(f, pool.Name))
	if reweighs {
		inv.enterWeight(reel, *a.Grams)
	}
	return nil
}

// merged fills a label's empty fields from the old one, unless that was of another Spoolman spool.
func merged(old books.Label, l api.Label) books.Label {
	if l.Spoolman != 0 && old.Spoolman != 0 && l.Spoolman != old.Spoolman {
		old = books.Label{Place: old.Place}
	}
	return books.Label{
		Name: cmp.Or(l.Name, old.Name), Material: cmp.Or(l.Material, old.Material), Colour: cmp.Or(l.Colour, old.Colour),
		Density: cmp.Or(l.Density, old.Density), SpoolG: cmp.Or(l.SpoolG, old.SpoolG), Spoolman: cmp.Or(l.Spoolman, old.Spoolman),
		ReelG: cmp.Or(l.ReelG, old.ReelG), Place: cmp.Or(l.Place, old.Place),
	}
}

func (inv *Inventory) recordName(reel *books.Reel, label books.Label, f books.Filament) {
	e := reel.Event(api.ReelNamed)
	e.Label, e.Filament = new(api.Label(label)), new(api.Filament(f))
	inv.books.Record(e)
}
