package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// siteConfig has one printer with two tools. Its slots have no scales, since
// `lastgram run` takes only real pins.
const siteConfig = `name = "site"
dir = "data"
http.listen = %q
%s
[[pool]]
name = "white"
material = "PLA"
colour = "white"
policy = "best-fit"
[[printer]]
name = "p1"
port = "p1.tty"
tail_mm = 0
[[slot]]
name = "1"
pool = "white"
printer = "p1"
[[slot]]
name = "2"
pool = "white"
printer = "p1"
tool = 1
`

// site is `lastgram run` and a printer that outlives it.
type site struct {
	t       testing.TB
	root    string
	client  client.Client
	agent   *testkit.Process
	printer *printer
}

// newSite starts nothing but the printer. The extra text goes before the config's tables.
func newSite(t testing.TB, extra string) *site {
	address := testkit.FreeAddress(t)
	s := &site{t: t, root: t.TempDir(), client: client.Client{URL: "http://" + address}}
	testkit.Check(t, os.WriteFile(s.path("cell.toml"), fmt.Appendf(nil, siteConfig, address, extra), 0o600))
	s.printer = plugIn(t, s.path("p1.tty"))
	return s
}

// readySite is running, with reels of 600 and 900 g.
func readySite(t testing.TB, extra string) *site {
	s := newSite(t, extra)
	s.start()
	s.act(api.Action{Do: api.DoLoad, Slot: "1", Grams: new(600.0)})
	s.act(api.Action{Do: api.DoLoad, Slot: "2", Grams: new(900.0)})
	return s
}

func (s *site) path(name ...string) string { return filepath.Join(s.root, filepath.Join(name...)) }

func (s *site) appendToConfig(text string) {
	config, err := os.ReadFile(s.path("cell.toml"))
	testkit.Check(s.t, err)
	testkit.Check(s.t, os.WriteFile(s.path("cell.toml"), append(config, text...), 0o600))
}

func (s *site) start(env ...string) {
	cmd := exec.Command(testkit.Binary(s.t), "run", "--config", s.path("cell.toml"))
	cmd.Env = append(os.Environ(), env...)
	s.agent = testkit.Start(s.t, cmd)
	s.await("the printer to be online", func(state *api.State) bool { return state.Printers[0].Online })
}

// command starts a lastgram command with the site's config.
func (s *site) command(args ...string) *testkit.Process {
	return testkit.Lastgram(s.t, append(args, "--config", s.path("cell.toml"))...)
}

func (s *site) await(what string, holds func(*api.State) bool) (state api.State) {
	s.t.Helper()
	testkit.Eventually(s.t, what, func() bool {
		select {
		case <-s.agent.Done():
			s.t.Fatalf("the agent ended: %s", s.agent.Stderr.String())
		default:
		}
		var err error
		state, err = s.client.State(s.t.Context())
		return err == nil && holds(&state)
	})
	return state
}

func (s *site) awaitJob(id int, want api.JobState) api.State {
	s.t.Helper()
	return s.await(fmt.Sprintf("job %d to be %s", id, want), func(state *api.State) bool { return state.Job(id).State == want })
}

func (s *site) act(a api.Action) {
	s.t.Helper()
	testkit.Check(s.t, s.client.Act(s.t.Context(), a))
}

func (s *site) submit(name string, jobG float64, moves int) int {
	s.t.Helper()
	job, err := s.client.Submit(s.t.Context(), bytes.NewReader(part(name, jobG, moves)), api.Submission{Name: name})
	testkit.Check(s.t, err)
	return job.ID
}

// print returns once the job has finished.
func (s *site) print(name string, jobG float64) api.State {
	s.t.Helper()
	id := s.submit(name, jobG, 10)
	s.act(api.Action{Do: api.DoBedClear})
	return s.awaitJob(id, api.Finished)
}

// startLongPrint returns while the job is heating and moving. It crawls until printer.slow is cleared.
func (s *site) startLongPrint(name string) int {
	s.t.Helper()
	s.printer.slow.Store(true)
	id := s.submit(name, 100, 5000)
	s.act(api.Action{Do: api.DoBedClear})
	testkit.Eventually(s.t, "the print to begin", func() bool { return s.printer.count("M117 "+name) > 0 })
	return id
}

func hasAlarm(state *api.State, key string) bool {
	return slices.ContainsFunc(state.Alarms, func(a api.Alarm) bool { return a.Key == key })
}

func wantText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func readLedger(t testing.TB, dir string) (events []api.Event) {
	t.Helper()
	l, err := ledger.OpenReadOnly(dir)
	testkit.Check(t, err)
	defer l.Close()
	testkit.Check(t, l.Verify())
	testkit.Check(t, l.Each(1, func(e *api.Event) { events = append(events, *e) }))
	return events
}

// part is a job that shows its name on the printer once its heaters are on.
func part(name string, jobG float64, moves int) []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, "; filament_type = PLA\n; filament_colour = white\nG90\nM83\nM140 S60\nM104 S210\nM117 %s\n", name)
	for i := range moves {
		fmt.Fprintf(&b, "G1 X%d E%.5f\n", i%100, jobG/gcode.GramsPerMM(1.75, 1.24)/float64(moves))
	}
	b.WriteString("M104 S0\nM140 S0\nM84\n")
	return b.Bytes()
}

// printer is a simulated printer that remembers what it was told.
type printer struct {
	slow atomic.Bool

	mu       sync.Mutex
	messages map[string]int
	targetsC map[int]float64 // by the M-code that sets the heater
}

func plugIn(t testing.TB, port string) *printer {
	p := &printer{messages: map[string]int{}, targetsC: map[int]float64{}}
	sim, err := simprinter.Start(simprinter.Options{OnCommand: p.run})
	testkit.Check(t, err)
	t.Cleanup(func() {
		p.slow.Store(false)
		_ = sim.Close()
	})
	testkit.Check(t, os.Symlink(sim.Port(), port))
	return p
}

func (p *printer) run(command []byte) {
	letter, number, args := gcode.Code(command)
	if letter == 'G' && p.slow.Load() {
		time.Sleep(20 * time.Millisecond)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if letter == 'M' && number == 117 {
		p.messages[string(command)]++
	} else if letter == 'M' && (number == 104 || number == 140) {
		p.targetsC[number], _ = gcode.Word(args, 'S')
	}
}

func (p *printer) count(message string) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.messages[message]
}

func (p *printer) hot() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.targetsC[104] > 0 || p.targetsC[140] > 0
}
