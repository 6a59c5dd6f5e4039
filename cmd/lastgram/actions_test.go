package main

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/console"
)

// runAgainst runs a command line, split as a shell splits it, against an agent
// in a given state. It returns the action that the agent was sent, and the output.
func runAgainst(t *testing.T, state api.State, line string) (sent api.Action, output string) {
	t.Helper()
	agent := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			_ = json.NewEncoder(w).Encode(state)
			return
		}
		_ = json.NewDecoder(r.Body).Decode(&sent)
		w.WriteHeader(http.StatusNoContent)
	}))
	defer agent.Close()
	split, err := exec.Command("sh", "-c", `printf '%s\n' `+line).Output()
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	var out bytes.Buffer
	root := rootCommand()
	root.SetOut(&out)
	root.SetArgs(append(strings.Split(strings.TrimSpace(string(split)), "\n")[1:], "--url", agent.URL))
	if err := root.Execute(); err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return sent, out.String()
}

func TestTheCommandThatStatusPrintsSendsTheSameAction(t *testing.T) {
	for _, action := range []api.Action{
		{Do: api.DoBedClear, Printer: "p1", Prompt: "bed:p1:41"},
		{Do: api.DoAnswer, Printer: "p1", Answer: `it's "fine"; $HOME`},
		{Do: api.DoOverrule, Job: 3, Slots: []string{"1", "2"}},
		{Do: api.DoOverrule, Job: 3, Printer: "p2", Force: true, Prompt: "suit 3"},
		{Do: api.DoMatch, Job: 3, Pool: "petg", Remember: true},
		{Do: api.DoMatch, Job: 3, Pool: "petg", Wanted: &api.Wanted{Material: "PET", Colour: "#FF8000"}},
		{Do: api.DoFilament, Job: 3, Filament: &api.FilamentSpec{Material: "PLA+", Colour: "Galaxy Black", DiameterMM: 2.85, ColourAliases: []string{"a", "b"}}},
		{Do: api.DoIdentify, Slot: "1", As: api.AsNew, Pool: "red"},
		{Do: api.DoIdentify, Slot: "bench", As: api.AsReel, Reel: 9},
		{Do: api.DoLoad, Slot: "2", Reel: 9},
		{Do: api.DoWeigh, Reel: 9, Grams: new(410.5)},
		{Do: api.DoWeigh, Slot: "2", Grams: new(0.0)},
		{Do: api.DoSpoolman, Spool: "WEB+SPOOLMAN:S-41"},
		{Do: api.DoSettle, Job: 3, Answer: api.EndingNeverStarted},
		{Do: api.DoDismiss, Job: 3},
		{Do: api.DoDismiss, Pool: "red"},
		{Do: api.DoOutOfUse, Slot: "2"},
		{Do: api.DoMove, Job: 3, To: api.MoveTop},
		{Do: api.DoSealed, Pool: "red", Count: new(0)},
		{Do: api.DoUndo, Entry: 418},
	} {
		line := console.CommandFor(action)
		sent, _ := runAgainst(t, api.State{}, line)
		if !reflect.DeepEqual(sent, action) {
			t.Errorf("%s\n sent %+v\n want %+v", line, sent, action)
		}
	}
}

func TestEveryActionsExampleRuns(t *testing.T) {
	state := api.State{Pools: []api.Pool{{Name: "petg-red", Spec: &api.FilamentSpec{Material: "PETG"}}}}
	for _, verb := range console.Verbs() {
		sent, _ := runAgainst(t, state, verb.Command()+" "+verb.Example)
		if sent.Do != verb.Do {
			t.Errorf("%s sent %+v", verb.Command(), sent)
		}
	}
}

