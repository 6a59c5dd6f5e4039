package cell_test

import (
	"math"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

func TestWhateverMayDisturbABedWithdrawsItsConfirmation(t *testing.T) {
	for name, disturb := range map[string]func(*rig){
		"an emergency stop": func(b *rig) { b.must(api.Action{Do: api.DoStop}) },
		"a direct stop":     func(b *rig) { b.Tell(cell.Stopped{Printer: "p1"}) },
		"a person":          func(b *rig) { b.must(api.Action{Do: api.DoBedBlocked}) },
		"a reboot":          func(b *rig) { b.Printers["p1"].Restarts++ },
		"the agent's start": func(b *rig) { b.Start() },
		"time offline": func(b *rig) {
			b.Printers["p1"].Offline = true
			b.Report()
			b.refused(api.Action{Do: api.DoBedClear}, "offline")
			b.Printers["p1"].Offline = false
		},
		"a stop that the disk did not take": func(b *rig) {
			b.DiskFull = true
			_ = b.Act(api.Action{Do: api.DoStop})
			b.DiskFull = false
			b.Tell(cell.Tick{})
		},
	} {
		for _, clearsOwnBed := range []bool{false, true} {
			l := rigLayout(1, true)
			l.Printers[0].ClearsOwnBed = clearsOwnBed
			b := openRig(t, l, 800)
			b.must(api.Action{Do: api.DoBedClear})
			disturb(b)
			b.Report()
			job := b.queue("red", 100)
			if b.Starts > 0 {
				t.Fatalf("a job started after %s", name)
			}
			b.follow(api.AskBed)
			b.wantJob(job, api.Printing, "")
		}
	}
}

func TestAnAnswerFromAPageThatIsOneJobBehindIsRefused(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 800)
	b.submit(cell.Submit{Order: order("red", 100), Copies: 2})
	stale := b.asked(api.AskBed, "clear the bed").Choices[0].Action
	b.must(stale)
	b.End("p1", 1)
	b.refused(stale, "answered already")
	// As the first release's clients send it, the same action is taken.
	stale.Prompt = ""
	b.must(stale)
	if b.Starts != 2 {
		t.Errorf("%d jobs started", b.Starts)
	}
}

func TestAFileGoesOnlyToAPrinterThatItSuitsUnlessAPersonOverrules(t *testing.T) {
	for words, target := range map[string]suit.Job{
		"klipper firmware": {Dialect: suit.Klipper},
		"bambu firmware":   {Dialect: suit.Bambu},
		"0.8 mm nozzle":    {NozzlesMM: []float64{0.8}},
		"500 °C":           {NozzleC: 500},
		"model":            {Model: "Voron 2.4"},
	} {
		b := openRig(t, rigLayout(1, true), 800)
		b.Printers["p1"].Profile = suit.Printer{Firmware: "marlin", Model: "Ender-3", NozzlesMM: []float64{0.4}, MaxNozzleC: 260}
		b.must(api.Action{Do: api.DoBedClear})
		file := order("red", 100)
		file.Target = target
		job := b.submit(cell.Submit{Order: file})
		b.wantJob(job, api.Waiting, words)
		b.must(b.asked(api.AskSuit, words).Choices[2].Action)
		b.wantJob(job, api.Printing, "")
	}
}

func TestAnUnknownIsNoMismatchAndASuitablePrinterIsFound(t *testing.T) {
	b := openRig(t, rigLayout(2, true), 800, 800)
	b.Printers["p1"].Profile.NozzlesMM = []float64{0.4}
	b.Report()
	file := order("red", 100)
	file.Target = suit.Job{NozzlesMM: []float64{0.8}, NozzleC: 500, Model: "Voron 2.4"}
	job := b.submit(cell.Submit{Order: file})
	if printer := b.job(job).Printer; printer != "p2" {
		t.Errorf("the job went to %q", printer)
	}
	b.refused(api.Action{Do: api.DoOverrule, Job: job, Slots: []string{"1"}}, "0.8 mm nozzle")
}

func TestAnEditOfTheConfigChangesNoReelAndJobsAreMatchedAgain(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, true), 800)
	b.shelve("red", 400)
	pla := b.queue("red", 100)
	b.editPool(func(p *cell.Pool) { p.Material, p.Spool.Grams = "ABS", 150 })
	abs := order("red", 100)
	abs.Needs[0].Material = "ABS"
	b.submit(cell.Submit{Order: abs})
	b.must(api.Action{Do: api.DoBedClear})
	b.wantJob(pla, api.Waiting, "No slot takes red PLA")
	b.asked(api.AskSwap, "load a new red ABS")
	state := b.Cell.View()
	if b.Starts > 0 || state.Shelf[0].Words != "red PLA" || state.Slots[0].Reel.Words != "red PLA" {
		t.Errorf("%d starts; shelf %+v; slot %+v", b.Starts, state.Shelf[0], state.Slots[0].Reel)
	}
	b.wantGrams("the loaded reel", state.Slots[0].Grams, 800)
}

func TestAReelLabelledWithAnotherColourPrintsNoJobOfItsSlotsPool(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, true), 800)
	b.must(api.Action{Do: api.DoName, Slot: "1", Label: api.Label{Colour: "#C12E1F"}})
	job := b.queue("red", 100)
	b.asked(api.AskBed, "clear the bed")
	b.must(api.Action{Do: api.DoName, Slot: "1", Label: api.Label{Colour: "blue"}})
	b.must(api.Action{Do: api.DoBedClear})
	b.wantJob(job, api.Assigned, "new reel")
	b.asked(api.AskSwap, "put reel 1 on the shelf, and load a new red PLA")
}

