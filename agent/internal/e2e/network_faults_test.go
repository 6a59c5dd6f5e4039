package e2e

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

var (
	rounds    = flag.Int("rounds", 4, "how many rounds of faults each network protocol gets")
	faultSeed = flag.Uint64("fault-seed", 1, "the seed of those rounds")
)

const roundMM = 100

type fault string

const (
	repliesLost  fault = "replies lost"
	linkCut      fault = "link cut"
	agentKilled  fault = "agent killed"
	serverKilled fault = "server killed"
)

// faultSite is the binary with one network printer, and a truthful operator.
type faultSite struct {
	*site
	server   *standin.Server
	protocol remotetest.Protocol
	random   *rand.Rand
	// clearedAfter holds n if the bed was cleared after the printer's nth print.
	clearedAfter map[int]bool
	asked        int
}

func TestNetworkFaultsNeverDoubleOrLoseAPrint(t *testing.T) {
	t.Parallel()
	var wg sync.WaitGroup
	for i, protocol := range standin.Protocols() {
		wg.Go(func() {
			t.Run(string(protocol), func(t *testing.T) {
				f := newFaultSite(t, protocol, rand.New(rand.NewPCG(*faultSeed, uint64(i))))
				faults := []fault{repliesLost, linkCut, agentKilled, serverKilled}
				for round := range *rounds {
					f.playRound(fmt.Sprintf("round%03d", round), faults[round%len(faults)])
				}
				f.audit()
			})
		})
	}
	wg.Wait()
}

func newFaultSite(t *testing.T, protocol remotetest.Protocol, random *rand.Rand) *faultSite {
	server := standin.Start(t, remotetest.Options{Protocol: protocol})
	server.RunByItself(t, 2*time.Millisecond)
	printer := standInPrinter(server, protocol, "")
	f := &faultSite{site: newNetworkSite(t, printer), server: server, protocol: protocol, random: random, clearedAfter: map[int]bool{}}
	f.start()
	f.act(api.Action{Do: api.DoLoad, Slot: "1", Grams: new(900.0)})
	return f
}

// playRound has the cell, someone else or both try to print, and lets one fault strike at a random request.
func (f *faultSite) playRound(name string, kind fault) {
	who := f.random.IntN(10)
	own := who < 7
	other := who >= 5
	// These servers take a print with them and keep no record, so one that was never seen cannot be known.
	mustBeSeen := kind == serverKilled && f.protocol != remotetest.Moonraker
	if other && mustBeSeen {
		f.otherPrints(name)
		f.await("the other's print", func(s *api.State) bool { return len(s.Jobs) > 0 || !f.printing() })
		other = false
	}
	struck := f.arm(kind, own)
	if own {
		// An agent that is killed just now may never have got the job.
		_, _ = f.client.Submit(f.t.Context(), strings.NewReader(string(lengthJob(name, roundMM, ""))), api.Submission{Name: name})
	}
	if other {
		f.tendFor(f.randomTime(60 * time.Millisecond))
		f.otherPrints(name)
	}
	testkit.Eventually(f.t, "the fault to strike in "+name, func() bool {
		f.tend()
		return struck.Load()
	})
	f.tendFor(f.randomTime(1500 * time.Millisecond))
	f.server.SetLink(nil)
	f.server.StartServer()
	if kind == agentKilled {
		_ = f.agent.Wait()
		f.start()
	}
	f.awaitQuiet(name)
}

func (f *faultSite) randomTime(limit time.Duration) time.Duration {
	return time.Duration(f.random.Int64N(int64(limit)))
}

// arm aims half of the faults at the upload or the start, since those moments matter most.
func (f *faultSite) arm(kind fault, own bool) *atomic.Bool {
	struck := &atomic.Bool{}
	var requests atomic.Int64
	at := f.random.Int64N(45)
	aim := func(*http.Request) bool { return false }
	if own && f.random.IntN(2) == 0 {
		aim = []func(*http.Request) bool{standin.IsUpload, standin.IsStart, standin.IsStart}[f.random.IntN(3)]
		at = 60
	}
	arrives := f.random.IntN(2) == 0
	lossEvery := 1 + f.random.Int64N(4)
	agent := f.agent
	f.server.SetLink(func(w http.ResponseWriter, r *http.Request, pass func(http.ResponseWriter)) {
		n := requests.Add(1)
		strikes := (aim(r) || n > at) && struck.CompareAndSwap(false, true)
		if strikes && kind == agentKilled {
			_ = agent.Signal(syscall.SIGKILL)
		}
		if strikes && kind == serverKilled {
			defer f.server.KillServer()
		}
		switch {
		case strikes && (arrives || kind == repliesLost), kind == repliesLost && struck.Load() && n%lossEvery == 0:
			standin.LoseReply(w, r, pass)
		case strikes, kind == linkCut && struck.Load():
			standin.Cut(w, r, pass)
		default:
			pass(w)
		}
	})
	return struck
}

func (f *faultSite) otherPrints(round string) {
	name := "theirs-" + round + ".gcode"
	f.server.Store(name, lengthJob(name, roundMM, ""))
	f.server.Print(name) // the cell's job may have been quicker
}

func (f *faultSite) printing() bool {
	runs := f.server.Runs()
	return len(runs) > 0 && runs[len(runs)-1].Outcome == ""
}

func (f *faultSite) tendFor(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; time.Sleep(10 * time.Millisecond) {
		f.tend()
	}
}

