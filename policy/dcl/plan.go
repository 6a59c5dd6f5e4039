package dcl

import (
	"fmt"
	"math"
	"strings"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/dense"
)

// plan is the work that a preset asks for on one problem.
type plan struct {
	// samples is the number of states that each generation labels.
	samples            []int
	scenarios, horizon int
	// A walk warms up for warmUp jobs and up to stagger more.
	warmUp, stagger int
	// shaped charges roll-outs the index's bias, and fades them towards the horizon.
	shaped bool
	// The shares of walks that have fewer reels, and jobs outside the demand.
	subsetWalks, unseenJobWalks float64

	shape dense.Shape
	// networks is 1, or for AMLP may be one for each action.
	networks int
	// fresh starts each generation's networks anew.
	fresh         bool
	batch, epochs int
	// earlyStopping keeps the rate steady. Without it the rate falls to nothing.
	earlyStopping bool
	rate          float64
	// decay shrinks the weights of the bins.
	decay float64
	// softness is the scale of soft labels, as a multiple of the regrets' noise.
	softness float64

	// collectShare is how much of its time a generation may spend on samples.
	collectShare float64
	// trialJobs is the number of jobs simulated to compare generations, all told.
	trialJobs int
}

func newPlan(preset string, f features, problem policy.Problem) (plan, error) {
	jobsPerReel := problem.ReelG / problem.Demand.MeanG()
	switch strings.ToLower(preset) {
	case "", "default":
		return defaultPlan(f, jobsPerReel, len(problem.Demand.Sizes())), nil
	case "paper":
		return paperPlan(f, jobsPerReel), nil
	}
	return plan{}, fmt.Errorf("%s has no preset %q: use default or paper", f.kind, preset)
}

func paperPlan(f features, jobsPerReel float64) plan {
	const longestHorizon = 1 << 20
	inputs, _, outputs := f.counts()
	p := plan{
		samples: []int{500_000, 500_000}, scenarios: 100, warmUp: 300,
		horizon:  int(min(math.Ceil(3*float64(f.slots)*jobsPerReel), longestHorizon)),
		shape:    dense.Shape{Inputs: inputs, Hidden: []int{512, 256, 128}, Outputs: outputs},
		networks: f.passes(f.slots), fresh: true, batch: 64, epochs: 1000, earlyStopping: true,
		rate: 1e-3, collectShare: 0.3,
	}
	p.trialJobs = trialJobs(f, p.shape)
	return p
}

// The default's work, in multiply-adds or their equal in time. A core with
// vector instructions does about 25e9 a second.
const (
	firstWork = 600e9
	laterWork = 2200e9
	trialWork = 100e9
)

func defaultPlan(f features, jobsPerReel float64, jobWeights int) plan {
	inputs, weights, outputs := f.counts()
	// A cycle is the number of jobs that use up one reel in every slot.
	cycle := float64(f.slots) * jobsPerReel
	p := plan{
		// A longer horizon adds more noise to a label than it takes bias away.
		scenarios: 8, horizon: int(min(math.Ceil(2.4*math.Sqrt(float64(f.slots))*jobsPerReel), 400)),
		warmUp: int(min(max(3*cycle, 300), 20_000)), stagger: int(min(cycle, 20_000)),
		shaped: true, subsetWalks: 0.1, unseenJobWalks: 0.1,
		// The bins are 1/1024, 1/128 and 1/16 of a reel wide.
		shape:    dense.Shape{Inputs: inputs, Hidden: []int{32, 32}, Outputs: outputs, Binned: weights, BinShifts: []int{4, 7, 10}},
		networks: 1, batch: 256, epochs: 2, rate: 3e-3, decay: 0.1, softness: 1,
		collectShare: 0.7,
	}
	if jobWeights > 32 {
		// No exact fit recurs among so many weights, so the finest bins would learn only noise.
		p.shape.BinShifts = []int{7, 10}
		p.decay = 5
		p.epochs = 4
	} else if f.slots > 8 {
		p.shape.BinShifts = []int{6, 9}
	}
	p.samples = generations(f, p)
	p.trialJobs = trialJobs(f, p.shape)
	return p
}

// generations shares out the default's work. The first generation rolls the
// index forward, which is cheap, so it gets the most samples. Where decisions
// are dear there are fewer generations, since a small one does harm.
func generations(f features, p plan) []int {
	const (
		mostFirst             = 200_000
		mostLater, leastLater = 40_000, 25_000
		laterGenerations      = 7
	)
	steps := float64(f.slots * p.scenarios * p.horizon)
	affordable := laterWork / (steps * networkWork(f, p.shape))
	later, work := int(min(affordable/leastLater, laterGenerations)), firstWork
	if later == 0 {
		work += laterWork
	}
	samples := []int{int(min(work/(steps*indexWork(f)), mostFirst))}
	for range later {
		samples = append(samples, int(min(affordable/float64(later), mostLater)))
	}
	return samples
}

// indexWork and networkWork are the cost of one step of a simulation.
func indexWork(f features) float64 { return 1000 + 200*float64(f.slots) }

func networkWork(f features, shape dense.Shape) float64 {
	return 5000 + float64(f.passes(f.slots))*float64(shape.Work())
}

func trialJobs(f features, shape dense.Shape) int {
	return int(max(trialWork/networkWork(f, shape), 200_000))
}
