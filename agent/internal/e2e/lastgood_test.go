package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const siteKey = "a-key-that-is-long-enough-to-use"

// printingSiteWithKey is in the middle of a print, behind a key that is kept in a file.
func printingSiteWithKey(t *testing.T) (s *site, job int) {
	s = newSite(t, `http.api_key_file = "key"`)
	s.client.APIKey = siteKey
	testkit.Check(t, os.WriteFile(s.path("key"), []byte(siteKey), 0o600))
	s.start()
	s.act(api.Action{Do: api.DoLoad, Slot: "1"})
	job = s.startLongPrint("vase")
	if !s.printer.hot() {
		t.Fatal("the print never heated")
	}
	return s, job
}

func (s *site) replaceInConfig(old, replacement string) {
	text, err := os.ReadFile(s.path("cell.toml"))
	testkit.Check(s.t, err)
	testkit.Check(s.t, os.WriteFile(s.path("cell.toml"), []byte(strings.Replace(string(text), old, replacement, 1)), 0o600))
}

func TestAfterACrashASpoiltConfigGivesWayToTheLastGoodOne(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(*site){
		"a lost quote":         func(s *site) { s.replaceInConfig(`dir = "data"`, `dir = "data`) },
		"no file":              func(s *site) { testkit.Check(s.t, os.Remove(s.path("cell.toml"))) },
		"a dir that cannot be": func(s *site) { s.replaceInConfig(`dir = "data"`, `dir = "key/data"`) },
		"an address that is in use": func(s *site) {
			s.replaceInConfig(strings.TrimPrefix(s.client.URL, "http://"), takenAddress(s.t))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, job := printingSiteWithKey(t)
			spoil(s)
			_ = s.agent.Signal(syscall.SIGKILL)
			s.start()
			s.awaitJob(job, api.Failed)
			s.await("the alarm", func(state *api.State) bool { return hasAlarm(state, "config") })
			if s.printer.hot() {
				t.Error("the heaters are on")
			}
		})
	}
}

func TestAfterACrashAPrinterThatNoConfigReachesIsCooled(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(*site){
		"a mistyped port": func(s *site) { s.replaceInConfig("p1.tty", "p1.ty") },
		"a lost key file": func(s *site) { testkit.Check(s.t, os.Remove(s.path("key"))) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, _ := printingSiteWithKey(t)
			spoil(s)
			_ = s.agent.Signal(syscall.SIGKILL)
			testkit.Start(t, exec.Command(testkit.Binary(t), "run", "--config", s.path("cell.toml")))
			testkit.Eventually(t, "the heaters to go off", func() bool { return !s.printer.hot() })
		})
	}
}

func TestStopReachesTheAgentWhileItsConfigIsSpoilt(t *testing.T) {
	t.Parallel()
	s, job := printingSiteWithKey(t)
	s.appendToConfig("toll = 1\n")
	s.command("stop").Succeeds(t)
	s.await("the print to end", func(state *api.State) bool { return state.Job(job).State != api.Printing })
}

func TestTheLastGoodConfigStaysOutOfBackups(t *testing.T) {
	t.Parallel()
	s := readySite(t, "")
	s.command("backup", s.path("cell.zip")).Succeeds(t)
	archive, err := os.ReadFile(s.path("cell.zip"))
	testkit.Check(t, err)
	_, err = os.Stat(s.path("data", config.LastGoodName))
	if err != nil || strings.Contains(string(archive), config.LastGoodName) {
		t.Errorf("the copy, which holds the key, is missing (%v) or in the backup", err)
	}
}

// takenAddress is a loopback address that the test itself listens on.
func takenAddress(t testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener.Addr().String()
}

func TestTheWatchdogIsFedAtEachStartAndEachReload(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: fmt.Sprintf("@lastgram-reload-%d", os.Getpid())})
	testkit.Check(t, err)
	defer socket.Close()
	// With a limit of an hour, no ping in this test comes from the timer.
	s.start("NOTIFY_SOCKET="+socket.LocalAddr().String(), "WATCHDOG_USEC=3600000000")
	testkit.Check(t, syscall.Kill(s.agent.PID(), syscall.SIGUSR1))
	testkit.Check(t, socket.SetReadDeadline(time.Now().Add(2*time.Minute)))
	for _, want := range []string{"READY=1", "WATCHDOG=1", "WATCHDOG=1", "READY=1", "WATCHDOG=1"} {
		message := make([]byte, 100)
		n, err := socket.Read(message)
		if string(message[:n]) != want {
			t.Fatalf("got %q (%v), want %s", message[:n], err, want)
		}
	}
}
