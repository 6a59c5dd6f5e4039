package e2e

import (
	"fmt"
	"math"
	"net"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func TestAnOperatorWorksACellFromTheCommandLine(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	s.start()
	run := func(args ...string) string { return s.command(args...).Succeeds(t) }
	for name, jobG := range map[string]float64{"small": 100, "large": 700, "huge": 2000} {
		testkit.Check(t, os.WriteFile(s.path(name), part(name, jobG, 10), 0o600))
	}
	run("reel", "load", "1", "300")
	run("reel", "load", "2", "500")
	wantText(t, run("submit", s.path("small")), "Job 1 is queued. Prints from slot 1's reel, leaving 190 g")
	wantText(t, s.command("submit", s.path("huge")).Fails(t), "a new reel gives 925 g")
	wantText(t, run("submit", "--colour", "green", s.path("small")), "Job 3 is waiting. The cell has no green PLA")
	run("cancel", "3")
	run("overrule", "1", "2")
	wantText(t, run("status"), "TO DO  Printer p1: clear the bed for small", "lastgram bed-clear p1", "The operator chose it")
	run("bed-clear", "p1")
	s.awaitJob(1, api.Finished)

	run("submit", s.path("large"))
	wantText(t, run("status"), "Slot 1: take off the reel (300 g left) and load a new white PLA", "lastgram reel load 1")
	run("reel", "load", "1")
	wantText(t, run("status"), "was reel 1 (300 g left) thrown away or kept?", "lastgram reel discard 1")
	run("reel", "discard", "1")
	run("bed-clear")
	totals := s.awaitJob(4, api.Finished).Totals
	if math.Abs(totals.UsedG-800) > 0.01 || totals.WasteG != 300 || s.printer.count("M117 large") != 1 || s.printer.hot() {
		t.Errorf("totals %+v, printer %v", totals, s.printer.messages)
	}
	wantText(t, run("status", "--json"), `"waste_g": 300`)
}

func TestEveryEndOfAPrintLeavesTheHeatersOff(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		end  func(s *site, job int)
		want api.JobState
	}{
		"cancel": {func(s *site, job int) { s.act(api.Action{Do: api.DoCancel, Job: job}) }, api.Cancelled},
		"SIGTERM": {func(s *site, _ int) {
			if err := s.agent.Signal(syscall.SIGTERM); err != nil || s.printer.hot() {
				s.t.Errorf("exit: %v; heaters on: %v", err, s.printer.hot())
			}
			s.start()
		}, api.Failed},
		"SIGKILL": {func(s *site, _ int) {
			_ = s.agent.Signal(syscall.SIGKILL)
			s.start()
		}, api.Failed},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := readySite(t, "")
			job := s.startLongPrint("vase")
			if !s.printer.hot() {
				t.Fatal("the print never heated")
			}
			c.end(s, job)
			if state := s.awaitJob(job, c.want); s.printer.hot() || state.Printers[0].BedClear || state.Totals.FailedJobs != 1 {
				t.Errorf("heaters on: %v, printer %+v, totals %+v", s.printer.hot(), state.Printers[0], state.Totals)
			}
		})
	}
}

func TestMissingDevicesAreReportedAndRetriedWhileTheRestWorks(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "mosquitto")
	broker := testkit.FreeAddress(t)
	s := newSite(t, fmt.Sprintf("mqtt.broker = \"tcp://%s\"", broker))
	s.appendToConfig(`
[[printer]]
name = "p2"
port = "p2.tty"
[[slot]]
name = "3"
printer = "p2"
scale = { chip = "nau7802", bus = "/dev/i2c-999" }
`)
	s.start()
	s.await("three alarms", func(state *api.State) bool {
		return hasAlarm(state, "scale:3") && hasAlarm(state, "printer:p2") && hasAlarm(state, "broker")
	})
	wantText(t, s.command("status").Succeeds(t), "The scale of slot 3 is not working", "i2c-999", "Printer p2 is offline", "p2.tty", "broker")
	s.act(api.Action{Do: api.DoLoad, Slot: "1"})
	job := s.submit("clip", 50, 10)
	s.act(api.Action{Do: api.DoBedClear, Printer: "p1"})
	s.awaitJob(job, api.Finished)

	plugIn(t, s.path("p2.tty"))
	testkit.Mosquitto(t, broker, "")
	s.await("the printer and the broker to be back", func(state *api.State) bool {
		return len(state.Alarms) == 1 && hasAlarm(state, "scale:3") && state.Broker.Delivered == state.Seq
	})
}

func TestABadConfigIsRefusedWithFileLineAndCause(t *testing.T) {
	t.Parallel()
	s := newSite(t, "colour = \"red\"")
	wantText(t, s.command("run").Fails(t), s.path("cell.toml")+`:4: unknown key "colour"`)
}

func TestSystemdHearsReadyAndPingsWithTheBrokerAway(t *testing.T) {
	t.Parallel()
	s := newSite(t, fmt.Sprintf("mqtt.broker = \"tcp://%s\"", testkit.FreeAddress(t)))
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: fmt.Sprintf("@lastgram-test-%d", os.Getpid())})
	testkit.Check(t, err)
	defer socket.Close()
	s.start("NOTIFY_SOCKET="+socket.LocalAddr().String(), "WATCHDOG_USEC=300000")
	testkit.Check(t, socket.SetReadDeadline(time.Now().Add(time.Minute)))
	for _, want := range []string{"READY=1", "WATCHDOG=1", "WATCHDOG=1", "WATCHDOG=1"} {
		message := make([]byte, 100)
		if n, err := socket.Read(message); string(message[:n]) != want {
			t.Fatalf("got %q (%v), want %s", message[:n], err, want)
		}
	}
}

func TestAReloadWaitsForThePrintAndTakesUpTheNewConfig(t *testing.T) {
	t.Parallel()
	s := readySite(t, "")
	config, err := os.ReadFile(s.path("cell.toml"))
	testkit.Check(t, err)
	job := s.startLongPrint("vase")

	testkit.Check(t, os.WriteFile(s.path("cell.toml"), append(config, "toll = 2\n"...), 0o600))
	testkit.Check(t, syscall.Kill(s.agent.PID(), syscall.SIGUSR1))
	s.await("the faulty config to be turned down", func(state *api.State) bool { return hasAlarm(state, "config") })

	testkit.Check(t, os.WriteFile(s.path("cell.toml"), append(config, "[[slot]]\nname = \"3\"\nprinter = \"p1\"\ntool = 2\n"...), 0o600))
	testkit.Check(t, syscall.Kill(s.agent.PID(), syscall.SIGUSR1))
	s.await("the agent to wait", func(state *api.State) bool { return hasAlarm(state, "reload") && len(state.Slots) == 2 })
	s.printer.slow.Store(false)
	state := s.await("the new config", func(state *api.State) bool { return len(state.Slots) == 3 && len(state.Alarms) == 0 })
	if state.Job(job).State != api.Finished {
		t.Errorf("the print did not finish: %+v", state.Job(job))
	}
}
