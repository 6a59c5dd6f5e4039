package view

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/dispatch"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// mostJobPrompts bounds the decisions that are asked for at once. The rest follow as these are made.
const mostJobPrompts = 5

// jobPrompts are about the jobs that wait for a person's decision: one for each filament, and each set of copies.
func (v *View) jobPrompts(f *dispatch.Forecast) []api.Prompt {
	var prompts []api.Prompt
	asked := map[filament.Wanted]bool{}
	for _, job := range v.Books.Queued() {
		if len(prompts) == mostJobPrompts {
			break
		}
		switch why := f.Waits[job.ID]; {
		case job.State == api.Held:
		case (why.Code == reason.NoPool || why.Code == reason.SeveralPools) && !asked[why.Wanted]:
			asked[why.Wanted] = true
			prompts = append(prompts, v.filamentPrompt(job, why))
		case why.Code == reason.Unsuited || why.Code == reason.Unfit:
			prompts = append(prompts, v.suitPrompt(job, why))
		case why.Code == reason.NoReel && !asked[filament.Wanted{Material: why.Pool.Name}]:
			asked[filament.Wanted{Material: why.Pool.Name}] = true
			prompts = append(prompts, v.identified(api.Prompt{
				Kind: api.AskFilament, Job: job.ID, Pool: why.Pool.Name,
				Text:    fmt.Sprintf("%s waits for a new reel of %s, and none is in stock", job.Order.Name, poolWords(why.Pool)),
				Instead: []api.Choice{choice("New reels have come", api.Action{Do: api.DoSealed, Pool: why.Pool.Name})},
			}, fmt.Sprint("stock ", job.ID)))
		}
	}
	return prompts
}

func (v *View) filamentPrompt(job *books.Job, why reason.Reason) api.Prompt {
	const mostOffers = 12
	w := why.Wanted
	kind := filament.Kind{Material: cmp.Or(w.Material, "filament"), Colour: w.Colour}
	p := api.Prompt{Kind: api.AskFilament, Job: job.ID}
	p.Text = fmt.Sprintf("%s asks for %s, which the cell does not have. What should it print from?", job.Order.Name, kind.Words())
	offers := why.Names
	switch {
	case why.Code == reason.SeveralPools:
		p.Text = fmt.Sprintf("%s asks for %s, which could be several filaments. What should it print from?", job.Order.Name, kind.Words())
	case w.StockColour:
		p.Text = fmt.Sprintf("%s has its slicer's standard colour, %s. What should it print from?", job.Order.Name, w.Colour)
	}
	if why.Code == reason.NoPool {
		for _, i := range filament.NearMatches(v.Layout.Kinds(), w) {
			offers = append(offers, v.Layout.Pools[i].Name)
		}
	}
	offers = unusedFirst(offers, job)
	wanted := &api.Wanted{Material: w.Material, Colour: w.Colour}
	for _, name := range offers[:min(len(offers), mostOffers)] {
		words, action := capital(poolWords(v.Layout.Pool(name))), api.Action{Do: api.DoMatch, Job: job.ID, Pool: name, Wanted: wanted}
		if why.Code == reason.SeveralPools {
			p.Choices = append(p.Choices, choice(words, action))
			continue
		}
		p.Instead = append(p.Instead, choice(words+", this time only", action))
		action.Remember = true
		p.Choices = append(p.Choices, choice(words+", from now on", action))
	}
	spec := &api.FilamentSpec{Material: w.Material, Colour: w.Colour}
	if w.DiameterMM > 2.5 {
		spec.DiameterMM = 2.85
	}
	added := layout.Pool{Material: w.Material, DiameterMM: w.DiameterMM}
	if why.Code == reason.NoPool && gcode.TypicalDensity(w.Material) > 0 && len(v.Layout.SlotsOf(&added)) > 0 {
		p.Choices = append(p.Choices, choice("Add "+kind.Words()+" as a filament", api.Action{Do: api.DoFilament, Job: job.ID, Filament: spec}))
	}
	p.Choices = append(p.Choices, choice("Hold the job", api.Action{Do: api.DoHold, Job: job.ID}))
	return v.identified(p, fmt.Sprint(job.ID, " ", w))
}

// unusedFirst puts last the pools that were chosen for a job's other filaments,
// so that the recommended answers keep its colours apart.
func unusedFirst(pools []string, job *books.Job) []string {
	var unused, used []string
	for _, name := range pools {
		if slices.ContainsFunc(job.Matches, func(m books.Match) bool { return m.Pool == name }) {
			used = append(used, name)
		} else {
			unused = append(unused, name)
		}
	}
	return append(unused, used...)
}

func (v *View) suitPrompt(job *books.Job, why reason.Reason) api.Prompt {
	p := api.Prompt{
		Kind: api.AskSuit, Job: job.ID, Printer: why.Printer, Text: fmt.Sprintf("%s waits. %s", job.Order.Name, Sentence(why)),
		Choices: []api.Choice{
			choice("Hold the job", api.Action{Do: api.DoHold, Job: job.ID}), choice("Cancel the job", api.Action{Do: api.DoCancel, Job: job.ID}),
		},
	}
	if why.Code == reason.Unsuited {
		p.Choices = append(p.Choices, choice("Print it on "+why.Printer+" anyway", api.Action{Do: api.DoOverrule, Job: job.ID, Printer: why.Printer, Force: true}))
	}
	return v.identified(p, fmt.Sprint(job.ID, " ", job.Seq))
}
