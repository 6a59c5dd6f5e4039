package e2e

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

const changeSiteConfig = `name = "site"
dir = "data"
http.listen = %q
[[pool]]
name = "black"
material = "PLA"
colour = "#000000"
[[pool]]
name = "white"
material = "PLA"
colour = "#FFFFFF"
[[slot]]
name = "1"
printer = "p1"
[[printer]]
name = "p1"
%s
`

// changeSite is the binary with one slot, whose operator notes what each reel really gave.
type changeSite struct {
	*site
	onNetwork bool
	// fedMM is all that the printer has fed.
	fedMM func() float64
	// gaveG is by reel, up to the last time that note was called.
	gaveG   map[int]float64
	notedMM float64
}

// newChangeSite takes "marlin", "marlin-m600", or a network protocol.
func newChangeSite(t *testing.T, kind string) *changeSite {
	address := testkit.FreeAddress(t)
	c := &changeSite{site: &site{t: t, root: t.TempDir(), client: client.Client{URL: "http://" + address}}, gaveG: map[int]float64{}}
	var connection string
	if strings.HasPrefix(kind, "marlin") {
		connection = c.plugInSerial(kind == "marlin-m600")
	} else {
		connection = c.serveStandIn(remotetest.Protocol(kind))
	}
	testkit.Check(t, os.WriteFile(c.path("cell.toml"), fmt.Appendf(nil, changeSiteConfig, address, connection), 0o600))
	c.start()
	t.Cleanup(func() {
		if t.Failed() {
			state, _ := c.client.State(context.Background())
			t.Logf("prompts %+v\nalarms %+v", state.Prompts, state.Alarms)
		}
	})
	return c
}

func (c *changeSite) plugInSerial(extras bool) (config string) {
	var mu sync.Mutex
	var fedMM float64
	feed := func(mm float64) float64 {
		mu.Lock()
		defer mu.Unlock()
		fedMM += mm
		return fedMM
	}
	c.fedMM = func() float64 { return feed(0) }
	sim, err := simprinter.Start(simprinter.Options{Extras: extras, Link: c.path("p1.tty"), OnExtrude: func(_ int, mm float64) { feed(mm) }})
	testkit.Check(c.t, err)
	c.t.Cleanup(func() { _ = sim.Close() })
	return `port = "p1.tty"`
}

func (c *changeSite) serveStandIn(protocol remotetest.Protocol) (config string) {
	server := standin.Start(c.t, remotetest.Options{Protocol: protocol})
	server.RunByItself(c.t, time.Millisecond)
	c.onNetwork = true
	c.fedMM = func() float64 { return server.Runs()[0].FedMM[0] }
	testkit.Check(c.t, os.WriteFile(c.path("p1.key"), []byte(standin.Key), 0o600))
	return fmt.Sprintf("kind = %q\nurl = %q\napi_key_file = \"p1.key\"\npoll_s = 0.05\nrunout_sensor = false", protocol, server.URL)
}

// note puts what has been fed since the last note down to a reel.
func (c *changeSite) note(reel int) {
	fedMM := c.fedMM()
	c.gaveG[reel] += (fedMM - c.notedMM) * gcode.GramsPerMM(1.75, 1.24)
	c.notedMM = fedMM
}

// answerUntil takes the first choice of each prompt but a swap, until a condition holds.
func (c *changeSite) answerUntil(what string, holds func(*api.State) bool) api.State {
	return c.await(what, func(s *api.State) bool {
		if holds(s) {
			return true
		}
		for _, prompt := range s.Prompts {
			if prompt.Kind == api.AskSwap || prompt.Optional {
				continue
			}
			answer := api.Action{Do: api.DoResume, Printer: "p1"}
			if len(prompt.Choices) > 0 {
				answer = prompt.Choices[0].Action
			}
			_ = c.client.Act(c.t.Context(), answer) // the question may have passed
			break
		}
		return false
	})
}

func swapInPrint(s *api.State) int {
	return slices.IndexFunc(s.Prompts, func(p api.Prompt) bool { return p.Kind == api.AskSwap && p.Printer != "" })
}

