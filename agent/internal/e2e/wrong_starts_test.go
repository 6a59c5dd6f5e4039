package e2e

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// blackPool and handThreaded are as the first release's init writes them.
const (
	blackPool = `pool = [{name = "black-pla", material = "PLA", colour = "black", colour_aliases = ["*"], reel_g = 1000}]
`
	handThreaded = `printer = [{name = "p1", port = "p1.tty", baud = 115200}]
slot = [{name = "1", pool = "black-pla", printers = ["p1"]}, {name = "2", pool = "black-pla", printers = ["p1"]}]
`
)

// siteWith is newSite with other pools, printers and slots.
func siteWith(t *testing.T, tables string) *site {
	s := newSite(t, "")
	config := fmt.Sprintf("name = \"site\"\ndir = \"data\"\nhttp.listen = %q\n%s", strings.TrimPrefix(s.client.URL, "http://"), tables)
	testkit.Check(t, os.WriteFile(s.path("cell.toml"), []byte(config), 0o600))
	return s
}

func (s *site) send(name string, file []byte) api.Job {
	s.t.Helper()
	job, err := s.client.Submit(s.t.Context(), bytes.NewReader(file), api.Submission{Name: name})
	testkit.Check(s.t, err)
	return job
}

// sendSample sends one of the job reader's own test files.
func (s *site) sendSample(name string) api.Job {
	s.t.Helper()
	file, err := os.ReadFile(filepath.Join(testkit.Root(), "firmware-bridge", "jobfile", "testdata", name))
	testkit.Check(s.t, err)
	return s.send(name, file)
}

func (s *site) promptAbout(kind api.PromptKind, job int) api.Prompt {
	s.t.Helper()
	about := func(p api.Prompt) bool { return p.Kind == kind && p.Job == job }
	state := s.await(fmt.Sprintf("a %s prompt about job %d", kind, job), func(state *api.State) bool {
		return slices.ContainsFunc(state.Prompts, about)
	})
	return state.Prompts[slices.IndexFunc(state.Prompts, about)]
}

func wantWaiting(t *testing.T, job api.Job, words ...string) {
	t.Helper()
	if job.State != api.Waiting {
		t.Errorf("%s is %s, want it to wait", job.Name, job.State)
	}
	wantText(t, job.Reason, words...)
}

func wantPools(t *testing.T, job api.Job, want ...string) {
	t.Helper()
	var pools []string
	for _, pick := range job.Picks {
		pools = append(pools, pick.Pool)
	}
	if job.Printer != "p1" || !slices.Equal(pools, want) {
		t.Errorf("%s goes to %q from %v, want %v: %s", job.Name, job.Printer, pools, want, job.Reason)
	}
}

func TestAPrinterThatWasStoppedAndSwitchedOffWaitsForItsBedToBeConfirmed(t *testing.T) {
	t.Parallel()
	s := siteWith(t, blackPool+`printer = [{name = "p1", port = "switched.tty", clears_own_bed = true}]
slot = [{name = "1", printer = "p1"}]`)
	first, err := simprinter.Start(simprinter.Options{Link: s.path("switched.tty")})
	testkit.Check(t, err)
	s.start()
	s.act(api.Action{Do: api.DoLoad, Slot: "1"})
	s.act(api.Action{Do: api.DoBedClear})
	s.act(api.Action{Do: api.DoStop})
	testkit.Check(t, first.Close())
	testkit.Check(t, os.RemoveAll(s.path("switched.tty")))
	s.await("the printer to be off", func(state *api.State) bool { return !state.Printers[0].Online })
	job := s.submit("after", 10, 10)

	second := plugIn(t, s.path("switched.tty"))
	bed := s.promptAbout(api.AskBed, job)
	if second.hot() || second.count("M117 after") > 0 {
		t.Fatal("the job started with no press")
	}
	s.act(bed.Choices[0].Action)
	s.awaitJob(job, api.Finished)
}

