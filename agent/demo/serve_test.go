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
		playOperator(t, page, page.Click, page.Survey)
		s := serve(t, "--jobs", "0") // with every printer free
		s.logIn(page)
		printOwnFile(t, s, page)
		answerAndStopAPrinter(t, s, page)
		choosePlates(t, page)
	})
	t.Run("desktop by keyboard", func(t *testing.T) {
		t.Parallel()
		page := browser.Open(t)
		playOperator(t, page, page.Press, func(string) { page.Fits() })
	})
}

func (s served) logIn(page *browser.Page) {
	page.Visit(s.URL)
	page.Until(`document.activeElement.name === "key" || !!document.querySelector("#printers .badge")`)
	page.Type(servedKey + "\r")
	page.See("#printers", "p3")
}

// clearBed confirms the bed that the cell asks for, and returns its printer.
func (s served) clearBed(page *browser.Page) string {
	isBed := func(p api.Prompt) bool { return p.Kind == api.AskBed }
	prompts := s.until("a bed to clear", func(s api.State) bool { return slices.ContainsFunc(s.Prompts, isBed) }).Prompts
	printer := prompts[slices.IndexFunc(prompts, isBed)].Printer
	page.Click(`#next [aria-label="The bed is clear: printer `+printer+`"]`, "")
	return printer
}

func printOwnFile(t *testing.T, s served, page *browser.Page) {
	page.Upload("input[type=file]", testkit.Shared(t, "jobs/prusaslicer-2.8-cube.bgcode"))
	s.clearBed(page)
	page.See(".receipt", "Finished")
}

func isSwap(p api.Prompt) bool { return p.Kind == api.AskSwap }

func playOperator(t *testing.T, page *browser.Page, choose func(selector, text string), look func(name string)) {
	file, s := testkit.Shared(t, "jobs/prusaslicer-2.8-cube.bgcode"), serve(t)
	s.logIn(page)
	page.See("#next", "load a new red PLA")
	page.See("#printers .badge", "Printing")
	look("demo-opening")

	// The swaps for a new reel and for one from the shelf, as the prompts ask.
	opening := s.until("the opening", func(api.State) bool { return true })
	for range 2 {
		state := s.until("a swap", func(s api.State) bool { return slices.ContainsFunc(s.Prompts, isSwap) })
		swap := state.Prompts[slices.IndexFunc(state.Prompts, isSwap)]
		choose("#next .simulation button", "Take the reel off")
		page.See("#next", "Slot "+swap.Slot+": load")
		look("demo-swap")
		choose("#next .simulation button", "Load")
		s.until("the reel", func(s api.State) bool {
			return slices.ContainsFunc(s.Slots, func(slot api.Slot) bool {
				return slot.Name == swap.Slot && !slot.SwapNeeded && slot.Reel != nil && slot.Reel.Pool == swap.Pool
			})
		})
		page.Until(`!document.querySelector("#next").innerText.includes("Slot ` + swap.Slot + `:")`)
	}
	page.See("#waste", "in 1 swap")
	state := s.until("the swap", func(s api.State) bool { return s.Totals.Swaps == 1 })
	wasteG := state.Totals.WasteG
	if math.Abs(wasteG-37) > 8 || len(state.Shelf) != len(opening.Shelf) || len(state.Stations) != 1 {
		t.Errorf("%v g were booked for a reel that held 37; the shelf had %d reels and has %d", wasteG, len(opening.Shelf), len(state.Shelf))
	}

	page.Upload("input[type=file]", file)
	page.See(".receipt", "slot")
	look("demo-sent")
	choose(".receipt button", "Why this reel?")
	page.Until(`document.querySelectorAll("dialog tbody tr").length === 6`)
	look("demo-why")
	page.Type("\x1b")

	choose("header a", "Monitor")
	page.Until(fmt.Sprintf(`[...document.querySelectorAll("tr")].some(row => /\bdemo\b/.test(row.innerText) && /\b%.0f\sg/.test(row.innerText))`, math.Round(wasteG)))
	look("demo-monitor")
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

func answerAndStopAPrinter(t *testing.T, s served, page *browser.Page) {
	file := filepath.Join(t.TempDir(), "magnets.gcode")
	testkit.Check(t, os.WriteFile(file, []byte("M109 S200\nM83\nG1 X5 E5\nM0\nG1 X9 E5\nG4 S36000\n"), 0o600))
	page.Upload("input[type=file]", file)
	printer := s.clearBed(page)
	page.See("#printers .badge", "Needs you")
	page.Survey("demo-question")
	page.Click("#next button", "Continue")
	page.Until(`!document.querySelector("#printers").innerText.includes("Needs you")`)
	page.Click(`[aria-label="Log: printer `+printer+`"]`, "")
	page.See(".traffic", "M0")
	page.Type("\x1b")
	page.Click(`[aria-label="Emergency stop: printer `+printer+`"]`, "")
	page.See("#alarms", printer)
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

func TestAVisitorWeighsAShelvedReelOnTheStation(t *testing.T) {
	t.Parallel()
	s := serve(t, "--jobs", "0")
	reel := s.until("the shelf", func(s api.State) bool { return len(s.Shelf) > 0 }).Shelf[0]
	if status, body := s.ask("POST", fmt.Sprintf("/simulation/weigh-%d-bench", reel.ID), servedKey); status != http.StatusNoContent {
		t.Fatalf("%d: %s", status, body)
	}
	answer := s.until("the question", func(s api.State) bool { return len(s.Prompts) > 0 }).Prompts[0].Choices[0].Action
	if answer.Reel != reel.ID {
		t.Fatalf("the cell takes reel %d for %+v", reel.ID, answer)
	}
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
