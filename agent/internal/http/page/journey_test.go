package page_test

import (
	"fmt"
	"log/slog"
	"math"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"periph.io/x/conn/v3/i2c"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/browser"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/nau7802/nau7802sim"
	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

const (
	key    = "open-sesame"
	spoolG = 200
)

// Slot 2 takes any filament, and only the weighing station has a scale.
const shopConfig = `
name = "shop"
dir = %q
http.api_key = %q
pool = [{name = "black", material = "PLA", colour = "black"}]
printer = [{name = "p1", port = %q}, {name = "p2", port = %q}]
slot = [{name = "1", pool = "black", printer = "p1"}, {name = "2", printer = "p2"}]
station = [{name = "bench", scale = {chip = "nau7802", bus = "/dev/i2c-1"}}]
`

// oneChip is a board with a simulated scale on its only bus.
type oneChip struct {
	scales.Hardware
	bus   i2c.Bus
	clock *sim.Clock
}

func (b oneChip) I2C(string) (i2c.Bus, error) { return b.bus, nil }
func (b oneChip) Clock(string) drivers.Clock  { return b.clock }

// shop is a real agent on simulated hardware, and a phone.
type shop struct {
	*browser.Page
	t       *testing.T
	agent   client.Client
	station *sim.LoadCell
}

func openShop(t *testing.T) *shop {
	s := &shop{Page: browser.Open(t), t: t, station: sim.NewLoadCell(1, sim.Flaws{})}
	s.Show(browser.Phone())
	port := func(speed float64) string {
		printer, err := simprinter.Start(simprinter.Options{Speed: speed})
		testkit.Check(t, err)
		t.Cleanup(func() { testkit.Check(t, printer.Close()) })
		return printer.Port()
	}
	dir := t.TempDir()
	cfg, err := config.Parse("shop.toml", fmt.Appendf(nil, shopConfig, dir, key, port(1), port(0)))
	testkit.Check(t, err)
	testkit.Check(t, scales.SaveCalibration(dir, "bench", scale.Calibration{ZeroCounts: sim.ZeroCounts, CountsPerGram: sim.CountsPerGram}))
	clock := sim.NewClock(10)
	agent, err := service.Start(cfg, oneChip{bus: nau7802sim.New(s.station, clock), clock: clock}, slog.New(slog.DiscardHandler))
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, agent.Stop()) })
	server := httptest.NewServer(auth.Guard(key, agent.Routes(nil)))
	t.Cleanup(server.Close)
	t.Cleanup(server.CloseClientConnections)
	s.agent = client.Client{URL: server.URL, APIKey: key}
	return s
}

func (s *shop) until(what string, holds func(api.State) bool) (state api.State) {
	s.t.Helper()
	testkit.Eventually(s.t, what, func() bool {
		var err error
		state, err = s.agent.State(s.t.Context())
		testkit.Check(s.t, err)
		return holds(state)
	})
	return state
}

func (s *shop) logIn() {
	s.Until(`document.activeElement.name === "key"`)
	s.Type(key + "\r")
}

// startLongPrint keeps printer p1 busy for hours, on reel 1.
func (s *shop) startLongPrint() {
	ctx := s.t.Context()
	testkit.Check(s.t, s.agent.Act(ctx, api.Action{Do: api.DoLoad, Slot: "1"}))
	_, err := s.agent.Submit(ctx, strings.NewReader("M83\n"+strings.Repeat("G1 X1 E1\nG4 S5\n", 2000)), api.Submission{Name: "vase.gcode"})
	testkit.Check(s.t, err)
	s.until("the bed prompt", func(state api.State) bool { return len(state.Prompts) > 0 && state.Prompts[0].Kind == api.AskBed })
	testkit.Check(s.t, s.agent.Act(ctx, api.Action{Do: api.DoBedClear, Printer: "p1"}))
	s.until("the long print", func(state api.State) bool { return state.Printers[0].Progress > 0 })
}

