package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/setup"
)

// doctor also checks what holds for every report: faults have remedies, and failures fail the command.
func (s *site) doctor() map[string]setup.Finding {
	s.t.Helper()
	p := s.command("doctor", "--json")
	err := p.Wait()
	var report setup.Report
	testkit.Check(s.t, json.Unmarshal([]byte(p.Stdout.String()), &report))
	findings := map[string]setup.Finding{}
	for _, f := range report.Findings {
		if findings[f.Subject] = f; (f.Verdict == setup.OK) != (f.Remedy == "") {
			s.t.Errorf("finding %+v", f)
		}
	}
	if (err == nil) != report.OK {
		s.t.Errorf("exit %v for %+v", err, report)
	}
	return findings
}

func wantVerdicts(t *testing.T, findings map[string]setup.Finding, verdict setup.Verdict, subjects ...string) {
	t.Helper()
	for _, subject := range subjects {
		if findings[subject].Verdict != verdict {
			t.Errorf("%s: got %+v, want %s", subject, findings[subject], verdict)
		}
	}
}

func TestInitDoctorAndRunLeadToAFirstPrint(t *testing.T) {
	t.Parallel()
	s := &site{t: t, root: t.TempDir()}
	s.printer = plugIn(t, s.path("p1.tty"))
	args := []string{"init", "--port", s.path("p1.tty"), "--scale", "none", "--slots", "1", "--listen", testkit.FreeAddress(t)}
	wantText(t, s.command(args...).Succeeds(t), "lastgram doctor --config", "log in with the key")
	wantText(t, s.command(args...).Fails(t), "exists", "--force")
	var err error
	s.client, err = client.FromConfig(s.path("cell.toml"))
	testkit.Check(t, err)

	findings := s.doctor()
	wantVerdicts(t, findings, setup.OK, "config", "ledger", "page", "printer p1", "broker")
	wantText(t, findings["printer p1"].Text, "Marlin", "°C")
	s.start()
	s.act(api.Action{Do: api.DoLoad, Slot: "1"})
	job := s.startLongPrint("vase")
	wantVerdicts(t, s.doctor(), setup.OK, "agent", "ledger", "printer p1")
	s.printer.slow.Store(false)
	s.awaitJob(job, api.Finished)
}

func TestDoctorNamesEachFault(t *testing.T) {
	t.Parallel()
	s := newSite(t, fmt.Sprintf("mqtt.broker = \"tcp://%s\"\nspoolman.url = \"http://%[1]s\"", testkit.FreeAddress(t)))
	s.appendToConfig("[[printer]]\nname = \"p2\"\nport = \"p2.tty\"\n[[slot]]\nname = \"3\"\nprinter = \"p2\"\nscale = { chip = \"nau7802\", bus = \"999\" }\n")
	faulty := []string{"broker", "spoolman", "printer p2", "scale 3"}
	s.start()
	s.await("the alarms", func(state *api.State) bool { return hasAlarm(state, "scale:3") && hasAlarm(state, "printer:p2") })
	wantVerdicts(t, s.doctor(), setup.Failure, faulty...)

	testkit.Check(t, s.agent.Signal(syscall.SIGTERM))
	testkit.Check(t, os.WriteFile(s.path("data", "ledger.db"), []byte(strings.Repeat("noise", 1000)), 0o600))
	findings := s.doctor()
	wantVerdicts(t, findings, setup.Failure, append(faulty, "ledger")...)
	wantVerdicts(t, findings, setup.OK, "printer p1")
	wantText(t, findings["scale 3"].Remedy, "switch I2C on")
	wantText(t, findings["ledger"].Remedy, "restore a backup")

	s.appendToConfig("toll = 1\n")
	wantText(t, s.doctor()["config"].Text, "cell.toml:", "toll")
}

func TestInitAsksAtATerminal(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "cell.toml")
	cmd := exec.CommandContext(t.Context(), testkit.Binary(t), "init", "--config", path)
	terminal, err := pty.Start(cmd)
	testkit.Check(t, err)
	defer terminal.Close()
	_, err = io.WriteString(terminal, strings.Join([]string{
		"Werkstatt-Süd", "a.tty b.tty", "petg", `deep "sea" blue`, "many", "750 g", "", "4", "y", "NAU7802", "", "", "nau7802", "",
	}, "\n"))
	testkit.Check(t, err)
	screen, _ := io.ReadAll(terminal) // a terminal ends with an error
	if err := cmd.Wait(); err != nil {
		t.Fatalf("%v:\n%s", err, screen)
	}
	wantText(t, string(screen), "Sorry: give a number of grams", "Slot 4: NAU7802 on channel 3", "Weighing station: NAU7802 on channel 4")
	cfg, err := config.Load(path)
	testkit.Check(t, err)
	pool, last := cfg.Pools[0], cfg.Slots[3]
	if cfg.Name != "Werkstatt-Süd" || pool.Colour != `deep "sea" blue` || pool.ReelG != 750 || !slices.Equal(last.Feeds(), []string{"p2"}) || last.Tool != 1 ||
		cfg.HTTP.Listen != "0.0.0.0:8470" || len(cfg.HTTP.APIKey) < 20 || len(pool.ColourAliases) > 0 {
		t.Errorf("config: %+v", cfg)
	}
}
