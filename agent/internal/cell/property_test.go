package cell_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/celltest"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

var days = flag.Int("days", 24, "how many seeds the property test tries")

// reckless ranks reels at random, so that only the cell's guard keeps a job off a short one.
type reckless struct{ random *rand.Rand }

func (reckless) Name() string { return "reckless" }

func (r reckless) Score(_ float64, _, scores []float64) {
	for i := range scores {
		scores[i] = r.random.Float64()
	}
}

// day is a shop where anything may happen next.
type day struct {
	*celltest.Operator
	t *testing.T
	// seen holds the answers of earlier prompts, and log what has happened.
	seen     []api.Action
	log      []string
	logged   int // events
	restored bool
	counts   map[string]int
}

// dayLayout is shopLayout with a station, and with slots that take any filament.
func dayLayout(risk float64) cell.Layout {
	l := shopLayout()
	l.Stations = []string{"bench"}
	l.Slots[1].Pool, l.Slots[2].Pool = "", ""
	l.Slots[5].Pool = ""
	for i := range l.Pools {
		l.Pools[i].RunoutRisk = risk
	}
	return l
}

func TestNoWrongStartAndTrueBooksWhateverHappens(t *testing.T) {
	counts := map[string]int{}
	for seed := range uint64(*days) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { newDay(t, seed, counts).live(150) })
	}
	t.Log(counts)
	for _, what := range []string{"starts", "discards", "undone", "stale", "restores", "edits", "full disks"} {
		if !t.Failed() && counts[what] < *days/3 {
			t.Errorf("too few %s to show anything", what)
		}
	}
}

func newDay(t *testing.T, seed uint64, counts map[string]int) *day {
	errors := celltest.Errors{FillG: 20, MeanSpoolG: shopSpoolG, SpoolG: 2, Density: 0.005, Use: 0.002, ReadG: 1.5, DriftG: 1, Bounded: true}
	w := celltest.New(dayLayout(0.001*float64(seed%2)), errors, seed)
	w.KeepEvents = true
	w.Printers["p1"].Profile.NozzlesMM = []float64{0.4}
	w.Printers["p2"].Profile = suit.Printer{NozzlesMM: []float64{0.6}, MaxNozzleC: 260}
	d := &day{Operator: &celltest.Operator{World: w, WrongShare: 0.1, Scans: seed%3 == 0}, t: t, counts: counts}
	w.Start()
	return d
}

func (d *day) live(steps int) {
	type event struct {
		name  string
		share int
		do    func()
	}
	events := []event{
		{"submit", 6, d.submit}, {"obey", 20, d.obey}, {"print", 8, d.endPrint}, {"stale", 2, d.answerStale}, {"err", 3, d.errAndUndo},
		{"meddle", 2, d.meddle}, {"break", 2, d.breakSomething}, {"queue", 2, d.changeQueue}, {"wait", 2, d.wait},
		{"crash", 1, d.crash}, {"edit", 1, d.editConfig}, {"disk", 1, d.failDisk},
	}
	var deck []event
	for _, e := range events {
		deck = append(deck, slices.Repeat([]event{e}, e.share)...)
	}
	restoreAt := d.Random.IntN(steps + steps/4)
	for step := range steps {
		e := deck[d.Random.IntN(len(deck))]
		if step == restoreAt {
			e = event{"restore", 0, d.restore}
		}
		d.note("%s", e.name)
		e.do()
		d.checkStarts()
		d.checkBalance()
	}
	d.finishQueue()
	d.checkStarts()
	d.checkTruth()
	d.checkReplay()
	_, discards := d.WasteG()
	d.counts["starts"] += d.Starts
	d.counts["discards"] += discards
}

func (d *day) note(format string, args ...any) {
	for _, e := range d.Events[min(d.logged, len(d.Events)):] {
		d.log = append(d.log, fmt.Sprintf("    %d %s: job %d, %s%s, reel %d, %s %v", e.Seq, e.Type, e.Job, e.Printer, e.Slot, e.Reel, e.Pool, e.Weight))
	}
	d.logged = len(d.Events)
	d.log = append(d.log, fmt.Sprintf(format, args...))
}

func (d *day) fail(format string, args ...any) {
	d.t.Helper()
	d.note("the end")
	d.t.Log(strings.Join(d.log, "\n"))
	d.t.Fatalf(format, args...)
}

func pick[T any](d *day, items ...T) T { return items[d.Random.IntN(len(items))] }

