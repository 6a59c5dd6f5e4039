package cell_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/policy/rules"
)

// startOrder prints the queue, and returns the jobs in the order of their starts.
func (b *rig) startOrder() (jobs []int) {
	b.t.Helper()
	b.OnStart = func(s cell.Start) { jobs = append(jobs, s.Job) }
	b.printAll()
	return jobs
}

func TestRushMovesAndDueTimesDecideTheOrder(t *testing.T) {
	for name, promote := range map[string]func(b *rig){
		"rush": func(b *rig) { b.must(api.Action{Do: api.DoOptions, Job: 4, Options: &api.JobOptions{Rush: true}}) },
		"top":  func(b *rig) { b.must(api.Action{Do: api.DoMove, Job: 4, To: api.MoveTop}) },
		"due": func(b *rig) {
			b.must(api.Action{Do: api.DoOptions, Job: 4, Options: &api.JobOptions{Due: b.Now.Add(70 * time.Minute)}})
		},
	} {
		b := openRig(t, rigLayout(1, true), 900)
		b.shelve("blue", 600)
		b.submit(cell.Submit{Order: order("red", 50), Copies: 3})
		b.queue("blue", 50)
		promote(b)
		if jobs := b.startOrder(); jobs[0] != 4 {
			t.Errorf("with %s the order is %v", name, jobs)
		}
	}
}

func TestJobsAreGroupedByColourUnlessTheOrderIsStrict(t *testing.T) {
	for strict, want := range map[bool][]int{false: {1, 3, 2, 4}, true: {1, 2, 3, 4}} {
		l := rigLayout(1, true)
		l.Queue = &layout.Queue{Delay: 24 * time.Hour, ChangeG: 25, StrictOrder: strict}
		b := openRig(t, l, 900)
		b.shelve("blue", 600)
		for _, colour := range []string{"red", "blue", "red", "blue"} {
			b.queue(colour, 50)
		}
		if jobs := b.startOrder(); !slices.Equal(jobs, want) {
			t.Errorf("strict %v: the order is %v", strict, jobs)
		}
	}
}

func TestAStockPartWaitsForThePrinterToBeFree(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 900)
	stock := b.submit(cell.Submit{Order: order("red", 50), Options: api.JobOptions{Stock: true}})
	b.submit(cell.Submit{Order: order("red", 60), Copies: 2})
	if jobs := b.startOrder(); jobs[2] != stock {
		t.Errorf("the order is %v", jobs)
	}
}

func TestAPrinterThatIsReadyTakesAJobFromOneThatWaitsForAPerson(t *testing.T) {
	b := openRig(t, rigLayout(2, true), 300, 900)
	job := b.queue("red", 200)
	other := map[string]string{"p1": "p2", "p2": "p1"}[b.job(job).Printer]
	b.must(api.Action{Do: api.DoBedClear, Printer: other})
	b.wantJob(job, api.Printing, "")
	if b.job(job).Printer != other {
		t.Errorf("it prints on %s", b.job(job).Printer)
	}
}

func TestARequestStaysPutWhileAPersonMayBeFetchingTheReel(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 200)
	b.must(api.Action{Do: api.DoBedClear})
	b.queue("red", 500)
	request := b.asked(api.AskSwap, "load a new")
	b.Now = b.Now.Add(2 * time.Minute)
	small := b.queue("red", 150)
	if b.asked(api.AskSwap, "").ID != request.ID || b.Starts > 0 {
		t.Fatal("the request was changed")
	}
	// Nobody comes, so the printer does what it can do alone.
	b.Now = b.Now.Add(time.Hour)
	b.Tell(cell.Tick{})
	b.Report()
	b.wantJob(small, api.Printing, "")
}

func TestTheForecastGivesTimesAndComingChanges(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 900)
	blue := b.shelve("blue", 600)
	b.queue("red", 50)
	b.follow(api.AskBed)
	b.queue("blue", 50)
	f := b.Cell.View().Forecast
	if len(f.Changes) != 1 || f.Changes[0].Reel != blue.ID || f.Changes[0].At.Sub(b.Now) != time.Hour || f.Done.Sub(b.Now) != 2*time.Hour {
		t.Errorf("forecast: %+v", f)
	}
}

func BenchmarkStep(b *testing.B) {
	for _, jobs := range []int{100, 1000} {
		shop := openRig(b, rigLayout(8, false), 900, 800, 700, 600, 500, 400, 300, 200)
		shop.KeepEvents = false
		for i := range 32 {
			shop.shelve([]string{"red", "blue", "green", "white"}[i%4], float64(100+25*i))
		}
		for i := range jobs {
			shop.submit(cell.Submit{Order: order([]string{"red", "blue", "green", "white"}[i*7%4], float64(10+i*37%300)), Hold: true})
		}
		var release []cell.Input
		for i := range jobs {
			release = append(release, cell.Act{Do: api.DoRelease, Job: i + 1})
		}
		shop.Tell(release...)
		b.Run(fmt.Sprint("quiet/", jobs), func(b *testing.B) {
			for b.Loop() {
				shop.Tell(cell.Tick{})
				shop.Cell.View()
			}
		})
		b.Run(fmt.Sprint("planning/", jobs), func(b *testing.B) {
			for b.Loop() {
				shop.Tell(cell.PolicyReport{Pool: "red", ID: "same"})
				shop.Cell.View()
			}
		})
	}
}

