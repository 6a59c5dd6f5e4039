package replay_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/drivers/scale/replay"
)

// logger is how a recording was made.
type logger struct{ hertz, noiseSDG, stepG float64 }

// tape writes a recording, and keeps the truth beside it.
type tape struct {
	logger
	random             *rand.Rand
	csv                strings.Builder
	now, grossG, zeroG float64
	truth              []moment
}

type moment struct {
	seconds, grossG float64
	printing        bool
}

// write records a stretch. What the scale shows is given the seconds into it, and a sound reading.
func (t *tape) write(seconds float64, printing bool, shows func(since, grams float64) float64) {
	for from := t.now; t.now < from+seconds; t.now += (0.95 + 0.1*t.random.Float64()) / t.hertz {
		grams := shows(t.now-from, t.grossG+t.zeroG+t.noiseSDG*t.random.NormFloat64())
		fmt.Fprintf(&t.csv, "%.3f,%.3f,%d\n", t.now, math.Round(grams/t.stepG)*t.stepG, map[bool]int{true: 1}[printing])
		t.truth = append(t.truth, moment{t.now, t.grossG, printing})
	}
}

func (t *tape) rest(seconds float64) {
	t.write(seconds, false, func(_, grams float64) float64 { return grams })
}

func (t *tape) shake(byG, seconds float64) {
	t.write(seconds, false, func(since, grams float64) float64 {
		return grams + byG*math.Exp(-since/0.7)*math.Cos(17*since)
	})
}

func (t *tape) put(grossG float64) {
	changeG := grossG - t.grossG
	t.grossG = grossG
	t.shake(changeG/4, 60)
}

func (t *tape) hold(seconds, grams float64) {
	t.write(seconds, false, func(_, _ float64) float64 { return grams })
}

func (t *tape) print(seconds, usedG, dragG float64) {
	fromG := t.grossG
	t.write(seconds, true, func(since, grams float64) float64 {
		t.grossG = fromG - usedG*since/seconds
		return grams + dragG*(0.5+0.5*t.random.Float64())
	})
	t.grossG = fromG - usedG
}

func (t *tape) drift(seconds, byG float64) {
	fromG := t.zeroG
	t.write(seconds, false, func(since, grams float64) float64 {
		t.zeroG = fromG + byG*since/seconds
		return grams
	})
}