func TestAnEditKeepsWhatNoFlagNames(t *testing.T) {
	due := time.Date(2026, 3, 2, 17, 0, 0, 0, time.UTC)
	state := api.State{
		Jobs:  []api.Job{{ID: 3, JobOptions: api.JobOptions{Rush: true, Midway: true, Due: due}}},
		Pools: []api.Pool{{Name: "red", Spec: &api.FilamentSpec{Material: "PETG", Colour: "red", ReelG: 750}}},
	}
	sent, _ := runAgainst(t, state, "lastgram options 3 --rush=false")
	if *sent.Options != (api.JobOptions{Midway: true, Due: due}) {
		t.Errorf("options: %+v", sent.Options)
	}
	sent, _ = runAgainst(t, state, "lastgram options 3 --due none")
	if *sent.Options != (api.JobOptions{Rush: true, Midway: true}) {
		t.Errorf("options: %+v", sent.Options)
	}
	sent, _ = runAgainst(t, state, "lastgram filament edit red --dry-after 30")
	if !reflect.DeepEqual(*sent.Filament, api.FilamentSpec{Material: "PETG", Colour: "red", ReelG: 750, DryAfterDays: 30}) {
		t.Errorf("filament: %+v", sent.Filament)
	}
}

func TestUndoNamesTheEntryThatItTakesBack(t *testing.T) {
	state := api.State{Entries: []api.Entry{{ID: 9, Text: "Reel 2 was thrown away."}, {ID: 4, Text: "Reel 2 was kept."}}}
	sent, output := runAgainst(t, state, "lastgram undo")
	if sent.Entry != 9 || output != "Taken back: Reel 2 was thrown away.\n" {
		t.Errorf("entry %d: %s", sent.Entry, output)
	}
}

func TestANewReelAndFilamentAreNamed(t *testing.T) {
	before := api.State{Pools: []api.Pool{{Name: "black"}}, Shelf: []api.Reel{{ID: 1}}}
	after := api.State{
		Pools: []api.Pool{{Name: "black"}, {Name: "red-petg", Filament: "red PETG"}},
		Slots: []api.Slot{{Reel: &api.Reel{ID: 1}}}, Shelf: []api.Reel{{ID: 2}},
	}
	if got := console.Additions(&before, &after); got != " The filament red PETG has the name red-petg. It is reel 2." {
		t.Error(got)
	}
}

func TestAScannedLabelStandsForItsReel(t *testing.T) {
	sent, _ := runAgainst(t, api.State{}, "lastgram reel load 2 --reel 'http://cell.local:8470/reel/14?cell=bench'")
	if sent.Reel != 14 {
		t.Errorf("%+v", sent)
	}
}

func TestADueTimeIsReadAsPeopleWriteIt(t *testing.T) {
	now := time.Date(2026, 3, 2, 12, 0, 0, 0, time.FixedZone("", 3600))
	for text, want := range map[string]string{
		"17:00": "2026-03-02T16:00:00Z", "9:30": "2026-03-03T08:30:00Z", "36h": "2026-03-03T23:00:00Z", "2026-03-05": "2026-03-05T22:59:00Z",
		"2026-03-05 08:00": "2026-03-05T07:00:00Z", "2026-03-05T08:00:00Z": "2026-03-05T08:00:00Z", "soon": "", "-2h": "", "25:00": "",
	} {
		due, err := console.ParseDue(text, now)
		if (err != nil) != (want == "") || err == nil && due.UTC().Format(time.RFC3339) != want {
			t.Errorf("%s: %v, %v", text, due, err)
		}
	}
}

func TestStatusNamesAHeldJobAndCutsALongQueueShort(t *testing.T) {
	var state api.State
	for id := 1; id <= 1000; id++ {
		state.Jobs = append(state.Jobs, api.Job{ID: id, State: api.Held})
	}
	_, output := runAgainst(t, state, "lastgram status")
	if !strings.HasPrefix(output, "Job 1 is held") || !strings.Contains(output, "980 more jobs") || strings.Count(output, "\n") > 40 {
		t.Error(output)
	}
	_, output = runAgainst(t, state, "lastgram status --all")
	if strings.Count(output, "\n") < 1000 {
		t.Error(output)
	}
}