func (d *day) submit() {
	order := api.Order{Name: "part", Seconds: 3600}
	for tool, colour := range pick(d, []string{"white"}, []string{"white"}, []string{"blue"}, []string{"red"}, []string{"white", "red"}, []string{"green"}) {
		order.Needs = append(order.Needs, shopNeed(tool, colour, float64(1+d.Random.IntN(800))))
	}
	order.Target = pick(d, suit.Job{}, suit.Job{}, suit.Job{NozzlesMM: []float64{0.6}}, suit.Job{NozzleC: 300})
	_, _ = d.Handle(cell.Submit{Order: order, Copies: pick(d, 1, 1, 3)})
	d.Report()
}

func (d *day) prompt(kinds ...api.PromptKind) *api.Prompt {
	prompts := slices.DeleteFunc(d.Cell.View().Prompts, func(p api.Prompt) bool { return len(kinds) > 0 && !slices.Contains(kinds, p.Kind) })
	if len(prompts) == 0 {
		return nil
	}
	return new(pick(d, prompts...))
}

func (d *day) obey() { d.follow(d.prompt()) }

func (d *day) follow(p *api.Prompt) {
	if p == nil {
		return
	}
	d.note("  %s", p.Text)
	for _, choice := range slices.Concat(p.Choices, p.Instead) {
		d.seen = append(d.seen, choice.Action)
	}
	_ = d.Follow(*p)
}

// answerStale presses a button that is no longer there, or presses one twice.
func (d *day) answerStale() {
	if len(d.seen) == 0 {
		return
	}
	a, state := pick(d, d.seen[len(d.seen)-1], pick(d, d.seen...)), d.Cell.View()
	asked := slices.ContainsFunc(state.Prompts, func(p api.Prompt) bool { return p.ID == a.Prompt })
	if asked || slices.ContainsFunc(state.Printers, func(p api.Printer) bool { return p.BedPrompt == a.Prompt }) {
		return
	}
	d.Tell(cell.Tick{})
	seq := d.Stored.Seq
	if err := d.Act(a); err == nil || d.Stored.Seq != seq {
		d.fail("the stale answer %+v gave %v, and %d events", a, err, d.Stored.Seq-seq)
	}
	d.counts["stale"]++
}

func (d *day) running() []string {
	var names []string
	for _, p := range d.Layout.Printers {
		if d.Printers[p.Name].Print != nil {
			names = append(names, p.Name)
		}
	}
	return names
}

func (d *day) endPrint() {
	if running := d.running(); len(running) > 0 {
		d.End(pick(d, running...), pick(d, 1, 1, 1, 0.6, 0))
	}
}

func (d *day) wait() {
	d.Now = d.Now.Add(pick(d, time.Minute, 40*time.Minute))
	d.Report()
	d.Tell(cell.Tick{})
}

// errAndUndo makes a wrong entry about a reel, perhaps prints on, and then takes it back.
func (d *day) errAndUndo() {
	wrong, possible := d.wrongEntry()
	seq := d.Stored.Seq
	d.note("  %s slot %s reel %d %s %v", wrong.Do, wrong.Slot, wrong.Reel, wrong.As, wrong.Label)
	if !possible || d.Act(wrong) != nil {
		return
	}
	i := slices.IndexFunc(d.Stored.Entries, func(e books.Entry) bool { return e.Seq > seq && e.Parent == 0 })
	if i < 0 {
		return
	}
	entry := d.Stored.Entries[i].Seq
	if d.Random.IntN(2) == 0 {
		d.follow(d.prompt(api.AskBed))
	}
	// What the cell has concluded since is taken back first.
	for tries := 0; d.Stored.Entry(entry) != nil; tries++ {
		if d.Act(api.Action{Do: api.DoUndo, Entry: entry}) == nil {
			break
		}
		if running := d.running(); len(running) > 0 {
			d.End(running[0], 0.9)
		} else if err := d.Act(api.Action{Do: api.DoUndo}); err != nil || tries > 20 {
			d.fail("entry %d cannot be undone: %v", entry, err)
		}
	}
	// A print that started on the strength of the wrong entry is not the cell's fault.
	for _, printer := range d.running() {
		if d.Stored.PrintingOn(printer).Seq > seq {
			d.End(printer, 0)
		}
	}
	d.Faults, d.Runouts = nil, 0
	d.counts["undone"]++
}

