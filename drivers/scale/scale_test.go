package scale_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/drivers/scale"
)

// bench feeds a weigher ten noisy samples a second.
type bench struct {
	*scale.Weigher
	random          *rand.Rand
	now             time.Duration
	noiseSDG        float64
	extrudedG       float64
	empty, printing bool
}

func newBench(seed uint64, noiseSDG float64) *bench {
	return &bench{Weigher: scale.NewWeigher(scale.DefaultLimits(), 0), random: rand.New(rand.NewPCG(seed, 0)), noiseSDG: noiseSDG}
}

func (b *bench) add(grams float64) scale.Reading {
	b.now += 100 * time.Millisecond
	return b.Add(scale.Sample{At: b.now, Grams: grams + b.noiseSDG*b.random.NormFloat64(), Empty: b.empty, Printing: b.printing, ExtrudedG: b.extrudedG})
}

func (b *bench) hold(seconds int, grams float64) (r scale.Reading) {
	for range 10 * seconds {
		r = b.add(grams)
	}
	return r
}

func TestAQuietScaleSettlesInSecondsAndANoisyOneOwnsUpToIt(t *testing.T) {
	quiet, noisy := newBench(1, 0.17), newBench(1, 6)
	if r := quiet.hold(2, 1200); r.State != scale.Settling {
		t.Errorf("after 2 s: %+v", r)
	}
	sharp, blunt := quiet.hold(4, 1200), noisy.hold(15, 1200)
	if sharp.State != scale.Settled || math.Abs(sharp.Grams-1200) > 0.2 || sharp.ErrorG > 7 {
		t.Errorf("the quiet one: %+v", sharp)
	}
	if blunt.State != scale.Settled || math.Abs(blunt.Grams-1200) > 2 || blunt.ErrorG <= sharp.ErrorG {
		t.Errorf("the noisy one: %+v", blunt)
	}
}

func TestNoWeightComesFromAScaleThatIsStillMoving(t *testing.T) {
	for seed := range uint64(150) {
		b := newBench(seed, 0)
		b.noiseSDG = 0.1 * math.Pow(30, b.random.Float64())
		// A load that rings, and arrives with a time constant of up to 20 s.
		ringG, slowG, tau := 500*b.random.Float64(), 60*b.random.Float64()-30, 1+19*b.random.Float64()
		var r scale.Reading
		for s := 0.0; s < 200 && !r.Calm; s += 0.1 {
			r = b.add(1200 + ringG*math.Exp(-s)*math.Cos(15*s) + slowG*math.Exp(-s/tau))
			if r.State == scale.Settled && math.Abs(r.Grams-1200) > r.ErrorG {
				t.Fatalf("seed %d, after %.1f s: %+v", seed, s, r)
			}
		}
		if r.State != scale.Settled {
			t.Fatalf("seed %d: it ends as %+v", seed, r)
		}
	}
}

func TestAPrintingScaleNeverSettles(t *testing.T) {
	b := newBench(1, 0.17)
	b.hold(10, 820)
	b.printing = true
	if r := b.hold(60, 920); r.State != scale.Printing || r.Grams-r.ErrorG > 820 {
		t.Errorf("got %+v", r)
	}
	b.printing = false
	if r := b.add(920); r.State != scale.Settling {
		t.Errorf("as the print ends: %+v", r)
	}
}

func TestTheZeroIsFollowedOnlyWhenEmptyAndOnlyAsFarAsDriftGoes(t *testing.T) {
	for _, c := range []struct {
		empty        bool
		grams, wantG float64
	}{{true, 5, 5}, {true, -5, -5}, {false, 5, 0}, {true, 30, 0}, {true, 1200, 0}} {
		b := newBench(1, 0.17)
		b.empty = c.empty
		r := b.hold(60, c.grams)
		if offsetG, _ := b.Zero(); math.Abs(offsetG-c.wantG) > 0.5 {
			t.Errorf("%+v: the zero is at %v g", c, offsetG)
		}
		// What was too much to follow may be drift all the same.
		if c.grams == 30 && r.ErrorG < 30 {
			t.Errorf("%+v: the bound is %v g", c, r.ErrorG)
		}
	}
	b := newBench(1, 0.17)
	b.empty = true
	for grams := 0.0; grams < 140; grams += 2 {
		b.hold(40, grams)
	}
	if offsetG, _ := b.Zero(); offsetG < 90 || offsetG > scale.MaxFollowG {
		t.Errorf("a zero that creeps for ever was followed to %v g", offsetG)
	}
}

