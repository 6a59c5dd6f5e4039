package scales

import (
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/drivers/hx711/hx711sim"
	"github.com/lastgram/lastgram/drivers/sim"
)

// These are the faults that people have reported of other spool scales, each from the pins to the books.

// oneReel is a shop with 1000 g of filament on its one scale.
func oneReel(t *testing.T, with setup) *shop {
	t.Helper()
	with.grossG = []float64{1200}
	s := openShop(t, with)
	s.holds("1", 1, 1000)
	return s
}

// onlyEverWeighs fails the test if the cell is told of another weight, or of a bare scale.
func (s *shop) onlyEverWeighs(grossG float64) {
	s.onReport = func(r cell.ScaleReport) {
		if r.Bare || r.State == api.ScaleSettled && math.Abs(r.GrossG-grossG) > 1 {
			s.t.Errorf("the cell was told %+v", r)
		}
	}
}

// watch returns what a person watching the first scale is sent meanwhile.
func (s *shop) watch(d time.Duration) (samples []api.ScaleSample) {
	w := &watcher{samples: make(chan api.ScaleSample, 100*backlog)}
	s.rigs[0].runner.watchers.add(w)
	s.wait(d)
	s.rigs[0].runner.watchers.remove(w)
	for range len(w.samples) {
		samples = append(samples, <-w.samples)
	}
	return samples
}

// stretch holds one pulse high for 90 µs in a share of frames.
func (s *shop) stretch(share float64) {
	st, random := s.rigs[0], rand.New(rand.NewPCG(1, 1))
	var last time.Time
	victim := 0
	st.sck.Stall = func(level gpio.Level) time.Duration {
		if st.clock.Now().Sub(last) > time.Millisecond {
			if victim = -1; random.Float64() < share {
				victim = 1 + random.IntN(24)
			}
		}
		if last = st.clock.Now(); level == gpio.High {
			if victim--; victim == 0 {
				return 90 * time.Microsecond
			}
		}
		return 0
	}
}

// refused checks that a step fails for that cause, and leaves the calibration file alone.
func (s *shop) refused(cause string, step func(*runner) (api.ScaleResult, error)) {
	s.t.Helper()
	before, err := os.ReadFile(calibrationPath(s.cfg.Dir, "1"))
	testkit.Check(s.t, err)
	st := s.rigs[0]
	if _, err := step(st.runner); err == nil || !strings.Contains(err.Error(), cause) {
		s.t.Errorf("got %v, want %q", err, cause)
	}
	s.now = st.clock.Now()
	if after, _ := os.ReadFile(calibrationPath(s.cfg.Dir, "1")); string(after) != string(before) {
		s.t.Errorf("the calibration went from %s to %s", before, after)
	}
}

func (s *shop) zeroing(request api.ZeroRequest) func(*runner) (api.ScaleResult, error) {
	return func(r *runner) (api.ScaleResult, error) { return r.zero(s.t.Context(), request) }
}

func (s *shop) calibrating(grams float64) func(*runner) (api.ScaleResult, error) {
	return func(r *runner) (api.ScaleResult, error) { return r.calibrate(s.t.Context(), grams) }
}

func (s *shop) step(step func(*runner) (api.ScaleResult, error)) api.ScaleResult {
	s.t.Helper()
	result, err := step(s.rigs[0].runner)
	testkit.Check(s.t, err)
	s.now = s.rigs[0].clock.Now()
	return result
}

func TestFault01NoFrameIsClockedEarlyAndRejectedOnesAreCounted(t *testing.T) {
	s := oneReel(t, setup{})
	s.onlyEverWeighs(1200)
	// A chip this slow is not ready at the driver's first polls.
	s.rigs[0].hx711.SetPeriod(190 * time.Millisecond)
	s.stretch(0.1)
	samples := s.watch(2 * time.Minute)
	for _, sample := range samples {
		if sample.Grams != nil && math.Abs(*sample.Grams-1200) > 1 {
			t.Errorf("a sample of %v g", *sample.Grams)
		}
	}
	if last := samples[len(samples)-1]; len(samples) < 300 || last.Dropped < 20 || last.Reading.State != api.ScaleSettled {
		t.Errorf("%d samples, ending with %+v", len(samples), last)
	}
}

func TestFault02ASlowBoardWeighsTrueOrSaysWhyNot(t *testing.T) {
	s := oneReel(t, setup{})
	s.stretch(0.7)
	s.put("1", 0)
	s.rigs[0].set(1200)
	s.wait(20 * time.Second)
	s.onlyEverWeighs(1200)
	s.wait(10 * time.Minute)
	s.holds("1", 1, 1000)
	s.stretch(1)
	s.wait(time.Minute)
	s.alarms("too slow for the HX711's clock")
}

