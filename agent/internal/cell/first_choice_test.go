package cell_test

import (
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

// These tests take each prompt's first choice, as a hurried person or a program does.

func TestTakingOffAReelOfUnknownWeightIsNotRecommended(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, false), 1000)
	b.Restore(len(b.Events))
	b.queue("red", 600)
	p := b.asked(api.AskWeight, "weigh reel 1")
	if len(p.Choices) > 0 || p.Instead[0].Action.Do != api.DoRemove {
		t.Errorf("the choices are %+v, and the ways out %+v", p.Choices, p.Instead)
	}
}

func TestAFailedJobIsPrintedAgainBeforeOneWhoseReelHasJustBeenLoaded(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 300)
	b.queue("red", 200)
	b.follow(api.AskBed)
	b.End("p1", 0.9)
	b.queue("red", 500)
	b.follow(api.AskSwap, api.AskIdentify)
	b.must(b.asked(api.AskFailed, "").Choices[0].Action)
	b.follow(api.AskBed)
	b.wantJob(b.Stored.LastJob, api.Printing, "")
}

func TestAWellFilledReelIsNotThrownAwayForALimitThatNobodySet(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, false), 600)
	b.shelve("red", 500)
	b.queue("red", 700)
	b.must(b.asked(api.AskSwap, "load a new").Choices[0].Action)
	for _, p := range b.prompts(api.AskFate) {
		b.must(p.Choices[0].Action)
	}
	b.wantGrams("the waste", b.Stored.Totals.WasteG, 0)
}

func TestTwoStandardColoursOfOneFileAreOfferedDifferentFilaments(t *testing.T) {
	l := rigLayout(1, false)
	l.Pools = []cell.Pool{shopPool("black", "black"), shopPool("white", "white")}
	l.Slots = append(l.Slots, cell.Slot{Name: "2", Printers: []string{"p1"}, Tool: 1})
	b := openRig(t, l)
	needs := []api.Need{shopNeed(0, "#FF8000", 10), shopNeed(1, "#3EC0FF", 10)}
	needs[0].StockColour, needs[1].StockColour = true, true
	job := b.submit(cell.Submit{Order: api.Order{Name: "part", Needs: needs}})
	for _, need := range needs {
		b.must(b.asked(api.AskFilament, need.Colour).Choices[0].Action)
	}
	if picks := b.job(job).Picks; len(picks) != 2 || picks[0].Pool == picks[1].Pool {
		t.Errorf("the picks are %+v", picks)
	}
}
