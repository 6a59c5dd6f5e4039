package tuner

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

var (
	runJobs   = flag.Int("jobs", 200, "the length of the simulated run")
	runBudget = flag.Duration("budget", 100*time.Millisecond, "its train_time")
)

// simulatedCell is the cell's own rules and the tuner's, with the truth of the good floor beside them.
type simulatedCell struct {
	t     *testing.T
	cell  *cell.Cell
	tuner *tuner
	trueG [3]float64
	start *cell.Start
	now   time.Time

	fills, errors *rand.Rand
	wasteG        float64
	runouts       int
	seen          map[api.EventType]int
	inbox         []cell.Input
}

func openCell(t *testing.T, keys string) *simulatedCell {
	cfg := must(configWith(t.TempDir(), keys))
	s := &simulatedCell{
		t: t, cell: cell.New(cfg.Layout(), "ledger", books.New()), seen: map[api.EventType]int{},
		fills: rand.New(rand.NewPCG(1, 1)), errors: rand.New(rand.NewPCG(1, 2)),
	}
	s.tell(cell.PrinterReport{Printer: "p", PrinterStatus: api.PrinterStatus{Online: true}})
	s.tuner = newTuner(cfg, newHistory(), new(s.cell.View()), func(_ string, in cell.Input) { s.inbox = append(s.inbox, in) })
	for slot := range s.trueG {
		s.load(slot)
	}
	return s
}

func (s *simulatedCell) tell(inputs ...cell.Input) cell.Outcome {
	out, err := s.cell.Handle(s.now, inputs...)
	if err != nil {
		s.t.Fatal(err)
	}
	for i, e := range out.Events {
		if s.seen[e.Type]++; e.Type == api.PolicyChanged || e.Type == api.PolicyKept || e.Type == api.AlarmRaised {
			s.t.Log(e.Type, e.Policy, e.Reason, e.Alarm)
		}
		if s.tuner != nil {
			s.tuner.observe(&out.Events[i])
		}
	}
	for _, start := range out.Starts {
		s.start = &start
	}
	return out
}

func (s *simulatedCell) show(slot int, grossG float64) {
	name := fmt.Sprint(slot)
	for range 2 { // the cell may ask for a fresh reading
		s.tell(cell.ScaleReport{Slot: name, Epoch: s.cell.ScaleRequest(name).Epoch, Reading: api.Reading{State: api.ScaleSettled, GrossG: grossG, ErrorG: 6}})
	}
}

func (s *simulatedCell) weigh(slot int) { s.show(slot, 200+s.trueG[slot]+2*s.errors.NormFloat64()) }

func (s *simulatedCell) load(slot int) {
	s.show(slot, 0)
	s.trueG[slot] = 1000 + 25*s.fills.NormFloat64()
	s.weigh(slot)
}

// print lets any training finish first, as a real job's hours would.
func (s *simulatedCell) print(jobG float64) {
	s.now = s.now.Add(48 * time.Hour) // each job finds the printer free
	s.tuner.review(new(s.cell.View()))
	if request, wanted := s.tuner.nextRequest(); wanted {
		result, err := request.train(s.t.Context())
		if err != nil {
			s.t.Fatal(err)
		}
		s.tuner.conclude(request, result, nil)
	}
	mm := jobG / gcode.GramsPerMM(1.75, 1.24)
	id := s.tell(append(s.inbox, cell.Submit{Order: api.Order{Name: "part", Needs: []api.Need{{Material: "PLA", MM: mm}}}})...).Job
	s.inbox = nil
	for tries := 0; s.start == nil; tries++ {
		state := s.cell.View()
		if tries > 10 {
			s.t.Fatalf("job %+v does not start: %+v", state.Job(id), state.Prompts)
		}
		s.tend(&state, state.Job(id))
	}
	slot := s.start.Tools[0]
	if s.trueG[slot] -= jobG * (1 + 0.005*s.errors.NormFloat64()); s.trueG[slot] < 0 {
		s.runouts++
	}
	ended := cell.PrintEnded{Printer: "p", Job: id, HeatersOff: true}
	ended.UsedMM[slot], s.start = mm, nil
	s.tell(ended)
	s.weigh(slot)
}

// tend is the operator's next move toward starting a job.
func (s *simulatedCell) tend(state *api.State, job api.Job) {
	for _, prompt := range state.Prompts {
		if prompt.Kind != api.AskSwap && !prompt.Optional {
			s.tell(cell.Act(prompt.Choices[0].Action))
			return
		}
	}
	slot := int(job.Picks[0].Slot[0] - '0')
	if state.Slots[slot].SwapNeeded {
		s.wasteG += s.trueG[slot] // the pool keeps no more reels than it has slots
		s.load(slot)
	} else {
		s.weigh(slot)
	}
}

// The mix starts as small parts of any weight. Halfway it turns to two families
// of large ones, in which no two weigh quite the same.
func drawJob(r *rand.Rand, late bool) float64 {
	switch {
	case !late:
		return min(600, 70*math.Exp(0.7*r.NormFloat64()))
	case r.IntN(3) == 0:
		return 330 + 12*r.NormFloat64()
	}
	return 190 + 8*r.NormFloat64()
}

func TestACellTunesItselfAndWastesNoMoreThanBestFit(t *testing.T) {
	auto, plain := openCell(t, fmt.Sprintf("train_time = %q", *runBudget)), openCell(t, `policy = "best-fit"`)
	const batches, studentT = 25, 2.064
	jobs, perBatch := rand.New(rand.NewPCG(1, 3)), *runJobs/2/batches
	for _, late := range []bool{false, true} {
		trainings, autoG, plainG := auto.seen[api.PolicyChanged]+auto.seen[api.PolicyKept], auto.wasteG, plain.wasteG
		var sum, squares float64
		for range batches {
			beforeG := plain.wasteG - auto.wasteG
			for range perBatch {
				jobG := drawJob(jobs, late)
				auto.print(jobG)
				plain.print(jobG)
			}
			savingG := (plain.wasteG - auto.wasteG - beforeG) / float64(perBatch)
			sum, squares = sum+savingG, squares+savingG*savingG
		}
		savingG, errorG, n := sum/batches, studentT*math.Sqrt((squares-sum*sum/batches)/(batches-1)/batches), float64(batches*perBatch)
		trainings = auto.seen[api.PolicyChanged] + auto.seen[api.PolicyKept] - trainings
		t.Logf("%.0f jobs: auto %.2f g, best-fit %.2f g, saving %.2f ± %.2f g; %d decisions on policies; run-outs %d",
			n, (auto.wasteG-autoG)/n, (plain.wasteG-plainG)/n, savingG, errorG, trainings, auto.runouts)
		// Training follows the clock here, so runs differ: two intervals keep chance from failing the test.
		if savingG < -2*errorG || auto.runouts > 0 || trainings < 2 {
			t.Error("auto must keep training, never run out, and waste no more than best-fit")
		}
	}
}
