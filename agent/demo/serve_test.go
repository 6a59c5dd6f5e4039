package demo_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/demo"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/browser"
)

const servedKey = "open-sesame"

// served is the binary running demo --serve.
type served struct {
	*testkit.Process
	demo.Pages
	t *testing.T
}

func serve(t *testing.T, args ...string) served {
	t.Helper()
	s := served{t: t, Process: testkit.Lastgram(t, append([]string{"demo", "--serve", "--json", "--listen", "127.0.0.1:0", "--api-key", servedKey}, args...)...)}
	t.Cleanup(func() { _ = s.Signal(syscall.SIGTERM) }) // so that it removes its folders
	testkit.Eventually(t, "the demo's address", func() bool {
		select {
		case <-s.Done():
			t.Fatalf("the demo ended: %s", s.Stderr.String())
		default:
		}
		return json.Unmarshal([]byte(s.Stdout.String()), &s.Pages) == nil
	})
	return s
}

func (s served) client() client.Client { return client.Client{URL: s.URL, APIKey: servedKey} }

func (s served) until(what string, holds func(api.State) bool) (state api.State) {
	s.t.Helper()
	testkit.Eventually(s.t, what, func() bool {
		var err error
		state, err = s.client().State(s.t.Context())
		testkit.Check(s.t, err)
		return holds(state)
	})
	return state
}

func (s served) ask(method, path, key string) (status int, body string) {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.URL+path, nil)
	testkit.Check(s.t, err)
	request.Header.Set("X-Api-Key", key)
	response, err := http.DefaultClient.Do(request)
	testkit.Check(s.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	testkit.Check(s.t, err)
	return response.StatusCode, string(data)
}

func TestAVisitorPlaysTheOperator(t *testing.T) {
	t.Parallel()
	t.Run("phone", func(t *testing.T) {
		t.Parallel()
		page := browser.Open(t)
		page.Show(browser.Phone())
		s := playOperator(t, page, page.Click, page.Survey)
		page.Visit(s.URL)
		choosePlates(t, page)
		answerAndStopAPrinter(t, page)
	})
	t.Run("desktop by keyboard", func(t *testing.T) {
		t.Parallel()
		page := browser.Open(t)
		playOperator(t, page, page.Press, func(string) { page.Fits() })
	})
}

func playOperator(t *testing.T, page *browser.Page, choose func(selector, text string), look func(name string)) served {
	file, s := testkit.Shared(t, "jobs/prusaslicer-2.8-cube.bgcode"), serve(t)
	page.Visit(s.URL)
	page.Until(`document.activeElement.name === "key"`)
	page.Type(servedKey + "\r")
	page.See("#next", "take off the reel")
	page.See("#printers .badge", "Printing")
	look("demo-opening")

	page.Upload("input[type=file]", file)
	page.See(".receipt", "index ranks it first of 4")
	look("demo-sent")
	choose(".receipt button", "Why this reel?")
	if why := page.See("dialog", "Chosen"); strings.Count(why, "+")+strings.Count(why, "the same") != 3 {
		t.Errorf("the other reels are not shown:\n%s", why)
	}
	look("demo-why")
	page.Type("\x1b")
	choose(`#next [aria-label="The bed is clear: printer p3"]`, "")
	page.See(".receipt", "Finished")

	choose("#next .simulation button", "Take the reel off")
	page.See("#next", "Slot 1: load a new white PC")
	look("demo-swap")
	choose("#next .simulation button", "Load a new reel")
	page.See("#waste", "in 1 swap")
	wasteG := s.until("the swap", func(s api.State) bool { return s.Totals.Swaps == 1 }).Totals.WasteG
	if math.Abs(wasteG-37) > 8 {
		t.Errorf("%v g were booked for a reel that held 37", wasteG)
	}

	choose("header a", "Monitor")
	page.Until(fmt.Sprintf(`[...document.querySelectorAll("tr")].some(row => /\bdemo\b/.test(row.innerText) && /\b%.0f\sg/.test(row.innerText))`, math.Round(wasteG)))
	look("demo-monitor")
	return s
}

func choosePlates(t *testing.T, page *browser.Page) {
	page.Upload("input[type=file]", testkit.Shared(t, "jobs/bambustudio-2.4-two-plates.gcode.3mf"))
	page.See(".receipt button", "Plate 1")
	page.Survey("demo-plates")
	page.Click(".receipt button", "Plate 2")
	page.See("#queue", "plate 2")
	page.Click(".receipt button", "Hold")
	page.See(".receipt", "Held")
}

