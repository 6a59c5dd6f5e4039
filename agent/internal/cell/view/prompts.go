package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/inventory"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// prompts lists what people should do, the things that hold up a printer first.
func (v *View) prompts() []api.Prompt {
	prompts := []api.Prompt{}
	for _, printer := range v.Layout.Printers {
		if r := v.Devices.Printers[printer.Name].Report; r.Question != "" {
			p := api.Prompt{Kind: api.AskPrinter, Printer: printer.Name, Text: fmt.Sprintf("Printer %s: %s", printer.Name, r.Question), Choices: []api.Choice{}}
			for _, answer := range r.Answers {
				p.Choices = append(p.Choices, api.Choice{Label: answer, Action: api.Action{Do: api.DoAnswer, Printer: printer.Name, Answer: answer}})
			}
			prompts = append(prompts, p)
		}
	}
	for i := range v.Layout.Slots {
		slot := &v.Layout.Slots[i]
		if q := v.Inventory.Question(slot); q != nil && !v.Devices.Starting() {
			prompts = append(prompts, v.identifyPrompt(slot, q))
		} else if v.Books.Slots[slot.Name].SwapFor != 0 {
			prompts = append(prompts, v.swapPrompt(slot))
		}
	}
	for _, job := range v.Dispatcher.Ready() {
		prompts = append(prompts, v.startPrompts(job)...)
	}
	for _, reel := range v.Books.SortedReels() {
		if reel.Shelf && reel.Fate != api.FateKept && v.Books.ReelIn(reel.Slot) != nil {
			prompts = append(prompts, api.Prompt{
				Kind: api.AskFate, Slot: reel.Slot,
				Text: fmt.Sprintf("Slot %s: was %s (%s left) thrown away or kept?", reel.Slot, reelName(reel.Ref()), grams(reel.Grams)),
				Choices: []api.Choice{
					{Label: "Thrown away", Action: api.Action{Do: api.DoDiscard, Reel: reel.ID}},
					{Label: "Kept", Action: api.Action{Do: api.DoKeep, Reel: reel.ID}},
				},
			})
		}
	}
	return prompts
}

func (v *View) swapPrompt(slot *layout.Slot) api.Prompt {
	filament := filament(v.Layout.Pool(slot.Pool))
	p := api.Prompt{Kind: api.AskSwap, Slot: slot.Name, Text: fmt.Sprintf("Slot %s: load a new %s", slot.Name, filament), Choices: []api.Choice{}}
	if !slot.HasScale {
		p.Choices = append(p.Choices, api.Choice{Label: "A new reel is loaded", Action: api.Action{Do: api.DoLoad, Slot: slot.Name}})
	}
	if reel := v.Books.ReelIn(slot.Name); reel != nil {
		p.Text = fmt.Sprintf("Slot %s: take off the reel (%s left) and load a new %s", slot.Name, grams(reel.Grams), filament)
	}
	for _, old := range v.Books.SortedReels() {
		if old.Slot == slot.Name && (old.Fate == api.FateSwapped || old.Fate == "") {
			p.Choices = append(p.Choices, api.Choice{Label: "Keep the old reel", Action: api.Action{Do: api.DoKeep, Reel: old.ID}})
		}
	}
	return p
}

func (v *View) startPrompts(job *books.Job) []api.Prompt {
	var prompts []api.Prompt
	bedText := fmt.Sprintf("Printer %s: clear the bed for %s", job.Printer, job.Order.Name)
	var toCheck []string
	for _, slot := range v.Dispatcher.Unthreaded(job) {
		if !slot.ByHand && !v.Dispatcher.BedClear(job.Printer) {
			toCheck = append(toCheck, slot.Name)
			continue
		}
		prompts = append(prompts, api.Prompt{
			Kind: api.AskThread, Slot: slot.Name, Printer: job.Printer,
			Text:    fmt.Sprintf("Slot %s: thread the filament into printer %s", slot.Name, job.Printer),
			Choices: []api.Choice{{Label: "It is threaded", Action: api.Action{Do: api.DoThreaded, Slot: slot.Name, Printer: job.Printer}}},
		})
	}
	if v.Dispatcher.BedClear(job.Printer) {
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

func (v *View) identifyPrompt(slot *layout.Slot, q *inventory.Question) api.Prompt {
	kind := filament(v.Layout.Pool(slot.Pool))
	p := api.Prompt{Kind: api.AskIdentify, Slot: slot.Name, Text: fmt.Sprintf("Slot %s: what is on the scale? It weighs %s with its spool.", slot.Name, grams(q.GrossG))}
	for _, reel := range q.Strays {
		p.Text += fmt.Sprintf(" If it is %s of pool %s, take it off: this slot is for %s.", reelName(reel.Ref()), reel.Pool, kind)
	}
	if q.Expected != nil {
		p.Text += fmt.Sprintf(" %s was expected: if something is leaning on the reel, move it.", grams(q.Expected.GrossG))
	}
	for _, answer := range q.Answers {
		p.Choices = append(p.Choices, api.Choice{Label: answerLabel(answer, kind), Action: answer.Action(slot.Name)})
	}
	return p
}

func answerLabel(a inventory.Answer, kind string) string {
	reel := a.Reel
	switch {
	case a.As == api.AsNew:
		return "A new " + kind
	case a.As == api.AsPart:
		return "A part-used " + kind
	case a.As == api.AsSpool:
		return "An empty spool"
	case a.As == api.AsSame:
		return "Still " + reelName(reel.Ref())
	case a.Changed:
		return fmt.Sprintf("%s, which weighed %s", reelName(reel.Ref()), grams(reel.GrossG))
	}
	return fmt.Sprintf("%s, last in slot %s", reelName(reel.Ref()), reel.Slot)
}
