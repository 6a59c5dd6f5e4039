package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// slotPrompts holds the one thing, if any, that a slot needs first.
func (v *View) slotPrompts(slot *layout.Slot) []api.Prompt {
	book, reel := v.Books.Slots[slot.Name], v.Books.ReelIn(slot.Name)
	if book.OutOfUse && v.Books.PrintingFrom(slot.Name) == nil {
		return nil
	}
	if prompts := v.identifyPrompts(slot); prompts != nil {
		return prompts
	}
	if v.Inventory.NeedsWeight(reel) {
		return []api.Prompt{v.weightPrompt(reel)}
	}
	if book.Swap.Job != 0 {
		return []api.Prompt{v.swapPrompt(slot, book)}
	}
	return nil
}

func placeName(slot *layout.Slot) string {
	if slot.IsStation() {
		return "Weighing station " + slot.Name
	}
	return "Slot " + slot.Name
}

func (v *View) identifyPrompts(slot *layout.Slot) []api.Prompt {
	q := v.Inventory.Question(slot)
	if q == nil || v.Devices.Starting() {
		return nil
	}
	p := api.Prompt{Kind: api.AskIdentify, Slot: slot.Name}
	p.Text = fmt.Sprintf("%s: what is on the scale? It weighs %s with its spool.", placeName(slot), grams(q.GrossG))
	if q.Scanned != nil {
		p.Text += fmt.Sprintf(" Its label says %s, which should weigh %s: check that it is the right reel.", reelName(q.Scanned.Ref()), grams(q.Scanned.GrossG))
	}
	for _, reel := range q.Strays {
		p.Text += fmt.Sprintf(" If it is %s, take it off: this slot does not take %s.", reelName(reel.Ref()), v.filamentWords(reel))
	}
	if q.Expected != nil && q.Scanned == nil && !q.Expected.Unsure {
		p.Text += fmt.Sprintf(" %s was expected: if something is leaning on the reel, move it.", grams(q.Expected.GrossG))
	}
	for _, answer := range q.Answers {
		p.Choices = append(p.Choices, choice(v.answerLabel(answer), answer.Action(slot.Name)))
	}
	return []api.Prompt{v.identified(p, fmt.Sprint(slot.Name, " ", v.Books.Slots[slot.Name].Seq, " ", q.Load))}
}

func (v *View) answerLabel(a inventory.Answer) string {
	switch {
	case a.As == api.AsNew:
		return "A new " + poolWords(a.Pool)
	case a.As == api.AsPart && a.Larger:
		return "A larger reel of " + poolWords(a.Pool)
	case a.As == api.AsPart:
		return "A part-used " + poolWords(a.Pool)
	case a.As == api.AsSpool:
		return "An empty spool"
	case a.As == api.AsSame:
		return "Still " + reelName(a.Reel.Ref())
	case a.Departed:
		return capital(v.reelInFull(a.Reel)) + ", which was booked as gone or thrown away"
	case a.Changed:
		return fmt.Sprintf("%s, which weighed %s", capital(v.reelInFull(a.Reel)), grams(a.Reel.GrossG))
	}
	return capital(v.reelInFull(a.Reel))
}

func (v *View) weightPrompt(reel *books.Reel) api.Prompt {
	p := api.Prompt{
		Kind: api.AskWeight, Slot: reel.Slot, Reel: reel.ID, Weigh: &api.Action{Do: api.DoWeigh, Slot: reel.Slot},
		Text: fmt.Sprintf("Slot %s: weigh %s, and give its grams without the spool. The books can no longer tell what is on it.", reel.Slot, reelName(reel.Ref())),
	}
	if len(v.Layout.Stations) > 0 {
		p.Text += " Or put it on the weighing station."
	}
	if u := reel.Unweighed; !reel.Unsure {
		leastG := books.Round(max(0, reel.Grams-u.UpToG-v.Inventory.UseErrorG(reel, u.ExtrudedG+u.UpToG)))
		p.Choices = append(p.Choices, choice("Count on the least, "+grams(leastG), api.Action{Do: api.DoWeigh, Slot: reel.Slot, Grams: &leastG}))
	}
	// Taking it off tells nothing of its weight, and the cell may well ask for it again.
	p.Instead = append(p.Instead, choice("It is taken off", api.Action{Do: api.DoRemove, Slot: reel.Slot}))
	return v.identified(p, fmt.Sprint(reel.ID, " ", reel.Seq))
}