func TestAFileThatDoesNotSuitThePrinterWaitsUntilAPersonOverrules(t *testing.T) {
	t.Parallel()
	s := siteWith(t, blackPool+`printer = [{name = "p1", port = "p1.tty", nozzle_mm = 0.4, volume_mm = [250, 210, 220], max_nozzle_c = 290}]
slot = [{name = "1", printer = "p1"}]`)
	s.start()
	s.act(api.Action{Do: api.DoLoad, Slot: "1"})
	s.act(api.Action{Do: api.DoBedClear})
	wantWaiting(t, s.sendSample("klipper-macros.gcode"), "klipper", "marlin")
	wantWaiting(t, s.send("hot", bytes.Replace(part("hot", 10, 10), []byte("S210"), []byte("S500"), 1)), "500", "290")
	wantWaiting(t, s.sendSample("flashprint-abs.gcode"), "ABS")
	wantWaiting(t, s.sendSample("header.gx"), "ABS")
	other := s.sendSample("other-printer.gcode")
	wantWaiting(t, other, "0.8", "0.4")

	choices := s.promptAbout(api.AskSuit, other.ID).Choices
	s.act(choices[len(choices)-1].Action)
	if state := s.awaitJob(other.ID, api.Finished); len(state.Jobs) != 4 || len(state.Recent) != 1 {
		t.Errorf("%d jobs wait, and %d have ended", len(state.Jobs), len(state.Recent))
	}
}

func TestEachColourInAFileFindsItsOwnPoolBeforeACatchAll(t *testing.T) {
	t.Parallel()
	s := siteWith(t, `printer = [{name = "p1", port = "p1.tty"}]
pool = [{name = "black", material = "PLA", colour = "black", colour_aliases = ["*"]}, {name = "white", material = "PLA", colour = "white"}]
slot = [{name = "1", pool = "black", printer = "p1"}, {name = "2", pool = "white", printer = "p1", tool = 1}]`)
	s.start()
	wantPools(t, s.sendSample("pla-white.gcode"), "white")
	wantPools(t, s.sendSample("two-colours-by-extruder.gcode"), "black", "white")
}

func TestANearMaterialInAStandardColourIsOfferedAndRemembered(t *testing.T) {
	t.Parallel()
	s := siteWith(t, `printer = [{name = "p1", port = "p1.tty"}]
pool = [{name = "pla", material = "PLA", colour = "black"}, {name = "petg", material = "PETG", colour = "black"}]
slot = [{name = "1", printer = "p1"}]`)
	s.start()
	for material, pool := range map[string]string{"PET": "petg", "PLA+": "pla"} {
		file := []byte(strings.NewReplacer("= PLA", "= "+material, "= white", "= #FF8000").Replace(string(part("near", 10, 10))))
		job := s.send(material, file)
		wantWaiting(t, job, material)
		s.act(s.promptAbout(api.AskFilament, job.ID).Choices[0].Action)
		state := s.awaitJob(job.ID, api.Assigned)
		wantPools(t, state.Job(job.ID), pool)
		wantPools(t, s.send(material, file), pool)
	}
}

// The archive is the data folder of the first release's binary. It has 240 g in slot 1, a labelled
// reel of 400 g on the shelf and one thrown away, with jobs of 300 and 100 g queued and one held.
// Never make it anew.
func TestTheFirstReleasesConfigLedgerAndClientCarryOn(t *testing.T) {
	t.Parallel()
	s := siteWith(t, blackPool+handThreaded)
	archive, err := zip.OpenReader("testdata/first-release.zip")
	testkit.Check(t, err)
	defer archive.Close()
	testkit.Check(t, os.CopyFS(s.root, archive))
	s.start()
	state := s.awaitJob(4, api.Held)
	want := api.Totals{Jobs: 1, Swaps: 1, LoadedG: 800, UsedG: 100, WasteG: 60, RemainingG: 640}
	if state.Totals != want || len(state.Shelf) != 1 || state.Shelf[0].Label.Name != "Galaxy" || state.Slots[0].Grams != 240 {
		t.Fatalf("totals %+v, shelf %+v, slots %+v", state.Totals, state.Shelf, state.Slots)
	}

	// Such a client sends each first choice, and knows nothing of its prompt or its pool.
	state = s.await("the queue to be printed", func(state *api.State) bool {
		if len(state.Prompts) > 0 {
			answer := state.Prompts[0].Choices[0].Action
			answer.Prompt, answer.Pool = "", ""
			s.act(answer)
		}
		return state.Totals.Jobs == 3
	})
	if state.Totals.UsedG != 500 || state.Totals.CorrectionsG != 0 || state.Job(4).State != api.Held {
		t.Errorf("totals %+v, and the held job is %s", state.Totals, state.Job(4).State)
	}
	job := s.sendSample("pla-white.gcode")
	wantPools(t, job, "black-pla")
	if !slices.ContainsFunc(readLedger(t, s.path("data")), func(e api.Event) bool { return e.Type == api.JobAssigned && e.Job == job.ID }) {
		t.Error("the ledger has no job_assigned for the new job")
	}
}
