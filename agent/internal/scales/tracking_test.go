package scales

import (
	"math"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/drivers/sim"
)

func (s *shop) wasted(wantG float64) {
	s.t.Helper()
	if got := s.cell.View().Totals.WasteG; math.Abs(got-wantG) > 1 {
		s.t.Fatalf("waste is %v g, want %v", got, wantG)
	}
}

func (s *shop) say(slot string, as api.Identity) {
	s.t.Helper()
	s.act(api.Action{Do: api.DoIdentify, Slot: slot, As: as})
}

// askedToSwap is a shop with 120 g left on its reel, and a job that needs more.
func askedToSwap(t *testing.T) *shop {
	t.Helper()
	s := openShop(t, setup{grossG: []float64{spoolG + 120}})
	s.say("1", api.AsPart)
	if s.start(400) {
		t.Fatal("the job started")
	}
	s.asked(api.AskSwap)
	return s
}

func TestAReelThatIsOnlyLiftedIsNeverWaste(t *testing.T) {
	s := askedToSwap(t)
	s.put("1", 0)
	s.put("1", spoolG+120)
	s.moves("loaded removed returned")
	s.wasted(0)
	s.asked(api.AskSwap)
}

func TestASwapThatWasAskedForNeedsNoWord(t *testing.T) {
	for _, bareFor := range []time.Duration{0, 4 * time.Second, time.Hour} {
		s := askedToSwap(t)
		s.rigs[0].set(0)
		s.wait(bareFor)
		s.put("1", spoolG+1015)
		s.moves("loaded removed discarded loaded")
		s.holds("1", 2, 1015)
		s.wasted(120)
	}
}

func TestWasteIsFreeOfTheDriftThatTheEmptyScaleShows(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{1200}, chipless: true})
	s.start(880)
	s.extrude(s.rigs[0], 880, 1)
	s.wait(12 * time.Hour)
	const driftG = 7
	s.rigs[0].set(spoolG + 120 + driftG)
	s.finish()
	s.start(400)
	s.put("1", driftG)
	s.put("1", 1200+driftG)
	s.wasted(120)
	s.holds("1", 2, 1000)
}

func TestAHandOnTheReelIsNotBookedAsWaste(t *testing.T) {
	s := askedToSwap(t)
	s.put("1", spoolG+120+25)
	s.put("1", 0)
	s.put("1", 1200)
	s.wasted(120)
}

func TestAReelTakenOffUnaskedIsWasteOnlyOnSomeonesWord(t *testing.T) {
	for choice, wasteG := range []float64{0, 450} {
		s := openShop(t, setup{grossG: []float64{650}})
		s.put("1", 0)
		s.put("1", 1200)
		s.wasted(0)
		s.act(s.asked(api.AskFate)[0].Choices[choice].Action)
		s.asked()
		s.wasted(wasteG)
	}
}

func TestAKeptReelIsKnownWhenItComesBack(t *testing.T) {
	s := askedToSwap(t)
	s.act(s.asked(api.AskSwap)[0].Choices[0].Action)
	for _, grossG := range []float64{0, 1200, 0, spoolG + 120} {
		s.put("1", grossG)
	}
	s.holds("1", 1, 120)
	s.wasted(0)
}

func TestAReelKeepsItsDensityAndHistoryInAnotherSlot(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{900, 0}})
	s.act(api.Action{Do: api.DoName, Reel: 1, Label: api.Label{Density: 1.24 * 1.5}})
	s.start(100)
	s.print(100, 1.5)
	s.holds("1", 1, 550)
	s.finish()
	s.put("1", 0)
	s.put("2", 750)
	s.holds("2", 1, 550)
	if s.view("2").Reel.Jobs != 1 || s.view("2").Reel.Label.Density == 0 {
		t.Errorf("the reel is %+v", s.view("2").Reel)
	}
	s.moves("loaded removed returned")
	s.alarms()
}

func TestTwoReelsOfOneWeightAreAskedAbout(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{700, 705}})
	s.put("1", 0)
	s.put("2", 0)
	s.put("1", 705)
	s.act(s.asked(api.AskIdentify)[0].Choices[1].Action)
	s.put("2", 700)
	s.holds("1", 2, 505)
	s.holds("2", 1, 500)
}

func TestAnUnknownPartUsedReelIsAskedAboutAndTakesNoJobMeanwhile(t *testing.T) {
	s := oneReel(t, setup{})
	s.put("1", 0)
	s.put("1", 640)
	if s.start(100) {
		t.Fatal("a job started on a reel that nobody has named")
	}
	s.asked(api.AskIdentify)
	s.say("1", api.AsPart)
	s.holds("1", 2, 440)
}

func TestSomethingLeaningLeavesNoTrace(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{700}})
	s.put("1", 1200)
	s.asked(api.AskIdentify)
	s.put("1", 700)
	s.asked()
	s.moves("loaded")
	s.holds("1", 1, 500)
}