func answerAndStopAPrinter(t *testing.T, page *browser.Page) {
	file := filepath.Join(t.TempDir(), "magnets.gcode")
	testkit.Check(t, os.WriteFile(file, []byte("M109 S200\nM83\nG1 X5 E5\nM0\nG1 X9 E5\nG4 S36000\n"), 0o600))
	page.Upload("input[type=file]", file)
	page.Click(`#next [aria-label="The bed is clear: printer p3"]`, "")
	page.See("#printers .badge", "Needs you")
	page.Survey("demo-question")
	page.Click("#next button", "Continue")
	page.Until(`!document.querySelector("#printers").innerText.includes("Needs you")`)
	page.Click(`[aria-label="Log: printer p3"]`, "")
	page.See(".traffic", "M0")
	page.Type("\x1b")
	page.Click(`[aria-label="Emergency stop: printer p3"]`, "")
	page.See("#alarms", "p3")
	page.Survey("demo-stopped")
	page.Click("#printers button", "Press its reset button")
	page.Until(`!document.querySelector("#alarms")`)
}

func TestAServedDemoQueuesFilesAndCarriesOn(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	thick := filepath.Join(t.TempDir(), "thick.gcode")
	testkit.Check(t, os.WriteFile(thick, []byte("M83\nG1 X5 E50\n; filament_type = ABS\n; filament_diameter = 2.85\n"), 0o600))
	s := serve(t, "--dir", dir, "--jobs", "0", thick)
	for _, path := range []string{"/monitor/", "/monitor/api/v1/summary", "/monitor/metrics", "/simulation/order"} {
		for _, method := range []string{"GET", "POST"} {
			if status, _ := s.ask(method, path, "wrong"); status != http.StatusUnauthorized {
				t.Errorf("%s %s with a wrong key: %d", method, path, status)
			}
		}
	}
	for _, filament := range [][2]string{{"", ""}, {"PLA", "#FF8000"}, {"PETG", "black"}, {"ASA", ""}} {
		job, err := s.client().Submit(t.Context(), strings.NewReader("M83\nG1 X5 E50\n"), api.Submission{Material: filament[0], Colour: filament[1]})
		testkit.Check(t, err)
		if job.State != api.Assigned || strings.Contains(job.Picks[0].Pool, "petg") != (filament[0] == "PETG") {
			t.Errorf("%v: %s %v %s", filament, job.State, job.Picks, job.Reason)
		}
	}
	if status, _ := s.ask("POST", "/simulation/load-1", servedKey); status != http.StatusConflict {
		t.Errorf("a second reel on one scale: %d", status)
	}
	before := s.until("five jobs", func(s api.State) bool {
		return len(s.Jobs) == 5 && !slices.ContainsFunc(s.Jobs, func(j api.Job) bool { return j.State != api.Assigned })
	})
	s.ask("POST", "/simulation/automate", servedKey)
	s.until("the first print", func(s api.State) bool { return s.Totals.Jobs > 0 })
	_ = s.Signal(syscall.SIGKILL)

	s = serve(t, "--dir", dir, "--jobs", "0")
	after := s.until("the state", func(api.State) bool { return true })
	if after.Ledger != before.Ledger || len(after.Slots) != len(before.Slots) || after.Totals.Jobs == 0 {
		t.Errorf("it started again: %s with %d slots, after %s with %d", after.Ledger, len(after.Slots), before.Ledger, len(before.Slots))
	}
	testkit.Eventually(t, "the first run's jobs on the monitor", func() bool {
		var summary struct{ Jobs int }
		_, body := s.ask("GET", "/monitor/api/v1/summary?cell=demo", servedKey)
		return json.Unmarshal([]byte(body), &summary) == nil && summary.Jobs == after.Totals.Jobs
	})
	if status, _ := s.ask("POST", "/monitor/logout", servedKey); status != http.StatusOK {
		t.Errorf("logging out of the monitor ends in %d", status)
	}
	testkit.Check(t, s.Signal(syscall.SIGINT))
}

func TestServeRefusesBadFlags(t *testing.T) {
	for want, args := range map[string][]string{
		"add --serve":            {"--api-key", "x"},
		"not an address":         {"--serve", "--listen", "8470"},
		"cannot queue 1001":      {"--serve", "--jobs", "1001"},
		"slicers could not send": {"--serve", "--listen", "127.0.0.1:0", "--api-key", "schlüssel"},
		"cannot be printed":      {"--serve", "--listen", "127.0.0.1:0", "serve.go"},
	} {
		if message := testkit.Lastgram(t, append([]string{"demo"}, args...)...).Fails(t); !strings.Contains(message, want) {
			t.Errorf("%v: %s", args, message)
		}
	}
}