func TestTheBoundGrowsWithTheZerosAge(t *testing.T) {
	lastG := 0.0
	for _, age := range []time.Duration{0, time.Hour, 12 * time.Hour, 96 * time.Hour} {
		b := newBench(1, 0.17)
		b.Weigher = scale.NewWeigher(scale.DefaultLimits(), age)
		r := b.hold(10, 1200)
		if r.ErrorG <= lastG || r.ErrorG > 18 {
			t.Errorf("at %v: %+v", age, r)
		}
		lastG = r.ErrorG
	}
}

func TestWhatCameOffIsWeighedFreeOfDrift(t *testing.T) {
	b := newBench(1, 0.17)
	b.hold(10, 320+9)
	if r := b.hold(10, 9); !r.Bare || math.Abs(r.LiftedG-320) > 0.3 {
		t.Errorf("got %+v", r)
	}
	// Later drift, which the reel never saw, stays out of it.
	b.hold(200, 9)
	if r := b.hold(30, 14); math.Abs(r.LiftedG-320) > 0.3 {
		t.Errorf("later: %+v", r)
	}
}

func TestImpossibleWeightsAreFaultsThatPass(t *testing.T) {
	for cause, grams := range map[string]float64{"no numbers": math.NaN(), "less than empty": -372, "its capacity": 12_500, "capacity of": math.Inf(1)} {
		b := newBench(1, 0.17)
		b.hold(10, 1200)
		if r := b.add(grams); r.State != scale.Settled || math.Abs(r.Grams-1200) > 0.2 {
			t.Errorf("one sample of %v g: %+v", grams, r)
		}
		if r := b.hold(3, grams); r.State != scale.Faulty || !strings.Contains(r.Fault, cause) || r.Grams != 0 || r.Bare {
			t.Errorf("a run of %v g: %+v", grams, r)
		}
		if r := b.hold(6, 1200); r.State != scale.Settled {
			t.Errorf("after %v g: %+v", grams, r)
		}
	}
}

func TestALoadCellWorksEitherWayUp(t *testing.T) {
	for _, perGram := range []float64{215, -429} {
		c, err := scale.Calibrate(80_000, 80_000+2000*perGram, 2000)
		if got := c.Grams(80_000 + 1200*perGram); err != nil || got != 1200 {
			t.Errorf("at %v counts a gram: %v g, %v", perGram, got, err)
		}
	}
}

func TestTheStoredCalibrationStillOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/calibration-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	want := scale.Calibration{ZeroCounts: 80_012.5, CountsPerGram: 214.93, FollowedG: -2.5, Checked: time.Date(2026, 3, 1, 9, 30, 0, 0, time.UTC)}
	if got, err := scale.DecodeCalibration(data); got != want {
		t.Errorf("got %+v, %v", got, err)
	}
	if again, err := want.Encode(); !bytes.Equal(again, bytes.TrimSpace(data)) {
		t.Errorf("it is now stored as %s, %v", again, err)
	}
}

func TestNoBadCalibrationIsReadOrWritten(t *testing.T) {
	for text, cause := range map[string]string{
		`{"version":2,"zero_counts":"new"}`:       "upgrade Lastgram",
		`{"version":1,"zero_co`:                   "damaged",
		`{"version":1,"counts_per_gram":NaN}`:     "damaged",
		`{"version":1,"zero_counts":80000}`:       "impossible",
		`{"zero_counts":9e6,"counts_per_gram":9}`: "impossible",
	} {
		if _, err := scale.DecodeCalibration([]byte(text)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v", text, err)
		}
	}
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		for _, c := range []scale.Calibration{{ZeroCounts: bad, CountsPerGram: 215}, {CountsPerGram: bad}, {CountsPerGram: 215, FollowedG: bad}} {
			if data, err := c.Encode(); err == nil {
				t.Errorf("%+v was stored as %s", c, data)
			}
		}
	}
}
