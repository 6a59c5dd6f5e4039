package e2e

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const networkSiteConfig = `name = "site"
dir = "data"
http.listen = %q
[[pool]]
name = "white"
material = "PLA"
colour = "white"
policy = "best-fit"
`

// networkPrinterConfig is one printer, with one slot that has no scale.
const networkPrinterConfig = `[[slot]]
name = "%[1]d"
pool = "white"
printer = "p%[1]d"
[[printer]]
name = "p%[1]d"
kind = %[2]q
url = %[3]q
tail_mm = 0
%[4]s
`

// networkPrinter is a [[printer]] of a network site.
type networkPrinter struct {
	kind, url, key string
	extra          string // more keys
}

// newNetworkSite writes the config of a site whose printers, p1 and on, are all on the network. It starts nothing.
func newNetworkSite(t testing.TB, printers ...networkPrinter) *site {
	address := testkit.FreeAddress(t)
	s := &site{t: t, root: t.TempDir(), client: client.Client{URL: "http://" + address}}
	config := fmt.Appendf(nil, networkSiteConfig, address)
	for i, p := range printers {
		if p.key != "" {
			keyFile := fmt.Sprintf("p%d.key", i+1)
			testkit.Check(t, os.WriteFile(s.path(keyFile), []byte(p.key), 0o600))
			p.extra += fmt.Sprintf("\napi_key_file = %q", keyFile)
		}
		config = fmt.Appendf(config, networkPrinterConfig, i+1, p.kind, p.url, p.extra)
	}
	testkit.Check(t, os.WriteFile(s.path("cell.toml"), config, 0o600))
	return s
}

// lengthJob heats, feeds so many millimetres in steps of 1 mm with a command after each, and cools.
func lengthJob(name string, mm int, afterEach string) []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, "; filament_type = PLA\n; filament_colour = white\nG90\nM83\nM109 S180\nG28\nM117 %s\nG1 X10 Y10 Z1 F6000\n", name)
	for i := range mm {
		fmt.Fprintf(&b, "G1 X%d E1\n%s\n", 20-10*(i%2), afterEach)
	}
	b.WriteString("M104 S0\nM84\n")
	return b.Bytes()
}

func (s *site) submitFile(name string, file []byte) int {
	s.t.Helper()
	job, err := s.client.Submit(s.t.Context(), bytes.NewReader(file), api.Submission{Name: name})
	testkit.Check(s.t, err)
	return job.ID
}

// awaitRecent waits for a job of that name to have ended, whoever started it.
func (s *site) awaitRecent(name string) (ended api.Job) {
	s.t.Helper()
	s.await(name+" to end", func(state *api.State) bool {
		for _, job := range state.Recent {
			if strings.HasPrefix(job.Name, name) {
				ended = job
				return true
			}
		}
		return false
	})
	return ended
}

// bookedMM is the filament of a job's ending, which must be in the ledger exactly once.
func (s *site) bookedMM(job int) (mm float64) {
	s.t.Helper()
	endings := 0
	for _, e := range readLedger(s.t, s.path("data")) {
		if e.Job == job && (e.Type == api.JobFinished || e.Type == api.JobFailed) {
			endings++
			mm += usesMM(e.Uses)
		}
	}
	if endings != 1 {
		s.t.Errorf("job %d has %d endings", job, endings)
	}
	return mm
}

func usesMM(uses []api.Use) (mm float64) {
	for _, use := range uses {
		mm += use.Grams / gcode.GramsPerMM(1.75, 1.24)
	}
	return mm
}

// wantBooked allows 4 mm besides, since the books are kept to 0.01 g.
func (s *site) wantBooked(job api.Job, state api.JobState, lowMM, highMM float64) {
	s.t.Helper()
	mm := s.bookedMM(job.ID)
	s.t.Logf("%s: %s with %.0f mm. %s", job.Name, job.State, math.Round(mm), job.Reason)
	if job.State != state || mm < lowMM-4 || mm > highMM+4 {
		s.t.Errorf("want %s with %v to %v mm", state, lowMM, highMM)
	}
}