func TestFault03AnAbsentChipIsOfflineAndNotEmpty(t *testing.T) {
	s := oneReel(t, setup{})
	s.onlyEverWeighs(1200)
	for _, fault := range []hx711sim.Fault{hx711sim.HeldLow, hx711sim.Unplugged, hx711sim.NoClock} {
		s.rigs[0].hx711.SetFault(fault)
		s.wait(time.Minute)
		s.alarms("does not answer")
		if s.view("1").LeftOut == "" {
			t.Error("the slot still takes jobs")
		}
		s.rigs[0].hx711.SetFault(hx711sim.Healthy)
		s.wait(time.Minute)
		s.alarms()
	}
	s.moves("loaded")
}

func TestFault04OneRailCodeIsAGlitchAndARunIsAFault(t *testing.T) {
	s := oneReel(t, setup{})
	s.onlyEverWeighs(1200)
	st := s.rigs[0]
	s.wait(time.Second)
	st.load.SetGrams(1e6)
	st.runner.poll(t.Context())
	if st.runner.reporter.failing != 1 {
		t.Fatal("the rail was not read")
	}
	st.load.SetGrams(1200)
	events := len(s.events)
	s.wait(time.Minute)
	if len(s.events) != events {
		t.Errorf("one rail code led to %+v", s.events[events:])
	}
	s.put("1", 1e6)
	s.alarms("end of the chip's range")
	s.holds("1", 1, 1000)
}

func TestFault05ARailOrATinySpanDoesNotCalibrate(t *testing.T) {
	s := oneReel(t, setup{})
	s.put("1", 1e6)
	s.refused("end of the chip's range", s.zeroing(api.ZeroRequest{Force: true}))
	s.put("1", 0)
	s.step(s.zeroing(api.ZeroRequest{}))
	s.refused("which no load cell does", s.calibrating(1000))
	s.put("1", 1e6)
	s.refused("end of the chip's range", s.calibrating(1000))
}

func TestFault06NoWeightOfNothingCalibrates(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{0}})
	s.step(s.zeroing(api.ZeroRequest{}))
	s.put("1", 1000)
	for _, grams := range []float64{0, -1000, 1e-300, math.NaN(), math.Inf(1)} {
		s.refused("cannot calibrate a scale", s.calibrating(grams))
	}
}

func TestFault07DragIsNoSwapAndNoRefill(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{820}, flaws: sim.Flaws{DragG: 110}})
	s.start(25)
	s.print(25, 24.0/25)
	s.holds("1", 1, 595)
	if s.view("1").Scale.GrossG < 840 {
		t.Errorf("there was no drag: %+v", s.view("1").Scale)
	}
	s.finish()
	if check := s.events[len(s.events)-1].Check; check == nil || math.Abs(check.MeasuredG-24) > 0.5 || math.Abs(check.PredictedG-25) > 0.01 {
		t.Errorf("the print was checked as %+v", check)
	}
	s.moves("loaded")
	s.alarms()
}

func TestFault08AStepAfterARestartIsFlaggedAndNotUse(t *testing.T) {
	s := oneReel(t, setup{nau7802: true})
	s.onlyEverWeighs(1200)
	s.boot()
	s.alarms()
	s.onReport = func(cell.ScaleReport) {}
	for _, step := range []struct{ readsG, bookedG float64 }{{1235, 1000}, {1178, 978}} {
		s.rigs[0].set(step.readsG)
		s.boot()
		// Past what a reel can wander, the operator is asked instead.
		if v := s.cell.View(); len(v.Prompts) == 0 {
			s.alarms("since it was last on")
			s.act(api.Action{Do: api.DoDismiss, Alarm: "step:1"})
		} else {
			s.asked(api.AskIdentify)
		}
		s.holds("1", 1, step.bookedG)
	}
	s.moves("loaded")
	if s.cell.View().Totals.UsedG != 0 {
		t.Errorf("totals are %+v", s.cell.View().Totals)
	}
}

func TestFault09LingeringWeightIsNoZeroAndIsReported(t *testing.T) {
	s := oneReel(t, setup{flaws: sim.Flaws{Linger: 0.025}})
	for range 3 {
		s.alarms()
		s.rigs[0].set(0)
		s.wait(20 * time.Second)
		if s.view("1").Scale.State != api.ScaleSettling || s.view("1").Reel != nil {
			t.Errorf("while weight lingers, the slot is %+v", s.view("1"))
		}
		s.wait(3 * time.Minute)
		s.put("1", 1200)
		s.wait(3 * time.Minute)
		s.holds("1", 1, 1000)
	}
	s.alarms("keeps lingering")
}

