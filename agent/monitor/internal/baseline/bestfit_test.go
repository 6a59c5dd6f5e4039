package baseline

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/rules"
)

func TestAReplayWastesWhatTheFullSimulationOfBestFitDoes(t *testing.T) {
	const reelG, reels, jobs = 5000, 3, 20_000
	floor, err := policy.FloorNamed("good")
	if err != nil {
		t.Fatal(err)
	}
	for paperCase := 1; paperCase <= 4; paperCase++ {
		demand, err := policy.PaperCase(paperCase)
		var r Pool
		if err != nil || !r.Configure(api.PoolSetup{ReelG: reelG, Slots: reels, Floor: floor.Name, Margin: floor.Margin, ReserveG: floor.ReserveG}) {
			t.Fatal("no replay", err)
		}
		for range reels + 1 {
			r.Load(reelG, "1")
		}
		truth := policy.NewSimulation(policy.Problem{ReelG: reelG, Reels: reels, Floor: floor}, rules.BestFit{Floor: floor}, 1)
		random, wasteG := rand.New(rand.NewPCG(1, 1)), 0.0
		for range jobs {
			jobG := demand.Draw(random)
			truth.Print(jobG)
			wasteG += r.PrintBestFit(jobG)
		}
		// The replay knows of no errors in use and in reading.
		if off := wasteG/truth.Tally.WasteG - 1; math.Abs(off) > 0.05 {
			t.Errorf("case %d: the replay is off by %.1f%%", paperCase, 100*off)
		} else {
			t.Logf("case %d: %+.1f%%", paperCase, 100*off)
		}
	}
}

func TestTheErrorIsKeptBackAndAFullReelIsNeverThrownAway(t *testing.T) {
	for _, c := range []struct{ errorG, loadedG, jobG, wasteG float64 }{{0, 120, 100, 0}, {25, 120, 100, 120}, {25, 1000, 990, 0}} {
		r := Pool{ErrorG: c.errorG}
		r.Configure(api.PoolSetup{ReelG: 1000, Slots: 1})
		r.Load(c.loadedG, "1")
		if got := r.PrintBestFit(c.jobG); got != c.wasteG {
			t.Errorf("%+v: wasted %v g", c, got)
		}
	}
}