// Each story begins with a reel of 1200 g at rest, and ends with a minute more.
var stories = []struct {
	name, want string
	needsNoise bool
	tell       func(*tape)
}{
	{name: "a swap", want: "removed loaded", tell: func(t *tape) { t.put(0); t.put(5800) }},
	{name: "the same reel put back", want: "removed loaded", tell: func(t *tape) { t.put(0); t.put(1200) }},
	{name: "a bare spool", want: "removed loaded removed", tell: func(t *tape) { t.put(0); t.put(130); t.put(0) }},
	{name: "a quick swap", want: "removed loaded", tell: func(t *tape) { t.grossG = 0; t.rest(5); t.put(700) }},
	{name: "bumps", tell: func(t *tape) { t.shake(800, 20); t.shake(-2500, 20); t.shake(40, 20) }},
	{name: "a hand that leans", tell: func(t *tape) {
		t.write(15, false, func(_, grams float64) float64 { return grams + 600 })
	}},
	{name: "drag", tell: func(t *tape) { t.print(300, 24, 100); t.rest(60); t.print(300, 900, -100) }},
	{name: "drag before the flag", tell: func(t *tape) {
		t.write(8, false, func(_, grams float64) float64 { return grams + 100 })
		t.print(100, 50, 100)
	}},
	{name: "a swap as a print ends", want: "removed loaded", tell: func(t *tape) { t.print(300, 950, 100); t.put(0); t.put(1190) }},
	{name: "a print before the reel has settled", want: "removed loaded removed", tell: func(t *tape) {
		t.put(0)
		t.grossG = 900
		t.print(100, 50, 100)
		t.put(0)
	}},
	{name: "drift under a reel", want: "removed loaded", tell: func(t *tape) { t.drift(1500, 20); t.put(0); t.put(900) }},
	{name: "drift on an empty scale", want: "removed loaded", tell: func(t *tape) { t.put(0); t.drift(1500, -20); t.put(900) }},
	{name: "weight that lingers", want: "removed", tell: func(t *tape) {
		t.grossG = 0
		t.write(120, false, func(since, grams float64) float64 { return grams + 27*math.Exp(-since/25) })
	}},
	{name: "lone glitches", tell: func(t *tape) {
		for _, grams := range []float64{38_645, -39_389, -372, 0, 2066, math.NaN()} {
			t.hold(0.001, grams)
			t.rest(10)
		}
	}},
	{name: "the upper rail", want: "fault", tell: func(t *tape) { t.hold(30, 38_645) }},
	{name: "the lower rail", want: "fault", tell: func(t *tape) { t.hold(30, -39_389) }},
	{name: "a chip that reads 0 counts", want: "fault", tell: func(t *tape) { t.hold(30, -372) }},
	{name: "no numbers", want: "fault", tell: func(t *tape) { t.hold(30, math.NaN()) }},
	{name: "a rail during a print", want: "fault", tell: func(t *tape) {
		t.print(60, 10, 100)
		t.write(30, true, func(_, _ float64) float64 { return 38_645 })
		t.print(60, 10, 100)
	}},
	{name: "a wandering input", want: "fault", tell: func(t *tape) {
		t.write(400, false, func(_, grams float64) float64 { return grams + 40*t.random.NormFloat64() })
		t.rest(60)
	}},
	{name: "a gap", want: "fault", tell: func(t *tape) { t.now += 600 }},
	{name: "a short gap", tell: func(t *tape) { t.now += 5 }},
	{name: "a slower rate", tell: func(t *tape) { t.hertz /= 100; t.rest(3000); t.hertz *= 100 }},
	{name: "a swap in a gap", want: "fault removed loaded", tell: func(t *tape) { t.now += 600; t.grossG = 450 }},
	{name: "a removal in a gap", want: "fault removed", tell: func(t *tape) { t.now += 600; t.grossG = 0 }},
	{name: "a stuck value", want: "fault", needsNoise: true, tell: func(t *tape) { t.hold(90, 1200) }},
	{name: "stuck at another weight", want: "fault", needsNoise: true, tell: func(t *tape) { t.hold(90, 750) }},
	{name: "stuck at 0 g", want: "fault", needsNoise: true, tell: func(t *tape) { t.hold(90, 0) }},
	{name: "stuck while empty", want: "removed fault", needsNoise: true, tell: func(t *tape) { t.put(0); t.hold(90, 750) }},
}

func TestStoriesComeOutRightFromAnyLogger(t *testing.T) {
	for _, l := range []logger{
		{10, 0.17, 0.01}, {10, 2, 0.01}, {10, 0, 0.01}, {10, 0.3, 1}, {5, 1, 1}, {2, 0.5, 0.1}, {1, 0.2, 0.01}, {1, 2, 0.1}, {1, 0, 1}, {5, 4, 0.1}, {30, 0.5, 0.01},
	} {
		for seed, story := range stories {
			if story.needsNoise && l.noiseSDG < l.stepG {
				continue
			}
			tp := &tape{logger: l, random: rand.New(rand.NewPCG(uint64(seed), 0)), grossG: 1200}
			tp.rest(60)
			story.tell(tp)
			tp.rest(60)
			events, err := run(header + tp.csv.String())
			if err != nil {
				t.Fatal(err)
			}
			if wrong := tp.judge(events, story.want); wrong != "" {
				t.Errorf("%s, %+v: %s", story.name, l, wrong)
			}
		}
	}
}

func (t *tape) judge(events []replay.Event, want string) (wrong string) {
	var told []string
	at := 0
	for i, e := range events {
		for at+1 < len(t.truth) && t.truth[at+1].seconds <= e.Seconds+0.001 {
			at++
		}
		switch truth := t.truth[at]; {
		case i > 0 && e.Seconds < events[i-1].Seconds:
			return fmt.Sprintf("%+v is out of order", e)
		case e.Event == replay.Settled && (truth.printing || math.Abs(e.Grams-truth.grossG) > e.ErrorG):
			return fmt.Sprintf("%+v, but the truth is %+v", e, truth)
		case e.Event != replay.Settled:
			told = append(told, string(e.Event))
		}
	}
	if got := strings.Join(told, " "); got != want {
		return fmt.Sprintf("got %q, want %q", got, want)
	}
	// A bound is no use if it is wide, nor a weight if it is old.
	if last := events[len(events)-1]; last.Event != replay.Settled || math.Abs(last.Grams-t.grossG) > last.ErrorG || last.ErrorG > 12+8*t.noiseSDG+math.Abs(t.zeroG) {
		return fmt.Sprintf("it ends with %+v, and the truth is %v g", last, t.grossG)
	}
	return ""
}