func TestWhatHappenedWithThePowerOff(t *testing.T) {
	for _, c := range []struct {
		afterG [2]float64
		moves  string
		asked  []api.PromptKind
	}{
		{[2]float64{400, 900}, "", nil},
		{[2]float64{0, 900}, " removed", nil},
		{[2]float64{900, 400}, " removed removed returned returned", nil},
		{[2]float64{1200, 900}, " removed loaded", []api.PromptKind{api.AskFate}},
		{[2]float64{400, 650}, "", []api.PromptKind{api.AskIdentify}},
	} {
		s := openShop(t, setup{grossG: []float64{400, 900}})
		s.pass(8 * time.Hour)
		s.rigs[0].set(c.afterG[0])
		s.rigs[1].set(c.afterG[1])
		s.boot()
		s.moves("loaded loaded" + c.moves)
		s.asked(c.asked...)
		s.wasted(0)
	}
}

func TestASpoolIsInferredFromANewReelAndCorrectedWhenWeighedEmpty(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{1250, 0}, pool: "# no spool_g"})
	s.asked(api.AskIdentify)
	s.say("1", api.AsNew)
	s.holds("1", 1, 1000)
	doubtG := s.view("1").ErrorG
	s.put("2", 230)
	s.say("2", api.AsSpool)
	s.holds("1", 1, 1020)
	if s.view("1").ErrorG >= doubtG || s.view("2").Reel != nil {
		t.Errorf("slots are %+v", s.cell.View().Slots)
	}
}

func TestATestWeightIsNeverAReel(t *testing.T) {
	s := oneReel(t, setup{})
	s.refused("take everything off", s.zeroing(api.ZeroRequest{Only: true}))
	s.put("1", 0)
	s.step(s.zeroing(api.ZeroRequest{}))
	s.put("1", 1200)
	if result := s.step(s.calibrating(1200)); math.Abs(result.CountsPerGram-sim.CountsPerGram) > 0.1 {
		t.Errorf("got %+v", result)
	}
	s.wait(time.Minute)
	s.moves("loaded removed")
	s.put("1", 0)
	s.put("1", 1200)
	s.holds("1", 1, 1000)
}

func TestACalibrationThatIsWalkedAwayFromEndsWithAQuestion(t *testing.T) {
	s := oneReel(t, setup{})
	s.put("1", 0)
	s.step(s.zeroing(api.ZeroRequest{}))
	s.put("1", 1200)
	s.asked()
	s.wait(calibratingFor)
	s.asked(api.AskIdentify)
	s.moves("loaded removed")
}

func TestAPrintingScaleIsNotZeroed(t *testing.T) {
	s := oneReel(t, setup{})
	s.start(100)
	s.refused("it is printing", s.zeroing(api.ZeroRequest{Force: true}))
}

func TestAJamIsSeenDuringThePrintWhicheverWayTheFilamentPulls(t *testing.T) {
	for _, dragG := range []float64{100, 0, -100} {
		s := oneReel(t, setup{flaws: sim.Flaws{DragG: dragG}})
		s.start(900)
		s.print(400, 1)
		s.alarms()
		s.print(400, 0)
		s.alarms("look for a jam")
	}
}

func TestASmallJamIsSeenAtRestAndHoldsThePrinter(t *testing.T) {
	s := oneReel(t, setup{flaws: sim.Flaws{DragG: 100}})
	s.start(60)
	s.print(60, 0)
	s.finish()
	s.alarms("extruded 60 g but the reel in slot 1 lost 0 g")
	s.holds("1", 1, 1000)
	if s.start(60) {
		t.Fatal("another job started")
	}
	s.act(api.Action{Do: api.DoDismiss, Alarm: "jam:1"})
	s.wait(time.Minute)
	if s.rigs[0].job == 0 {
		t.Error("the job did not start once the alarm was dismissed")
	}
}

func TestARunOutIsForeseen(t *testing.T) {
	for _, dragG := range []float64{100, 0, -100} {
		s := oneReel(t, setup{flaws: sim.Flaws{DragG: dragG}, chipless: true})
		s.start(900)
		// The reel goes faster than the printer counts.
		for s.rigs[0].grossG > spoolG+100 && len(s.cell.View().Alarms) == 0 {
			s.print(1, 1.3)
		}
		t.Logf("with %v g of drag, the warning came with %.0f g left", dragG, s.rigs[0].grossG-spoolG)
		s.alarms("heading for a run-out")
	}
}

func TestAPrintThatJustFitsRaisesNoAlarm(t *testing.T) {
	for _, dragG := range []float64{140, -140} {
		s := oneReel(t, setup{flaws: sim.Flaws{DragG: dragG, SeatSDG: 0.5}, chipless: true})
		if !s.start(945) {
			t.Fatal("the job did not start")
		}
		s.print(945, 1.01)
		s.finish()
		s.alarms()
	}
}
