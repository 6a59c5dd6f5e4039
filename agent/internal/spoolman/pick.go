package spoolman

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

const (
	// askLimit is how long a person who loads a reel waits for Spoolman's word on it.
	askLimit = 2 * time.Second
	// diameterSlackMM tells 1.75 mm filament from 2.85 mm, and not 2.85 from 3.
	diameterSlackMM = 0.2
)

// place is a slot, a weighing station or, with no name, the shelf.
type place struct {
	name       string
	hasScale   bool
	reel       *api.Reel // the one that is there
	pool       string    // of a slot
	swapNeeded bool
}

func placeNamed(state *api.State, name string) (place, error) {
	for _, slot := range state.Slots {
		if slot.Name == name {
			hasScale := slot.Scale.State != api.ScaleNone && !slot.ScaleOff
			return place{name, hasScale, slot.Reel, slot.Pool, slot.SwapNeeded}, nil
		}
	}
	for _, station := range state.Stations {
		if station.Name == name {
			return place{name: name, hasScale: true, reel: findReel(state, func(r api.Reel) bool { return r.ID == station.Reel })}, nil
		}
	}
	if name != "" {
		return place{}, refuse("There is no slot %q: see the status for their names.", name)
	}
	return place{}, nil
}

func findReel(state *api.State, matches func(api.Reel) bool) *api.Reel {
	reels := reelsOf(state)
	i := slices.IndexFunc(reels, matches)
	if i < 0 {
		return nil
	}
	return &reels[i]
}

// Pick carries out DoSpoolman: the spool that the action names is in its slot, on its station or on the shelf.
func (l *Link) Pick(ctx context.Context, scan api.Action) error {
	if l.client.base == "" {
		return refuse("This cell has no Spoolman: add its url under [spoolman] in the config.")
	}
	s, err := l.find(ctx, strings.TrimSpace(scan.Spool))
	if err != nil {
		return err
	}
	state, _ := l.cell.State()
	at, err := placeNamed(state, scan.Slot)
	if err != nil {
		return err
	}
	if err := checkSpool(s, state, at); err != nil {
		return err
	}
	action, err := l.actionFor(ctx, s, state, at)
	if err != nil {
		return err
	}
	action.Prompt = cmp.Or(scan.Prompt, action.Prompt)
	return l.cell.Act(ctx, action)
}

func checkSpool(s spool, state *api.State, at place) error {
	if s.Archived {
		return refuse("Spool %d is archived in Spoolman: check the label, or unarchive it there.", s.ID)
	}
	diameterMM := s.Filament.DiameterMM
	var otherMM float64
	for _, pool := range state.Pools {
		if at.pool != "" && pool.Name != at.pool {
			continue
		}
		if diameterMM == 0 || math.Abs(diameterMM-pool.DiameterMM) <= diameterSlackMM {
			return nil
		}
		otherMM = pool.DiameterMM
	}
	if otherMM == 0 {
		return nil
	}
	return refuse("Spool %d has %g mm filament, where %g mm is needed.", s.ID, diameterMM, otherMM)
}

func labelOf(s spool) api.Label {
	f := s.Filament
	label := api.Label{
		Name: short(f.Vendor.Name + " " + f.Name), Material: short(f.Material), Density: f.Density,
		SpoolG: cmp.Or(s.SpoolG, f.SpoolG, f.Vendor.SpoolG), ReelG: f.FullG, Spoolman: s.ID,
	}
	if f.Colour != "" {
		label.Colour = short("#" + strings.TrimPrefix(f.Colour, "#"))
	}
	return label
}

func (l *Link) actionFor(ctx context.Context, s spool, state *api.State, at place) (api.Action, error) {
	label := labelOf(s)
	known := findReel(state, func(r api.Reel) bool { return r.Label.Spoolman == s.ID })
	switch {
	case known == nil && at.hasScale:
		return actionOnScale(s, state, at)
	case known == nil:
		return l.actionWithoutScale(ctx, s, at)
	case known.Shelf && at.name != "":
		load := api.Action{Do: api.DoLoad, Slot: at.name, Reel: known.ID}
		if !at.hasScale {
			load.Grams = l.gramsAfterUseElsewhere(known, s)
		}
		return load, nil
	case known.Shelf || known.Slot == at.name:
		return api.Action{Do: api.DoName, Reel: known.ID, Label: label}, nil
	}
	return api.Action{}, refuse("Spool %d is already reel %d, in slot %s: take it off there first, or check the label.", s.ID, known.ID, known.Slot)
}