func TestAColoursValueFindsThePoolOfItsNameBeforeACatchAll(t *testing.T) {
	l := rigLayout(1, false)
	l.Pools = []cell.Pool{shopPool("black", "black"), shopPool("white", "white")}
	l.Pools[0].ColourAliases = []string{"*"}
	b := openRig(t, l)
	for colour, pool := range map[string]string{"#FFFFFF": "white", "#F4F4F4": "white", "#000000": "black", "#FF0000": "black"} {
		if got := b.job(b.queue(colour, 10)).Picks[0].Pool; got != pool {
			t.Errorf("%s went to %s", colour, got)
		}
	}
}

func TestANearMatchIsOfferedAndItsAnswerRemembered(t *testing.T) {
	for _, c := range []struct {
		pool string
		need api.Need
	}{
		{"PETG", api.Need{Material: "PET", Colour: "red"}},
		{"PLA", api.Need{Material: "PLA+", Colour: "#FF0000"}},
		{"PLA", api.Need{Material: "PLA", Colour: "#FF8000", StockColour: true}},
	} {
		l := rigLayout(1, false)
		l.Pools[0].Material, c.need.MM = c.pool, 1000
		b := openRig(t, l)
		file := cell.Submit{Order: api.Order{Name: "part", Needs: []api.Need{c.need}}}
		job := b.submit(file)
		b.wantJob(job, api.Waiting, "")
		b.must(b.asked(api.AskFilament, "What should it print from?").Choices[0].Action)
		b.wantJob(job, api.Assigned, "")
		b.Start()
		b.wantJob(b.submit(file), api.Assigned, "")
	}
}

func TestALearnedMarginCoversUnweighedUseAndHoldsFromTheFirstStep(t *testing.T) {
	for _, l := range []cell.Layout{firstReleaseLayout(1, false), rigLayout(1, false)} {
		b := openRig(t, l, 1000)
		b.On["1"].Density = 1.08
		b.Tell(cell.PolicyReport{Pool: "red", ID: "learned", Margin: 0.1})
		b.Start()
		if margin := b.Cell.View().Pools[0].Margin; margin != 0.1 {
			t.Errorf("the margin is %v before the tuner has spoken", margin)
		}
		for _, grams := range []float64{200, 200, 200, 200, 140} {
			b.queue("red", grams)
			b.printAll()
		}
	}
}

func TestAWeightThatTheSpoolCannotExplainIsAskedAboutAndDoubted(t *testing.T) {
	b := openRig(t, firstReleaseLayout(1, true))
	large := b.reel("red", 3000)
	large.SpoolG = 650
	b.Put("1", large)
	if p := b.asked(api.AskIdentify, "3650 g"); p.Choices[0].Label != "A larger reel of red PLA" {
		t.Fatalf("choices: %+v", p.Choices)
	}
	b.must(api.Action{Do: api.DoIdentify, Slot: "1", As: api.AsPart})
	if slot := b.slot(0); math.Abs(slot.Grams-3000) > slot.ErrorG {
		t.Errorf("3000 g is booked as %v ± %v g", slot.Grams, slot.ErrorG)
	}
	for _, grams := range []float64{900, 900, 900, 220, 400} {
		b.queue("red", grams)
		b.printAll()
	}
}

func TestOneAnswerOfNewMakesNoConfidentSpoolAndCanBeTakenBack(t *testing.T) {
	for _, grams := range []float64{820, 900} {
		l := firstReleaseLayout(2, true)
		l.Pools[0].Spool.Grams = 0
		b := openRig(t, l)
		b.Put("1", b.reel("red", grams))
		b.must(api.Action{Do: api.DoIdentify, Slot: "1", As: api.AsNew})
		wrong := b.Cell.View().Entries[0].ID
		b.Put("2", b.reel("red", 300))
		b.follow(api.AskIdentify)
		if slot := b.slot(1); math.Abs(slot.Grams-300) > slot.ErrorG {
			t.Errorf("300 g is booked as %v ± %v g", slot.Grams, slot.ErrorG)
		}
		b.must(api.Action{Do: api.DoUndo, Entry: wrong})
		b.asked(api.AskIdentify, "Slot 1")
		b.wantGrams("the other reel, on a typical spool,", b.slot(1).Grams, 310)
	}
}

func TestASlotWithoutAScaleIsAskedForItsWeightAfterARestoreOrAPowerCut(t *testing.T) {
	for name, loseTrack := range map[string]func(*rig){
		"a restore": func(b *rig) {
			backup := len(b.Events)
			b.queue("red", 840)
			b.printAll()
			b.Restore(backup)
		},
		"a power cut": func(b *rig) {
			b.queue("red", 840)
			b.follow(api.AskBed)
			b.Now = b.Now.Add(time.Hour)
			b.Start()
		},
	} {
		b := openRig(t, firstReleaseLayout(1, false), 1000)
		loseTrack(b)
		job := b.queue("red", 600)
		b.must(api.Action{Do: api.DoBedClear})
		b.wantJob(job, api.Waiting, "the weight of its reel is not known")
		answer := *b.asked(api.AskWeight, "weigh reel 1").Weigh
		answer.Grams = new(160.0)
		b.must(answer)
		b.asked(api.AskSwap, "160 g left")
		if b.Starts != 1 {
			t.Errorf("%d jobs started after %s", b.Starts-1, name)
		}
	}
}