func TestAJobWithWildFiguresHoldsUpNoOther(t *testing.T) {
	b := openRig(t, rigLayout(1, true), 900)
	b.queue("red", 0)
	b.submit(cell.Submit{Order: api.Order{Name: "moves only"}})
	endless := order("red", 10)
	endless.Seconds = 1e300
	b.submit(cell.Submit{Order: endless, Options: api.JobOptions{Due: time.Date(1, 2, 3, 0, 0, 0, 0, time.UTC)}})
	b.must(api.Action{Do: api.DoMatch, Job: b.queue("blue", 1e12), Pool: "red"})
	job := b.queue("red", 50)
	b.wantJob(job, api.Assigned, "")
	if len(b.Cell.View().Alarms) > 0 {
		t.Errorf("alarms: %+v", b.Cell.View().Alarms)
	}
}

func TestNoNewReelIsAskedForWhileAnUnknownOneMayDo(t *testing.T) {
	b := openRig(t, rigLayout(2, true))
	b.Put("1", b.reel("red", 700))
	b.queue("red", 50)
	if swaps := b.prompts(api.AskSwap); len(swaps) > 0 {
		t.Fatalf("prompts: %+v", swaps)
	}
	b.printAll()
	if b.Stored.LastReel != 1 {
		t.Errorf("%d reels were opened", b.Stored.LastReel)
	}
}

func TestAJobThatIsPinnedToASlotPrintsFromThatSlotsReel(t *testing.T) {
	b := openRig(t, firstReleaseLayout(3, false), 500, 500, 900)
	b.Tell(cell.PolicyReport{Pool: "red", Policy: rules.BestFit{Floor: b.Layout.Pools[0].Floor}, ID: "best-fit"})
	job := b.queue("red", 10)
	b.must(api.Action{Do: api.DoOverrule, Job: job, Slots: []string{"3"}})
	b.wantJob(job, api.Assigned, "Prints from slot 3's reel")
}

func TestAReadyPrinterPrintsWhatItCanWhileNobodyLoadsTheReelOfAnUrgentJob(t *testing.T) {
	for _, urgent := range []api.Action{{Do: api.DoOptions, Options: &api.JobOptions{Rush: true}}, {Do: api.DoMove, To: api.MoveTop}} {
		b := openRig(t, rigLayout(1, false), 200)
		small := b.queue("red", 100)
		urgent.Job = b.queue("red", 500)
		b.must(urgent)
		b.must(api.Action{Do: api.DoBedClear})
		b.asked(api.AskSwap, "load a new")
		b.Now = b.Now.Add(time.Hour)
		b.Tell(cell.Tick{})
		b.wantJob(small, api.Printing, "")
	}
}

func TestAReadyPrinterLeavesAloneTheSlotThatIsBeingChangedForAnother(t *testing.T) {
	l := rigLayout(2, false)
	l.Pools = append(l.Pools, shopPool("blue", "blue"), shopPool("black", "black"))
	l.Slots[0].Printers, l.Slots[0].ByHand = []string{"p1", "p2"}, true
	l.Slots[1] = cell.Slot{Name: "2", Pool: "blue", Printers: []string{"p1"}, ByHand: true}
	b := openRig(t, l)
	b.must(api.Action{Do: api.DoLoad, Slot: "1", Pool: "red"})
	b.must(api.Action{Do: api.DoThreaded, Slot: "1", Printer: "p1"})
	b.must(api.Action{Do: api.DoBedClear, Printer: "p1"})
	b.queue("blue", 100)
	b.Now = b.Now.Add(time.Hour)
	b.queue("black", 100)
	request := b.asked(api.AskSwap, "Slot 1")
	b.Now = b.Now.Add(time.Minute)
	b.queue("red", 100)
	seq := b.Stored.Seq
	b.Tell(cell.Tick{})
	if b.Stored.Seq != seq || b.asked(api.AskSwap, "Slot 1").ID != request.ID {
		t.Errorf("a step with no news wrote %d events, or changed the request", b.Stored.Seq-seq)
	}
}

func TestARestartAsksForNoReelThatTheNextJobDoesNotNeed(t *testing.T) {
	b := openRig(t, rigLayout(1, false), 500)
	next := b.queue("red", 50)
	b.queue("red", 600)
	b.Start()
	if p := b.asked(api.AskBed, ""); p.Job != next {
		t.Errorf("the bed is asked for job %d", p.Job)
	}
}