// actionOnScale answers the scale's question, if it has one. It never calls the reel
// new, since a spool that Spoolman has as unused may simply not have been tracked.
func actionOnScale(s spool, state *api.State, at place) (api.Action, error) {
	for _, prompt := range state.Prompts {
		if prompt.Kind == api.AskIdentify && prompt.Slot == at.name {
			return api.Action{Do: api.DoIdentify, Slot: at.name, As: api.AsPart, Label: labelOf(s), Prompt: prompt.ID}, nil
		}
	}
	if at.reel == nil {
		return api.Action{}, refuse("There is no reel on %s yet: put it on, and let the scale settle.", at.name)
	}
	return api.Action{Do: api.DoName, Reel: at.reel.ID, Label: labelOf(s)}, nil
}

// actionWithoutScale must tell a reel that is being named from one that takes another's place.
func (l *Link) actionWithoutScale(ctx context.Context, s spool, at place) (api.Action, error) {
	naming, weightFromSpool := at.reel != nil && !at.swapNeeded, false
	if at.reel != nil && at.reel.Label.Spoolman != 0 {
		// A second scan before any print puts the first one right.
		naming, weightFromSpool = l.justLinked(ctx, at.reel)
	}
	if naming {
		name := api.Action{Do: api.DoName, Slot: at.name, Label: labelOf(s)}
		if weightFromSpool && s.RemainingG == nil {
			return api.Action{}, refuse("Spoolman has no weight for spool %d: enter the grams in slot %s first.", s.ID, at.name)
		}
		if weightFromSpool || at.reel.Source == api.FromSize {
			name.Grams = s.RemainingG
		}
		// What it has printed since it was loaded has not reached Spoolman.
		if name.Grams != nil && at.reel.Source == api.FromSize {
			name.Grams = new(max(*name.Grams-max(at.reel.LoadedG-at.reel.Grams, 0), 0))
		}
		return name, nil
	}
	if s.RemainingG == nil {
		return api.Action{}, refuse("Spoolman has no weight for spool %d: give it one there, or load the reel with its grams first.", s.ID)
	}
	if at.name == "" {
		return api.Action{Do: api.DoAddReel, Grams: s.RemainingG, Label: labelOf(s)}, nil
	}
	return api.Action{Do: api.DoLoad, Slot: at.name, Grams: s.RemainingG, Label: labelOf(s)}, nil
}

// justLinked reports whether a reel has not printed since it got its spool, and whether it has that spool's weight.
func (l *Link) justLinked(ctx context.Context, reel *api.Reel) (unused, weightFromSpool bool) {
	linked, _ := l.notes.all() // without them, Spoolman is asked
	n, noted := linked[reel.Label.Spoolman]
	if !noted || n.Reel != reel.ID {
		s, _ := l.client.get(ctx, reel.Label.Spoolman) // a deleted spool has no weight
		n = note{Before: original{RemainingG: s.RemainingG}}
	}
	spoolG := n.Before.RemainingG
	return reel.Jobs == n.JobsBefore, spoolG != nil && sameG(*spoolG, reel.Grams)
}

// gramsAfterUseElsewhere is a shelved reel's weight, or nil if others have not changed it.
func (l *Link) gramsAfterUseElsewhere(reel *api.Reel, s spool) *float64 {
	linked, _ := l.notes.all() // without them, the two weights were the same
	n, noted := linked[s.ID]
	if !noted || n.Reel != reel.ID {
		n = note{SpoolmanG: reel.Grams, Away: true}
	}
	usedG := n.usedElsewhereG(s)
	if usedG == 0 {
		return nil
	}
	return new(max(reel.Grams-usedG, 0))
}

// WithWeight adds Spoolman's weight to an action that loads a shelved reel
// where no scale will weigh it, so that no job starts on grams that were used
// elsewhere. If Spoolman is away, the reel gets the weight once it is back.
func (l *Link) WithWeight(ctx context.Context, load api.Action) api.Action {
	if l.client.base == "" || load.Do != api.DoLoad || load.Grams != nil {
		return load
	}
	state, _ := l.cell.State()
	at, err := placeNamed(state, load.Slot)
	reel := findReel(state, func(r api.Reel) bool { return r.ID == load.Reel && r.Shelf && r.Label.Spoolman != 0 })
	if err != nil || at.hasScale || reel == nil {
		return load
	}
	ctx, cancel := context.WithTimeout(ctx, askLimit)
	defer cancel()
	s, err := l.client.get(ctx, reel.Label.Spoolman)
	if err == nil {
		load.Grams = l.gramsAfterUseElsewhere(reel, s)
	}
	return load
}