func (v *View) swapPrompt(slot *layout.Slot, book books.Slot) api.Prompt {
	swap, old := book.Swap, v.Books.ReelIn(slot.Name)
	wanted, running := v.Books.Reels[swap.Load], v.Books.PrintingFrom(slot.Name)
	p := api.Prompt{Kind: api.AskSwap, Slot: slot.Name, Job: swap.Job, Reel: swap.Load, Pool: swap.Pool}
	load := v.loadClause(slot, wanted, v.Layout.Pool(swap.Pool))
	switch {
	case old == nil:
		p.Text = fmt.Sprintf("Slot %s: %s", slot.Name, load)
	case swap.Keep || old.Fate == api.FateKept:
		p.Text = fmt.Sprintf("Slot %s: put %s on the shelf, and %s", slot.Name, reelName(old.Ref()), load)
	default:
		p.Text = fmt.Sprintf("Slot %s: take off the reel (%s left) and %s", slot.Name, grams(old.Grams), load)
	}
	if wanted == nil && running == nil {
		p.Text += v.spoolHint(swap, slot.Name)
	}
	if running != nil {
		p.Printer = running.Printer
		p.Text += fmt.Sprintf(". Printer %s has paused for it", running.Printer)
	}
	switch {
	case v.Inventory.HasScale(slot):
	case wanted == nil:
		p.Choices = append(p.Choices, choice("A new reel is loaded", api.Action{Do: api.DoLoad, Slot: slot.Name, Pool: swap.Pool}))
	default:
		p.Choices = append(p.Choices, choice(fmt.Sprintf("Reel %d is loaded", wanted.ID), api.Action{Do: api.DoLoad, Slot: slot.Name, Reel: wanted.ID}))
	}
	for _, reel := range v.Books.SortedReels() {
		if reel.Slot == slot.Name && !reel.Spent && (reel.Fate == api.FateSwapped || reel == old && reel.Fate != api.FateKept && !swap.Keep) {
			p.Choices = append(p.Choices, choice("Keep the old reel", api.Action{Do: api.DoKeep, Reel: reel.ID}))
		}
	}
	// These are ways out, and no recommendation, so they never stand first.
	switch {
	case running != nil && old != nil && !old.Spent:
		p.Instead = append(p.Instead, choice("Go on with the same reel", api.Action{Do: api.DoLoad, Slot: slot.Name, Reel: old.ID}))
	case wanted == nil && running == nil:
		p.Instead = append(p.Instead, choice("There is no new reel", api.Action{Do: api.DoSealed, Pool: swap.Pool, Count: new(0)}))
	}
	if wanted != nil && wanted.Shelf {
		p.Instead = append(p.Instead, choice(fmt.Sprintf("Reel %d cannot be found", wanted.ID), api.Action{Do: api.DoGone, Reel: wanted.ID}))
	}
	if wanted != nil && v.Inventory.Damp(wanted) {
		p.Instead = append(p.Instead, choice(fmt.Sprintf("Reel %d has been dried", wanted.ID), api.Action{Do: api.DoDried, Reel: wanted.ID}))
	}
	return v.identified(p, fmt.Sprint(slot.Name, " ", swap.Seq))
}

// spoolHint names an open reel that only the unknown weight of its spool keeps from the job.
func (v *View) spoolHint(swap books.Swap, slot string) string {
	const unknownG = 50
	job := v.Books.Job(swap.Job)
	if job == nil || job.PickIn(slot) == nil {
		return ""
	}
	for _, reel := range v.Books.SortedReels() {
		if reel.Pool == swap.Pool && reel.SpoolErrorG > unknownG && reel.Grams > job.PickIn(slot).Grams && !v.Inventory.Fits(reel, job.PickIn(slot).Grams) {
			return fmt.Sprintf(". Reel %d may be enough: the weight of its empty spool would tell", reel.ID)
		}
	}
	return ""
}

func (v *View) loadClause(slot *layout.Slot, wanted *books.Reel, pool *layout.Pool) string {
	if wanted == nil {
		clause := "load a new " + poolWords(pool)
		if !v.Inventory.HasScale(slot) && len(v.Layout.Stations) > 0 {
			clause += ", weighing it on the station first"
		}
		return clause
	}
	clause := "load " + v.reelInFull(wanted)
	if !wanted.Shelf {
		clause += " from slot " + wanted.Slot
	}
	if v.Inventory.Damp(wanted) {
		clause += ". It has been open too long, so dry it first"
	}
	return clause
}

