package view

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/dispatch"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// Prompts lists what people should do, the things that hold up a printer first.
func (v *View) Prompts() []api.Prompt {
	prompts := v.printerPrompts()
	for i := range v.Layout.Slots {
		prompts = append(prompts, v.slotPrompts(&v.Layout.Slots[i])...)
	}
	for _, name := range v.Layout.Stations {
		prompts = append(prompts, v.identifyPrompts(v.Layout.SlotOrStation(name))...)
	}
	// A failure comes before the bed that it left, so that printing it again can be the next job.
	prompts = append(prompts, v.failurePrompts()...)
	for _, p := range v.Dispatcher.Ready() {
		prompts = append(prompts, v.startPrompts(p)...)
	}
	prompts = slices.Concat(prompts, v.currentQueue().prompts, v.shelfPrompts(), v.scalePrompts())
	if prompts == nil {
		return []api.Prompt{}
	}
	return prompts
}

// identified gives a prompt its ID, which follows from the ledger and from what
// marks this occasion, and puts that in each answer.
func (v *View) identified(p api.Prompt, occasion string) api.Prompt {
	p.ID = v.promptID(p.Kind, occasion)
	p.Choices = append([]api.Choice{}, p.Choices...)
	for i := range p.Choices {
		p.Choices[i].Action.Prompt = p.ID
	}
	for i := range p.Instead {
		p.Instead[i].Action.Prompt = p.ID
	}
	if p.Weigh != nil {
		p.Weigh.Prompt = p.ID
	}
	return p
}

func (v *View) promptID(kind api.PromptKind, occasion string) string {
	hash := fnv.New64a()
	_, _ = io.WriteString(hash, v.Books.Ledger+" "+occasion) // a hash takes every write
	return string(kind) + "-" + strconv.FormatUint(hash.Sum64(), 36)
}

// BedID is the ID of a bed's prompt. It changes with the bed, and with the reels
// that confirming it vouches for.
func (v *View) BedID(printer string) string {
	occasion := fmt.Sprint(printer, " ", v.Books.Printers[printer].BedSeq)
	for _, slot := range v.Layout.Slots {
		if !slot.ByHand && slot.Feeds(printer) {
			occasion += fmt.Sprint(" ", v.Books.Slots[slot.Name].Seq)
		}
	}
	return v.promptID(api.AskBed, occasion)
}

func choice(label string, action api.Action) api.Choice {
	return api.Choice{Label: label, Action: action}
}

func (v *View) printerPrompts() []api.Prompt {
	var prompts []api.Prompt
	for _, printer := range v.Layout.Printers {
		name := printer.Name
		device, job := v.Devices.Printers[name], v.Books.PrintingOn(name)
		if job != nil && job.Unseen != nil && !v.Dispatcher.ScalesWillTell(job) {
			prompts = append(prompts, v.endingPrompt(job))
		}
		if job != nil && v.Dispatcher.AwaitedSlot(job) != "" {
			continue // the reel comes first
		}
		p := api.Prompt{Kind: api.AskPrinter, Printer: name}
		occasion := fmt.Sprint(name, " ", v.Books.Printers[name].BedSeq, " ", device.Questions, " ", device.Report.Question)
		resume := []api.Choice{choice("Resume", api.Action{Do: api.DoResume, Printer: name})}
		switch r := &device.Report; {
		case r.Question != "":
			p.Text = fmt.Sprintf("Printer %s: %s", name, r.Question)
			for _, answer := range r.Answers {
				p.Choices = append(p.Choices, choice(answer, api.Action{Do: api.DoAnswer, Printer: name, Answer: answer}))
			}
			if len(r.Answers) == 0 && r.Paused && job != nil {
				p.Choices = resume
			}
		case job != nil && r.Paused && slices.ContainsFunc(job.Picks, func(p books.Pick) bool { return p.Open }):
			p.Text = fmt.Sprintf("Printer %s: thread the filament, and resume the print", name)
			p.Choices = resume
			occasion += fmt.Sprint(job.Seq)
		default:
			continue
		}
		prompts = append(prompts, v.identified(p, occasion))
	}
	return prompts
}

