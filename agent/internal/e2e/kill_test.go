package e2e

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

var kills = flag.Int("kills", 12, "how often the kill tests kill")

// clerk works a cell through its API, and notes what was acknowledged.
type clerk struct {
	*site
	sent, loadsTried, loadsAcked int
	acked                        map[int]string // job names, by number
}

// work returns at the first request that fails for want of an agent.
func (c *clerk) work() {
	for ctx := c.t.Context(); ; {
		state, err := c.client.State(ctx)
		switch {
		case err != nil:
			return
		case len(state.Prompts) > 0:
			// The clerk prints nothing twice and keeps no reel.
			choices := slices.DeleteFunc(state.Prompts[0].Choices, func(c api.Choice) bool { return c.Action.Do == api.DoRetry || c.Action.Do == api.DoKeep })
			action := choices[0].Action
			if err = c.client.Act(ctx, action); action.Do == api.DoLoad {
				if c.loadsTried++; err == nil {
					c.loadsAcked++
				}
			}
		case len(state.Jobs) < 2:
			c.sent++
			name := fmt.Sprint("part", c.sent)
			if job, err := c.client.Submit(ctx, bytes.NewReader(part(name, 400, 300)), api.Submission{Name: name}); err == nil {
				c.acked[job.ID] = name
			}
		default:
			time.Sleep(time.Millisecond)
		}
	}
}

func TestKillsLoseNothingThatWasAcknowledged(t *testing.T) {
	t.Parallel()
	c, random := &clerk{site: newSite(t, ""), acked: map[int]string{}}, rand.New(rand.NewPCG(1, 1))
	for range *kills {
		c.start()
		if c.printer.hot() && len(c.await("the state", func(*api.State) bool { return true }).Prompts) > 0 {
			t.Fatal("the agent waits for a person with the heaters on")
		}
		agent := c.agent
		time.AfterFunc(time.Duration(random.IntN(300))*time.Millisecond, func() { _ = agent.Signal(syscall.SIGKILL) })
		c.work()
		_ = agent.Wait()
	}
	c.start()
	open := c.await("the state", func(*api.State) bool { return true }).Pools[0].Reels
	testkit.Check(t, c.agent.Signal(syscall.SIGTERM))

	events := readLedger(t, c.path("data"))
	names, starts, interrupted, bedClear := map[string]int{}, map[string]int{}, 0, false
	jobs := map[int]string{}
	for _, e := range events {
		switch e.Type {
		case api.JobSubmitted:
			jobs[e.Job] = e.Order.Name
			names[e.Order.Name]++
		case api.BedCleared:
			bedClear = true
		case api.JobStarted:
			if starts[jobs[e.Job]]++; !bedClear {
				t.Errorf("job %d started without a confirmed bed", e.Job)
			}
			bedClear = false
		}
		if e.Interrupted {
			interrupted++
		}
	}
	for id, name := range c.acked {
		if jobs[id] != name {
			t.Errorf("job %d was acknowledged as %s, and the ledger has %q", id, name, jobs[id])
		}
	}
	for name, n := range names {
		if printed := c.printer.count("M117 " + name); n != 1 || starts[name] > 1 || printed > starts[name] {
			t.Errorf("%s was booked %d times, started %d and printed %d", name, n, starts[name], printed)
		}
	}
	loads, swaps := countType(events, api.ReelLoaded), countType(events, api.ReelDiscarded)
	t.Logf("%d kills, %d in a print; %d jobs acknowledged, %d swaps", *kills, interrupted, len(c.acked), swaps)
	if loads < c.loadsAcked || loads > c.loadsTried || swaps != loads-open || open > 4 || swaps >= max(loads, 1) || len(c.acked) == 0 {
		t.Errorf("%d loads and %d swaps booked, of %d acknowledged and %d tried", loads, swaps, c.loadsAcked, c.loadsTried)
	}
}

// The demo keeps its reels in a file, so they stay on their scales while its agent is dead.
func TestKillsInTheMiddleOfWeighedSwaps(t *testing.T) {
	t.Parallel()
	dir, random, midSwap := t.TempDir(), rand.New(rand.NewPCG(2, 2)), 0
	runDemo(t, "--dir", dir, "--jobs", "20")
	slotIsBare := func() bool {
		var world struct{ Slots []struct{ Loaded bool } }
		data, _ := os.ReadFile(filepath.Join(dir, "world.json"))
		testkit.Check(t, json.Unmarshal(data, &world))
		return !world.Slots[0].Loaded || !world.Slots[1].Loaded || !world.Slots[2].Loaded
	}
	for i := range *kills {
		p := testkit.Lastgram(t, "demo", "--dir", dir, "--jobs", "100000")
		testkit.Eventually(t, "a job", func() bool { return p.Stdout.String()+p.Stderr.String() != "" })
		// Swaps are brief, so every third kill lies in wait for one.
		for start := time.Now(); i%3 == 0 && !slotIsBare() && time.Since(start) < 10*time.Second; {
			time.Sleep(2 * time.Millisecond)
		}
		time.Sleep(time.Duration(random.IntN(1+100*(i%3)+20)) * time.Millisecond)
		if _ = p.Signal(syscall.SIGKILL); p.Stderr.String() != "" {
			t.Fatal(p.Stderr.String())
		}
		if slotIsBare() {
			midSwap++
		}
	}
	summary, events := runDemo(t, "--dir", dir, "--jobs", "0"), readLedger(t, dir)
	t.Logf("%d kills, %d with a reel off its scale; %+v", *kills, midSwap, summary)
	// Each reel holds about 5 kg, so a swap lost or doubled would show in what was loaded.
	reels := countType(events, api.ReelLoaded)
	open, remainingG := openReels(t, dir)
	const errorG = 15 // of a reading and of a spool
	if summary.Swaps != reels-open || summary.Runouts > 0 || math.Abs(summary.WasteG-summary.TrueWasteG) > errorG*float64(summary.Swaps) ||
		math.Abs(summary.TrueUsedG+summary.TrueWasteG+remainingG-5000*float64(reels)) > 2000 {
		t.Errorf("%d reels were loaded; summary %+v", reels, summary)
	}
	if bookedG := summary.UsedG + summary.FailedG; math.Abs(bookedG-summary.TrueUsedG) > 0.02*summary.TrueUsedG {
		t.Errorf("the books have %.0f g printed, and the reels lost %.0f g", bookedG, summary.TrueUsedG)
	}
}

func openReels(t *testing.T, dir string) (reels int, sumG float64) {
	var world struct{ Slots, Shelf []struct{ Grams float64 } }
	data, err := os.ReadFile(filepath.Join(dir, "world.json"))
	testkit.Check(t, err)
	testkit.Check(t, json.Unmarshal(data, &world))
	for _, reel := range append(world.Slots, world.Shelf...) {
		if reel.Grams > 0 {
			reels++
			sumG += reel.Grams
		}
	}
	return reels, sumG
}