func (v *View) shelfPrompts() []api.Prompt {
	var prompts, optional []api.Prompt
	for _, reel := range v.Books.SortedReels() {
		if !reel.Shelf {
			continue
		}
		p := api.Prompt{Kind: api.AskFate, Slot: reel.Slot, Reel: reel.ID, Pool: reel.Pool, Choices: []api.Choice{
			choice("Thrown away", api.Action{Do: api.DoDiscard, Reel: reel.ID}), choice("Kept", api.Action{Do: api.DoKeep, Reel: reel.ID}),
		}}
		occasion := fmt.Sprint(reel.ID, " ", reel.Seq)
		switch {
		case reel.Fate == api.FateSurplus:
			p.Slot, p.Text = "", fmt.Sprintf("Throw away %s: it is the least useful of that filament's open reels", v.reelInFull(reel))
			prompts = append(prompts, v.identified(p, occasion))
		case reel.Fate != api.FateKept && v.Books.ReelIn(reel.Slot) != nil:
			p.Text = fmt.Sprintf("Slot %s: was %s (%s left) thrown away or kept?", reel.Slot, reelName(reel.Ref()), grams(reel.Grams))
			if reel.Fate == api.FateUnknown && inventory.WorthKeeping(reel) {
				slices.Reverse(p.Choices)
			}
			prompts = append(prompts, v.identified(p, occasion))
		case v.Inventory.WorthWeighing(reel):
			optional = append(optional, v.identified(api.Prompt{
				Kind: api.AskWeight, Reel: reel.ID, Optional: true, Weigh: &api.Action{Do: api.DoWeigh, Reel: reel.ID},
				Text: fmt.Sprintf("Put %s on the weighing station, so that more of it can be used", v.reelInFull(reel)),
			}, occasion))
		}
	}
	return append(prompts, optional...)
}

// scalePrompts are about scales that have failed, and what would make the others surer.
func (v *View) scalePrompts() []api.Prompt {
	var prompts []api.Prompt
	for i := range v.Layout.Slots {
		slot := &v.Layout.Slots[i]
		book, r := v.Books.Slots[slot.Name], v.Devices.Scales[slot.Name].Report
		if !v.Inventory.HasScale(slot) || book.OutOfUse || v.Books.PrintingFrom(slot.Name) != nil {
			continue
		}
		if alarm := v.Books.Alarm("scale:" + slot.Name); alarm != nil && len(v.Dispatcher.Forecast().Waits)+len(v.Dispatcher.Forecast().Plans) > 0 {
			prompts = append(prompts, v.identified(api.Prompt{
				Kind: api.AskScale, Slot: slot.Name,
				Text:    fmt.Sprintf("Slot %s takes no jobs until its scale can weigh: %s", slot.Name, r.Fault),
				Instead: []api.Choice{choice("Go on without the scale", api.Action{Do: api.DoScaleOff, Slot: slot.Name})},
			}, fmt.Sprint(slot.Name, " ", book.Seq)))
		} else if r.NeedsLift && book.Reel != 0 {
			prompts = append(prompts, v.identified(api.Prompt{
				Kind: api.AskLift, Slot: slot.Name, Optional: true,
				Text: fmt.Sprintf("Slot %s: lift the reel off for half a minute, then put it back. If the empty scale does not come to 0 g, zero it", slot.Name),
			}, fmt.Sprint(slot.Name, " ", book.Seq)))
		}
	}
	for _, wish := range v.Inventory.SpoolWishes() {
		prompts = append(prompts, v.spoolPrompt(wish))
	}
	return prompts
}

func (v *View) spoolPrompt(wish inventory.SpoolWish) api.Prompt {
	where, gain := "a slot's scale while that slot is empty", "That checks the weight that the cell takes off for such spools."
	if len(v.Layout.Stations) > 0 {
		where = "the weighing station"
	}
	if wish.SavesG >= 1 {
		gain = fmt.Sprintf("Each reel on such a spool can then give about %s more.", grams(math.Round(wish.SavesG)))
	}
	return v.identified(api.Prompt{
		Kind: api.AskSpool, Pool: wish.Pool.Name, Reel: wish.Reel, Optional: true,
		Text:    fmt.Sprintf("Pull the last %s off reel %d, and put its empty spool on %s. %s", poolWords(wish.Pool), wish.Reel, where, gain),
		Choices: []api.Choice{choice("Not this one", api.Action{Do: api.DoDismiss, Pool: wish.Pool.Name})},
	}, fmt.Sprint(wish.Reel))
}
