package cell_test

import (
	"fmt"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

func TestAFailedPrintIsAPromptThatOffersToPrintItAgainFirst(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 1000)
	failed := b.queue("red", 10)
	b.follow(api.AskBed)
	b.End("p1", 0.5)
	for range 25 {
		b.queue("red", 5)
		b.follow(api.AskBed)
		b.End("p1", 1)
	}
	b.submit(cell.Submit{Order: order("red", 20), Copies: 3})
	b.Start()
	b.must(b.asked(api.AskFailed, "It came off the bed").Choices[0].Action)
	b.follow(api.AskBed)
	if first := b.Cell.View().Jobs[0]; first.State != api.Printing || first.ID != b.Stored.LastJob || len(b.prompts(api.AskFailed)) > 0 {
		t.Errorf("job %d was not printed again first: %+v", failed, first)
	}
}

func TestASlotWhoseScaleHasDiedGoesOnFromEnteredWeights(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 800)
	b.Broken["1"] = true
	b.Report()
	job := b.queue("red", 100)
	b.wantJob(job, api.Waiting, "its scale is faulty")
	b.printAll()
	b.wantGrams("the reel", b.slot(0).Grams, 700)
	clear(b.Broken)
	b.Report()
	if b.slot(0).ScaleOff || b.slot(0).Reel.Source != api.FromScale {
		t.Errorf("the mended scale is not in use: %+v", b.slot(0))
	}
}

func TestAPrinterOrASlotIsTakenOutOfUseAndBack(t *testing.T) {
	for _, a := range []api.Action{{Printer: "p1"}, {Slot: "1"}} {
		b := openRig(t, rigLayout(1, true), 800)
		a.Do = api.DoOutOfUse
		b.must(a)
		b.Start()
		job := b.queue("red", 100)
		b.wantJob(job, api.Waiting, "out of use")
		a.Do = api.DoBackInUse
		b.must(a)
		b.printAll()
		b.wantJob(job, api.Finished, "")
	}
}

func TestAJobsLineFollowsTheReelThatIsLoadedForIt(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 100)
	job := b.queue("red", 500)
	b.wantJob(job, api.Assigned, "Opens a new reel")
	b.follow(api.AskSwap)
	b.wantJob(job, api.Assigned, "Prints from slot 1's reel")
	if b.job(job).Picks[0].Swap || b.slot(0).SwapNeeded {
		t.Errorf("the job still needs a swap: %+v", b.job(job))
	}
}

func TestAnOutageWritesNoEventForJobsThatMerelyWait(t *testing.T) {
	b := openRig(t, rigLayout(3, true), 900, 900, 900)
	b.submit(cell.Submit{Order: order("red", 20), Copies: cell.MaxJobs})
	seq := b.Stored.Seq
	for _, offline := range []bool{true, false} {
		for _, p := range b.Printers {
			p.Offline = offline
		}
		b.Report()
		if offline {
			b.wantJob(cell.MaxJobs, api.Waiting, "printer p1 is offline")
		}
	}
	if events := b.Stored.Seq - seq; events > 10 {
		t.Errorf("one outage wrote %d events", events)
	}
}

func TestEachSwapHasAWayOut(t *testing.T) {
	b := openRig(t, rigLayout(1, false), 100)
	lost := b.shelve("red", 700)
	job := b.queue("red", 500)
	b.must(b.asked(api.AskSwap, fmt.Sprint("load reel ", lost.ID)).Instead[0].Action)
	b.must(b.asked(api.AskSwap, "load a new").Instead[0].Action)
	b.wantJob(job, api.Waiting, "no new one in stock")
	if demands := b.Cell.View().Forecast.Demands; len(demands) != 1 || !demands[0].Short {
		t.Errorf("demands: %+v", demands)
	}
	b.must(b.asked(api.AskFilament, "none is in stock").Instead[0].Action)
	b.printAll()
}
