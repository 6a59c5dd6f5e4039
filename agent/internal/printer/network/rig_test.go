package network

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/printer/driver/drivertest"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

// part heats in its first two lines, and then feeds 1 mm with each of 100 more.
var part = "M83\nM109 S200\n" + strings.Repeat("G1 X1 E1\n", 100) + "M104 S0\n"

// rig is a driver on a stand-in, which prints only when the test says so.
type rig struct {
	*testing.T
	*standin.Server
	protocol remotetest.Protocol
	opts     Options
	heard    *drivertest.Recorder
	driver   *Driver
	stop     func()
	jobs     int
}

func newRig(t *testing.T, opts remotetest.Options) *rig {
	r := &rig{T: t, Server: standin.Start(t, opts), protocol: opts.Protocol, heard: &drivertest.Recorder{}}
	printer := config.Printer{Name: "p", Kind: strings.TrimSuffix(string(opts.Protocol), "-pi")}
	printer.URL = r.URL
	printer.APIKey = standin.Key
	r.opts = Options{
		Printer: printer, Dir: t.TempDir(), Files: drivertest.Files{}, Listener: r.heard,
		Timing: Timing{Poll: 15 * time.Millisecond, Short: 150 * time.Millisecond, Long: 400 * time.Millisecond, Request: time.Minute},
	}
	return r
}

// onEach runs a test on a running driver for each protocol, or else for all three.
func onEach(t *testing.T, test func(*rig), protocols ...remotetest.Protocol) {
	t.Parallel()
	if protocols == nil {
		protocols = standin.Protocols()
	}
	// They mostly wait, so they run side by side however few cores there are.
	var wg sync.WaitGroup
	for _, protocol := range protocols {
		wg.Go(func() {
			t.Run(string(protocol), func(t *testing.T) {
				r := newRig(t, remotetest.Options{Protocol: protocol})
				r.startAgent()
				r.awaitOnline()
				test(r)
			})
		})
	}
	wg.Wait()
}

func (r *rig) startAgent() {
	r.driver = New(r.opts)
	r.run()
}

func (r *rig) run() {
	r.heard.Status(driver.Status{})
	r.stop = drivertest.Start(r, r.driver)
}

// restartAgent does something while the agent is stopped.
func (r *rig) restartAgent(meanwhile func(), follow ...driver.Job) {
	r.stop()
	meanwhile()
	r.startAgent()
	for _, job := range follow {
		job.FollowOnly = true
		r.driver.Start(job)
	}
}

func (r *rig) await(what string, holds func(driver.Status) bool) driver.Status {
	r.Helper()
	return r.heard.AwaitStatus(r, what, holds)
}

func (r *rig) awaitOnline() driver.Status {
	r.Helper()
	return r.await("it to be online", func(s driver.Status) bool { return s.Online })
}

// awaitPolls lets the driver look at the printer several times.
func (r *rig) awaitPolls() {
	before := r.Requests()
	testkit.Eventually(r, "more polls", func() bool { return r.Requests() > before+12 })
}

func (r *rig) newJob(gcode string) driver.Job {
	r.jobs++
	return driver.Job{ID: r.jobs, Attempt: fmt.Sprint("attempt-", r.jobs), Order: drivertest.NewOrder(r, gcode), Tools: map[int]int{0: 0}}
}

func (r *rig) submit(gcode string) driver.Job {
	job := r.newJob(gcode)
	r.driver.Start(job)
	return job
}

func (r *rig) awaitRuns(n int) {
	r.Helper()
	testkit.Eventually(r, "the printer to begin", func() bool { return len(r.Runs()) >= n })
}

// printHalf starts a part, and returns once the driver has seen about 50 mm of it.
func (r *rig) printHalf() driver.Job {
	r.Helper()
	runs := len(r.Runs())
	job := r.submit(part)
	r.awaitRuns(runs + 1)
	r.Advance(52)
	r.await("half of the print", func(s driver.Status) bool { return s.Job == job.ID && s.UsedMM[0] > 48 })
	return job
}