func (d *day) wrongEntry() (_ api.Action, possible bool) {
	if p := d.prompt(api.AskIdentify); p != nil {
		return pick(d, p.Choices...).Action, true
	}
	reels := d.Stored.SortedReels()
	if len(reels) == 0 {
		return api.Action{}, false
	}
	id := pick(d, reels...).ID
	return pick(d,
		api.Action{Do: api.DoDiscard, Reel: id}, api.Action{Do: api.DoGone, Reel: id}, api.Action{Do: api.DoWeigh, Reel: id, Grams: new(77.0)},
		api.Action{Do: api.DoName, Reel: id, Label: api.Label{Colour: "yellow"}}, api.Action{Do: api.DoName, Reel: id, Label: api.Label{SpoolG: 120}},
		api.Action{Do: api.DoLoad, Slot: "b2", Pool: "blue"}, api.Action{Do: api.DoLoad, Slot: "b2", Reel: id}, api.Action{Do: api.DoRemove, Slot: "b2"},
		api.Action{Do: api.DoAddReel, Pool: "red", Grams: new(500.0)},
	), true
}

// meddle moves a reel unasked, and says so only where there is no scale to see it.
func (d *day) meddle() {
	slot := pick(d, d.Layout.Slots...).Name
	if d.Stored.PrintingFrom(slot) != nil || d.Broken[slot] || d.DiskFull && !d.Weighs(slot) {
		return
	}
	shelf := slices.DeleteFunc(slices.Clone(d.Off), func(r *celltest.Reel) bool { return r.ID == 0 || d.Stored.Reels[r.ID] == nil })
	d.note("  slot %s", slot)
	if len(shelf) > 0 && d.Random.IntN(3) > 0 {
		_ = d.Load(slot, pick(d, shelf...))
	} else if d.Lift(slot) != nil && !d.Weighs(slot) {
		_ = d.Act(api.Action{Do: api.DoRemove, Slot: slot})
	}
}

// breakSomething mends what was broken. While a printer is off or stopped, anything may be put on its bed.
func (d *day) breakSomething() {
	d.mend()
	name := pick(d, "", "w1", "w3", "b1", "p1", "p2", "p3")
	switch p := d.Printers[name]; {
	case p == nil:
		d.Broken[name] = true
	case p.Print != nil:
	case d.Random.IntN(2) == 0:
		p.Offline, p.BedClear = true, false
	default:
		p.BedClear = false
		d.Tell(cell.Stopped{Printer: name})
	}
	d.Report()
}

func (d *day) mend() {
	clear(d.Broken)
	for _, p := range d.Printers {
		p.Offline = false
	}
	d.Report()
}

func (d *day) failDisk() {
	d.DiskFull = true
	for range 3 {
		pick(d, d.endPrint, d.meddle, d.breakSomething, d.submit)()
	}
	d.DiskFull = false
	d.Tell(cell.Tick{})
	d.Tell(cell.Tick{})
	d.Report()
	d.counts["full disks"]++
}

func (d *day) changeQueue() {
	_ = d.Act(api.Action{
		Do:  pick(d, api.DoOverrule, api.DoOverrule, api.DoCancel, api.DoHold, api.DoRelease, api.DoRetry, api.DoMove, api.DoOptions),
		Job: d.Stored.LastJob - d.Random.IntN(5), Slots: []string{pick(d, d.Layout.Slots...).Name}, To: api.MoveTop, Options: &api.JobOptions{Rush: true},
	})
}

// crash also brings a reckless policy, or a learned margin.
func (d *day) crash() {
	d.Now = d.Now.Add(10 * time.Minute)
	report := cell.PolicyReport{Pool: pick(d, d.Layout.Pools...).Name, ID: fmt.Sprint(d.Stored.Seq), Margin: pick(d, 0, 0.1)}
	if d.Random.IntN(2) == 0 {
		report.Policy = reckless{rand.New(rand.NewPCG(d.Random.Uint64(), 0))}
	}
	d.Policies = []cell.PolicyReport{report}
	d.Start()
}

// editConfig renames a pool, or gives it another material.
func (d *day) editConfig() {
	d.Layout.Pools, d.Layout.Slots = slices.Clone(d.Layout.Pools), slices.Clone(d.Layout.Slots)
	pool := &d.Layout.Pools[d.Random.IntN(len(d.Layout.Pools))]
	if d.Random.IntN(2) == 0 {
		pool.Material = pick(d, "PLA", "ABS")
	} else {
		for i := range d.Layout.Slots {
			if d.Layout.Slots[i].Pool == pool.Name {
				d.Layout.Slots[i].Pool += "x"
			}
		}
		pool.Name += "x"
	}
	d.note("  %s is %s", pool.Name, pool.Material)
	d.Start()
	d.counts["edits"]++
}

func (d *day) restore() {
	// A backup ends where a step does. A submission is always a step's first event.
	for seq := d.Random.IntN(len(d.Events)); seq < len(d.Events); seq++ {
		if d.Events[seq].Type == api.JobSubmitted {
			d.logged = seq
			d.Restore(seq)
			d.restored = true
			d.counts["restores"]++
			return
		}
	}
}
