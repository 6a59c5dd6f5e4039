package scales

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/drivers/sim"
)

var (
	months      = flag.Uint64("months", 1, "how many months to simulate, each from its own seed")
	everySample = flag.Bool("every-sample", false, "do not skip samples while every scale is calm, which takes several times as long")
)

// month is a shop on the good floor, with an operator who does as asked, and knocks and lifts reels unasked.
type month struct {
	*shop
	random *rand.Rand
	reels  map[*rig]int // the true reel in each slot

	lastReel, lifts, bumps, questions int
	leftG                             map[int]float64 // the true waste, by reel
	readings, booked                  coverage
}

type coverage struct{ all, inside, boundsG, squaredShares float64 }

func (c *coverage) add(offG, boundG float64) {
	c.squaredShares += offG * offG / (boundG * boundG)
	if c.all, c.boundsG = c.all+1, c.boundsG+boundG; math.Abs(offG) <= boundG {
		c.inside++
	}
}

func TestAMonthOnTheGoodFloor(t *testing.T) {
	for seed := range *months {
		m := &month{random: rand.New(rand.NewPCG(seed, 7)), reels: map[*rig]int{}, leftG: map[int]float64{}}
		// The drift is a data sheet's for a 10 kg cell in a room that swings 10 °C either way.
		m.shop = openShop(t, setup{grossG: []float64{0, 0, 0}, chipless: true, seed: seed, flaws: sim.Flaws{
			NoiseSDG: 0.3, SeatSDG: 2, Creep: 0.0005, Linger: 0.002, DailyG: 5, WalkG: 2, DragG: 100,
		}})
		for _, st := range m.rigs {
			m.loadNew(st)
		}
		for m.now.Unix() < 30*24*60*60 || len(m.leftG) < 200 {
			m.minute()
		}
		m.judge(seed)
	}
}

func (m *month) between(low, high float64) float64 { return low + (high-low)*m.random.Float64() }

func (m *month) seconds(low, high float64) {
	m.wait(time.Duration(m.between(low, high) * float64(time.Second)))
}

func (m *month) place(st *rig, grossG float64) {
	st.set(grossG)
	st.load.Bump(m.between(20, 400))
}

func (m *month) loadNew(st *rig) {
	m.lastReel++
	m.reels[st] = m.lastReel
	m.place(st, spoolG+1000+25*m.random.NormFloat64())
	m.identify(st, api.AsNew)
}

// identify waits by a reel that has just been put on, and tells the truth if asked about it.
func (m *month) identify(st *rig, as api.Identity) {
	m.seconds(30, 60)
	for _, prompt := range m.cell.View().Prompts {
		if prompt.Kind == api.AskIdentify && prompt.Slot == st.name {
			m.questions++
			m.act(api.Action{Do: api.DoIdentify, Slot: st.name, As: as, Reel: map[api.Identity]int{api.AsReel: m.reels[st]}[as]})
		}
	}
}

func (m *month) minute() {
	const gramsAMinute = 2.6
	for _, st := range m.rigs {
		if st.job != 0 && st.extrudedG >= st.jobG {
			st.set(st.grossG + 0.005*st.jobG*m.random.NormFloat64())
			m.end(st)
		} else if st.job != 0 {
			m.extrude(st, min(gramsAMinute, st.jobG-st.extrudedG+1e-9), 1)
		}
	}
	m.wait(5 * time.Second)
	if *everySample || slices.ContainsFunc(m.rigs, func(st *rig) bool { return !st.runner.reporter.reading.Calm }) {
		m.wait(55 * time.Second)
	} else {
		m.pass(55 * time.Second)
	}
	state := m.cell.View()
	m.compare(&state)
	if len(state.Jobs) < 6 {
		m.submit(m.between(30, 400))
	}
	switch st, luck := m.rigs[m.random.IntN(len(m.rigs))], m.random.Float64(); {
	case luck < 0.02:
		m.bumps++
		st.load.Bump(m.between(-1500, 1500))
	case luck < 0.06 && st.job == 0 && state.Slots[st.name[0]-'1'].Scale.State == api.ScaleSettled && !m.aboutToStart(&state, st):
		grossG := st.grossG
		m.lifts++
		m.place(st, 0)
		m.seconds(8, 40)
		m.place(st, grossG)
		m.identify(st, api.AsReel)
	case luck < 0.2:
		for _, prompt := range state.Prompts {
			m.answer(prompt)
		}
	}
}