// otherPrintsHalf is printHalf for someone else's print.
func (r *rig) otherPrintsHalf(name string) driver.ForeignPrint {
	r.Helper()
	r.otherStarts(name)
	r.Advance(52)
	status := r.await("half of the other's print", func(s driver.Status) bool {
		return s.Foreign != nil && s.Foreign.NeedsMM[0] == 100 && s.UsedMM[0] > 48
	})
	return *status.Foreign
}

func (r *rig) otherStarts(name string) {
	r.Helper()
	r.Store(name, []byte(part))
	if !r.Print(name) {
		r.Fatal("the printer was not free")
	}
}

func (r *rig) finish() { r.Advance(math.MaxInt32) }

func (r *rig) send(verb api.Verb, job int) { r.driver.Send(api.Action{Do: verb, Job: job}) }

// wantEnding allows 1.5 mm, which is a percent of a part and a little more.
func (r *rig) wantEnding(n int, outcome driver.Outcome, usedMM float64) driver.Ending {
	r.Helper()
	ending := r.heard.AwaitEnding(r, n, outcome)
	if math.Abs(sum(ending.UsedMM)-usedMM) > 1.5 {
		r.Errorf("it used %v mm, want %v: %+v", sum(ending.UsedMM), usedMM, ending)
	}
	return ending
}

// wantTotals checks that nothing more follows.
func (r *rig) wantTotals(starts, endings int) {
	r.Helper()
	r.awaitPolls()
	if len(r.Starts()) != starts || len(r.heard.Endings()) != endings {
		r.Errorf("starts %q and endings %+v, want %d and %d", r.Starts(), r.heard.Endings(), starts, endings)
	}
}

func (r *rig) awaitOurFilesGone() {
	r.Helper()
	testkit.Eventually(r, "the cell's files to be removed", func() bool { return r.ourFile() == "" })
}

func (r *rig) ourFile() string {
	for name := range r.Files() {
		if strings.Contains(name, "lastgram") {
			return name
		}
	}
	return ""
}

// afterUpload does something when a file has been stored, before the driver hears of it.
func (r *rig) afterUpload(do func()) {
	r.SetLink(standin.Only(standin.IsUpload, func(w http.ResponseWriter, _ *http.Request, pass func(http.ResponseWriter)) {
		pass(w)
		do()
	}))
}

func pathHas(part string) func(*http.Request) bool {
	return func(r *http.Request) bool { return strings.Contains(r.URL.Path, part) }
}

// answer is a link that replies with a fixed document.
func answer(body string) standin.Link {
	return func(w http.ResponseWriter, _ *http.Request, _ func(http.ResponseWriter)) { fmt.Fprint(w, body) }
}

// rewrite is a link that replaces text in the printer's replies, given in pairs of old and new.
func rewrite(pairs ...string) standin.Link {
	return func(w http.ResponseWriter, _ *http.Request, pass func(http.ResponseWriter)) {
		reply := httptest.NewRecorder()
		pass(reply)
		w.WriteHeader(reply.Code)
		fmt.Fprint(w, strings.NewReplacer(pairs...).Replace(reply.Body.String()))
	}
}

// contractPrinter lets the contract run on a rig's stand-in.
type contractPrinter struct{ *rig }

func (p contractPrinter) NewDriver(listener driver.Listener) driver.Driver {
	opts := p.opts
	opts.Listener = listener
	return New(opts)
}

func (p contractPrinter) FedMM() (fed driver.Usage) {
	for _, run := range p.Runs() {
		for tool, mm := range run.FedMM {
			fed[tool] += mm
		}
	}
	return fed
}

func TestContract(t *testing.T) {
	t.Parallel()
	for _, protocol := range append(standin.Protocols(), remotetest.PrusaLinkPi) {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			drivertest.Run(t, func(t *testing.T) drivertest.Printer {
				r := newRig(t, remotetest.Options{Protocol: protocol})
				r.RunByItself(t, time.Millisecond)
				return contractPrinter{r}
			})
		})
	}
}
