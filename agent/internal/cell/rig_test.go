package cell_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/celltest"
)

// rig is a small shop with exact scales, for one case at a time.
type rig struct {
	*celltest.Operator
	t testing.TB
}

// rigLayout has some printers, each with one slot of its number that takes any filament.
func rigLayout(printers int, scales bool) cell.Layout {
	l := cell.Layout{Name: "bench", Pools: []cell.Pool{shopPool("red", "red")}}
	l.Pools[0].RunoutRisk, l.Pools[0].Spool.ErrorG = 0.001, 25
	for i := 1; i <= printers; i++ {
		name := fmt.Sprint("p", i)
		l.Printers = append(l.Printers, cell.Printer{Name: name, TailMM: 1000})
		l.Slots = append(l.Slots, cell.Slot{Name: fmt.Sprint(i), Printers: []string{name}, HasScale: scales})
	}
	return l
}

// firstReleaseLayout binds each slot to the pool, which keeps a margin and a reserve.
func firstReleaseLayout(printers int, scales bool) cell.Layout {
	l := rigLayout(printers, scales)
	l.Pools[0].RunoutRisk = 0
	for i := range l.Slots {
		l.Slots[i].Pool = "red"
	}
	return l
}

// openRig loads the first slots with red reels of these grams.
func openRig(t testing.TB, l cell.Layout, reelsG ...float64) *rig {
	t.Helper()
	w := celltest.New(l, celltest.Errors{MeanSpoolG: shopSpoolG}, 1)
	w.KeepEvents, w.StatedErrorG = true, 7
	b := &rig{&celltest.Operator{World: w, SkipsSpools: true}, t}
	w.Start()
	for i, grams := range reelsG {
		b.check(b.Load(l.Slots[i].Name, b.reel("red", grams)))
		b.follow(api.AskIdentify)
	}
	return b
}

func (b *rig) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *rig) reel(colour string, grams float64) *celltest.Reel {
	reel := b.NewReel("PLA", colour, grams)
	reel.Sealed = grams == shopReelG
	return reel
}

// shelve enters a reel by its weight, straight to the shelf.
func (b *rig) shelve(colour string, grams float64) *celltest.Reel {
	b.t.Helper()
	b.must(api.Action{Do: api.DoAddReel, Grams: &grams, Label: api.Label{Material: "PLA", Colour: colour}})
	reel := b.reel(colour, grams)
	reel.ID, b.Off = b.Stored.LastReel, append(b.Off, reel)
	return reel
}

func (b *rig) must(a api.Action) {
	b.t.Helper()
	b.check(b.Act(a))
}

// refused requires a refusal with some words in it, which changes nothing.
func (b *rig) refused(a api.Action, words string) {
	b.t.Helper()
	seq := b.Stored.Seq
	if err := b.Act(a); !errors.As(err, new(api.RefusalError)) || !strings.Contains(err.Error(), words) || b.Stored.Seq != seq {
		b.t.Fatalf("%s gave %v and %d events, want a refusal with %q", a.Do, err, b.Stored.Seq-seq, words)
	}
}

func order(colour string, grams float64) api.Order {
	return api.Order{Name: "part", Seconds: 3600, Needs: []api.Need{shopNeed(0, colour, grams)}}
}

func (b *rig) submit(s cell.Submit) int {
	b.t.Helper()
	out, err := b.Handle(s)
	b.check(err)
	b.Report()
	return out.Job
}

func (b *rig) queue(colour string, grams float64) int {
	b.t.Helper()
	return b.submit(cell.Submit{Order: order(colour, grams)})
}

func (b *rig) job(id int) api.Job {
	state := b.Cell.View()
	return state.Job(id)
}

func (b *rig) wantJob(id int, state api.JobState, words string) {
	b.t.Helper()
	if job := b.job(id); job.State != state || !strings.Contains(job.Reason, words) {
		b.t.Fatalf("job %d is %s (%s), want %s (%s)", id, job.State, job.Reason, state, words)
	}
}

func (b *rig) prompts(kind api.PromptKind) []api.Prompt {
	return slices.DeleteFunc(b.Cell.View().Prompts, func(p api.Prompt) bool { return p.Kind != kind })
}

// asked requires a prompt with some words in it.
func (b *rig) asked(kind api.PromptKind, words string) api.Prompt {
	b.t.Helper()
	for _, p := range b.prompts(kind) {
		if strings.Contains(p.Text, words) {
			return p
		}
	}
	b.t.Fatalf("no %s prompt has %q: %+v", kind, words, b.Cell.View().Prompts)
	return api.Prompt{}
}

// follow does what the prompts of some kinds ask.
func (b *rig) follow(kinds ...api.PromptKind) {
	b.t.Helper()
	for _, kind := range kinds {
		if prompts := b.prompts(kind); len(prompts) > 0 {
			b.check(b.Follow(prompts[0]))
		}
	}
}

// printAll runs the queue, and requires that nothing went wrong.
func (b *rig) printAll() {
	b.t.Helper()
	_, err := b.Replay(nil, 0, 0)
	b.check(err)
	if len(b.Faults) > 0 || b.Runouts > 0 {
		b.t.Fatalf("%d run-outs; %s", b.Runouts, b.Faults)
	}
}

func (b *rig) wantGrams(what string, got, want float64) {
	b.t.Helper()
	if math.Abs(got-want) > 0.5 {
		b.t.Errorf("%s is %.1f g, want %.1f g", what, got, want)
	}
}

func (b *rig) count(kind api.EventType) int {
	return len(slices.DeleteFunc(slices.Clone(b.Events), func(e api.Event) bool { return e.Type != kind }))
}

func (b *rig) slot(i int) api.Slot { return b.Cell.View().Slots[i] }

// editPool restarts the cell with its first pool changed.
func (b *rig) editPool(edit func(*cell.Pool)) {
	b.Layout.Pools, b.Layout.Slots = slices.Clone(b.Layout.Pools), slices.Clone(b.Layout.Slots)
	pool, old := &b.Layout.Pools[0], b.Layout.Pools[0].Name
	edit(pool)
	for i := range b.Layout.Slots {
		if b.Layout.Slots[i].Pool == old {
			b.Layout.Slots[i].Pool = pool.Name
		}
	}
	b.Start()
}
