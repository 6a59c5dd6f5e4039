package cell

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// prompts lists what people should do, the things that hold up a printer first.
func (c *Cell) prompts() []api.Prompt {
	prompts := []api.Prompt{}
	for _, printer := range c.layout.Printers {
		if r := c.printers[printer.Name].report; r.Question != "" {
			p := api.Prompt{Kind: api.AskPrinter, Printer: printer.Name, Text: fmt.Sprintf("Printer %s: %s", printer.Name, r.Question), Choices: []api.Choice{}}
			for _, answer := range r.Answers {
				p.Choices = append(p.Choices, api.Choice{Label: answer, Action: api.Action{Do: api.DoAnswer, Printer: printer.Name, Answer: answer}})
			}
			prompts = append(prompts, p)
		}
	}
	for i := range c.layout.Slots {
		slot := &c.layout.Slots[i]
		if q := c.question(slot); q != nil && !c.starting() {
			prompts = append(prompts, api.Prompt{Kind: api.AskIdentify, Slot: slot.Name, Text: q.text, Choices: q.choices})
		} else if c.books.Slots[slot.Name].SwapFor != 0 {
			prompts = append(prompts, c.swapPrompt(slot))
		}
	}
	for _, job := range c.due() {
		if c.weighed(job) && len(c.shortSlots(job)) == 0 {
			prompts = append(prompts, c.startPrompts(job)...)
		}
	}
	for _, reel := range c.books.sortedReels() {
		if reel.Shelf && reel.Fate != api.FateKept && c.books.reelIn(reel.Slot) != nil {
			prompts = append(prompts, api.Prompt{
				Kind: api.AskFate, Slot: reel.Slot,
				Text: fmt.Sprintf("Slot %s: was %s (%s left) thrown away or kept?", reel.Slot, reelName(reel), grams(reel.Grams)),
				Choices: []api.Choice{
					{Label: "Thrown away", Action: api.Action{Do: api.DoDiscard, Reel: reel.ID}},
					{Label: "Kept", Action: api.Action{Do: api.DoKeep, Reel: reel.ID}},
				},
			})
		}
	}
	return prompts
}

func (c *Cell) swapPrompt(slot *Slot) api.Prompt {
	filament := c.layout.pool(slot.Pool).filament()
	p := api.Prompt{Kind: api.AskSwap, Slot: slot.Name, Text: fmt.Sprintf("Slot %s: load a new %s", slot.Name, filament), Choices: []api.Choice{}}
	if !slot.HasScale {
		p.Choices = append(p.Choices, api.Choice{Label: "A new reel is loaded", Action: api.Action{Do: api.DoLoad, Slot: slot.Name}})
	}
	if reel := c.books.reelIn(slot.Name); reel != nil {
		p.Text = fmt.Sprintf("Slot %s: take off the reel (%s left) and load a new %s", slot.Name, grams(reel.Grams), filament)
	}
	for _, old := range c.books.sortedReels() {
		if old.Slot == slot.Name && (old.Fate == api.FateSwapped || old.Fate == "") {
			p.Choices = append(p.Choices, api.Choice{Label: "Keep the old reel", Action: api.Action{Do: api.DoKeep, Reel: old.ID}})
		}
	}
	return p
}

func (c *Cell) startPrompts(job *api.Job) []api.Prompt {
	var prompts []api.Prompt
	bedText := fmt.Sprintf("Printer %s: clear the bed for %s", job.Printer, job.Name)
	var toCheck []string
	for _, slot := range c.unthreaded(job) {
		if !slot.ByHand && !c.bedClear(job.Printer) {
			toCheck = append(toCheck, slot.Name)
			continue
		}
		prompts = append(prompts, api.Prompt{
			Kind: api.AskThread, Slot: slot.Name, Printer: job.Printer,
			Text:    fmt.Sprintf("Slot %s: thread the filament into printer %s", slot.Name, job.Printer),
			Choices: []api.Choice{{Label: "It is threaded", Action: api.Action{Do: api.DoThreaded, Slot: slot.Name, Printer: job.Printer}}},
		})
	}
	if c.bedClear(job.Printer) {
		return prompts
	}
	if last := len(toCheck) - 1; last == 0 {
		bedText += ", and check that slot " + toCheck[0] + " is threaded"
	} else if last > 0 {
		bedText += ", and check that slots " + strings.Join(toCheck[:last], ", ") + " and " + toCheck[last] + " are threaded"
	}
	return append(slices.Clip(prompts), api.Prompt{
		Kind: api.AskBed, Printer: job.Printer, Text: bedText,
		Choices: []api.Choice{{Label: "The bed is clear", Action: api.Action{Do: api.DoBedClear, Printer: job.Printer}}},
	})
}