func (v *View) endingPrompt(job *books.Job) api.Prompt {
	settle := func(label, answer string) api.Choice {
		return choice(label, api.Action{Do: api.DoSettle, Job: job.ID, Answer: answer})
	}
	return v.identified(api.Prompt{
		Kind: api.AskEnding, Printer: job.Printer, Job: job.ID,
		Text: fmt.Sprintf("Printer %s: nobody saw how %s ended. Look at the bed: did it finish?", job.Printer, job.Order.Name),
		Choices: []api.Choice{
			settle("It finished", api.EndingFinished), settle("It failed", api.EndingFailed), settle("It never started", api.EndingNeverStarted),
		},
	}, fmt.Sprint(job.ID))
}

func (v *View) failurePrompts() []api.Prompt {
	var prompts []api.Prompt
	for _, job := range v.Books.Failures {
		prompts = append(prompts, v.identified(api.Prompt{
			Kind: api.AskFailed, Printer: job.Printer, Job: job.ID,
			Text: fmt.Sprintf("%s failed on printer %s. %s.", job.Order.Name, job.Printer, capital(strings.TrimSuffix(job.Reason, "."))),
			Choices: []api.Choice{
				choice("Print it again, first", api.Action{Do: api.DoRetry, Job: job.ID}),
				choice("Do not print it again", api.Action{Do: api.DoDismiss, Job: job.ID}),
			},
		}, fmt.Sprint(job.ID)))
	}
	return prompts
}

func (v *View) startPrompts(p *dispatch.Plan) []api.Prompt {
	var prompts []api.Prompt
	var toCheck []*layout.Slot
	for _, slot := range v.Dispatcher.Unthreaded(p) {
		if !slot.ByHand && !v.Dispatcher.BedClear(p.Printer) {
			toCheck = append(toCheck, slot)
			continue
		}
		prompts = append(prompts, v.identified(api.Prompt{
			Kind: api.AskThread, Slot: slot.Name, Printer: p.Printer, Job: p.Job.ID,
			Text:    fmt.Sprintf("Slot %s: thread the %s into printer %s", slot.Name, cmp.Or(v.colourToCheck(slot), "filament"), p.Printer),
			Choices: []api.Choice{choice("It is threaded", api.Action{Do: api.DoThreaded, Slot: slot.Name, Printer: p.Printer})},
		}, fmt.Sprint(slot.Name, " ", v.Books.Slots[slot.Name].Seq, " ", p.Printer)))
	}
	if v.Dispatcher.BedClear(p.Printer) {
		return prompts
	}
	id := v.BedID(p.Printer)
	return append(prompts, api.Prompt{
		ID: id, Kind: api.AskBed, Printer: p.Printer, Job: p.Job.ID,
		Text:    fmt.Sprintf("Printer %s: clear the bed for %s%s", p.Printer, p.Job.Order.Name, v.threadingClause(toCheck)),
		Choices: []api.Choice{choice("The bed is clear", api.Action{Do: api.DoBedClear, Printer: p.Printer, Prompt: id})},
	})
}

// colourToCheck names the filament of a slot that takes several. No scale can
// see a colour, so the person who threads it is the last check.
func (v *View) colourToCheck(slot *layout.Slot) string {
	if reel := v.Books.ReelIn(slot.Name); reel != nil && v.Layout.OwnPool(slot) == nil {
		return v.filamentWords(reel)
	}
	return ""
}

func (v *View) threadingClause(slots []*layout.Slot) string {
	var names []string
	for _, slot := range slots {
		name := slot.Name
		if colour := v.colourToCheck(slot); colour != "" {
			name += " (" + colour + ")"
		}
		names = append(names, name)
	}
	switch len(names) {
	case 0:
		return ""
	case 1:
		return ", and check that slot " + names[0] + " is threaded"
	}
	return ", and check that slots " + inWords(names) + " are threaded"
}