// tend answers the cell's prompts truthfully. Its requests may fail, as the agent may be dead.
func (f *faultSite) tend() (state api.State) {
	state, _ = f.client.State(f.t.Context())
	for _, prompt := range state.Prompts {
		var answer api.Action
		switch prompt.Kind {
		case api.AskBed:
			runs := f.server.Runs()
			if len(runs) > 0 && runs[len(runs)-1].Outcome == "" {
				continue
			}
			f.clearedAfter[len(runs)] = true
			answer = prompt.Choices[0].Action
		case api.AskEnding:
			f.asked++
			answer = api.Action{Do: api.DoSettle, Job: prompt.Job, Answer: f.trueEnding(state.Job(prompt.Job))}
		case api.AskFailed:
			answer = api.Action{Do: api.DoDismiss, Job: prompt.Job}
		case api.AskWeight:
			answer = api.Action{Do: api.DoWeigh, Slot: "1", Grams: new(900.0)}
		default:
			continue
		}
		_ = f.client.Act(f.t.Context(), answer)
	}
	return state
}

func (f *faultSite) trueEnding(job api.Job) string {
	for _, run := range slices.Backward(f.server.Runs()) {
		isIt := strings.HasPrefix(run.Path, job.Name) || job.Foreign && isOthers(run)
		if isIt && run.Outcome == remote.Finished {
			return api.EndingFinished
		}
		if isIt {
			return api.EndingFailed
		}
	}
	return api.EndingNeverStarted
}

func isOthers(run remotetest.Run) bool { return strings.HasPrefix(run.Path, "theirs-") }

func (f *faultSite) othersRuns() []remotetest.Run {
	return slices.DeleteFunc(f.server.Runs(), func(run remotetest.Run) bool { return !isOthers(run) })
}

func (f *faultSite) endings(foreign bool) []api.Event {
	return slices.DeleteFunc(readLedger(f.t, f.path("data")), func(e api.Event) bool {
		return e.Type != api.JobFinished && e.Type != api.JobFailed || e.Foreign != foreign
	})
}

// awaitQuiet waits until all is booked, and then leaves a Prusa's last screen as its operator would.
func (f *faultSite) awaitQuiet(round string) {
	testkit.Eventually(f.t, "the books to catch up in "+round, func() bool {
		state := f.tend()
		idle := len(state.Printers) > 0 && state.Printers[0].Online && !state.Printers[0].InUse && len(state.Jobs) == 0
		return idle && !f.printing() && len(f.endings(true)) >= len(f.othersRuns())
	})
	if f.protocol == remotetest.PrusaLink {
		f.server.Reset()
	}
	before := f.server.Requests()
	testkit.Eventually(f.t, "more polls", func() bool { return f.server.Requests() > before+4 })
}

// audit judges the ledger by what the printer really did.
func (f *faultSite) audit() {
	testkit.Eventually(f.t, "the cell's files to be removed", func() bool {
		return !slices.ContainsFunc(slices.Collect(maps.Keys(f.server.Files())), func(name string) bool { return strings.Contains(name, "lastgram") })
	})
	starts := f.server.Starts()
	if len(slices.Compact(slices.Sorted(slices.Values(starts)))) != len(starts) {
		f.t.Errorf("a start was sent twice: %q", starts)
	}
	ownRuns := map[string]remotetest.Run{}
	for i, run := range f.server.Runs() {
		job, _, _ := strings.Cut(run.Path, "-")
		if isOthers(run) {
			continue
		}
		if _, twice := ownRuns[job]; twice || !f.clearedAfter[i] {
			f.t.Errorf("%s was printed twice (%v), or on another print", run.Path, twice)
		}
		ownRuns[job] = run
	}
	printed := len(ownRuns)
	names := map[int]string{}
	for _, e := range readLedger(f.t, f.path("data")) {
		if e.Type == api.JobSubmitted {
			names[e.Job] = e.Order.Name
		}
	}
	booked := map[int]bool{}
	for _, ending := range f.endings(false) {
		if booked[ending.Job] {
			f.t.Errorf("%s was booked twice", names[ending.Job])
		}
		booked[ending.Job] = true
		f.judge(ending, ownRuns[names[ending.Job]])
		delete(ownRuns, names[ending.Job])
	}
	others, othersEndings := f.othersRuns(), f.endings(true)
	if len(ownRuns) > 0 || len(others) != len(othersEndings) {
		f.t.Fatalf("not booked: %v; %d endings for others' %d prints", ownRuns, len(othersEndings), len(others))
	}
	for i, run := range others {
		f.judge(othersEndings[i], run)
	}
	state := f.await("the state", func(*api.State) bool { return true })
	if shown := fmt.Sprint(state, readLedger(f.t, f.path("data")), f.agent.Stderr.String()); strings.Contains(shown, standin.Key) {
		f.t.Error("the key is in the state, the ledger or the log")
	}
	f.t.Logf("%d rounds: %d jobs, of which %d printed; %d prints by others; %d questions", *rounds, len(booked), printed, len(others), f.asked)
}

// judge wants the right outcome, and the true length within what the ending states. The books are kept to 4 mm.
func (f *faultSite) judge(ending api.Event, run remotetest.Run) {
	lowMM := usesMM(ending.Uses)
	highMM := lowMM
	for _, use := range ending.Uses {
		highMM += usesMM([]api.Use{{Grams: use.UpToG}})
	}
	trueMM := run.FedMM[0]
	if (ending.Type == api.JobFinished) != (run.Outcome == remote.Finished) || trueMM < lowMM-4 || trueMM > highMM+4 {
		f.t.Errorf("job %d is booked as %s (%s) with %.0f to %.0f mm; the truth is %+v", ending.Job, ending.Type, ending.Reason, lowMM, highMM, run)
	}
}