// aboutToStart keeps hands off a reel whose printer needs nobody's word to begin.
func (*month) aboutToStart(state *api.State, st *rig) bool {
	return state.Printers[st.name[0]-'1'].BedClear
}

func (m *month) answer(prompt api.Prompt) {
	switch prompt.Kind {
	case api.AskBed, api.AskThread:
		m.act(prompt.Choices[0].Action)
	case api.AskSwap:
		if st := m.slot(prompt.Slot); m.view(st.name).SwapNeeded {
			m.leftG[m.reels[st]] = st.grossG - spoolG
			m.place(st, 0)
			m.seconds(8, 90)
			m.loadNew(st)
		}
	case api.AskFate:
		m.questions++
		m.act(api.Action{Do: api.DoDiscard, Reel: prompt.Reel}) // this operator keeps no remnants
	default:
		m.t.Fatalf("at %v, the operator is asked %+v", m.now.UTC(), prompt)
	}
}

func (m *month) compare(state *api.State) {
	if len(state.Alarms) > 0 {
		m.t.Fatalf("at %v: %+v", m.now.UTC(), state.Alarms)
	}
	for i, st := range m.rigs {
		v := state.Slots[i]
		if v.Reel == nil || v.Reel.ID != m.reels[st] || st.grossG < spoolG {
			m.t.Fatalf("at %v, reel %d of %.0f g is on %+v; prompts: %+v", m.now.UTC(), m.reels[st], st.grossG, v, state.Prompts)
		}
		// The spools are alike, so the doubt about them is not allowed to help.
		m.booked.add(v.Grams-(st.grossG-spoolG), v.ErrorG-v.Reel.SpoolErrorG)
		if v.Scale.State == api.ScaleSettled {
			m.readings.add(v.Scale.GrossG-st.grossG, v.Scale.ErrorG)
		}
	}
}

func (m *month) judge(seed uint64) {
	for _, prompt := range m.cell.View().Prompts {
		if prompt.Kind == api.AskFate {
			m.answer(prompt)
		}
	}
	count := map[api.EventType]int{}
	var offG, absoluteG float64
	for i := range m.events {
		e := &m.events[i]
		if count[e.Type]++; e.Type == api.ReelDiscarded {
			leftG, thrownAway := m.leftG[e.Reel]
			if !thrownAway {
				m.t.Errorf("reel %d was never thrown away", e.Reel)
			}
			offG, absoluteG = offG+*e.WasteG-leftG, absoluteG+math.Abs(*e.WasteG-leftG)
		}
	}
	swaps := len(m.leftG)
	for kind, want := range map[api.EventType]int{
		api.ReelLoaded: m.lastReel, api.ReelDiscarded: swaps, api.ReelRemoved: swaps + m.lifts, api.ReelReturned: m.lifts, api.AlarmRaised: 0,
	} {
		if count[kind] != want {
			m.t.Errorf("seed %d: %d of %s, want %d", seed, count[kind], kind, want)
		}
	}
	m.t.Logf("seed %d: %.1f days, %d jobs, %d swaps, %d lifts, %d bumps, %d questions; waste is off by %.2f g a reel (%+.2f g with its sign)",
		seed, float64(m.now.Unix())/86400, count[api.JobFinished], swaps, m.lifts, m.bumps, m.questions, absoluteG/float64(swaps), offG/float64(swaps))
	if absoluteG/float64(swaps) > 3 {
		m.t.Errorf("seed %d: that is over 3 g", seed)
	}
	for name, c := range map[string]coverage{"settled readings": m.readings, "reels' weights": m.booked} {
		m.t.Logf("  %.2f%% of %.0f %s are inside their bound, of %.1f g on average, which is %.1f standard deviations",
			100*c.inside/c.all, c.all, name, c.boundsG/c.all, math.Sqrt(c.all/c.squaredShares))
		if !(c.inside >= 0.99*c.all) {
			m.t.Errorf("seed %d: that is under 99%%", seed)
		}
	}
}