// printWithChange runs a job of 89.5 g from reel 1 and then reel 2. The agent is killed "before" or "after" the swap, or never.
func (c *changeSite) printWithChange(file []byte, midway bool, kill string) {
	submitted, err := c.client.Submit(c.t.Context(), bytes.NewReader(file), api.Submission{Name: "part", JobOptions: api.JobOptions{Midway: midway}})
	testkit.Check(c.t, err)
	restartIf := func(moment string) {
		if kill == moment {
			_ = c.agent.Signal(syscall.SIGKILL)
			c.start()
		}
	}
	over := func(s *api.State) bool { return len(s.Recent) > 0 }
	c.answerUntil("the pause", func(s *api.State) bool { return swapInPrint(s) >= 0 || over(s) })
	c.note(1)
	restartIf("before")
	state := c.await("the request for a reel", func(s *api.State) bool { return swapInPrint(s) >= 0 || over(s) })
	if swap := swapInPrint(&state); swap >= 0 {
		if prompt := state.Prompts[swap]; prompt.Reel != 2 {
			c.t.Fatalf("it asks: %s", prompt.Text)
		}
		c.act(state.Prompts[swap].Choices[0].Action)
	}
	restartIf("after")
	state = c.answerUntil("the end", over)
	c.note(2)

	want := api.Finished
	if kill != "never" && !c.onNetwork {
		want = api.Failed // a serial print ends with the agent
	}
	if job := state.Job(submitted.ID); job.State != want {
		c.t.Errorf("the job is %s: %s", job.State, job.Reason)
	}
	c.checkBookings(want)
}

func (c *changeSite) checkBookings(outcome api.JobState) {
	bookedG := map[int]float64{}
	for _, e := range readLedger(c.t, c.path("data")) {
		if e.Type == api.JobFinished || e.Type == api.JobFailed {
			for _, use := range e.Uses {
				bookedG[use.Reel] += use.Grams
			}
		}
	}
	c.t.Logf("booked %.1f g and %.1f g; the reels gave %.1f g and %.1f g", bookedG[1], bookedG[2], c.gaveG[1], c.gaveG[2])
	for _, reel := range []int{1, 2} {
		// One move of the file is 0.3 g.
		if math.Abs(bookedG[reel]-c.gaveG[reel]) > 0.35 || outcome == api.Finished && c.gaveG[reel] < 10 {
			c.t.Errorf("reel %d is booked wrongly", reel)
		}
	}
}

func TestEachReelOfAChangeIsBookedWithWhatItGave(t *testing.T) {
	t.Parallel()
	twoColours, err := os.ReadFile("../../../firmware-bridge/jobfile/testdata/m600.gcode")
	testkit.Check(t, err)
	oneColour := bytes.Replace(twoColours, []byte(";COLOR_CHANGE,T0,#FFFFFF\nM600\n"), nil, 1)
	changes := map[string]func(*changeSite, string){
		"colour": func(c *changeSite, kill string) {
			c.act(api.Action{Do: api.DoLoad, Slot: "1", Pool: "black", Grams: new(500.0)})
			c.act(api.Action{Do: api.DoAddReel, Pool: "white", Grams: new(400.0)})
			c.printWithChange(twoColours, false, kill)
		},
		"midway": func(c *changeSite, kill string) {
			c.act(api.Action{Do: api.DoLoad, Slot: "1", Pool: "black", Grams: new(70.0)})
			c.act(api.Action{Do: api.DoAddReel, Pool: "black", Grams: new(400.0)})
			c.printWithChange(oneColour, true, kill)
		},
	}
	cases := []struct{ printer, kill string }{
		{"marlin", "never"}, {"marlin-m600", "never"}, {"marlin", "before"}, {"marlin", "after"},
		{"moonraker", "before"}, {"octoprint", "after"}, {"prusalink", "never"},
	}
	for name, change := range changes {
		for _, with := range cases {
			t.Run(fmt.Sprintf("%s on %s, killed %s", name, with.printer, with.kill), func(t *testing.T) {
				t.Parallel()
				change(newChangeSite(t, with.printer), with.kill)
			})
		}
	}
}