func TestANewColourGoesFromItsLabelToAPrintOnAPhone(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	s.startLongPrint()
	s.Visit(s.agent.URL)
	s.logIn()
	label := s.addsAColourAndLabelsAReel()
	s.weighsAndShelves(label)
	s.isAskedForItAndPrints(label)
	s.undoesAWrongTap()

	state := s.until("the state", func(api.State) bool { return true })
	if first := state.Job(1); first.State != api.Printing || state.Printers[0].Paused {
		t.Errorf("meanwhile the other print became %s: %s", first.State, first.Reason)
	}
	reel, err := s.agent.Reel(t.Context(), 2)
	testkit.Check(t, err)
	if reel.FailedG != state.Totals.FailedG || reel.FailedG < 30 || reel.RemainingG != state.Shelf[0].Grams {
		t.Errorf("the reel's history says %+v, and the books %+v with %+v", reel, state.Totals, state.Shelf)
	}
}

// addsAColourAndLabelsAReel returns what the label's QR code says.
func (s *shop) addsAColourAndLabelsAReel() string {
	s.Click(".tabs a", "Shelf")
	s.Click("button", "Add a filament")
	s.Type("PETG\tred\t\r")
	s.Click("input[name=spool_g]", "")
	s.Type(fmt.Sprint(spoolG, "\r"))
	s.Click(`[aria-label="Add a reel: red PETG"]`, "")
	s.Type("500\r") // a guess
	s.See("#reel h2", "Reel 2")
	s.Click("#reel a", "Print its label")
	label := scanLabel(s.t, s.Page, "2")
	s.Click(".tabs a", "Now")
	s.Click("button", "Log out")
	s.See("button", "Log in")
	return label
}

func (s *shop) weighsAndShelves(label string) {
	const trueG = 410
	s.station.SetGrams(trueG + spoolG)
	s.Visit(label)
	s.logIn()
	s.Click("#reel button", "It is on weighing station bench")
	// The weight disagrees with the guess, so the cell asks.
	s.See("#reel", "check that it is the right reel")
	s.Survey("shop-weighed")
	s.Click("#reel button", "Yes, it is this reel")
	s.Click(".tabs a", "Shelf")
	s.See("#stations a", "On weighing station bench")
	s.station.SetGrams(0)
	s.See("#shelf a", "On the shelf")
	shelf := s.until("the shelf", func(state api.State) bool { return len(state.Shelf) > 0 }).Shelf
	if len(shelf) != 1 || math.Abs(shelf[0].Grams-trueG) > 5 {
		s.t.Fatalf("the shelf holds %+v, and in truth %d g", shelf, trueG)
	}
}

func (s *shop) isAskedForItAndPrints(label string) {
	file := filepath.Join(s.t.TempDir(), "clip.gcode")
	gcode := "M109 S240\nM83\n" + strings.Repeat("G1 X1 E60\nG1 X2 E60\n", 100) + "; filament_type = PETG\n; filament_colour = #FF0000\n"
	testkit.Check(s.t, os.WriteFile(file, []byte(gcode), 0o600))
	s.Click(".tabs a", "Now")
	s.Click("#send summary", "Options")
	s.Click("input[name=copies]", "")
	s.Type("3")
	s.Upload("input[type=file]", file)
	s.See("#next", "load reel 2 (red PETG")
	s.See("#queue", "3 jobs")
	s.Until(`document.querySelector("input[name=copies]").value === ""`)
	s.Survey("shop-asked")
	s.Visit(label)
	s.See("#reel", "This is the right reel")
	s.Click("#reel button", "It is in slot 2")
	s.Click(".reminder", "clear the bed")
	s.Click("#next button", "The bed is clear")
	s.See("#recent", "Finished")
	s.Click("#queue button", "clip.gcode")
	s.Click("dialog button", "Cancel all copies")
	s.Click("dialog button", "Cancel them")
	s.See("#queue", "No job is waiting")
	s.Click(".tabs a", "History")
	s.Click("#history button", "Bad part")
	s.Click("dialog button", "It is a bad part")
	s.See("#history .badge", "Bad part")
	s.Survey("shop-history")
}

func (s *shop) undoesAWrongTap() {
	s.Click("#history a", "reel 2")
	s.Click("#reel button", "Take it out")
	s.Click("#reel button", "Throw away")
	s.Click("dialog button", "It is thrown away")
	s.See("#reel .badge", "Thrown away")
	s.Click("#reel button", "Undo")
	s.Click("dialog button", "Undo it")
	s.See("#reel", "On the shelf")
	s.See("#grams", "Still on the reel")
	s.Survey("shop-reel")
	s.until("no waste", func(state api.State) bool { return state.Totals.WasteG == 0 })
}
