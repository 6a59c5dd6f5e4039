package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func TestAnOperatorPausesStopsAndReadsTheTraffic(t *testing.T) {
	t.Parallel()
	s := readySite(t, "")
	job := s.startLongPrint("vase")
	s.command("pause").Succeeds(t)
	s.await("the pause", func(state *api.State) bool { return state.Printers[0].Paused })
	s.command("resume").Succeeds(t)
	s.await("its end", func(state *api.State) bool { return !state.Printers[0].Paused })
	s.command("stop").Succeeds(t)
	if state := s.awaitJob(job, api.Failed); !hasAlarm(&state, "printer:p1") || hasAlarm(&state, "heaters:p1") {
		t.Errorf("the alarms are %+v", state.Alarms)
	}
	wantText(t, s.command("traffic", "p1").Succeeds(t), "> M112", "< Error:Printer halted", "# the emergency stop was used")
	wantText(t, s.command("traffic", "p2").Fails(t), "no such printer")
}

func TestAPrintersScriptIsCheckedWithTheConfig(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	config, err := os.ReadFile(s.path("cell.toml"))
	testkit.Check(t, err)
	faulty := strings.Replace(string(config), "tail_mm = 0", `load_gcode = "M109 S{temp}"`, 1)
	testkit.Check(t, os.WriteFile(s.path("cell.toml"), []byte(faulty), 0o600))
	wantText(t, s.command("run").Fails(t), "in load_gcode", "{nozzle_c}")
}