func TestFault10DriftIsNeitherUseNorRefillAndWidensTheBound(t *testing.T) {
	s := oneReel(t, setup{chipless: true})
	st, freshG := s.rigs[0], s.view("1").Scale.ErrorG
	for _, readsG := range []float64{1204, 1211, 1206} {
		for fromG, minute := st.grossG, 1.0; minute <= 480; minute++ {
			st.set(fromG + (readsG-fromG)*minute/480)
			s.wait(time.Minute)
		}
		if r := s.view("1").Scale; r.GrossG-1200 > r.ErrorG || r.ErrorG <= freshG {
			t.Errorf("the scale says %+v, and its bound was %v g", r, freshG)
		}
		s.holds("1", 1, 1000)
	}
	// The zero is followed once the slot is empty, and lasts through a power cut.
	s.put("1", 6)
	s.put("1", 1206)
	s.boot()
	if r := s.view("1").Scale; math.Abs(r.GrossG-1200) > 1 || r.ErrorG > freshG+1 {
		t.Errorf("after being empty, the scale says %+v", r)
	}
}

func TestFault11AnIdleOrDeadScaleIsSeldomPolled(t *testing.T) {
	s := oneReel(t, setup{})
	st := s.rigs[0]
	for fault, most := range map[hx711sim.Fault]int{hx711sim.Healthy: 600, hx711sim.Unplugged: 120, hx711sim.HeldLow: 120} {
		st.hx711.SetFault(fault)
		s.wait(time.Minute)
		turns := 0
		for s.now = s.now.Add(10 * time.Minute); st.clock.Now().Before(s.now); turns++ {
			st.clock.Advance(st.runner.poll(t.Context()))
		}
		if turns > most {
			t.Errorf("with fault %d, the chip was read %d times in ten minutes", fault, turns)
		}
	}
}

func TestFault12DoubtAboutTheSpoolRefusesAReelUntilItIsWeighed(t *testing.T) {
	// The catalogue says 150 g, and the spool is 175 g. With no reserve, only that doubt is in the way.
	s := openShop(t, setup{grossG: []float64{1175}, pool: "spool_g = 150\nmargin = 0\nreserve_g = 0", printer: "tail_mm = 0"})
	s.start(915)
	s.extrude(s.rigs[0], 915, 1)
	s.finish()
	s.holds("1", 1, 110)
	if s.start(100) {
		t.Fatal("a job of 100 g started on 85 g")
	}
	s.asked(api.AskSwap)
	s.put("1", 0)
	s.put("1", 175)
	s.act(api.Action{Do: api.DoIdentify, Slot: "1", As: api.AsSpool})
	s.put("1", 0)
	s.put("1", 1175)
	s.holds("1", 2, 1000)
}

func TestFault13TheTailInTheTubeIsNotCountedOn(t *testing.T) {
	const exact = "spool_g = 200\nspool_error_g = 0\nfloor = 'ideal'"
	for tail, fits := range map[string]bool{"tail_mm = 0": true, "tail_mm = 800": false} {
		s := openShop(t, setup{grossG: []float64{1200}, pool: exact, printer: tail})
		s.start(946)
		s.extrude(s.rigs[0], 946, 1)
		s.finish()
		// The scale's own bound takes 2 g of the 54, and 0.8 m of filament is 2.4 g.
		if s.start(50) != fits {
			t.Errorf("with %s, the slot is %+v", tail, s.view("1"))
		}
	}
}

func TestFault14AZeroThatNeverSettlesGivesUp(t *testing.T) {
	s := openShop(t, setup{grossG: []float64{0}, flaws: sim.Flaws{NoiseSDG: 25}})
	began := s.now
	s.refused("still moving after 20 s, over", s.zeroing(api.ZeroRequest{Only: true, Force: true}))
	if took := s.now.Sub(began); took > 25*time.Second {
		t.Errorf("it took %v", took)
	}
	s = openShop(t, setup{grossG: []float64{0}, flaws: sim.Flaws{DragG: 30}})
	s.step(s.zeroing(api.ZeroRequest{}))
	s.rigs[0].load.SetPulled(true)
	s.put("1", 2000)
	s.refused("still moving", s.calibrating(2000))
}
